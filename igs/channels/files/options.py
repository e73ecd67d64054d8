"""What a user can say about a channel file."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from igs.channels.limits import check_counts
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

    def check_bytes(self, size: int, what: str) -> None:
        """Refuse something that is over the size limit, before it is loaded."""
        if size > self.max_megabytes * 1e6:
            raise InputError(
                f"{what} {math.ceil(size / 1e6):,} MB, over the limit of {self.max_megabytes:,g} MB. "
                "Save fewer realizations, or raise max_megabytes if the memory is there"
            )

    def check_size(self, realizations: int, users: int) -> None:
        """Refuse a set that is empty, over a limit, or not for the stated number of users."""
        check_counts(realizations, users)
        if self.users not in (None, users):
            raise InputError(f"the channels are for {users} users, but users is set to {self.users}")
        self.check_bytes(16 * realizations * users**2, "in memory the channels take at least")
