"""A study's random channels."""

import numpy as np

from igs.channels.sources import RandomSource
from igs.model.arguments import whole_number


def rayleigh(realizations: int, users: int = 2, seed: int = 0) -> np.ndarray:
    """Channels with independent CN(0, 1) links, (N, K, K): those that a config with this seed draws.

    >>> np.array_equal(rayleigh(3), rayleigh(100)[:3])
    True
    """
    count = whole_number("realizations", realizations, 1)
    return RandomSource("rayleigh", whole_number("users", users, 1), count).load(
        whole_number("seed", seed, 0), 0, count
    )
