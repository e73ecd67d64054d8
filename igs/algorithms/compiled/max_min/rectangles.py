"""The search over the rectangles of `cell.py`. Its cells are the cheapest, so it is tried first."""

from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.problem import A, Problem, ceiling, objective, record, stopped, term, weakest
from igs.algorithms.compiled.core.step import ACCURACY, ConeProgram, move
from igs.algorithms.compiled.max_min.ascent import Ascent, climb
from igs.algorithms.compiled.max_min.cell import SIDES, relax, root_cell, widest_side
from igs.kernels.conic import solver
from igs.kernels.primitives import Floats, copy, kernel

_MOST_OPEN = 2**14  # a search with more cells waiting than this, and than an eighth of its budget, seldom ends


@kernel
def patience(problem: Problem) -> int:
    """The cells that are worth trying before the search over sectors takes over.

    None are where the interference of two users can be thin: with little or no distortion, and a link of over 25 dB
    or, with ideal devices, 38 dB.
    """
    if problem.task.proper or problem.users > 2:
        return 2**62
    strongest = distortion = 0.0
    for link in range(4):
        strongest = max(strongest, term(problem, link % 2, A)[link // 2])
        distortion = max(distortion, problem.task.distortion[link])
    return 0 if distortion < 0.05 and strongest > (300 if distortion else 6000) else 2**16


@kernel
def search(
    step: ConeProgram,
    ascent: Ascent,
    problem: Problem,
    gap: float,
    budget: int,
    cells: Floats,
    designs: Floats,
    result: Floats,
) -> bool:
    """Improve the incumbent in `result`, a generation of cells at a time. Return whether it is proved to within `gap`.

    `cells` has room for `budget` + 2, and `designs` for two.
    """
    users, size, task = problem.users, SIDES * problem.users, problem.task
    origin, x = designs, designs + 3 * users
    for j in range(3 * users):
        origin[j] = 0.0
    best, top = objective(problem, result + layout.DESIGN), ceiling(problem)
    root_cell(problem, cells, task.proper)

    done, made, generation_end = 0, 1, 1  # the open cells are a ring
    while done < made and best + gap < top:
        cell = cells + done % (budget + 2) * size
        relax(step, problem, cell, best + gap, origin)
        solver.start(step.program, 0.1, 0.0)
        status = solver.solve(step.program, ACCURACY, 0.0, task.solver_steps)
        if status != solver.INFEASIBLE:  # only a proof closes a cell
            move(step, users, origin, 1.0, x)
            suspect = weakest(problem, x) if status == solver.ENOUGH else -1
            if objective(problem, x) > best:
                best = climb(ascent, problem, x)[0]
                copy(result + layout.DESIGN, x, 3 * users)
            if done + 1 >= budget or made - done > max(_MOST_OPEN, budget // 8) or stopped(problem):
                return False
            place, cut = widest_side(problem, cell, suspect)
            for half in range(2):
                child = cells + made % (budget + 2) * size
                copy(child, cell, size)
                child[place + half] = cut
                made += 1
        done += 1
        if done == generation_end < made and result[layout.ITERATIONS] + 2 < task.trace_length:
            generation_end = made
            record(problem, result, best)
    return True
