"""The axes that a study can sweep. The config's keys, the stored columns and the figures' labels come from here."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from igs.model.constellations.points import ORDERS
from igs.model.rate_models import MAX_IQ_GAIN_DB, MAX_IQ_PHASE_DEG
from igs.model.scenario import MAX_ANTENNAS, MAX_USERS

Value = float | str
MAX_DECIBELS = 300
LARGEST = 1e30  # keeps every product of a study's keys finite


@dataclass(frozen=True)
class Axis:
    """One axis. Its values are numbers from `low` to `high`, or words from `choices`.

    Attributes:
        meaning: its entry in the config reference.
        short_name, symbol, unit: how a setting is written, as in `κ = 0.5`; `symbol` may hold mathematics.
        label: under a figure's axis; it may hold mathematics.
        tag: stands for it in a shard's file name.
        per_link_key: the key that scales it for each user or link.
        always_stored: its value is part of a shard's name even at the default. Format 1 made that so for its four
            axes. A new axis leaves this off, so that it renames no stored shard.
        optional: a study has this axis only if it names it. Otherwise its `vary` may use the name for an option. A new
            axis is optional, so that it changes no older config and no older study's summary.
        on_channel: what a value does to the channels. The budget and the distortion are instead put together by
            `igs.config.grid`, since they combine several keys.
        rescores: away from the default, a design is made for one problem and scored on another, so it has no bound.
        scoring_only: the method never sees it, so all its values share one design. It is a keyword of `rate_model`.
        logarithmic: a figure draws it on a log scale once it spans two decades.
        same_as: the axis that this one gives in another unit.
    """

    name: str
    default: Value | None
    meaning: str
    short_name: str
    label: str
    tag: str = ""
    low: float = 0
    high: float = LARGEST
    whole: bool = False
    choices: tuple[str, ...] = ()
    symbol: str = ""
    unit: str = ""
    per_link_key: str = ""
    always_stored: bool = False
    optional: bool = False
    on_channel: Callable[[np.ndarray, float], np.ndarray] | None = None
    rescores: bool = False
    scoring_only: bool = False
    logarithmic: bool = False
    same_as: str = ""

    @property
    def in_every_file_name(self) -> bool:
        """Whether a shard's file name shows it even at its default. A new axis is not, so it renames no shard."""
        return self.always_stored and bool(self.per_link_key)

    def order(self, value: Value) -> Value:
        """What a value is sorted by."""
        return self.choices.index(str(value)) if self.choices else value


def _scale_cross_links(channel: np.ndarray, gain_db: float) -> np.ndarray:
    if channel.ndim > 3:  # it has antennas
        return channel * np.where(np.eye(channel.shape[-3]), 1.0, 10 ** (gain_db / 20))[..., None, None]
    return channel * np.where(np.eye(channel.shape[-1]), 1.0, 10 ** (gain_db / 20))


def _table(*axes: Axis) -> dict[str, Axis]:
    return {axis.name: axis for axis in axes}


