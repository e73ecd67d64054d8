"""How large a channel set may be."""

from igs.errors import InputError
from igs.model.scenario import MAX_USERS

MAX_REALIZATIONS = 10_000_000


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
