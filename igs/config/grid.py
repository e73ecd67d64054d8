"""The keys of a study that say which problems it solves, and the grid that they span."""

import cmath
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import PrivateAttr, create_model, model_validator

from igs import objectives
from igs.axes import AXES, DERIVED, LARGEST, Axis, decibels, describe, watts
from igs.config import user_code
from igs.config import values as read
from igs.config.limits import MAX_GRID_POINTS
from igs.config.mistake import Mistake, under
from igs.config.values import Matrix, Reader, Section, key
from igs.functions.function import OwnFunction, is_reference
from igs.functions.roles import OBJECTIVE
from igs.model.constellations.points import MAX_JOINT_POINTS, ORDERS
from igs.model.rate_models import rate_model
from igs.model.scenario import Topology
from igs.objectives import OBJECTIVES, Objective
from igs.objectives.own import OwnObjective
from igs.point import Distortion, Point

Numbers = tuple[float, ...]

_KEYS = AXES | DERIVED
_SIZES = ("users", "rx_antennas", "tx_antennas")  # the axes for which a model draws another channel set
_size = read.number(0, LARGEST)
_level = read.number(1 / LARGEST, LARGEST, positive=True)


def _key_of(axis: Axis) -> tuple[Any, Any]:
    item: Reader[Any] = read.number(axis.low, axis.high, positive=axis.low > 0)
    item = (
        read.choice(*axis.choices)
        if axis.choices
        else read.whole(int(axis.low), int(axis.high))
        if axis.whole
        else item
    )

    def values(value: object) -> tuple[Any, ...]:
        if axis.per_link_key and isinstance(value, list) and any(isinstance(entry, list) for entry in value):
            advice = f"`{axis.per_link_key}` has one for each user or link"
            raise Mistake(f"this is a number, or a list of numbers to sweep; {advice}")
        return tuple(sorted(set(read.several(item)(value)), key=axis.order))

    return Any, key(values, f"Axis: {axis.meaning}", None if axis.default is None else (axis.default,))


def _objective(value: object) -> dict[str, Any]:
    if "function" in value if isinstance(value, dict) else is_reference(read.text(value)):
        function = user_code.read_function(value)
        if not is_reference(function.name):
            raise Mistake("write `mymodule:myfunction` for mymodule.py", "function")
        return OwnObjective(function).to_json()
    given = read.option(value) if isinstance(value, dict) else {"name": value}
    if "name" not in given:
        raise Mistake("an objective needs its `name`, as in {name: min-power, min_rates: 1}, or your `function`")
    read_name = read.choice(*OBJECTIVES, advice="Write your own as `mymodule:myfunction`.")
    with under("name") if isinstance(value, dict) else under():
        return given | {"name": read_name(given["name"])}


def _vary(value: object) -> dict[str, Numbers]:
    def number(entry: object) -> float:
        exact = read.number()(entry)
        return int(exact) if re.fullmatch(r"[-+]?[\d_]+", str(entry)) else exact

    varied = {}
    for name, values in read.pairs(value).items():
        with under(name):
            if (name in _KEYS and not _KEYS[name].optional) or name in ("noise", "alpha"):
                raise Mistake(f"`{name}` is a key of the study itself, so give it there")
            if not re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII):
                raise Mistake("the name of an option to vary has ASCII letters, digits and _ only")
            varied[name] = tuple(sorted(set(read.several(number)(values))))
    return varied


_axis_keys: dict[str, Any] = {name: _key_of(axis) for name, axis in _KEYS.items()}
_Axes: Any = create_model("_Axes", __base__=Section, **_axis_keys)


