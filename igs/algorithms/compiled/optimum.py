"""OPT-IGS and OPT-PGS: branch and bound on the shapes of the interference covariances. See docs/optimum.md."""

from math import inf
from typing import NamedTuple

from igs.algorithms.batch import CONVERGED, NODE_LIMIT, Answers, Batch
from igs.algorithms.compiled import launch, layout
from igs.algorithms.compiled.ascent import Ascent, climb, multistart, new_ascent
from igs.algorithms.compiled.cell import SIDES, relax, root_cell, widest_side
from igs.algorithms.compiled.layout import Task
from igs.algorithms.compiled.problem import Problem, begin, ceiling, new_problem, objective, record, stopped, weakest
from igs.algorithms.compiled.starts import Starts, seeded_starts
from igs.algorithms.compiled.step import ACCURACY, Step, move, new_step
from igs.kernels.conic import solver
from igs.kernels.primitives import Floats, copy, kernel, take

_ASCENT_STEPS = 500
_WIDENING = 1.25
_GENERATIONS = 4096  # the trace has an entry for each generation of cells


class Settings(NamedTuple):
    tolerance: float
    max_nodes: int
    starts: Starts


def run(batch: Batch) -> Answers:
    options = dict(batch.options)
    rate_profile, starts = options.pop("profile") == "rate", seeded_starts(batch, options.pop("starts"))
    return launch.run(launch.Plan(entry, Settings(starts=starts, **options), _GENERATIONS, 1, inf, rate_profile), batch)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    users, size = problem.users, SIDES * problem.users
    ascent = new_ascent(arena, problem, _ASCENT_STEPS, min(1e-6, settings.tolerance / 100))
    step = new_step(arena, users, 0, ascent.step.free, 4, size)
    designs = take(arena, 6 * users)
    cells = take(arena, (settings.max_nodes + 2) * size)
    for index in range(task.problems):
        _search(step, ascent, problem, settings, cells, designs, begin(problem, index))


@kernel
def _search(
    step: Step, ascent: Ascent, problem: Problem, settings: Settings, cells: Floats, designs: Floats, result: Floats
) -> None:
    """Examine cells a generation at a time, so that the open ones are all small if the budget runs out."""
    users, size, task, capacity = problem.users, SIDES * problem.users, problem.task, settings.max_nodes + 2
    origin, x = designs, designs + 3 * users
    for j in range(3 * users):
        origin[j] = 0.0
    best, top = multistart(ascent, problem, settings.starts, result), ceiling(problem)
    gap = 0.999 * settings.tolerance  # leaves room for the rounding of the final objective
    result[layout.ITERATIONS], result[layout.STATUS] = 0, CONVERGED
    root_cell(problem, cells, task.proper)

    done, made, generation_end = 0, 1, 1  # the open cells are a ring
    while done < made and best + gap < top and not stopped(problem):
        cell = cells + done % capacity * size
        relax(step, problem, cell, best + gap, origin)
        solver.start(step.program, 0.1, 0.0)
        status = solver.solve(step.program, ACCURACY, 0.0, task.solver_steps)
        if status != solver.INFEASIBLE:  # only a proof closes a cell
            move(step, users, origin, 1.0, x)
            suspect = weakest(problem, x) if status == solver.ENOUGH else -1
            if objective(problem, x) > best:
                best = climb(ascent, problem, x)[0]
                copy(result + layout.DESIGN, x, 3 * users)
            if done + 1 >= settings.max_nodes or result[layout.ITERATIONS] + 1 >= task.trace_length:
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
        if done == generation_end < made and result[layout.ITERATIONS] + 1 < task.trace_length:
            generation_end = made
            record(problem, result, best)
    record(problem, result, best)
    result[layout.BOUND] = min(best + gap, top)
