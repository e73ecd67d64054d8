"""The seeded designs from which an ascent starts."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core.problem import Problem
from igs.algorithms.streams import uniforms
from igs.kernels.primitives import Floats, kernel


class Starts(NamedTuple):
    number: int
    patience: int  # unless it is 0, the starts end after this many in a row have not paid
    draws: Floats  # a row for each start: an exponent for each user's power, then Re q/p and Im q/p


def seeded_starts(batch: Batch, number: int, patience: int = 0) -> Starts:
    """The batch's starts. The first n are the same whatever `number` is."""
    return Starts(number, patience, _draws(batch.seed, batch.weights.shape[1], number))


@lru_cache(maxsize=8)
def _draws(seed: int, users: int, number: int) -> np.ndarray:
    share, size, turn = uniforms(seed, (number, 3, users)).transpose(1, 0, 2)
    size, angle = np.minimum(0.5 + size, 1), 2 * np.pi * turn
    return np.ascontiguousarray(np.hstack([share, size * np.cos(angle), size * np.sin(angle)]))


@kernel
def pays(value: float, best: float) -> bool:
    """Whether a start has beaten the best before it by a thousandth."""
    return value - 1e-3 * abs(value) > best


@kernel
def place_start(problem: Problem, starts: Starts, index: int, powers: Floats, x: Floats) -> None:
    """Put start `index` in x. Each user's power lies between its entry of `powers` and the budget."""
    users, improper = problem.users, 0.0 if problem.task.proper else 1.0
    for k in range(users):
        draw = starts.draws + (3 * users * index + k)
        x[k] = powers[k] ** draw[0]
        x[users + k], x[2 * users + k] = improper * x[k] * draw[users], improper * x[k] * draw[2 * users]
