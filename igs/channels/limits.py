"""The axes of a channel set, and how long they may be."""

from numbers import Integral

from igs.errors import InputError
from igs.model.scenario import MAX_ANTENNAS, MAX_USERS

AXIS_NAMES = ("realization", "transmitter", "receiver", "rx_antenna", "tx_antenna")  # in the order of our arrays
MAX_REALIZATIONS = 10_000_000


def check_antennas(rx_antennas: int, tx_antennas: int) -> None:
    """Refuse numbers of antennas that no channel set may have."""
    for name, count in (("rx_antennas", rx_antennas), ("tx_antennas", tx_antennas)):
        if not isinstance(count, Integral) or isinstance(count, bool) or not 1 <= count <= MAX_ANTENNAS:
            raise InputError(f"{name} must be a whole number from 1 to {MAX_ANTENNAS}, not {count!r}")


def check_counts(realizations: int, users: int) -> None:
    """Refuse numbers of realizations and users that no channel set may have."""
    if not 2 <= users <= MAX_USERS:
        raise InputError(f"the number of users must be from 2 to {MAX_USERS}, not {users:,}")
    if realizations < 1:
        raise InputError("there are no realizations")
    if realizations > MAX_REALIZATIONS:
        raise InputError(
            f"{realizations:,} realizations are over the limit of {MAX_REALIZATIONS:,} in one set: use fewer"
        )
