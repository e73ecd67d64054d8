"""The options of the built-in methods: their limits and their defaults."""

import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, cast

import numpy as np

from igs.algorithms.problems import ProblemKind
from igs.errors import InputError
from igs.objectives import MaxMin, MinPower

_MANY_USERS = 6

OptionValue = float | str | list[int]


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

    default: OptionValue | None
    help: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()
    always_stored: bool = True

    def check(self, name: str, value: object) -> OptionValue:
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


@dataclass(frozen=True)
class UserList(Option):
    """Some of the users, who count from 1."""

    def check(self, name: str, value: object) -> OptionValue:
        given = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(given, str):  # as it is typed on the command line
            given = [float(word) if word.isdigit() else word for word in re.findall(r"[^][,\s]+", given)]
        try:
            users = given if isinstance(given, list | tuple | set | range) else [given]
            return sorted({int(cast(float, Option.check(self, name, user))) for user in users})
        except OptionError:
            raise OptionError(f"{name} must list users, who count from 1, such as [1]; got {value!r}", name) from None


def default_starts(users: int) -> int:
    """Each user adds a phase to guess. The growth stops where it would make a solve take minutes."""
    return min(10 * 3 ** max(users - 2, 0), 32 * users)


def one_antenna_starts(kind: ProblemKind) -> dict[str, int]:
    """The default `starts` and `patience` of the ascent for one antenna."""
    if isinstance(kind.objective, MaxMin) and kind.users >= _MANY_USERS:  # most starts end at the best design
        return {"starts": 64, "patience": 16}
    return {"starts": default_starts(kind.users)}


def general_starts(kind: ProblemKind) -> dict[str, int]:
    """Those of the general solver. Each user adds local optima, and each antenna makes a start slower."""
    pairs = kind.topology.antenna_pairs
    starts = min(12 * kind.users, max(256 // pairs, 16))
    if isinstance(kind.objective, MaxMin | MinPower):
        return {"starts": min(starts, 64), "patience": 16 if pairs == 1 else 0}
    return {"starts": starts}


def own_objective_starts(kind: ProblemKind) -> dict[str, int]:
    """Those of the search for a user's own objective. With several transmit antennas, it relies on other starts."""
    return {"starts": 16 if (kind.antennas or (1, 1))[1] == 1 else 3}
