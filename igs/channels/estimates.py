"""The channels as a transmitter with an imperfect estimate sees them."""

import numpy as np

from igs.channels.sources import RandomSource

_OTHER_STREAM = 2**64  # no config's seed is this large, so the errors never repeat the channels' own numbers


def estimated(channels: np.ndarray, mean_gain: np.ndarray | None, error: float, seed: int, start: int) -> np.ndarray:
    """h + √(error·g)·w for the realizations from `start` on. g is a model's `mean_gain`, or else each link's |h|².

    w is CN(0, 1). It depends on the seed and the realization's number alone, so not on the error or the block size.
    """
    count, users = channels.shape[:2]
    noise = RandomSource("rayleigh", users, count).load(seed + _OTHER_STREAM, start, start + count)
    return channels + np.sqrt(error * (np.abs(channels) ** 2 if mean_gain is None else mean_gain)) * noise
