"""Where a study's channels come from: a random model, a user's function, a file, or matrices written in the config.

Every source gives `(n, K, K)` complex arrays, indexed `[realization, transmitter, receiver]`. If its `rx_antennas`
and `tx_antennas` are not None, they are `(n, K, K, Nr, Nt)`. On a `downlink`, `channels[:, j]` is the same for every j.
"""

import hashlib
import math
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from igs.channels.files.description import Description, mean_gains_db
from igs.channels.files.options import ReadOptions
from igs.channels.limits import check_antennas, check_counts
from igs.channels.own_model import FunctionSource
from igs.errors import InputError
from igs.model.scenario import Topology

_ANTENNA_FIELDS = ("rx_antennas", "tx_antennas", "downlink")


@dataclass(frozen=True)
class RandomSource:
    """Independent Rayleigh or Rician fading on every link.

    `mean_gain` is E|h|², and `rician_factor` the line-of-sight power over the scattered power. Both are linear, and
    a number or K×K. The line-of-sight part has phase 0. On a downlink they depend on the receiver alone, and may be
    given as K numbers. A link's pairs of antennas fade independently, each with that link's numbers. If only one of
    `rx_antennas` and `tx_antennas` is given, the other is 1.
    """

    model: str
    users: int
    realizations: int
    mean_gain: ArrayLike = 1.0
    rician_factor: ArrayLike = 0.0
    rx_antennas: int | None = None
    tx_antennas: int | None = None
    downlink: bool = False

    def __post_init__(self) -> None:
        if self.model not in ("rayleigh", "rician"):
            raise InputError(f"model must be 'rayleigh' or 'rician', not {self.model!r}")
        check_counts(self.realizations, self.users)
        if not isinstance(self.downlink, bool | np.bool_):
            raise InputError(f"downlink must be True or False, not {self.downlink!r}")
        if self.rx_antennas is not None or self.tx_antennas is not None:
            rx_antennas, tx_antennas = (1 if count is None else count for count in (self.rx_antennas, self.tx_antennas))
            check_antennas(rx_antennas, tx_antennas)
            object.__setattr__(self, "rx_antennas", int(rx_antennas))
            object.__setattr__(self, "tx_antennas", int(tx_antennas))
        for name in ("mean_gain", "rician_factor"):
            object.__setattr__(self, name, _per_link(name, getattr(self, name), self.users, downlink=self.downlink))
        if self.model == "rayleigh" and np.any(self.rician_factor):
            raise InputError("rician_factor needs the model 'rician'")

    def shape(self) -> tuple[int, int]:
        """The numbers of realizations and users."""
        return self.realizations, self.users

    def identity(self, seed: int) -> dict[str, Any]:
        """All that realization i depends on, besides i."""
        return {key: value for key, value in self.to_json().items() if key != "realizations"} | {"seed": seed}

    def load(self, seed: int, start: int, stop: int) -> np.ndarray:
        """Realizations `start` to `stop - 1`."""
        antennas = (self.rx_antennas, self.tx_antennas) if self.rx_antennas and self.tx_antennas else ()
        drawn = (1 if self.downlink else self.users, self.users, *antennas)
        # Each entry takes exactly two words of one stream, so any block is reached by a jump. NumPy promises
        # that this raw stream never changes; it does not promise so for its normal variates.
        entries = math.prod(drawn)
        stream = np.random.PCG64(seed).advance(2 * entries * int(start))
        uniform = (stream.random_raw(2 * entries * (stop - start)) >> np.uint64(11)) * 2.0**-53
        radius, angle = np.sqrt(-np.log(1 - uniform[0::2])), 2 * np.pi * uniform[1::2]
        scattered = (radius * np.exp(1j * angle)).reshape(-1, *drawn)
        per_link = (self.users, self.users, 1, 1) if antennas else (self.users, self.users)
        gain, factor = np.reshape(self.mean_gain, per_link), np.reshape(self.rician_factor, per_link)
        # On a downlink, this product repeats the one transmitter's links for every user.
        return np.sqrt(gain / (1 + factor)) * (np.sqrt(factor) + scattered)

    def to_json(self) -> dict[str, Any]:
        """What `from_json` needs to make this source again."""
        per_link = {name: np.asarray(getattr(self, name)).tolist() for name in ("mean_gain", "rician_factor")}
        fields = {"source": "random", **asdict(self), **per_link}
        # Stored files are named after these fields, so those that older sets lack are left out at their defaults.
        return {key: value for key, value in fields.items() if value or key not in _ANTENNA_FIELDS}


