"""Advice for a caller who gives `Scenario` or `rates` a keyword that belongs elsewhere."""

import difflib
import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from igs.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_IN_PLACE_OF = {
    "snr_db": "Give the power budget: power=noise * 10 ** (snr_db / 10), where noise is 1 unless you set it.",
    "power_dbm": "Give the power budget in the unit of noise, such as watts: power=10 ** ((power_dbm - 30) / 10).",
    "noise_dbm": "Give the noise power in the unit of power, such as watts: noise=10 ** ((noise_dbm - 30) / 10).",
    "kappa": "Give the distortion's complementary variance: hwd_complementary=kappa * hwd_variance.",
    "evm_percent": "Give the distortion's variance: hwd_variance=(evm_percent / 100) ** 2.",
    "alpha": "The weights are an argument of igs.solve.",
    "downlink": "For the one budget of a downlink, give shared_power=True.",
    **dict.fromkeys(("constellation", "iq_gain_db", "iq_phase_deg"), "It is an argument of igs.rates."),
    **dict.fromkeys(("users", "rx_antennas", "tx_antennas"), "The shape of the channel gives that number."),
    **dict.fromkeys(
        ("p_common", "q_common"),
        "To score a design with a common part, give igs.solve a function that returns p, q, p_common and q_common.",
    ),
}
_SPELLINGS = {"snr": "snr_db", "evm": "evm_percent", "weights": "alpha", "h": "channel", "p": "power"}


class UnknownArgumentError(InputError, TypeError):
    """Python itself raises a `TypeError` for an unknown keyword, so this is one too."""


def with_advice(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a function or an initializer say what to give in place of a keyword that it lacks."""
    known = [name for name in inspect.signature(function).parameters if name != "self"]
    called = function.__qualname__.removesuffix(".__init__")

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords:
            if name not in known:
                raise UnknownArgumentError(f"{called} has no argument {name!r}. {_advice(name, known)}")
        return function(*arguments, **keywords)

    return checked


def _advice(name: str, known: list[str]) -> str:
    meant = _SPELLINGS.get(name.lower(), name.lower())
    if meant in _IN_PLACE_OF:
        return _IN_PLACE_OF[meant]
    near = difflib.get_close_matches(meant, known, n=1)
    return f"Did you mean {near[0]!r}?" if near else f"It has: {', '.join(known)}."
