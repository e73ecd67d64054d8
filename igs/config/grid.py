"""The keys of a study that say which problems it solves, and the grid that they span."""

import cmath
import math
from itertools import product
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from igs.axes import AXES, Point
from igs.config import values as read
from igs.config.limits import MAX_GRID_POINTS
from igs.config.mistake import Mistake
from igs.config.values import Matrix, Reader, Section, key

Numbers = tuple[float, ...]

# An axis, and the key that scales it for each user or link.
_PATTERNS = {"power": "user_power", "hwd_variance": "link_variance", "kappa": "link_kappa"}
_LARGEST = 1e30  # keeps every product of the keys finite
_size = read.number(0, _LARGEST)
_level = read.number(1 / _LARGEST, _LARGEST, positive=True)


def _axis(item: Reader[float], pattern: str | None = None) -> Reader[Numbers]:
    def axis(value: Any) -> Numbers:
        if pattern and isinstance(value, list) and any(isinstance(entry, list) for entry in value):
            raise Mistake(f"this is a number, or a list of numbers to sweep; `{pattern}` has one for each user or link")
        return tuple(sorted(set(read.several(item)(value))))

    return axis


class Grid(Section):
    """Four axes, each a number or a list, and what all of their points have in common."""

    snr_db: Numbers | None = key(
        _axis(read.decibels, "user_power"), "Axis: the budget P over the users' mean noise power, in dB.", None
    )
    power: Numbers | None = key(
        _axis(_level, "user_power"), "Axis: P itself, in place of `snr_db`. A list is swept, not per user.", None
    )
    hwd_variance: Numbers = key(_axis(_size, "link_variance"), "Axis: the distortion's variance σ²_η.", (0.0,))
    kappa: Numbers = key(
        _axis(read.number(0, 1), "link_kappa"),
        "Axis: the distortion's circularity, 0 to 1. The complementary variance has the size κ·σ²_η.",
        (0.0,),
    )
    cross_gain_db: Numbers = key(_axis(read.decibels), "Axis: a power gain on every interfering link, in dB.", (0.0,))
    noise: float | Numbers = key(
        read.number_or(read.several, _level), "The noise power: a number, or one per user.", 1.0
    )
    alpha: Numbers | None = key(
        read.several(_size), "The profile weights, one per user, scaled to sum to 1. Equal unless given.", None
    )
    user_power: Numbers | None = key(
        read.several(_size), "Each user's budget, as a multiple of P if `snr_db` or `power` is given.", None
    )
    link_variance: Matrix | None = key(
        read.square(_size), "K×K: each link's variance, as a multiple of `hwd_variance` if that is given.", None
    )
    link_kappa: Matrix | None = key(
        read.square(read.number(0, 1)), "K×K: each link's circularity, as a multiple of `kappa` if that is given.", None
    )
    hwd_phase_deg: float | Matrix = key(
        read.number_or(read.square, read.number(-360, 360)),
        "The phase of the complementary variance, in degrees. A number or K×K.",
        0.0,
    )

    @model_validator(mode="after")
    def _check_grid(self) -> Self:
        if self.snr_db and self.power:
            raise Mistake("give `snr_db` or `power`, not both", "power")
        if not (self.snr_db or self.power or self.user_power):
            raise Mistake("a study needs `snr_db` or `power`")
        for name in ("alpha", "user_power"):
            if getattr(self, name) and not any(getattr(self, name)):
                raise Mistake("at least one entry must be above 0", name)
        if self.size > MAX_GRID_POINTS:
            raise Mistake(f"the lists span {self.size:,} points, over the limit of {MAX_GRID_POINTS:,}; shorten them")
        return self

    @property
    def lengths(self) -> dict[str, int]:
        """The number of values on each axis."""
        return {axis: len(getattr(self, axis) or self.power or (1,)) for axis in AXES}

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(self.lengths.values())

    def check_users(self, users: int) -> None:
        """Refuse a list or a matrix that is not for this number of users."""
        for name in ("noise", "alpha", *_PATTERNS.values(), "hwd_phase_deg"):
            if isinstance(given := getattr(self, name), tuple) and len(given) != users:
                what = "rows" if isinstance(given[0], tuple) else "entries"
                raise Mistake(f"needs {users} {what}, one for each user of the channel set, but has {len(given)}", name)

    def grid(self, users: int) -> list[Point]:
        """The points, sorted by their position on the axes."""
        return [self._point(users, *place) for place in product(*self._axes())]

    def strongest(self, users: int) -> Point:
        """The point at which the most power is received."""
        return self._point(users, *(values[-1] for values in self._axes()))

    def _alone(self, axis: str) -> bool:
        """Whether the axis is left to its pattern, which then holds the values themselves."""
        given = self.model_fields_set | ({"power"} if self.snr_db else set())
        return axis not in given and _PATTERNS[axis] in given

    def _values(self, axis: str) -> Numbers:
        return (float(np.max(getattr(self, _PATTERNS[axis]))),) if self._alone(axis) else getattr(self, axis)

    def _spread(self, axis: str, value: float, shape: tuple[int, ...]) -> np.ndarray:
        pattern = np.broadcast_to(getattr(self, _PATTERNS[axis]) or 1.0, shape)
        return pattern if self._alone(axis) else value * pattern

    def _axes(self) -> tuple[list[tuple[float, float]], Numbers, Numbers, Numbers]:
        levels = set(np.ravel(self.noise).tolist())
        noise = levels.pop() if len(levels) == 1 else float(np.mean(self.noise))
        if self.snr_db:
            budgets = [(snr_db, noise * 10 ** (snr_db / 10)) for snr_db in self.snr_db]
        else:
            budgets = [(_decibels(power / noise), power) for power in self._values("power")]
        return budgets, self._values("hwd_variance"), self._values("kappa"), self.cross_gain_db

    def _point(self, users: int, budget: Any, variance: Any, kappa: Any, cross_gain_db: Any) -> Point:
        links = (users, users)
        variances = self._spread("hwd_variance", variance, links)
        turns = np.vectorize(lambda degrees: cmath.rect(1, math.radians(degrees % 360)))(self.hwd_phase_deg)
        # Adding zero clears the sign of a zero, which would give one problem two names.
        complementary = variances * self._spread("kappa", kappa, links) * turns + 0j
        weights = np.array(self.alpha or (1.0,) * users)
        weights /= weights.max()
        return Point(
            snr_db=budget[0],
            hwd_variance=variance,
            kappa=kappa,
            cross_gain_db=cross_gain_db,
            power=tuple(self._spread("power", budget[1], (users,)).tolist()),
            noise=tuple(np.broadcast_to(self.noise, users).tolist()),
            alpha=tuple((weights / math.fsum(weights)).tolist()),
            link_variance=tuple(map(tuple, variances.tolist())),
            link_complementary=tuple(map(tuple, complementary.tolist())),
        )


def _decibels(ratio: float) -> float:
    """A ratio in dB, without the rounding error that would show 10 dB as 10.000000000000002."""
    exact = 10 * math.log10(ratio)
    return round(exact) + 0.0 if abs(exact - round(exact)) < 1e-12 else exact
