"""Where a study's channels come from: a random model, a file, or matrices written in the config.

Every source gives `(n, K, K)` complex arrays, indexed `[realization, transmitter, receiver]`.
"""

import hashlib
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.channels.files.description import Description, mean_gains_db
from igs.channels.files.options import ReadOptions
from igs.channels.limits import check_counts
from igs.errors import InputError


@dataclass(frozen=True)
class RandomSource:
    """Independent Rayleigh or Rician fading on every link.

    `mean_gain` is E|h|², and `rician_factor` the line-of-sight power over the scattered power. Both are linear, and
    a number or K×K. The line-of-sight part has phase 0.
    """

    model: str
    users: int
    realizations: int
    mean_gain: ArrayLike = 1.0
    rician_factor: ArrayLike = 0.0

    def __post_init__(self) -> None:
        if self.model not in ("rayleigh", "rician"):
            raise InputError(f"model must be 'rayleigh' or 'rician', not {self.model!r}")
        check_counts(self.realizations, self.users)
        for name in ("mean_gain", "rician_factor"):
            object.__setattr__(self, name, _per_link(name, getattr(self, name), self.users))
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
        # Each link takes exactly two words of one stream, so any block is reached by a jump. NumPy promises
        # that this raw stream never changes; it does not promise so for its normal variates.
        links = self.users**2
        stream = np.random.PCG64(seed).advance(2 * links * int(start))
        uniform = (stream.random_raw(2 * links * (stop - start)) >> np.uint64(11)) * 2.0**-53
        radius, angle = np.sqrt(-np.log(1 - uniform[0::2])), 2 * np.pi * uniform[1::2]
        scattered = (radius * np.exp(1j * angle)).reshape(-1, self.users, self.users)
        factor = np.asarray(self.rician_factor)
        return np.sqrt(np.asarray(self.mean_gain) / (1 + factor)) * (np.sqrt(factor) + scattered)

    def to_json(self) -> dict[str, Any]:
        """What `from_json` needs to make this source again."""
        per_link = {name: np.asarray(getattr(self, name)).tolist() for name in ("mean_gain", "rician_factor")}
        return {"source": "random", **asdict(self), **per_link}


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
        return {"source": "given", "digest": self._content[1]}

    def load(self, seed: int, start: int, stop: int) -> np.ndarray:
        """Realizations `start` to `stop - 1`."""
        return self._content[0][start:stop].copy()

    def to_json(self) -> dict[str, Any]:
        """What `from_json` needs to make this source again."""
        return {"source": "file", **asdict(self), "path": str(self.path), "digest": self._content[1]}


@dataclass(frozen=True)
class MatrixSource:
    """One K×K matrix, or a list of them."""

    matrices: ArrayLike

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


Source = RandomSource | FileSource | MatrixSource


def from_json(frozen: dict[str, Any]) -> Source:
    """The source whose `to_json()` gave `frozen`."""
    fields = dict(frozen)
    kind = fields.pop("source")
    if kind == "random":
        return RandomSource(**fields)
    if kind == "file":
        return FileSource(Path(fields.pop("path")), ReadOptions(**fields.pop("options")), **fields)
    return MatrixSource(np.array(fields["re"]) + 1j * np.array(fields["im"]))


def _per_link(name: str, value: ArrayLike, users: int) -> tuple[tuple[float, ...], ...]:
    problem = InputError(f"{name} must be a number or a {users}×{users} matrix, finite and not negative")
    try:
        values = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise problem from None
    if values.shape not in ((), (users, users)) or not np.all(np.isfinite(values) & (values >= 0)):
        raise problem
    return tuple(map(tuple, (values + np.zeros((users, users))).tolist()))


def _digest(channels: np.ndarray) -> str:
    digest = hashlib.sha256(repr(channels.shape).encode())
    for start in range(0, len(channels), 4096):
        # Adding zero turns -0.0, which some formats keep and others lose, into 0.0.
        digest.update((channels[start : start + 4096] + 0j).astype("<c16").tobytes())
    return digest.hexdigest()
