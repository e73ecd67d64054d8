"""The random numbers of a user's function. They depend on the seed and the realization, and so on no shard's size."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from igs.functions.roles import ALGORITHM, METRIC, MODEL, Role

# Each role has its own streams, or an algorithm would draw the very numbers that made its channel.
_FIRST_STREAM = {ALGORITHM: 0, MODEL: 2, METRIC: 4}


def generator(role: Role, seed: int, realization: int) -> np.random.Generator:
    """The argument `rng`."""
    return np.random.default_rng(np.random.SeedSequence([seed, realization], spawn_key=(_FIRST_STREAM[role],)))


def seed_global_generators(role: Role, seed: int, realization: int) -> None:
    """Seed those of `numpy.random` and `random`."""
    state = np.random.SeedSequence([seed, realization], spawn_key=(_FIRST_STREAM[role] + 1,)).generate_state(2)
    np.random.seed(state[0])
    random.seed(int(state[1]))


@contextmanager
def global_generators_restored() -> Iterator[None]:
    """Otherwise a script that draws its channels between calls would draw the same ones every time."""
    numpys, pythons = np.random.get_state(legacy=False), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(numpys)
        random.setstate(pythons)
