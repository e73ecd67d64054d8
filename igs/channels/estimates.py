"""The channels as a transmitter with an imperfect estimate sees them."""

import numpy as np

from igs.channels.sources import RandomSource

_OTHER_STREAM = 2**64  # no config's seed is this large, so the errors never repeat the channels' own numbers


def estimated(
    channels: np.ndarray, mean_gain: np.ndarray | None, error: float, seed: int, start: int, *, downlink: bool = False
) -> np.ndarray:
    """h + √(error·g)·w for the realizations from `start` on. g is a model's `mean_gain`, or else each link's |h|².

    w is CN(0, 1). It depends on the seed and the realization's number alone, so not on the error or the block size.
    With antennas, each pair has its own w, and a link's |h|² is the mean over its pairs. The one transmitter of a
    `downlink` has one estimate for each receiver, so the estimates are a downlink too.
    """
    count, users, _, *antennas = channels.shape
    rx_antennas, tx_antennas = antennas or (None, None)
    model = RandomSource("rayleigh", users, count, rx_antennas=rx_antennas, tx_antennas=tx_antennas, downlink=downlink)
    noise = model.load(seed + _OTHER_STREAM, start, start + count)
    if mean_gain is None:
        gain = np.mean(np.abs(channels) ** 2, axis=tuple(range(3, channels.ndim)), keepdims=True)
    else:
        gain = np.asarray(mean_gain)[..., None, None] if antennas else mean_gain
    return channels + np.sqrt(error * gain) * noise