# Each of these is part of a shard's spec, and a column of the shard.
AXES = _table(
    Axis(
        "snr_db", None, "the budget P over the users' mean noise power, in dB.", "SNR", "SNR (dB)", "snr",
        low=-MAX_DECIBELS, high=MAX_DECIBELS, unit=" dB", per_link_key="user_power", always_stored=True,
    ),
    Axis(
        "hwd_variance", 0.0, "the distortion's variance σ²_η.", "σ²_η", r"Distortion variance $\sigma_\eta^2$", "v",
        symbol=r"$\sigma_\eta^2$", per_link_key="link_variance", always_stored=True,
    ),
    Axis(
        "kappa", 0.0, "the distortion's circularity, 0 to 1. The complementary variance has the size κ·σ²_η.",
        "κ", r"Circularity coefficient of the distortion $\kappa$", "k",
        high=1, symbol=r"$\kappa$", per_link_key="link_kappa", always_stored=True,
    ),
    Axis(
        "cross_gain_db", 0.0, "a power gain on every interfering link, in dB.",
        "cross gain", "Gain of the interfering links (dB)", "x",
        low=-MAX_DECIBELS, high=MAX_DECIBELS, unit=" dB", always_stored=True, on_channel=_scale_cross_links,
    ),
    Axis(
        "csi_error", 0.0, "the variance of the error in the channel that the algorithms see, over the link's gain.",
        "estimation error", "Relative variance of the channel estimate's error", "e", high=100, rescores=True,
    ),
    Axis(
        "constellation", "gaussian", "the input with which a design is scored: `gaussian`, `qpsk`, `16-qam`, `64-qam`.",
        "input", "Input", choices=tuple(ORDERS), rescores=True, scoring_only=True,
    ),
    Axis(
        "iq_gain_db", 0.0, "the gain of the transmitters' quadrature branch, in dB. The algorithms do not see it.",
        "I/Q gain", "I/Q gain imbalance (dB)", "iqg", low=-MAX_IQ_GAIN_DB, high=MAX_IQ_GAIN_DB, unit=" dB",
        optional=True, rescores=True, scoring_only=True,
    ),
    Axis(
        "iq_phase_deg", 0.0, "the phase error of that branch, in degrees. The algorithms do not see it.",
        "I/Q phase", "I/Q phase imbalance (degrees)", "iqp", low=-MAX_IQ_PHASE_DEG, high=MAX_IQ_PHASE_DEG, unit="°",
        optional=True, rescores=True, scoring_only=True,
    ),
)  # fmt: skip

# These follow from a shard's problem, so they only place its rows in a study.
DERIVED = _table(
    Axis(
        "power", None, "P itself, in place of `snr_db`. A list is swept, not per user.", "P", "Power budget $P$",
        low=1 / LARGEST, symbol="$P$", per_link_key="user_power", logarithmic=True, same_as="snr_db",
    ),
    Axis(
        "power_dbm", None, "P in dBm, in place of `snr_db`. Powers are then stored in watts.",
        "P", "Power budget $P$ (dBm)", low=-270, high=330, symbol="$P$", unit=" dBm", per_link_key="user_power",
        same_as="snr_db",
    ),
    Axis(
        "evm_percent", None, "the error vector magnitude, in place of `hwd_variance`: σ²_η = (EVM/100)².",
        "EVM", "Error vector magnitude (percent)", high=1e6, unit="%", per_link_key="link_variance",
        same_as="hwd_variance",
    ),
    Axis(
        "users", None, "the number of users, for channels from a model.", "K", "Number of users $K$",
        low=2, high=MAX_USERS, whole=True, symbol="$K$",
    ),
    Axis(
        "rx_antennas", None, "the number of antennas at each receiver, for channels from a model.", "Nr",
        "Receive antennas $N_r$", low=1, high=MAX_ANTENNAS, whole=True, symbol="$N_r$", optional=True,
    ),
    Axis(
        "tx_antennas", None, "the number of antennas at each transmitter, for channels from a model.", "Nt",
        "Transmit antennas $N_t$", low=1, high=MAX_ANTENNAS, whole=True, symbol="$N_t$", optional=True,
    ),
)  # fmt: skip

STANDING_AXES = tuple(name for name, axis in AXES.items() if not axis.optional)  # every study has these

_VARIED = _table(
    Axis("peak", None, "", "peak", "Peak power over mean power", logarithmic=True),
    Axis("min_rates", None, "", "target rate", "Target rate of each user (bit/s/Hz)", unit=" bit/s/Hz"),
    Axis("tolerance", None, "", "tolerance", "Tolerance", logarithmic=True),
)


def describe(name: str) -> Axis:
    """The axis of this name. Any other name is an option or a parameter that a study's `vary` sweeps."""
    spelt = name.replace("_", " ")
    return AXES.get(name) or DERIVED.get(name) or _VARIED.get(name) or Axis(name, None, "", spelt, spelt.capitalize())


def watts(dbm: float) -> float:
    return 10 ** ((dbm - 30) / 10)


def decibels(ratio: float) -> float:
    """A ratio in dB, without the rounding error that would show 10 dB as 10.000000000000002."""
    exact = 10 * math.log10(ratio)
    return round(exact) + 0.0 if abs(exact - round(exact)) < 1e-12 else exact
