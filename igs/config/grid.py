"""The keys of a study that say which problems it solves, and the grid that they span."""

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product
from typing import Any, Self

import numpy as np
from pydantic import create_model, model_validator

from igs.axes import AXES, LARGEST, Axis
from igs.config import values as read
from igs.config.limits import MAX_GRID_POINTS
from igs.config.mistake import Mistake
from igs.config.values import Matrix, Reader, Section, key
from igs.point import Distortion, Point

Numbers = tuple[float, ...]

_size = read.number(0, LARGEST)
_level = read.number(1 / LARGEST, LARGEST, positive=True)


def _values(item: Reader[Any], pattern: str = "") -> Reader[tuple[Any, ...]]:
    def axis(value: Any) -> tuple[Any, ...]:
        if pattern and isinstance(value, list) and any(isinstance(entry, list) for entry in value):
            raise Mistake(f"this is a number, or a list of numbers to sweep; `{pattern}` has one for each user or link")
        return tuple(sorted(set(read.several(item)(value))))

    return axis


def _key_of(axis: Axis) -> tuple[Any, Any]:
    item = read.choice(*axis.choices) if axis.choices else read.number(axis.low, axis.high)
    default = None if axis.name == "snr_db" else (axis.default,)  # the budget has no default, and `power` can give it
    return Any, key(_values(item, axis.pattern), f"Axis: {axis.meaning}", default)


_axis_keys: dict[str, Any] = {name: _key_of(axis) for name, axis in AXES.items()}
_Axes: Any = create_model("_Axes", __base__=Section, **_axis_keys)


class Grid(_Axes):
    """The axes, each a value or a list, and what all of their points have in common."""

    power: Numbers | None = key(
        _values(_level, "user_power"), "Axis: P itself, in place of `snr_db`. A list is swept, not per user.", None
    )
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
        for name in ("noise", "alpha", *(axis.pattern for axis in AXES.values() if axis.pattern), "hwd_phase_deg"):
            if isinstance(given := getattr(self, name), tuple) and len(given) != users:
                what = "rows" if isinstance(given[0], tuple) else "entries"
                raise Mistake(f"needs {users} {what}, one for each user of the channel set, but has {len(given)}", name)

    def grid(self, users: int) -> list[Point]:
        """The points, sorted by their position on the axes."""
        return self._points(users, product(*self._axes()))

    def strongest(self, users: int) -> Point:
        """The point at which the most power is received."""
        return self._points(users, [[values[-1] for values in self._axes()]])[0]

    def _alone(self, axis: str) -> bool:
        """Whether the axis is left to its pattern, which then holds the values themselves."""
        given = self.model_fields_set | ({"snr_db"} if self.power else set())
        return axis not in given and AXES[axis].pattern in given

    def _spreader(self, axis: str, shape: tuple[int, ...]) -> Callable[[float], np.ndarray]:
        """From a value on the axis to one for each user or link."""
        pattern, alone = np.broadcast_to(getattr(self, AXES[axis].pattern) or 1.0, shape), self._alone(axis)
        return lambda value: pattern if alone else value * pattern

    def _axes(self) -> list[Sequence[Any]]:
        """The values on each axis. The first axis has pairs of the SNR and the budget P."""
        largest = {name: (float(np.max(getattr(self, AXES[name].pattern))),) for name in AXES if self._alone(name)}
        levels = set(np.ravel(self.noise).tolist())
        noise = levels.pop() if len(levels) == 1 else float(np.mean(self.noise))
        if self.snr_db:
            budgets = [(snr_db, noise * 10 ** (snr_db / 10)) for snr_db in self.snr_db]
        else:
            budgets = [(_decibels(power / noise), power) for power in self.power or largest["snr_db"]]
        return [budgets if name == "snr_db" else largest.get(name) or getattr(self, name) for name in AXES]

    def _points(self, users: int, places: Iterable[Sequence[Any]]) -> list[Point]:
        links, noise = (users, users), tuple(np.broadcast_to(self.noise, users).tolist())
        turns = np.vectorize(lambda degrees: cmath.rect(1, math.radians(degrees % 360)))(self.hwd_phase_deg)
        weights = np.array(self.alpha or (1.0,) * users)
        weights /= weights.max()
        alpha, budgets = tuple((weights / math.fsum(weights)).tolist()), self._spreader("snr_db", (users,))
        variances, kappas = self._spreader("hwd_variance", links), self._spreader("kappa", links)

        @cache
        def distortion(variance: float, kappa: float) -> Distortion:
            return Distortion.of(variances(variance), variances(variance) * kappas(kappa) * turns, users)

        points = []
        for (snr_db, budget), *others in places:
            place: dict[str, Any] = dict(zip(AXES, (snr_db, *others), strict=True))
            power = tuple(budgets(budget).tolist())
            points.append(Point(place, power, noise, distortion(place["hwd_variance"], place["kappa"]), alpha))
        return points


def _decibels(ratio: float) -> float:
    """A ratio in dB, without the rounding error that would show 10 dB as 10.000000000000002."""
    exact = 10 * math.log10(ratio)
    return round(exact) + 0.0 if abs(exact - round(exact)) < 1e-12 else exact
