"""What was read, in a sentence that lets a user see a wrong variable, orientation or unit."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

_WEAK_DB = -30
_VALUES = {"amplitude": "amplitudes", "power": "power gains", "db": "gains in dB"}


@dataclass(frozen=True)
class Description:
    """A file's channels. The gains are 10·log₁₀ of the mean |h|², or None if that mean is 0."""

    file: str
    variable: str | None
    realizations: int
    users: int
    rows: str
    values: str
    direct_gain_db: float | None
    cross_gain_db: float | None
    notes: tuple[str, ...] = ()
    axes: tuple[str, ...] = ()  # as the user named them
    antennas: tuple[int, ...] = ()  # Nr and Nt, if an antenna is named

    def __str__(self) -> str:
        name = f"variable {self.variable!r}, " if self.variable else ""
        noun = "realization" if self.realizations == 1 else "realizations"
        antennas = f"Nr×Nt = {self.antennas[0]}×{self.antennas[1]} antennas, " if self.antennas else ""
        order = f"axes are [{', '.join(self.axes)}]" if self.axes else f"rows are {self.rows}"
        direct, cross = ("zero" if db is None else f"{db:.1f} dB" for db in (self.direct_gain_db, self.cross_gain_db))
        gains = f"mean direct gain {direct}, mean cross gain {cross}"
        if self.axes and "transmitter" not in self.axes:
            gains = f"a downlink with mean gain {direct}"
        return (
            f"{self.file}: {name}N = {self.realizations:,} {noun}, K = {self.users} users, {antennas}{order}, "
            f"values are {_VALUES[self.values]}; {gains}"
        )

    def to_json(self) -> dict[str, Any]:
        """The fields, as JSON holds them. `axes` and `antennas` are left out where neither was named."""
        fields = {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}
        if not (self.axes or self.antennas):
            del fields["axes"], fields["antennas"]
        return fields


def mean_gains_db(channels: np.ndarray) -> tuple[float | None, float | None]:
    """The mean gains of the direct links and of the cross links, from one antenna to one antenna."""
    direct = np.eye(channels.shape[1], dtype=bool)
    samples = len(channels) * math.prod(channels.shape[3:])
    parts = np.ascontiguousarray(channels, complex).view(float).reshape(len(channels), -1)
    with np.errstate(all="ignore"):
        gains = np.einsum("nl,nl->l", parts, parts).reshape(*direct.shape, -1).sum(axis=-1) / samples
        return _mean_db(channels, gains, direct), _mean_db(channels, gains, ~direct)


def _mean_db(channels: np.ndarray, gains: np.ndarray, links: np.ndarray) -> float | None:
    if 1e-300 < (mean := gains[links].mean()) < math.inf:
        return round(10 * math.log10(mean), 2)
    sizes = np.minimum(np.abs(channels[:, links]), np.finfo(float).max)
    if not (largest := sizes.max()):
        return None
    # Dividing by the largest keeps the squares in range.
    return round(20 * math.log10(largest) + 10 * math.log10(np.mean((sizes / largest) ** 2)), 2)


def units_hint(strongest: float) -> str | None:
    """A hint if even the strongest received power, as a multiple of the noise, is far below 1."""
    if not 0 < strongest < 10 ** (_WEAK_DB / 10):
        return None
    return (
        f"every signal arrives {round(-10 * math.log10(strongest))} dB below the noise or more, so all rates are "
        "near 0. Check the units: the SNR is the transmit power over the noise, before the channel's gain. "
        "Raise it (1 W over a noise of 1e-13 W is 130 dB), or in a config give power_dbm and noise_dbm in its place"
    )
