"""What igs knows about one algorithm: its code, options and limits, its cost and its look in a figure."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from igs.errors import InputError
from igs.objectives import Objective, from_json

KERNELS = "igs.algorithms.compiled."
# With many users most starts of the max-min ascent end at its best design, so by default it stops early.
MANY_USERS, MANY_USER_STARTS = 6, {"starts": 64, "patience": 16}


class OptionError(InputError):
    """A method cannot run as asked. `option` is the key at fault, if one is."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Option:
    """A word from `choices`, or a number from `low` to `high` of the type of `high`.

    An option that joins a released method is not `always_stored`: at its default it is left out, so that the method's
    stored shards keep their names.
    """

    default: Any
    help: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()
    always_stored: bool = True

    def check(self, name: str, value: Any) -> Any:
        """The value in its one canonical form."""
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return str(value)
            raise OptionError(f"{name} must be {' or '.join(map(repr, self.choices))}, got {value!r}", name)
        whole = isinstance(self.high, int)
        number: Any = value if isinstance(value, (int, float, Real)) and not isinstance(value, bool) else math.nan
        if self.low <= number <= self.high and (number % 1 == 0 or not whole):
            return int(number) if whole else float(number)
        allowed = f"{'a whole' if whole else 'a'} number from {self.low:,} to {self.high:,}"
        raise OptionError(f"{name} must be {allowed}, got {value!r}", name)


class Cost(NamedTuple):
    """A rough guess of one solve's time. It sizes cluster requests and progress bars, and never changes a result."""

    two_users: float = 1e-3  # seconds
    growth: float = 3  # the power of K with which they grow
    cvxpy: float = 0.1  # seconds for two users on that backend


class Line(NamedTuple):
    """A colour, a Matplotlib marker, and the lengths of dashes and gaps in line widths."""

    colour: str
    marker: str
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Method:
    """One algorithm. `code` maps each objective that it solves, the default first, to a module for each backend."""

    name: str
    label: str
    code: Mapping[str, Mapping[str, str]]
    line: Line
    cost: Cost = field(default_factory=Cost)
    options: Mapping[str, Option] = field(default_factory=dict)
    proper: bool = False  # it sends q = 0
    seeded: bool = False
    ignores_distortion: bool = False
    certifies: bool = False  # it proves a bound
    schedules: bool = False  # it shares the time between designs, and `igs.schedule` runs it
    meets_least_rates: bool = False
    two_users_only: str = ""  # why, if so
    hull_label: str = ""  # the paper's name for the convex hull of its region

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives that it solves. The first is the one of a call that names none."""
        return tuple(self.code)

    @cached_property
    def default_objective(self) -> Objective:
        return from_json(self.objectives[0])

    @cached_property
    def backends(self) -> tuple[str, ...]:
        """The default first."""
        return tuple(self.code[self.objectives[0]])

    def module(self, backend: str, objective: str | None = None) -> str:
        """The module that solves the objective of this name."""
        return self.code[objective or self.objectives[0]][backend]

    def modules(self, backend: str, objective: str | None = None) -> tuple[str, ...]:
        """The modules that, with their imports, decide the results."""
        return "igs.algorithms.solve", self.module(backend, objective)

    def declines(self, users: int, objective: Objective | None = None) -> str | None:
        """Why it cannot solve such a problem, or None if it can. With no objective, its default is meant."""
        if objective and objective.name not in self.code:
            return (
                f"{self.name} solves only {' and '.join(self.code)}, not {objective.name}. "
                "Use ms-igs, opt-igs or opt-pgs, which solve every objective"
            )
        if objective and not self.meets_least_rates and np.count_nonzero(objective.least_rates(users)):
            return f"{self.name} cannot meet min_rates. Use ms-igs, opt-igs or opt-pgs"
        if self.two_users_only and users != 2:
            return f"{self.name} {self.two_users_only} for two users, and the channels have {users}"
        return None

    def resolve(
        self, options: Mapping[str, Any], users: int, backend: str | None = None, objective: Objective | None = None
    ) -> tuple[str, dict[str, Any]]:
        """The backend, and the options with their defaults filled in. A problem that it declines is refused."""
        if reason := self.declines(users, objective):
            raise OptionError(reason)
        if backend is not None and backend not in self.backends:
            known = " or ".join(map(repr, self.backends))
            raise OptionError(f"backend must be {known} for {self.name}, got {backend!r}", "backend")
        for name in options:
            if name not in self.options:
                hint = did_you_mean(name, self.options) or f"It has: {', '.join(self.options) or 'none'}."
                raise OptionError(f"{self.name} has no option {name!r}. {hint}", name)
        max_min = objective is None or objective.name == "max-min"
        if max_min and "patience" in self.options and options.get("starts") is None and users >= MANY_USERS:
            options = {**MANY_USER_STARTS, **{name: value for name, value in options.items() if name != "starts"}}
        resolved = {}
        for name, option in self.options.items():
            value = options.get(name, option.default)
            value = default_starts(users) if name == "starts" and value is None else value
            resolved[name] = option.check(name, value) if name in options else value
            if not option.always_stored and resolved[name] == option.default:
                del resolved[name]
        if objective and not max_min and resolved.get("profile") == "rate":
            raise OptionError(f"profile 'rate' belongs to max-min, and has no meaning for {objective.name}", "profile")
        return backend or self.backends[0], resolved

    def seconds(self, users: int, backend: str, options: Mapping[str, Any]) -> float:
        """The time that one solve with these resolved options may take."""
        if self.certifies and users > 2:
            return options["max_nodes"] * 1e-5 * users  # the search may well use its whole budget
        return (self.cost.cvxpy if backend == "cvxpy" else self.cost.two_users) * (users / 2) ** self.cost.growth


def default_starts(users: int) -> int:
    """Each user adds a phase to guess. The growth stops where it would make a solve take minutes."""
    return min(10 * 3 ** max(users - 2, 0), 32 * users)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.8)
    return f"Did you mean {matches[0]!r}?" if matches else ""
