"""What a user can say about a channel file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from igs.channels.limits import AXIS_NAMES, check_counts
from igs.errors import InputError
from igs.model.scenario import MAX_USERS

MAX_MEGABYTES = 1000
VALUES = ("amplitude", "power", "db")
# Where a real array keeps the real and the imaginary parts, and how to say that to a user.
PARTS = {
    "last-axis": "the last axis holds the real and the imaginary part",
    "first-axis": "the first axis holds the real and the imaginary part",
    "second-axis": "the second axis holds the real and the imaginary part",
    "side-by-side": "the real parts are on the left and the imaginary parts on the right",
    "interleaved": "real and imaginary parts alternate along a row",
    "stacked": "the real parts are above the imaginary parts",
}
PARTS_AXES = {"first-axis": 0, "second-axis": 1, "last-axis": -1}  # those that give the parts an axis of their own


def _checked_axes(axes: object) -> tuple[str, ...]:
    if not isinstance(axes, list | tuple) or not all(isinstance(name, str) and name in AXIS_NAMES for name in axes):
        raise InputError(f"axes must be a list of names from {', '.join(AXIS_NAMES)}, not {axes!r}")
    for name in axes:
        if axes.count(name) > 1:
            raise InputError(f"axes must give each name once, but has {name} twice")
    if "receiver" not in axes:
        raise InputError("axes must name the receiver, since that axis gives the number of users")
    return tuple(axes)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keyword arguments of `read_channels`, checked."""

    variable: str | None = None
    rows: str = "transmitters"
    users: int | None = None
    realization_axis: str | None = None
    max_megabytes: float = MAX_MEGABYTES
    values: str | None = None
    parts: str | None = None
    axes: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.variable is not None and not isinstance(self.variable, str):
            raise InputError(f"variable must be a name, not {self.variable!r}")
        if self.rows not in ("transmitters", "receivers"):
            raise InputError(f"rows must be 'transmitters' or 'receivers', not {self.rows!r}")
        if self.realization_axis not in (None, "first", "last"):
            raise InputError(f"realization_axis must be 'first' or 'last', not {self.realization_axis!r}")
        if self.users is not None and not (isinstance(self.users, Integral) and 2 <= self.users <= MAX_USERS):
            raise InputError(f"users must be a whole number from 2 to {MAX_USERS}, not {self.users!r}")
        if not (isinstance(self.max_megabytes, Real) and self.max_megabytes > 0):
            raise InputError(f"max_megabytes must be a positive number, not {self.max_megabytes!r}")
        for name, value, allowed in (("values", self.values, VALUES), ("parts", self.parts, tuple(PARTS))):
            if value not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if self.parts and self.values in ("power", "db"):
            raise InputError(f"values is {self.values}, but only amplitudes have the two parts that parts describes")
        if self.axes is not None:
            object.__setattr__(self, "axes", _checked_axes(self.axes))
            self._check_beside_axes()

    def _check_beside_axes(self) -> None:
        for name, is_set in (("rows", self.rows != "transmitters"), ("realization_axis", self.realization_axis)):
            if is_set:
                raise InputError(f"{name} is set, but axes says already which axis is which. Leave {name} out")
        if self.parts and self.parts not in PARTS_AXES:
            raise InputError(f"parts must be one of {', '.join(PARTS_AXES)} if axes is set, not {self.parts!r}")

    @property
    def downlink(self) -> bool:
        """Whether the file has the links of one transmitter, which serves all users."""
        return self.axes is not None and "transmitter" not in self.axes

    def check_bytes(self, size: int, what: str) -> None:
        """Refuse something that is over the size limit, before it is loaded."""
        if size > self.max_megabytes * 1e6:
            raise InputError(
                f"{what} {math.ceil(size / 1e6):,} MB, over the limit of {self.max_megabytes:,g} MB. "
                "Save fewer realizations, or raise max_megabytes if the memory is there"
            )

    def check_size(self, realizations: int, users: int, antenna_pairs: int = 1) -> None:
        """Refuse a set that is empty, over a limit, or not for the stated number of users."""
        check_counts(realizations, users)
        if self.users not in (None, users):
            raise InputError(f"the channels are for {users} users, but users is set to {self.users}")
        self.check_bytes(16 * realizations * users**2 * antenna_pairs, "in memory the channels take at least")
