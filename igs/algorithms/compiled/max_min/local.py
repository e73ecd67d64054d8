"""MS-IGS: the tangent-cone ascent from PGS and from seeded improper starts."""

from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import begin, new_problem
from igs.algorithms.compiled.core.starts import Starts, seeded_starts
from igs.algorithms.compiled.max_min.ascent import multistart, new_ascent, resume_failed
from igs.kernels.primitives import Floats, kernel


class Settings(NamedTuple):
    tolerance: float
    max_iterations: int
    starts: Starts


def run(batch: Batch) -> Answer:
    options = dict(batch.options)
    rate_profile = options.pop("profile") == "rate"
    # Among proper designs, a rate rises with its user's power and falls with the others', so every start ends alike.
    number = options.pop("starts")
    starts = seeded_starts(batch, 0 if batch.proper else number, options.pop("patience", 0))
    settings = Settings(starts=starts, **options)
    steps, chunk = settings.max_iterations, 32 // batch.weights.shape[1] ** 2
    plan = launch.KernelCall(entry, settings, steps, chunk, (1 + starts.number) * steps, rate_profile)
    return launch.run(plan, batch.with_floored_weights())


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    ascent = new_ascent(arena, problem, settings.max_iterations, settings.tolerance)
    for index in range(task.problems):
        result = begin(problem, index)
        multistart(ascent, problem, settings.starts, result)
        resume_failed(ascent, problem, result)