@dataclass(frozen=True)
class FileSource:
    """The channels in a file, or its first `realizations`. The file is read once, when first needed.

    A source that comes from `from_json` has a `digest`, and refuses a file whose numbers have changed since.
    """

    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    realizations: int | None = None
    digest: str | None = field(default=None, compare=False)

    @cached_property
    def _content(self) -> tuple[np.ndarray, str, Description]:
        from igs.channels.files.read import read_described

        channels, description = read_described(self.path, self.options)
        digest = _digest(channels)
        if self.digest not in (None, digest):
            raise InputError(f"{self.path} has changed since this run was planned: start the run again")
        if self.realizations is not None and not 1 <= self.realizations <= len(channels):
            raise InputError(f"realizations is {self.realizations:,}, but {self.path} holds {len(channels):,}")
        return channels[: self.realizations], digest, description

    @property
    def rx_antennas(self) -> int | None:
        """Nr, if the file's `axes` name an antenna."""
        return self._content[0].shape[3] if self._content[0].ndim == 5 else None

    @property
    def tx_antennas(self) -> int | None:
        """Nt, if the file's `axes` name an antenna."""
        return self._content[0].shape[4] if self._content[0].ndim == 5 else None

    @property
    def downlink(self) -> bool:
        """Whether the file's `axes` name no transmitter."""
        return self.options.downlink

    def description(self) -> Description:
        """What was read. Its numbers are those of the realizations that are used."""
        channels, _, whole = self._content
        direct, cross = mean_gains_db(channels)
        return replace(whole, realizations=len(channels), direct_gain_db=direct, cross_gain_db=cross)

    def shape(self) -> tuple[int, int]:
        """The numbers of realizations and users."""
        return self._content[0].shape[:2]

    def identity(self, seed: int) -> dict[str, Any]:
        """A hash of all the file's numbers, so that saving them again, in any format, changes nothing."""
        identity = {"source": "given", "digest": self._content[1]}
        return {**identity, "downlink": True} if self.downlink else identity

    def load(self, seed: int, start: int, stop: int) -> np.ndarray:
        """Realizations `start` to `stop - 1`."""
        return self._content[0][start:stop].copy()

    def to_json(self) -> dict[str, Any]:
        """What `from_json` needs to make this source again."""
        return {"source": "file", **asdict(self), "path": str(self.path), "digest": self._content[1]}


@dataclass(frozen=True)
class MatrixSource:
    """One K×K matrix, or a list of them. Such channels have no antennas, and are no downlink."""

    matrices: ArrayLike
    rx_antennas: ClassVar[None] = None
    tx_antennas: ClassVar[None] = None
    downlink: ClassVar[bool] = False

    def __post_init__(self) -> None:
        try:
            channels = np.array(self.matrices, dtype=complex, ndmin=2)
        except (TypeError, ValueError):
            raise InputError("channel matrices must hold numbers, in rows of one length") from None
        if channels.ndim > 3 or channels.shape[-1] != channels.shape[-2]:
            raise InputError(f"a channel matrix must be K×K, not {'×'.join(map(str, channels.shape[-2:]))}")
        check_counts(len(channels) if channels.ndim == 3 else 1, channels.shape[-1])
        if not np.isfinite(channels).all():
            raise InputError("a channel matrix must hold finite numbers")
        stack = channels.reshape(-1, *channels.shape[-2:]).tolist()
        object.__setattr__(self, "matrices", tuple(tuple(map(tuple, matrix)) for matrix in stack))

    def shape(self) -> tuple[int, int]:
        """The numbers of realizations and users."""
        return np.shape(self.matrices)[:2]

    def identity(self, seed: int) -> dict[str, Any]:
        """A hash of the numbers."""
        return {"source": "given", "digest": _digest(np.array(self.matrices))}

    def load(self, seed: int, start: int, stop: int) -> np.ndarray:
        """Realizations `start` to `stop - 1`."""
        return np.array(self.matrices)[start:stop]

    def to_json(self) -> dict[str, Any]:
        """What `from_json` needs to make this source again."""
        channels = np.array(self.matrices)
        return {"source": "matrices", "re": channels.real.tolist(), "im": channels.imag.tolist()}


Model = RandomSource | FunctionSource  # it draws from the seed, for any number of users and antennas
Source = Model | FileSource | MatrixSource


def topology_of(source: Source) -> Topology:
    """The shape of the source's networks. The users of a downlink share one budget."""
    antennas = (source.rx_antennas, source.tx_antennas) if source.rx_antennas and source.tx_antennas else None
    return Topology(source.shape()[1], antennas, bool(source.downlink))


def from_json(frozen: dict[str, Any]) -> Source:
    """The source whose `to_json()` gave `frozen`."""
    fields = dict(frozen)
    kind = fields.pop("source")
    if kind == "random":
        return RandomSource(**fields)
    if kind == "function":
        return FunctionSource.from_json(fields)
    if kind == "file":
        return FileSource(Path(fields.pop("path")), ReadOptions(**fields.pop("options")), **fields)
    return MatrixSource(np.array(fields["re"]) + 1j * np.array(fields["im"]))


def _per_link(name: str, value: ArrayLike, users: int, *, downlink: bool) -> tuple[tuple[float, ...], ...]:
    shapes = [(), (users, users), (users,)] if downlink else [(), (users, users)]
    form = f"{users} numbers" if downlink else f"a {users}×{users} matrix"
    problem = InputError(f"{name} must be a number or {form}, finite and not negative")
    try:
        values = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise problem from None
    if values.shape not in shapes or not np.all(np.isfinite(values) & (values >= 0)):
        raise problem
    values = values + np.zeros((users, users))
    if downlink and (values != values[0]).any():
        raise InputError(
            f"a downlink has one transmitter, so {name} needs one number for each receiver, as in [1, 0.5]"
        )
    return tuple(map(tuple, values.tolist()))


def _digest(channels: np.ndarray) -> str:
    digest = hashlib.sha256(repr(channels.shape).encode())
    for start in range(0, len(channels), 4096):
        # Adding zero turns -0.0, which some formats keep and others lose, into 0.0.
        digest.update((channels[start : start + 4096] + 0j).astype("<c16").tobytes())
    return digest.hexdigest()
