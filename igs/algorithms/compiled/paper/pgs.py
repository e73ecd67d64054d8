"""PGS, Section IV-A: bisection on the level, with Theorem 1 at each."""

from math import sqrt
from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import (
    B,
    Problem,
    begin,
    ceiling,
    needed,
    new_problem,
    objective,
    record,
    term,
)
from igs.kernels.primitives import Floats, copy, kernel, take


class Settings(NamedTuple):
    """PGS has none."""


def run(batch: Batch) -> Answer:
    chunk = 1024 // batch.weights.shape[1] ** 2
    return launch.run(launch.KernelCall(entry, Settings(**batch.options), 1, chunk, cone_solves=0), batch)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    system = new_system(arena, problem.users)
    for index in range(task.problems):
        result = begin(problem, index)
        proper_design(problem, system, result + layout.DESIGN)
        record(problem, result, objective(problem, result + layout.DESIGN))


@kernel
def new_system(arena: Floats, users: int) -> Floats:
    return take(arena, users * (users + 1))


@kernel
def proper_design(problem: Problem, system: Floats, x: Floats) -> None:
    """The design at the highest feasible level, found to machine precision."""
    users, most = problem.users, 0.0
    for j in range(3 * users):
        x[j] = 0.0
    low, high = 0.0, ceiling(problem)
    level = high / 2
    while low < level < high:
        if _reaches(problem, level, system):
            low = level
            copy(x, system + users * users, users)
        else:
            high = level
        level = (low + high) / 2
    for k in range(users):
        most = max(most, x[k])
    for k in range(users):
        x[k] = x[k] / most if most else 0.0  # at the optimum some user spends the whole budget


@kernel
def _reaches(problem: Problem, level: float, system: Floats) -> bool:
    """Whether A⁻¹y lies within the budget; it is left behind A in `system`.

    A has no positive entry off its diagonal, so A⁻¹y is positive exactly if elimination meets only positive pivots.
    """
    users = problem.users
    p = system + users * users
    for k in range(users):
        wanted, b = needed(problem, k, level), term(problem, k, B)
        p[k] = wanted / (sqrt(1 + wanted) + 1)
        for j in range(users):
            system[k * users + j] = -p[k] * b[j]
        system[k * users + k] += problem.direct[k]
    for k in range(users):
        if not system[k * users + k] > 0:
            return False
        for i in range(k + 1, users):
            ratio = system[i * users + k] / system[k * users + k]
            p[i] -= ratio * p[k]
            for j in range(k + 1, users):
                system[i * users + j] -= ratio * system[k * users + j]
    for done in range(users):
        k = users - 1 - done
        for j in range(k + 1, users):
            p[k] -= system[k * users + j] * p[j]
        p[k] /= system[k * users + k]
        if not p[k] <= 1:
            return False
    return True
