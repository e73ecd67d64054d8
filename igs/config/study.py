"""An entry under `studies:`."""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from igs.axes import AXES, DERIVED
from igs.channels.limits import MAX_REALIZATIONS
from igs.config import user_code
from igs.config import values as read
from igs.config.figure import Figure
from igs.config.grid import Grid, base_of
from igs.config.limits import MAX_CURVES, MAX_PANELS, MAX_REGION_POINTS
from igs.config.mistake import Mistake, suggest, under
from igs.config.values import key
from igs.functions.function import OwnFunction, is_reference
from igs.kinds import KINDS
from igs.model.scenario import Topology
from igs.summary.metrics import METRICS, user_of
from igs.summary.shown import STATISTICS, SUMMARY_COLUMNS

# The keys that only some kinds of study take.
KINDS_OF_KEY = {
    key: tuple(name for name in KINDS if key in KINDS[name].keys) for kind in KINDS.values() for key in kind.keys
}


def _one_of(choices: Iterable[str]) -> str:
    *others, last = (f"`{choice}`" for choice in choices)
    return f"{', '.join(others)} or {last}"


def _names(value: object) -> tuple[str, ...]:
    if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
        raise Mistake("a study lists names only; set options under the config's own `algorithms:` key")
    return tuple(dict.fromkeys(read.several(read.name)(value)))


def _all_or_names(value: object) -> bool | tuple[str, ...]:
    if isinstance(value, list):
        return _names(value) if value else ()
    return read.flag(value)


def _metric(value: object) -> str | OwnFunction:
    if isinstance(value, dict) or is_reference(read.text(value)):
        return user_code.read_function(value)
    if (name := read.text(value)) == "rate_0":
        raise Mistake("users count from 1, so the first one's rate is `rate_1`")
    return name if user_of(name) else read.choice(*METRICS, "rate_1")(value)


def _realization(value: object) -> int | None:
    return None if value == "all" else read.whole(0, MAX_REALIZATIONS)(value)


def _first_listed(methods: Mapping[str, str], *wanted: str) -> str | None:
    """An algorithm with the first `wanted` method that any has. The one that is named after its method is preferred."""
    for method in wanted:
        if names := [name for name in methods if methods[name] == method]:
            return method if method in names else min(names)
    return None


