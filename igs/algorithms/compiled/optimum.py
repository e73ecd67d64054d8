"""OPT-IGS and OPT-PGS: branch and bound on the shapes of the interference covariances. See docs/optimum.md."""

from igs.algorithms.batch import CONVERGED, NODE_LIMIT
from igs.algorithms.compiled import layout
from igs.algorithms.compiled.ascent import Ascent, climb, multistart, new_ascent
from igs.algorithms.compiled.cell import SIDES, relax, root_cell, widest_side
from igs.algorithms.compiled.problem import Problem, begin, ceiling, new_problem, objective, record, weakest
from igs.algorithms.compiled.step import ACCURACY, Step, move, new_step
from igs.conic import solver
from igs.native.primitives import Floats, copy, kernel, take

_ASCENT_STEPS = 500
_WIDENING = 1.25


@kernel
def entry(numbers: Floats, data: Floats, results: Floats, arena: Floats) -> None:
    problem = new_problem(arena, numbers)
    users, size = problem.users, SIDES * problem.users
    ascent = new_ascent(arena, problem, _ASCENT_STEPS, min(1e-6, numbers[layout.TOLERANCE] / 100))
    step = new_step(arena, users, 0, ascent.step.free, 4, size)
    designs = take(arena, 6 * users)
    capacity = int(numbers[layout.MAX_NODES]) + 2
    cells = take(arena, capacity * size)
    for index in range(int(numbers[layout.COUNT])):
        _search(step, ascent, problem, cells, capacity, designs, begin(problem, data, results, index))


@kernel
def _search(
    step: Step, ascent: Ascent, problem: Problem, cells: Floats, capacity: int, designs: Floats, result: Floats
) -> None:
    """Examine cells a generation at a time, so that the open ones are all small if the budget runs out."""
    users, size, numbers = problem.users, SIDES * problem.users, problem.numbers
    origin, x = designs, designs + 3 * users
    for j in range(3 * users):
        origin[j] = 0.0
    best, top = multistart(ascent, problem, result), ceiling(problem)
    gap = 0.999 * numbers[layout.TOLERANCE]  # leaves room for the rounding of the final objective
    result[layout.ITERATIONS], result[layout.STATUS] = 0, CONVERGED
    root_cell(problem, cells, numbers[layout.PROPER] > 0)

    done, made, generation_end = 0, 1, 1  # the open cells are a ring
    while done < made and best + gap < top:
        cell = cells + done % capacity * size
        relax(step, problem, cell, best + gap, origin)
        solver.start(step.program, 0.1, 0.0)
        status = solver.solve(step.program, ACCURACY, 0.0, int(numbers[layout.SOLVER_STEPS]))
        if status != solver.INFEASIBLE:  # only a proof closes a cell
            move(step, users, origin, 1.0, x)
            suspect = weakest(problem, x) if status == solver.ENOUGH else -1
            if objective(problem, x) > best:
                best = climb(ascent, problem, x)[0]
                copy(result + layout.DESIGN, x, 3 * users)
            if done + 1 >= numbers[layout.MAX_NODES] or result[layout.ITERATIONS] + 1 >= numbers[layout.TRACE_LENGTH]:
                result[layout.STATUS] = NODE_LIMIT
                gap *= _WIDENING
                continue
            place, cut = widest_side(problem, cell, suspect)
            for half in range(2):
                child = cells + made % capacity * size
                copy(child, cell, size)
                child[place + half] = cut
                made += 1
        done += 1
        if done == generation_end < made and result[layout.ITERATIONS] + 1 < numbers[layout.TRACE_LENGTH]:
            generation_end = made
            record(problem, result, best)
    record(problem, result, best)
    result[layout.BOUND] = min(best + gap, top)
