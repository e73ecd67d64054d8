"""The axes that a study can sweep. The config's keys, the stored columns and the figures' labels follow this table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Value = float | str
MAX_DECIBELS = 300
LARGEST = 1e30  # keeps every product of a study's keys finite


@dataclass(frozen=True)
class Axis:
    """One axis. Its values are numbers from `low` to `high`, or words from `choices`.

    Attributes:
        meaning: its entry in the config reference.
        words, symbol, unit: how a setting is written, as in `κ = 0.5`; `symbol` may hold mathematics.
        label: under a figure's axis; it may hold mathematics.
        tag: stands for it in a shard's file name.
        pattern: the key that scales it for each user or link.
        always_stored: its value is part of a shard's name even at the default. Format 1 made that so for its four
            axes. A new axis leaves this off, so that it renames no stored shard.
        on_channel: what a value does to the channels. The budget and the distortion are instead put together by
            `igs.config.grid`, since they combine several keys.
    """

    name: str
    default: Value
    meaning: str
    words: str
    label: str
    tag: str
    low: float = 0
    high: float = LARGEST
    choices: tuple[str, ...] = ()
    symbol: str = ""
    unit: str = ""
    pattern: str = ""
    always_stored: bool = False
    on_channel: Callable[[np.ndarray, float], np.ndarray] | None = None


def _scale_cross_links(channel: np.ndarray, gain_db: float) -> np.ndarray:
    return channel * np.where(np.eye(channel.shape[-1]), 1.0, 10 ** (gain_db / 20))


AXES = {
    axis.name: axis
    for axis in (
        Axis(
            "snr_db", 0.0, "the budget P over the users' mean noise power, in dB.", "SNR", "SNR (dB)", "snr",
            low=-MAX_DECIBELS, high=MAX_DECIBELS, unit="dB", pattern="user_power", always_stored=True,
        ),
        Axis(
            "hwd_variance", 0.0, "the distortion's variance σ²_η.", "σ²_η", r"Distortion variance $\sigma_\eta^2$", "v",
            symbol=r"$\sigma_\eta^2$", pattern="link_variance", always_stored=True,
        ),
        Axis(
            "kappa", 0.0, "the distortion's circularity, 0 to 1. The complementary variance has the size κ·σ²_η.",
            "κ", r"Circularity coefficient of the distortion $\kappa$", "k",
            high=1, symbol=r"$\kappa$", pattern="link_kappa", always_stored=True,
        ),
        Axis(
            "cross_gain_db", 0.0, "a power gain on every interfering link, in dB.",
            "cross gain", "Gain of the interfering links (dB)", "x",
            low=-MAX_DECIBELS, high=MAX_DECIBELS, unit="dB", always_stored=True, on_channel=_scale_cross_links,
        ),
    )
}  # fmt: skip