class Grid(_Axes):
    """The axes, each a value or a list, and what all of their points have in common."""

    vary: Mapping[str, Numbers] = key(
        _vary, "Axes over a numeric option of the algorithms, or a parameter of the objective: `{peak: [1, 10]}`.", {}
    )
    objective: Mapping[str, Any] = key(
        _objective,
        "What is optimised: `max-min` unless given, `sum-rate`, `energy-efficiency` or `min-power`. With parameters, "
        "`{name: min-power, min_rates: 1}`. Your own is `{function: module:function}`, with its options beside it.",
        {"name": "max-min"},
    )
    noise: float | Numbers = key(
        read.number_or(read.several, _level), "The noise power: a number, or one per user.", 1.0
    )
    noise_dbm: float | Numbers | None = key(
        read.number_or(read.several, read.number(-270, 330)), "The noise power in dBm, in place of `noise`.", None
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

    _objective_options: list[str] = PrivateAttr([])  # those that the source of a user's objective shows

    @model_validator(mode="after")
    def _check_grid(self) -> Self:
        given = self.model_fields_set
        for keys in (*map(self._spellings, AXES), [name for name in ("noise", "noise_dbm") if name in given]):
            if len(keys) > 1:
                raise Mistake(f"give `{keys[0]}` or `{keys[1]}`, not both", keys[1])
        for name in given & self.vary.keys() & _KEYS.keys():
            raise Mistake(f"`{name}` is a key of this study already, so it cannot be varied as an option", "vary", name)
        if not (self.snr_db or self.power or self.power_dbm or self.user_power):
            raise Mistake("a study needs `snr_db` or `power`")
        if self.power_dbm and not {"noise", "noise_dbm"} & given:
            raise Mistake("a budget in dBm needs `noise_dbm` too, since the noise would otherwise be 1 W", "power_dbm")
        for name in ("alpha", "user_power"):
            if getattr(self, name) and not any(getattr(self, name)):
                raise Mistake("at least one entry must be above 0", name)
        if self.size > MAX_GRID_POINTS:
            raise Mistake(f"the lists span {self.size:,} points, over the limit of {MAX_GRID_POINTS:,}; shorten them")
        return self

    @property
    def axes(self) -> dict[str, Sequence[Any]]:
        """The values on each axis, under the key that the study uses for it."""
        found = {}
        for name in self._problem_axes:
            (key, *_) = self._spellings(name)
            if self._alone(name):
                found["power" if name == "snr_db" else name] = (float(np.max(getattr(self, AXES[name].per_link_key))),)
            else:
                found[key] = getattr(self, key)
        sizes = {name: values for name in _SIZES if (values := getattr(self, name))}
        return found | sizes | dict(self.vary)

    @property
    def _problem_axes(self) -> list[str]:
        return [name for name, axis in AXES.items() if not axis.optional or name in self.model_fields_set]

    def topologies(self, usual: Topology) -> list[Topology]:
        """The shapes of its networks. `usual` is the channel set's own."""
        sizes = {name: values for name in _SIZES if (values := getattr(self, name))}
        return [self._topology(usual, dict(zip(sizes, place, strict=True))) for place in product(*sizes.values())]

    def _topology(self, usual: Topology, at: Mapping[str, Any]) -> Topology:
        """A count of antennas that neither the study nor the channel set gives is 1."""
        antennas = usual.antennas
        if self.rx_antennas or self.tx_antennas:
            rx, tx = antennas or (1, 1)
            antennas = at["rx_antennas"] if self.rx_antennas else rx, at["tx_antennas"] if self.tx_antennas else tx
        return Topology(at.get("users", usual.users), antennas, usual.shared_power)

    @property
    def idle_keys(self) -> list[str]:
        """The keys that shape the distortion, in a study that has no distortion."""
        has_distortion = any(self.values_on("hwd_variance")) and np.any(self.link_variance or 1)
        shaping = ("kappa", "link_kappa", "hwd_phase_deg")
        return [] if has_distortion else [name for name in shaping if np.any(getattr(self, name) or 0)]

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(map(len, self.axes.values()))

    @property
    def objective_keys(self) -> list[str]:
        """The parameters that the objective has."""
        if is_reference(self.objective["name"]):
            return [*self.objective.get("options", ()), *self._objective_options]
        return [one.name for one in fields(OBJECTIVES[self.objective["name"]])]

    def check_objective(self, folder: Path) -> None:
        """Look at a user's own objective in `folder`, and learn which options it has."""
        if is_reference(name := self.objective["name"]):
            with under("objective"):
                self._objective_options = user_code.parameters(name, folder)
                (function,) = self._objective({key: self.vary[key][0] for key in self.parameters}).functions
                user_code.check(function, OBJECTIVE, folder)

    @property
    def parameters(self) -> set[str]:
        """The names under `vary` that are the objective's."""
        return set(self.vary) & set(self.objective_keys)

    def check_topology(self, topology: Topology) -> None:
        """Refuse a list or a matrix that is not for this number of users, and ways of scoring that do not fit."""
        users = topology.users
        if topology.shared_power and self.user_power:
            raise Mistake("a downlink has one budget for all users, so give only `snr_db` or `power`", "user_power")
        scoring = [name for name in self._problem_axes if AXES[name].scoring_only]
        with under("constellation"):
            for values in product(*(getattr(self, name) for name in scoring)):
                rate_model(topology, **dict(zip(scoring, values, strict=True)))
        for name in ("noise", "noise_dbm", "alpha", "user_power", "link_variance", "link_kappa", "hwd_phase_deg"):
            if isinstance(given := getattr(self, name), tuple) and len(given) != users:
                what = "rows" if isinstance(given[0], tuple) else "entries"
                raise Mistake(f"needs {users} {what}, one for each user of the channel set, but has {len(given)}", name)
        for constellation in self.constellation:
            if (points := ORDERS[constellation] ** users) > MAX_JOINT_POINTS:
                problem = f"{users} users have {points:,} combinations of {constellation} symbols"
                raise Mistake(
                    f"{problem}, over the limit of {MAX_JOINT_POINTS:,}; use fewer users or points", "constellation"
                )
        for values in product(*(self.vary[name] for name in sorted(self.parameters))):
            with under("vary" if values else "objective"):
                objective = self._objective(dict(zip(sorted(self.parameters), values, strict=True)))
            with under("objective"):
                objective.check(np.array(self.alpha or (1.0,) * users))

    def grid(self, usual: Topology, shown: Iterable[str] = ()) -> list[Point]:
        """The points, sorted by their position on the axes. `usual` is the channel set's own topology.

        Each point also has its value on the `shown` axes that are other units of the study's own.
        """
        return self._points(usual, product(*self.axes.values()), tuple(shown))

    def values_on(self, axis: str) -> list[Any]:
        """The values on an axis, in the unit of this name."""
        places = (dict(zip(self.axes, place, strict=True)) for place in product(*self.axes.values()))
        noise = self._noise()[1]
        return list(dict.fromkeys(_in_every_unit(place, noise)[axis] for place in places))

    def strongest(self, topology: Topology) -> Point:
        """The point with this topology at which the most power is received."""
        rx, tx = topology.antennas or (1, 1)
        sizes = {name: size for name, size in zip(_SIZES, (topology.users, rx, tx), strict=True) if getattr(self, name)}
        return self._points(topology, [[sizes.get(name, values[-1]) for name, values in self.axes.items()]], ())[0]

    def _spellings(self, axis: str) -> list[str]:
        """The keys that give this axis, or else its own."""
        keys = [name for name, other in _KEYS.items() if axis in (name, other.same_as)]
        return [name for name in keys if name in self.model_fields_set] or [axis]

    def _alone(self, axis: str) -> bool:
        """Whether the axis is given only by its key for each user or link, which then holds the values themselves."""
        return (
            self._spellings(axis)[0] not in self.model_fields_set and AXES[axis].per_link_key in self.model_fields_set
        )

    def _spreader(self, axis: str) -> Callable[[float, tuple[int, ...]], np.ndarray]:
        """A function that turns a value on the axis into one for each user or link."""
        factors, alone = np.array(getattr(self, AXES[axis].per_link_key) or 1.0), self._alone(axis)
        return lambda value, shape: np.broadcast_to(factors if alone else value * factors, shape)

    def _objective(self, varied: Mapping[str, float]) -> Objective:
        if is_reference(self.objective["name"]):
            return OwnObjective(OwnFunction(self.objective["name"], {**self.objective.get("options", {}), **varied}))
        return objectives.from_json({**self.objective, **varied})

    def _noise(self) -> tuple[np.ndarray, float]:
        """The noise power of all users or of each, and its mean."""
        noise = np.asarray(self.noise if self.noise_dbm is None else np.vectorize(watts)(self.noise_dbm))
        return noise, float(noise.flat[0] if np.ptp(noise) == 0 else noise.mean())

    def _points(self, usual: Topology, places: Iterable[Sequence[Any]], shown: tuple[str, ...]) -> list[Point]:
        noise, mean_noise = self._noise()
        turns = np.vectorize(lambda degrees: cmath.rect(1, math.radians(degrees % 360)))(self.hwd_phase_deg)
        budgets, variances, kappas = map(self._spreader, ("snr_db", "hwd_variance", "kappa"))
        names, own, parameters = [*self.axes], self._problem_axes, sorted(self.parameters)
        objective = cache(lambda *given: self._objective(dict(given)))

        @cache
        def distortion(variance: float, kappa: float, users: int) -> Distortion:
            sizes = variances(variance, (users, users))
            return Distortion.of(sizes, sizes * kappas(kappa, (users, users)) * turns, users)

        @cache
        def per_user(users: int) -> tuple[Numbers, Numbers]:
            weights = np.array(self.alpha or (1.0,) * users)
            weights /= weights.max()
            return tuple(np.broadcast_to(noise, users).tolist()), tuple((weights / math.fsum(weights)).tolist())

        points = []
        for place in places:
            at = _in_every_unit(dict(zip(names, place, strict=True)), mean_noise)
            count, antennas, shared_power = self._topology(usual, at)
            noises, alpha = per_user(count)
            point = Point(
                place={name: at[name] for name in own},
                power=tuple(budgets(at["power"], (count,)).tolist()),
                noise=noises,
                distortion=distortion(at["hwd_variance"], at["kappa"], count),
                alpha=alpha,
                objective=objective(*((name, at[name]) for name in parameters)),
                derived={name: at[name] for name in dict.fromkeys([*names, *shown]) if name not in own},
                antennas=antennas,
                shared_power=shared_power,
            )
            points.append(point)
        return points


def base_of(name: str) -> str:
    """The one name of an axis that has several units."""
    return describe(name).same_as or name


def _in_every_unit(at: dict[str, Any], noise: float) -> dict[str, Any]:
    """A place on the axes, with the budget and the distortion in each of their units. What was given stays exact."""
    if "snr_db" in at:
        power = noise * 10 ** (at["snr_db"] / 10)
    else:
        power = at["power"] if "power" in at else watts(at["power_dbm"])
    variance = at["hwd_variance"] if "hwd_variance" in at else (at["evm_percent"] / 100) ** 2
    budget = {"power": power, "snr_db": decibels(power / noise), "power_dbm": decibels(power) + 30}
    return budget | {"hwd_variance": variance, "evm_percent": 100 * math.sqrt(variance)} | at
