"""One setting of a study's grid: a place on the axes, and the problem that it stands for, all but the channel."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs import objectives
from igs.algorithms.problems import ProblemKind
from igs.axes import AXES, Value
from igs.model.rate_models import RateModel, rate_model
from igs.model.scenario import Scenario, Topology
from igs.objectives import MAX_MIN, Objective


@dataclass(frozen=True)
class Distortion:
    """Each link's variance and complementary variance, K×K. Points with equal distortion share one."""

    variance: np.ndarray = field(compare=False)
    complementary: np.ndarray = field(compare=False)
    digest: str

    @classmethod
    def of(cls, variance: ArrayLike, complementary: ArrayLike, users: int) -> "Distortion":
        """From numbers or matrices. Adding zero clears the sign of a zero, which would give one problem two names."""
        parts = np.asarray(variance, "<f8") + 0.0, np.asarray(complementary, "<c16") + 0j
        real, imaginary = (
            np.broadcast_to(part.flat[0] if _is_uniform(part) else part, (users, users)) for part in parts
        )
        return cls(real, imaginary, hashlib.sha256(real.tobytes() + imaginary.tobytes()).hexdigest()[:20])

    def to_json(self, in_full: bool = False) -> dict[str, Any]:
        """Three matrices. Unless they are wanted `in_full`, one number stands for a matrix of equal entries."""
        parts = {
            "link_variance": self.variance,
            "link_complementary_re": self.complementary.real,
            "link_complementary_im": self.complementary.imag,
        }
        return {
            name: float(part.flat[0]) if _is_uniform(part) and not in_full else part.tolist()
            for name, part in parts.items()
        }


@dataclass(frozen=True)
class Point:
    """`point[axis]` is its value on an axis. The point of a design for ideal devices has no distortion.

    `derived` has its values on the study's other axes: other units, the number of users, and what `vary` sweeps.
    """

    place: Mapping[str, Value] = field(hash=False)
    power: tuple[float, ...]
    noise: tuple[float, ...]
    distortion: Distortion | None = None
    alpha: tuple[float, ...] = ()
    objective: Objective = MAX_MIN
    derived: Mapping[str, Value] = field(default_factory=dict, hash=False)
    antennas: tuple[int, int] | None = None
    shared_power: bool = False

    def __post_init__(self) -> None:
        kept = {name: at for name, at in self.place.items() if AXES[name].always_stored or at != AXES[name].default}
        object.__setattr__(self, "place", kept)

    def __getitem__(self, axis: str) -> Any:
        if axis in AXES and axis not in self.derived:
            return self.place.get(axis, AXES[axis].default or 0.0)
        return self.derived[axis]

    @property
    def rescored(self) -> bool:
        """Whether its designs are made for another problem than the one on which they are scored."""
        return any(AXES[name].rescores for name in self.place)

    def in_words(self) -> str:
        """The SNR, the other axes that are not at their defaults, and the options of a user's objective."""
        unusual = {axis: value for axis, value in self.place.items() if value != AXES[axis].default}
        for function in self.objective.functions:
            unusual |= {name: value for name, value in function.options.items() if isinstance(value, int | float)}
        return ", ".join(f"{axis}={value}" for axis, value in ({"snr_db": self["snr_db"]} | unusual).items())

    def problem_only(self) -> "Point":
        """The point as a shard's spec has it: without the study's weights and its other axes."""
        return replace(self, alpha=(), derived={})

    @property
    def users(self) -> int:
        return len(self.power)

    @property
    def problem_kind(self) -> ProblemKind:
        return ProblemKind(self.users, self.objective, self.antennas, self.shared_power, "constellation" in self.place)

    @property
    def topology(self) -> Topology:
        return Topology(self.users, self.antennas, self.shared_power)

    @property
    def rate_model(self) -> RateModel:
        """How its designs are scored."""
        scoring: dict[str, Any] = {name: at for name, at in self.place.items() if AXES[name].scoring_only}
        return rate_model(self.topology, **scoring)

    def channels(self, stored: np.ndarray) -> np.ndarray:
        """What the realizations of a channel set become at this point."""
        for name, axis in AXES.items():
            stored = axis.on_channel(stored, self[name]) if axis.on_channel else stored
        return stored

    def scenario(self, stored: np.ndarray) -> Scenario:
        """The problem for these realizations of a channel set."""
        variance, complementary = (
            (self.distortion.variance, self.distortion.complementary) if self.distortion else (0, 0)
        )
        channels, power = self.channels(stored), np.array(self.power)
        return Scenario(channels, power, self.noise, variance, complementary, shared_power=self.shared_power)

    def shaped(self, stored: np.ndarray) -> np.ndarray:
        """N stored channels in this point's shape. A file does not tell 1×1 antennas from none."""
        return stored.reshape(len(stored), self.users, self.users, *self.antennas or ())

    def to_json(self, brief: bool = False) -> dict[str, Any]:
        """The point without its defaults. The `brief` form is for hashing, and has a digest for the distortion."""
        given: dict[str, Any] = {**self.place, "power": list(self.power), "noise": list(self.noise)}
        if self.alpha:
            given["alpha"] = list(self.alpha)
        if self.derived:
            given["derived"] = dict(self.derived)
        if self.antennas:
            given["antennas"] = list(self.antennas)
        if self.shared_power:
            given["shared_power"] = True
        if self.distortion:
            given |= {"distortion": self.distortion.digest} if brief else self.distortion.to_json()
        if self.objective != MAX_MIN:
            usual = {one.name for one in fields(self.objective) if getattr(self.objective, one.name) == one.default}
            given["objective"] = {key: value for key, value in self.objective.to_json().items() if key not in usual}
        return given

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> "Point":
        """The inverse of `to_json`."""
        distortion = None
        if "link_variance" in given:
            complementary = np.array(given["link_complementary_re"]) + 1j * np.array(given["link_complementary_im"])
            distortion = Distortion.of(given["link_variance"], complementary, len(given["power"]))
        return cls(
            {name: given[name] for name in AXES if name in given},
            tuple(given["power"]),
            tuple(given["noise"]),
            distortion,
            tuple(given.get("alpha", ())),
            objectives.from_json(given.get("objective", MAX_MIN.name)),
            dict(given.get("derived", {})),
            tuple(given["antennas"]) if "antennas" in given else None,
            given.get("shared_power", False),
        )


def _is_uniform(matrix: np.ndarray) -> bool:
    return bool((matrix == matrix.flat[0]).all())
