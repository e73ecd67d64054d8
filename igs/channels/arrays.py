"""From the arrays in a MATLAB or NumPy file to channels: which array, and which of its axes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from igs.channels.numbers import quoted
from igs.channels.options import ReadOptions
from igs.errors import InputError


@dataclass(frozen=True)
class Variable:
    """An array as its header describes it, before it is loaded. `holds` says what it has if not numbers."""

    name: str
    shape: tuple[int, ...]
    holds: str | None = None

    @property
    def label(self) -> str:
        return f"variable {quoted(self.name)}" if self.name else "the array"

    @property
    def size(self) -> str:
        return "×".join(map(str, self.shape)) or "a single number"


def from_variables(
    variables: list[Variable], load: Callable[[Variable], np.ndarray], options: ReadOptions, *, matlab: bool
) -> np.ndarray:
    """Load the one variable that holds the channels, once its shape has passed the limits."""
    variable = _choose(variables, options.variable)
    if variable.holds:
        raise InputError(f"{variable.label} holds {variable.holds}. Save the channels as a plain array of numbers")
    axis = _realization_axis(variable, options.realization_axis, matlab)
    options.check_size(1 if axis is None else variable.shape[axis], variable.shape[1])
    with np.errstate(all="ignore"):
        values = np.asarray(load(variable), dtype=complex)
    if not (finite := np.isfinite(values)).all():
        index = [int(i) for i in np.unravel_index(finite.argmin(), finite.shape)]
        place = tuple(i + 1 for i in index) if matlab else index
        cause = "NaN" if np.isnan(values[tuple(index)]) else "infinite"
        raise InputError(f"element {place} of {variable.label} is {cause}, not a finite number")
    return values[None] if axis is None else np.moveaxis(values, axis, 0)


def _choose(variables: list[Variable], name: str | None) -> Variable:
    if not variables:
        raise InputError("the file has no variables")
    if name is not None:
        if named := [variable for variable in variables if variable.name == name]:
            return named[-1]
        raise InputError(f"variable is set to {quoted(name)}, but the file has only {_listed(variables)}")
    # Any 3-D array counts, so that channels of a wrong shape never lose to a square matrix beside them.
    candidates = variables if len(variables) == 1 else [v for v in variables if not v.holds and _plausible(v.shape)]
    if not candidates:
        raise InputError(f"no variable is a K×K matrix or a stack of them. The file has {_listed(variables)}")
    if len(candidates) > 1:
        raise InputError(f"several variables could be the channels: {_listed(candidates)}. Set variable to one")
    return candidates[0]


def _plausible(shape: tuple[int, ...]) -> bool:
    return len(shape) > 2 or (len(shape) == 2 and shape[0] == shape[1] > 1)


def _listed(variables: list[Variable]) -> str:
    shown = ", ".join(f"{quoted(v.name)} ({v.holds or v.size})" for v in variables[:12])
    return shown + (f" and {len(variables) - 12:,} more" if len(variables) > 12 else "")


def _realization_axis(variable: Variable, stated: str | None, matlab: bool) -> int | None:
    """The axis that leaves square matrices; the format's own if both do, and None for a single matrix."""
    shape, usual = variable.shape, "last" if matlab else "first"
    if len(shape) == 2 and shape[0] == shape[1]:
        return None
    fitting = {"first": shape[1] == shape[2], "last": shape[0] == shape[1]} if len(shape) == 3 else {}
    for end in [stated] if stated else [usual, "first", "last"]:
        if fitting.get(end):
            return 0 if end == "first" else 2
    wanted = "K×K×N" if (stated or usual) == "last" else "N×K×K"
    setting = f" with realization_axis set to {stated}" if stated else ""
    raise InputError(f"{variable.label} is {variable.size}, but{setting} channels are {wanted} or one K×K matrix")
