"""An entry under `studies:`."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from pydantic import Field, PrivateAttr, model_validator

from igs.axes import AXES
from igs.channels.options import MAX_REALIZATIONS
from igs.config import values as read
from igs.config.figure import Figure
from igs.config.grid import Grid
from igs.config.limits import MAX_PANELS, MAX_REGION_POINTS
from igs.config.mistake import Mistake, suggest, under
from igs.config.values import key
from igs.kinds import KINDS
from igs.summary.metrics import METRICS

# The keys that only some kinds of study take.
KINDS_OF_KEY = {
    key: tuple(name for name in KINDS if key in KINDS[name].keys) for kind in KINDS.values() for key in kind.keys
}


def _one_of(words: Iterable[str]) -> str:
    *others, last = (f"`{word}`" for word in words)
    return f"{', '.join(others)} or {last}"


def _names(value: Any) -> tuple[str, ...]:
    if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
        raise Mistake("a study lists names only; set options under the config's own `algorithms:` key")
    return tuple(dict.fromkeys(read.several(read.name)(value)))


def _all_or_names(value: Any) -> bool | tuple[str, ...]:
    if isinstance(value, list):
        return _names(value) if value else ()
    return read.flag(value)


def _x(value: Any) -> str:
    return read.choice(*AXES, "power")(value).replace("power", "snr_db")


class Study(Grid):
    """A study solves a grid of problems with several algorithms, and gives one summary and one figure."""

    synonyms: ClassVar = {
        "weights": "alpha",
        "snr": "snr_db",
        "budget": "user_power",
        "budgets": "user_power",
        "phase": "hwd_phase_deg",
        "hwd_complementary": "kappa",
        "type": "kind",
        "title": "figure",
        "caption": "figure",
    }

    kind: str = key(read.choice(*KINDS), f"{_one_of(KINDS)}.", "sweep")
    channels: str = key(read.name, "The name of a channel set.")
    algorithms: tuple[str, ...] = key(_names, "Built-in algorithms, and names from `algorithms:`, in legend order.")
    x: str | None = key(_x, "The horizontal axis; the longest unless given. The other lists become panels.", None)
    metric: str = key(
        read.choice(*METRICS),
        f"What is averaged: {_one_of(METRICS)}.",
        "symmetric_rate",
    )
    baseline: str | None = key(read.name, "The algorithm that paired gains refer to. `pgs`, if listed.", None)
    reference: str | None = key(
        read.name, "The algorithm that gaps refer to. `opt-igs` if listed, or else `ms-igs`.", None
    )
    realization: int = key(read.whole(0, MAX_REALIZATIONS), "Which channel of the set, counted from 0.", 0)
    points: int = key(read.whole(2, MAX_REGION_POINTS), "The number of weights, both ends included.", 41)
    shared: bool | tuple[str, ...] = key(
        _all_or_names, "Also draw convex hulls: `true`, or a list of algorithms.", False, alias="time_sharing"
    )
    figure: Figure = Field(Figure(), description="The figure's texts, axes and styles: see below.")
    _reference_named: bool = PrivateAttr(False)

    @model_validator(mode="after")
    def _check_study(self) -> Self:
        given = {type(self).model_fields[name].alias or name for name in self.model_fields_set}
        for name, kinds in KINDS_OF_KEY.items():
            if name in given and self.kind not in kinds:
                raise Mistake(f"a {self.kind} study has no such key; it is for `kind: {'` or `'.join(kinds)}`", name)
        if "x" in KINDS[self.kind].keys:
            self.x = self.x or max(AXES, key=self.lengths.__getitem__)
        if (panels := self.size // self.lengths.get(self.x or "", 1)) > MAX_PANELS:
            raise Mistake(
                f"the figure would have {panels:,} panels, over the limit of {MAX_PANELS}; every list but that "
                "of a sweep's `x` becomes panels, so shorten those or split the study"
            )
        with under("figure"):
            self.figure.check_study(self.algorithms, self.x, getattr(self, self.x or "", None) or ())
        self._reference_named = self.reference is not None
        return self

    @property
    def reference_named(self) -> bool:
        """Whether the config chose the reference. `assign_roles` later fills in the default."""
        return self._reference_named

    @property
    def time_sharing(self) -> tuple[str, ...]:
        """The algorithms whose convex hull is drawn, sorted."""
        return tuple(sorted(self.algorithms if self.shared is True else self.shared or ()))

    def check_channels(self, realizations: int, users: int) -> None:
        """Refuse what does not fit a channel set of this shape."""
        if KINDS[self.kind].two_users_only and users != 2:
            raise Mistake(f"a {self.kind} needs two users, but {self.channels!r} has {users}", "channels")
        if self.realization >= realizations:
            raise Mistake(f"{self.channels!r} has the realizations 0 to {realizations - 1}", "realization")
        self.check_users(users)

    def assign_roles(self, methods: Mapping[str, str]) -> None:
        """Check the keys that name listed algorithms, and fill in their defaults, given each algorithm's method."""
        roles = [("baseline", self.baseline), ("reference", self.reference)]
        for role, name in roles + [("time_sharing", name) for name in self.time_sharing]:
            if name and name not in methods:
                raise Mistake(f"{name!r} is not among this study's algorithms. {suggest(name, methods)}", role)

        def listed(method: str) -> str | None:
            return method if method in methods else min((n for n in methods if methods[n] == method), default=None)

        self.baseline = self.baseline or listed("pgs")
        self.reference = self.reference or listed("opt-igs") or listed("ms-igs")
        if KINDS[self.kind].needs_reference and (not self.reference or len(methods) < 2):
            raise Mistake(
                f"a {self.kind} study needs opt-igs, ms-igs or a `reference`, and another algorithm to compare",
                "algorithms",
            )
