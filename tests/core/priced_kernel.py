"""A kernel that lets a test look at the priced search's scaling, its root cell and a cell's program."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from igs.algorithms.compiled.core import launch
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import begin, new_problem
from igs.algorithms.compiled.priced.ascent import new_ascent
from igs.algorithms.compiled.priced.cell import lines_per_user, narrow_sizes, relax, root_cell
from igs.algorithms.compiled.priced.goal import Terms, new_goal, terms_of, weigh
from igs.algorithms.compiled.priced.program import is_flat, new_concave
from igs.algorithms.compiled.priced.scaling import set_scaling
from igs.kernels.conic.program import row_of, span
from igs.kernels.primitives import WIDTH, Floats, as_floats, kernel, take
from tests.core.kernels import batch_of, call


@kernel
def _look(task: Task, terms: Terms, level: float, cell: Floats, v: Floats, users: Floats, rows: Floats, arena: Floats):
    """`users` gets each one's cap, scale and tilt, and the root cell. `rows` gets the objective, then the constraints.

    The first of these has each constraint's weight as its last entry. A cell with no size left has no rows.
    """
    problem, count = new_problem(arena, task), task.users
    begin(problem, 0)
    goal = new_goal(arena, count, terms)
    weigh(goal, problem, terms.reward)
    ascent = new_ascent(arena, problem, goal, 1, 0.0)
    scaling, faintest, scratch = ascent.scaling, take(arena, count), take(arena, 3 * count)
    concave = new_concave(arena, problem, scaling, goal.floored, lines_per_user(is_flat(problem), goal.floored) * count)
    set_scaling(scaling, problem, goal, level)
    root_cell(ascent, users + 3 * count, faintest, scratch)
    for k in range(count):
        users[k], users[count + k], users[2 * count + k] = scaling.caps[k], scaling.scale[k], scaling.tilt[k]
    if narrow_sizes(count, cell, faintest):
        relax(ascent, concave, cell, faintest, level, v, scratch)
        program, width = concave.program, concave.program.n + 2
        for j in range(width - 1):
            rows[j] = concave.objective[WIDTH * j]
        for constraint in range(WIDTH * program.blocks):
            first, end = span(program, constraint // WIDTH)
            own = rows + 4 * (constraint + 1) * width
            own[width - 1] = as_floats(concave.weights)[constraint] * (1 - as_floats(concave.plain)[constraint])
            for row in range(end - first):
                for j in range(width - 1):
                    own[row * width + j] = row_of(program, constraint, row)[WIDTH * j]


def looker(scenario, objective, alpha, proper, level):
    """A function of a cell, (K, 6), and of the point that chooses among the bounds. `level` is in the user's units."""
    users = scenario.users
    batch = batch_of(scenario, alpha, {}, proper)
    batch = replace(batch, objective=objective, power=scenario.power, least_rates=objective.least_rates(users))
    task = launch.new_task(launch.KernelCall(_look, (), 0, 1, 0), batch)._replace(results=np.zeros(100))
    (terms, scale), free = terms_of(batch), users if proper else 3 * users

    def look(cell, point):
        scaling, rows = np.zeros(9 * users), np.zeros((12 * users + 10, 4, free + 3))
        call(_look, task, terms, level / scale, np.array(cell, order="C"), np.append(point[:free], 0), scaling, rows)
        caps, scales, tilts = scaling[: 3 * users].reshape(3, users)
        program = {"objective": rows[0, 0, :-1], "rows": rows[1:, :, :-1], "weights": rows[1:, 0, -1]}
        return SimpleNamespace(
            caps=caps, scales=scales, tilts=tilts, root=scaling[3 * users :].reshape(-1, 6), **program
        )

    return look