class Study(Grid):
    """A study solves a grid of problems with several algorithms, and gives one summary and one figure."""

    synonyms: ClassVar = {
        "weights": "alpha",
        "snr": "snr_db",
        "budget": "user_power",
        "budgets": "user_power",
        "phase": "hwd_phase_deg",
        "type": "kind",
        "caption": "figure",
    }

    title: str | None = key(
        read.wording, "The study's heading in the report. Unless given, the figure's title, or what it shows.", None
    )
    description: str | None = key(read.wording, "The text under that heading.", None)
    kind: str = key(read.choice(*KINDS), f"{_one_of(KINDS)}.", "sweep")
    channels: str = key(read.name, "The name of a channel set.")
    algorithms: tuple[str, ...] = key(_names, "Built-in algorithms, and names from `algorithms:`, in legend order.")
    x: str | None = key(
        read.text, "The horizontal axis; the longest unless given. Lists that no key names become panels.", None
    )
    y: str | None = key(read.text, "The vertical axis; the next longest unless given.", None)
    curves: str | None = key(read.text, "An axis that gives curves in one panel, in place of panels.", None)
    metric: str | OwnFunction = key(
        _metric,
        f"What is measured on each channel: {_one_of(METRICS)}; one user's rate as `rate_1`, `rate_2`, …; or your own "
        "as `module:function`, or with options as `{function: module:function, …}`. With an `objective`, the "
        "default is `objective`.",
        "symmetric_rate",
    )
    show: str = key(read.choice(*STATISTICS), f"What is drawn: {_one_of(STATISTICS)}. It never causes a solve.", "mean")
    baseline: str | None = key(
        read.name,
        "The algorithm that paired gains refer to. The first that is listed of `pgs`, `ts-pgs`, `opt-pgs`, `wmmse`, "
        "`ms-pgs`, `rs-pgs`.",
        None,
    )
    reference: str | None = key(
        read.name,
        "The algorithm that gaps refer to. The first that is listed of `ts-igs`, `opt-igs`, `ms-igs`, `rs-igs`.",
        None,
    )
    realization: int | None = key(
        _realization, "Which channel of the set, counted from 0. In a region, `all` gives the mean over the set.", 0
    )
    points: int = key(read.whole(2, MAX_REGION_POINTS), "The number of weights, both ends included.", 41)
    shared: bool | tuple[str, ...] = key(
        _all_or_names, "Also draw convex hulls: `true`, or a list of algorithms.", default=False, alias="time_sharing"
    )
    figure: Figure = Field(Figure(), description="The figure's texts, axes and styles: see below.")

    @model_validator(mode="after")
    def _check_study(self) -> Self:
        given = {type(self).model_fields[name].alias or name for name in self.model_fields_set}
        self._check_kind(given)
        if "metric" not in given and self.objective["name"] != "max-min":
            self.metric = "objective"
        if reserved := set(self.vary) & {*SUMMARY_COLUMNS, *KINDS[self.kind].columns}:
            raise Mistake("a summary has a column of this name; rename the option", "vary", min(reserved))
        self._choose_axes()
        with under("figure"):
            self.figure.check_study(self.algorithms, self.x, self._x_values())
            self._check_bounds()
            for name in self.figure.model_fields_set & {"x_scale", "y_scale", "x_limits", "y_limits"} if self.y else ():
                raise Mistake(f"a {self.kind} has a cell for each value of its axes, so list those that you want", name)
            if self.y and self.figure.legend != "below":
                raise Mistake(f"a {self.kind} has a colour bar below its panels, and no legend", "legend")
        return self

    def _check_bounds(self) -> None:
        """Refuse `bounds` in a figure that has no place for one."""
        if not self.figure.bounds:
            return
        if not KINDS[self.kind].draws_bounds or self.realization is None or self.show != "mean":
            raise Mistake("a bound is drawn in a sweep of means, or in one channel's region or convergence", "bounds")
        if self.metric != "objective" and (
            self.metric not in METRICS or METRICS[self.metric].optimised_by != self.objective["name"]
        ):
            raise Mistake(f"a bound holds for the objective, and not for the metric {self.metric}", "bounds")

    def _check_kind(self, given: set[str]) -> None:
        """Refuse the keys and values that this kind of study does not take."""
        for name, kinds in KINDS_OF_KEY.items():
            if name in given and self.kind not in kinds:
                raise Mistake(f"a {self.kind} study has no such key; it is for `kind: {'` or `'.join(kinds)}`", name)
        kind = KINDS[self.kind]
        if self.objective["name"] != "max-min" and kind.max_min_only:
            raise Mistake(f"a {self.kind} is traced with the objective max-min, and takes no other", "objective")
        if self.realization is None and not kind.takes_all_channels:
            raise Mistake(f"a {self.kind} study shows one channel, so give its number", "realization")
        for name in (name for name, axis in AXES.items() if axis.rescores and kind.needs_reference):
            if getattr(self, name) != (AXES[name].default,):
                raise Mistake("a design that is scored on another problem has no gap to an optimum", name)

    def _choose_axes(self) -> None:
        """Check `x`, `y` and `curves`, and fill in those that the kind needs."""
        lengths = {base_of(name): len(values) for name, values in self.axes.items()}
        known = [name for name in (*AXES, *DERIVED, *self.vary) if base_of(name) in lengths]
        taken: dict[str, str] = {}
        for role in (role for role in ("x", "y", "curves") if getattr(self, role) is not None):
            with under(role):
                name = base_of(read.choice(*known)(getattr(self, role)))
                if name in taken:
                    raise Mistake(f"this axis is already `{taken[name]}`")
            taken[name] = role
        for role in (role for role in ("x", "y") if role in KINDS[self.kind].keys and getattr(self, role) is None):
            free = [name for name in self.axes if base_of(name) not in taken]
            setattr(self, role, max(free, key=lambda name: lengths[base_of(name)]))
            taken[base_of(getattr(self, role))] = role
        self._check_figure_size(lengths, taken.keys())

    def _check_figure_size(self, lengths: Mapping[str, int], taken: Collection[str]) -> None:
        """Refuse too few cells, or too many curves or panels. The axes that are not `taken` become panels."""
        if self.y and min(lengths[base_of(name)] for name in (self.x or "", self.y)) < 2:
            raise Mistake(f"a {self.kind} needs two axes with at least two values each", "kind")
        if self.curves and (count := lengths[base_of(self.curves)]) > MAX_CURVES:
            raise Mistake(f"each algorithm would have {count:,} curves, over the limit of {MAX_CURVES}", "curves")
        panels = math.prod(length for name, length in lengths.items() if name not in taken)
        if (panels := panels * (len(self.algorithms) if self.y else 1)) > MAX_PANELS:
            raise Mistake(
                f"the figure would have {panels:,} panels, over the limit of {MAX_PANELS}; every list but that "
                "of `x`, `y` or `curves` becomes panels, so shorten those or split the study"
            )

    def _x_values(self) -> list[Any]:
        """The values on the horizontal axis, in its unit, where a log scale needs them checked."""
        if self.x is None or self.figure.x_scale != "log":
            return []
        return self.values_on(self.x)

    @property
    def shown_axes(self) -> tuple[str, ...]:
        """The axes, each in the unit of `x`, `y` or `curves` if one of them names it, and else in the study's own."""
        named = {base_of(name): name for name in (self.x, self.y, self.curves) if name}
        return tuple(named.get(base_of(name), name) for name in self.axes)

    def span(self, realizations: int) -> tuple[int, int]:
        """The first realization that it solves of a set of this size, and the one after its last."""
        one = KINDS[self.kind].one_channel
        return (self.realization, self.realization + 1) if one and self.realization is not None else (0, realizations)

    @property
    def time_sharing(self) -> tuple[str, ...]:
        """The algorithms whose convex hull is drawn, sorted."""
        return tuple(sorted(self.algorithms if self.shared is True else self.shared or ()))

    def check_channels(self, realizations: int, topology: Topology) -> None:
        """Refuse what does not fit a channel set of this shape."""
        if KINDS[self.kind].two_users_only and topology.users != 2:
            raise Mistake(f"a {self.kind} needs two users, but {self.channels!r} has {topology.users}", "channels")
        if self.span(realizations)[1] > realizations:
            raise Mistake(f"{self.channels!r} has the realizations 0 to {realizations - 1}", "realization")
        if isinstance(self.metric, str) and user_of(self.metric) > topology.users:
            raise Mistake(f"{self.channels!r} has only {topology.users} users", "metric")
        self.check_topology(topology)

    def assign_roles(self, methods: Mapping[str, str]) -> None:
        """Check the keys that name listed algorithms, and fill in their defaults, given each algorithm's method."""
        roles = [("baseline", self.baseline), ("reference", self.reference)]
        for role, name in roles + [("time_sharing", name) for name in self.time_sharing]:
            if name and name not in methods:
                raise Mistake(f"{name!r} is not among this study's algorithms. {suggest(name, methods)}", role)
        listed = partial(_first_listed, methods)
        self.baseline = self.baseline or listed("pgs", "ts-pgs", "opt-pgs", "wmmse", "ms-pgs", "rs-pgs")
        self.reference = self.reference or listed("ts-igs", "opt-igs", "ms-igs", "rs-igs")
        self._check_comparisons(len(methods))

    def _check_comparisons(self, algorithms: int) -> None:
        """Refuse a gain or a gap that has nothing to refer to, or nothing to compare."""
        not_drawn = (self.baseline if "gain" in self.show else None, self.reference if self.kind == "gap" else None)
        if self.figure.hide and not set(self.algorithms) - {*self.figure.hide, *not_drawn}:
            raise Mistake("this would leave the figure empty", "figure", "hide")
        if "gain" in self.show and (not self.baseline or algorithms < 2):
            raise Mistake("a gain needs a `baseline` among the algorithms, and another to compare with it", "show")
        if KINDS[self.kind].needs_reference and (not self.reference or algorithms < 2):
            raise Mistake(
                f"a {self.kind} study needs opt-igs, ms-igs or a `reference`, and another algorithm to compare",
                "algorithms",
            )
