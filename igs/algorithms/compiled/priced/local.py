"""MS-IGS for the sum rate, the energy efficiency and the least power."""

from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import begin, new_problem
from igs.algorithms.compiled.core.starts import Starts, seeded_starts
from igs.algorithms.compiled.priced.ascent import climb_plain, climb_seeded, new_ascent
from igs.algorithms.compiled.priced.goal import Terms, new_goal, terms_of, weigh
from igs.kernels.primitives import Floats, kernel


class Settings(NamedTuple):
    tolerance: float
    max_iterations: int
    starts: Starts
    terms: Terms


def run(batch: Batch) -> Answer:
    options, (terms, scale), users = dict(batch.options), terms_of(batch), batch.weights.shape[1]
    del options["profile"]
    starts = seeded_starts(batch, options.pop("starts"), options.pop("patience", 0))
    settings = Settings(starts=starts, terms=terms, **options)
    steps = settings.max_iterations
    plan = launch.KernelCall(entry, settings, steps, 32 // users**2, 4 * (1 + users + settings.starts.number) * steps)
    return launch.run(plan, batch).times(scale)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    goal = new_goal(arena, task.users, settings.terms)
    ascent = new_ascent(arena, problem, goal, settings.max_iterations, settings.tolerance)
    for index in range(task.problems):
        result = begin(problem, index)
        weigh(goal, problem, settings.terms.reward)
        climb_seeded(ascent, settings.starts, climb_plain(ascent, result), result)
