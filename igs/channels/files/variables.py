"""What a format knows about an array in a file, before the array is chosen and loaded."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from igs.channels.files.numbers import quoted


@dataclass(frozen=True, eq=False)
class Variable:
    """An array of numbers that `load` gives in this `shape`, or something else that the file `holds`."""

    name: str
    shape: tuple[int, ...] = ()
    load: Callable[[], np.ndarray] = lambda: np.empty(0)
    _: KW_ONLY
    is_complex: bool = False
    # Whose habits apply: MATLAB counts from 1 and has realizations last, and a table has one a row.
    origin: Literal["numpy", "matlab", "table"] = "numpy"
    parent: str = ""  # the start of the name that is a struct's or a group's, such as "data."
    notes: tuple[str, ...] = ()  # for the user, if this variable is read

    holds: str | None = None  # what it is, if it is not an array of numbers
    is_opaque: bool = False  # there could be channels in it, but we cannot look inside
    problem: str | None = None  # why it cannot be read, although it may be meant as the channels

    # What the file itself says about the numbers.
    realization_axis: str | None = None
    rows: str | None = None
    values: str | None = None
    angle_unit: str | None = None  # "deg" or "rad": `load` then gives magnitude + j·phase
    names_links: bool = False

    members: tuple[str, ...] = ()  # the variables that it was put together from
    # If it is a cell array: whether the items' indices come "first" or "last". Its axes of length 1 are left out.
    cell_indices: str | None = None
    alias: str | None = None  # a shorter name, such as H for H_real+H_imag

    @property
    def label(self) -> str:
        """How a message refers to it."""
        if self.name:
            return f"variable {quoted(self.name)}"
        return "the table" if self.origin == "table" else "the array"

    @property
    def size(self) -> str:
        """The shape, for a message."""
        return "×".join(map(str, self.shape)) or "a single number"

    @property
    def summary(self) -> str:
        """Its entry in a list of variables."""
        kind = "not readable as it is" if self.problem else self.holds or self.size
        return f"{quoted(self.name) if self.name else 'one without a name'} ({kind})"

    @property
    def own_name(self) -> str:
        """The name without the struct or group."""
        return self.name.removeprefix(self.parent)

    @property
    def lengths(self) -> tuple[int, ...]:
        """The shape without the axes of length 1."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def is_numeric(self) -> bool:
        """Whether `load` gives numbers."""
        return not (self.holds or self.problem)


EMPTY = Variable("", (0,), holds="an empty array")
