"""A study's random channels."""

import numpy as np

from igs.channels.sources import RandomSource
from igs.model.arguments import whole_number


def rayleigh(
    realizations: int,
    users: int = 2,
    seed: int = 0,
    *,
    rx_antennas: int | None = None,
    tx_antennas: int | None = None,
    downlink: bool = False,
) -> np.ndarray:
    """Channels with independent CN(0, 1) links, (N, K, K): those that a config with this seed draws.

    With `rx_antennas` or `tx_antennas` they are (N, K, K, Nr, Nt), and a count that is not given is 1. A `downlink` has
    one transmitter, so `channels[:, j]` is the same for every j.

    >>> np.array_equal(rayleigh(3), rayleigh(100)[:3])
    True
    >>> rayleigh(100, users=3, tx_antennas=2, downlink=True).shape
    (100, 3, 3, 1, 2)
    """
    count, users = whole_number("realizations", realizations, 1), whole_number("users", users, 1)
    model = RandomSource("rayleigh", users, count, rx_antennas=rx_antennas, tx_antennas=tx_antennas, downlink=downlink)
    return model.load(whole_number("seed", seed, 0), 0, count)
