"""A schedule in a kernel's row of results.

In these kernels a power of 1 is the peak, so the mean budget is 1/peak. Where a design would be, the row has the prices
of the rates (K) and of the powers (K), and the number of rounds. In place of a trace it has 2K + 1 slots, each a share
and then a design.
"""

from math import inf, nan

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.bound import Bound
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.problem import Problem, begin
from igs.algorithms.status import statuses_of
from igs.kernels.primitives import Floats, kernel
from igs.kernels.signature import Entry
from igs.model.design import Design


def run_schedules(entry: Entry, settings: tuple[object, ...], chunk: int, batch: Batch) -> Answer:
    """The schedules that a kernel gives for a batch."""
    count, users = batch.weights.shape
    slots, width = 2 * users + 1, 3 * users + 1
    rows = launch.result_rows(
        launch.KernelCall(entry, settings, slots * width, chunk, inf), batch.with_floored_weights()
    )
    rate_prices, power_prices, rounds = rows[:, layout.DESIGN :][:, : 3 * users].reshape(count, 3, users).swapaxes(0, 1)
    table = rows[:, layout.DESIGN + 3 * users :].reshape(count, slots, width)
    p, real, imaginary = np.split(table[..., 1:], 3, axis=-1)
    return Answer(
        design=Design(p, real + 1j * imaginary, shares=table[..., 0]),
        status=statuses_of(rows[:, layout.STATUS].astype(int)),
        iterations=rounds[:, 0].astype(int),
        trace=np.empty((count, 0)),
        bound=Bound(rows[:, layout.BOUND], batch.bound_scope, rate_prices, power_prices),
    )


@kernel
def begin_schedule(problem: Problem, index: int) -> Floats:
    """Load problem `index`, and return its row of results: one round, no prices and empty slots."""
    users, result = problem.users, begin(problem, index)
    for j in range(3 * users):
        result[layout.DESIGN + j] = nan if j < 2 * users else 1.0
    result[layout.ITERATIONS] = problem.task.trace_length
    clear_slots(result, users)
    return result


@kernel
def slot(result: Floats, users: int, index: int) -> Floats:
    return result + (layout.DESIGN + 3 * users + index * (3 * users + 1))


@kernel
def clear_slots(result: Floats, users: int) -> None:
    for j in range((2 * users + 1) * (3 * users + 1)):
        slot(result, users, 0)[j] = 0.0
