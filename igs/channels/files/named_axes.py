"""An array whose axes the user has named. Antennas and a downlink are never guessed from a shape."""

from dataclasses import dataclass

import numpy as np

from igs.channels.files.options import PARTS_AXES, ReadOptions
from igs.channels.files.variables import Variable
from igs.channels.limits import AXIS_NAMES, check_antennas
from igs.errors import InputError


@dataclass(frozen=True)
class NamedAxes:
    """The length of each named axis, in the file's order, and the further axis that has the two parts, if any."""

    lengths: dict[str, int]
    parts_axis: int | None

    def apply(self, stored: np.ndarray) -> np.ndarray:
        """The (N, K, K, Nr, Nt) array, or (N, K, K) if no antenna is named."""
        if self.parts_axis is not None:
            real, imaginary = np.moveaxis(stored.real, self.parts_axis, 0)
            stored = real + 1j * imaginary
        has_antennas = "rx_antenna" in self.lengths or "tx_antenna" in self.lengths
        wanted = AXIS_NAMES if has_antennas else AXIS_NAMES[:3]
        names = [*self.lengths, *(name for name in wanted if name not in self.lengths)]
        channels = stored.reshape([self.lengths.get(name, 1) for name in names])
        channels = channels.transpose([names.index(name) for name in wanted])
        if "transmitter" in self.lengths:
            return channels
        return np.repeat(channels, self.lengths["receiver"], axis=1)  # All users' signals leave one transmitter.


def name_axes(variable: Variable, names: tuple[str, ...], options: ReadOptions) -> NamedAxes:
    """Give a variable's axes these names, and check their lengths against the limits."""
    _check_labels(variable, names)
    shape, parts_axis = _without_parts(variable, options.parts)
    lengths = dict(zip(names, _one_for_each_name(variable, shape, len(names)), strict=True))
    users, antennas = lengths["receiver"], (lengths.get("rx_antenna", 1), lengths.get("tx_antenna", 1))
    try:
        if lengths.get("transmitter", users) != users:
            raise InputError("there must be as many transmitters as receivers. For a downlink, name no transmitter")
        check_antennas(*antennas)
        options.check_size(lengths.get("realization", 1), users, antennas[0] * antennas[1])
    except InputError as error:
        found = ", ".join(f"{name} {length:,}" for name, length in lengths.items())
        raise InputError(f"the axes of {variable.label} have the lengths {found}: {error}") from None
    return NamedAxes(lengths, parts_axis)


def notes_on_cells(variable: Variable) -> list[str]:
    """A note on a cell array, whose order of axes the user cannot see in the file."""
    if not variable.cell_indices:
        return []
    return [
        f"{variable.label} was read as one {variable.size} array, in which the indices of its items come "
        f"{variable.cell_indices}. Check that axes has this order"
    ]


def _check_labels(variable: Variable, names: tuple[str, ...]) -> None:
    if variable.names_links:
        raise InputError(f"axes is set, but {variable.label} has its links by name. Leave axes out")
    other_side = {"transmitters": ("receiver", "rx_antenna"), "receivers": ("transmitter", "tx_antenna")}
    if variable.rows and names[0] in other_side[variable.rows]:
        raise InputError(f"axes starts with {names[0]}, but the file's labels say that its rows are {variable.rows}")


def _without_parts(variable: Variable, parts: str | None) -> tuple[tuple[int, ...], int | None]:
    """The shape without the axis of the real and the imaginary part, and the position of that axis."""
    if not parts:
        return variable.shape, None
    if variable.is_complex:
        raise InputError(f"parts is set, but {variable.label} is complex already")
    axis = PARTS_AXES[parts]
    if len(variable.shape) < 2 or variable.shape[axis] != 2:
        raise InputError(f"parts is {parts}, but {variable.label} is {variable.size}: that axis must have the length 2")
    shape = list(variable.shape)
    del shape[axis]
    return tuple(shape), axis


def _one_for_each_name(variable: Variable, shape: tuple[int, ...], count: int) -> tuple[int, ...]:
    """The shape with `count` axes. Those of length 1 are added or left out only where that leaves no doubt."""
    if len(shape) == count:
        return shape
    if len(shape) < count and variable.origin == "matlab" and not variable.cell_indices:
        return shape + (1,) * (count - len(shape))  # MATLAB drops the last axes if they have the length 1.
    if len(longer := tuple(length for length in shape if length != 1)) == count:
        return longer
    rule = "each axis" if len(shape) == len(variable.shape) else "each axis but that of the parts"
    raise InputError(f"{variable.label} is {variable.size}, but axes has {count} names. Give one name for {rule}")
