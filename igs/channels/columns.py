"""The names of a table's columns, such as h12 or h12_re, and the links that they stand for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from igs.channels.numbers import quoted
from igs.errors import InputError

NAMING = "Name the columns h11,h12,… or h11_re,h11_im,… (h1_10 from 10 users on)"

_PART = "real|re|imaginary|imag|im"
_LINK = re.compile(rf"(?:(?P<before>{_PART})_?)?h_?(?P<link>\d\d|\d{{1,4}}_\d{{1,4}})(?:_?(?P<after>{_PART}))?", re.A)
# Ignoring a column such as h12_phase, im12 or imag would drop a part of the channel without a word.
_ABOUT_A_LINK = re.compile(rf"(?:^|_)h_?\d|^(?:{_PART}|phase|angle|arg|phi|theta)[_\d]*$")


@dataclass(frozen=True)
class Column:
    """Column `position` of a table holds `part` ("re", "im", or "" for both) of the link `link`, counted from 0."""

    position: int
    link: tuple[int, int]
    part: str = ""

    def fill(self, channels: np.ndarray, values: np.ndarray) -> None:
        """Write the column's values into `channels`, which has a matrix for each."""
        target = {"": channels, "re": channels.real, "im": channels.imag}[self.part]
        target[:, *self.link] = values.real if self.part else values


@dataclass(frozen=True)
class Layout:
    """The columns that together give every link of `users` users once."""

    users: int
    columns: list[Column]


def is_link(name: str) -> bool:
    """Whether this is the name of a link's column."""
    return bool(_LINK.fullmatch(_plain(name)))


def named_layout(names: Sequence[str]) -> Layout:
    """The layout under these column names. Columns that are about something else are left out."""
    found: dict[tuple[int, int], dict[str, Column]] = {}
    for position, name in enumerate(names):
        if column := _column(position, name):
            parts = found.setdefault(column.link, {})
            for other in parts.values():
                if {other.part, column.part} != {"re", "im"}:
                    raise InputError(f"columns {quoted(names[other.position])} and {quoted(name)} give the same link")
            parts[column.part] = column
    if not found:
        raise InputError(f"no column is named after a link. {NAMING}")
    users = max(2, 1 + max(map(max, found)))
    for link in ((j, k) for j in range(users) for k in range(users)):
        name = f"h{link[0] + 1}{'_' if users > 9 else ''}{link[1] + 1}"
        if link not in found:
            raise InputError(f"column {name} is missing: {users} users have {users**2} links")
        if set(found[link]) in ({"re"}, {"im"}):
            raise InputError(f"column {name}_{'im' if 're' in found[link] else 're'} is missing")
    return Layout(users, [column for parts in found.values() for column in parts.values()])


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def _column(position: int, name: str) -> Column | None:
    match = _LINK.fullmatch(_plain(name))
    if not match or (match["before"] and match["after"]) or "|" in name:  # |h12| is a magnitude
        if _ABOUT_A_LINK.search(_plain(name)):
            raise InputError(f"the column name {quoted(name)} is not understood. {NAMING}")
        return None
    j, k = map(int, match["link"].split("_") if "_" in match["link"] else match["link"])
    if not (j and k):
        raise InputError(f"column {quoted(name)} has a user 0, but users count from 1. {NAMING}")
    return Column(position, (j - 1, k - 1), (match["before"] or match["after"] or "")[:2])
