"""What a user's function can be for, and the arguments that it then gets."""

from typing import NamedTuple


class Role(NamedTuple):
    """The call is `function(*arguments, **options)`.

    Attributes:
        given: the two `arguments` in words.
        by_name: each is passed to a parameter of its name, and is never an option.
        on_request: each is passed to a parameter of its name, if no default and no option fills that parameter.
        entry_keys: the keys that stand beside its options in a config.
    """

    arguments: tuple[str, str]
    given: str
    by_name: tuple[str, ...] = ()
    on_request: tuple[str, ...] = ()
    entry_keys: tuple[str, ...] = ()


ALGORITHM = Role(
    ("scenario", "alpha"),
    "a scenario and the weights",
    ("rng",),
    ("realization", "objective", "csi_error"),
    ("label", "own_rates"),
)
OBJECTIVE = Role(("rates", "power"), "the users' rates and transmit powers")
METRIC = Role(("scenario", "solution"), "a scenario and a solution", ("rng",), ("realization",))
MODEL = Role(
    ("rng", "users"),
    "a generator and the number of users",
    ("rx_antennas", "tx_antennas"),
    ("realization",),
    ("users", "realizations", "rx_antennas", "tx_antennas", "downlink"),
)
ROLES = (ALGORITHM, OBJECTIVE, METRIC, MODEL)
