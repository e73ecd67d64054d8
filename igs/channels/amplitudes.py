"""From the stored values, which may be power gains or dB, to complex amplitudes."""

import numpy as np

from igs.channels.names import words
from igs.channels.variables import Variable
from igs.errors import InputError

_NO_PHASES = (
    "the channels have no phases. That does not matter for proper signals, but for improper ones it is a special "
    "case, and other phases give other rates"
)
_PATH_LOSS = "A path loss has the opposite sign: save its negative"


def to_amplitudes(stored: np.ndarray, values: str | None, label: str) -> np.ndarray:
    """The amplitudes h, given h, |h|² (`power`) or 10·log₁₀|h|² (`db`)."""
    if values in (None, "amplitude"):
        return stored
    if not _is_real(stored):
        raise InputError(f"values is {values}, but {label} is complex, so it holds amplitudes. Leave values out")
    if values == "power":
        if (least := stored.real.min()) < 0:
            raise InputError(f"values is power, but {label} holds {least:g}. If that is in dB, set values to db")
        return np.sqrt(stored.real) + 0j
    if (most := stored.real.max()) > 3000:
        raise InputError(f"values is db, but {label} holds {most:g}, which is too large to be a gain in dB")
    return 10 ** (stored.real / 20) + 0j


def convert(stored: np.ndarray, variable: Variable, values: str | None) -> tuple[np.ndarray, list[str]]:
    """A variable's amplitudes, and the notes on them. Without `values`, what is plainly no amplitude is refused."""
    sizes = stored.real if variable.angle_unit else stored
    is_real = _is_real(sizes)
    if values is None and is_real:
        _refuse_other_units(sizes.real, variable)
    channels, notes = to_amplitudes(sizes, values, variable.label), []
    if variable.angle_unit:
        channels = channels * np.exp(1j * (np.radians(stored.imag) if variable.angle_unit == "deg" else stored.imag))
    elif is_real:
        notes.append(_NO_PHASES)
        if values is None:
            other = "power if they are gains |h|², or to db" if sizes.real.min() >= 0 else "db"
            notes[0] += f". They were read as amplitudes: set values to {other} if they are in dB"
    if values == "db" and sizes.real.min() > 20:
        notes.append(f"every gain is above +20 dB. {_PATH_LOSS}")
    return channels, notes


def _is_real(values: np.ndarray) -> bool:
    # The first realization nearly always settles it, without a pass over the others.
    return np.isrealobj(values) or not (values[:1].imag.any() or values.imag.any())


def _refuse_other_units(numbers: np.ndarray, variable: Variable) -> None:
    named = words(variable.own_name)
    # Alone, db could be short for database.
    in_db = variable.values == "db" or (variable.own_name != "db" and not {"db", "dbm"}.isdisjoint(named))
    is_loss = any(word == "pl" or word.endswith("loss") for word in named) and numbers.min() > 20
    if in_db or is_loss or _look_like_db(numbers):
        span = f"{numbers.min():.4g} to {numbers.max():.4g}"
        loss = f" {_PATH_LOSS}." if numbers.min() > 0 else ""
        raise InputError(
            f"{variable.label} seems to be in dB: its values run from {span}.{loss} "
            "Set values to db if they are gains 10·log₁₀|h|², or to amplitude to take them as they are"
        )
    if variable.values == "power":
        raise InputError(
            f"{variable.label} seems to hold power gains. Set values to power if they are |h|², "
            "or to amplitude to take them as they are"
        )


def _look_like_db(numbers: np.ndarray) -> bool:
    """Real amplitudes are positive, or lie on both sides of zero alike. Gains in dB lean far to the negative side."""
    least, most = numbers.min(), numbers.max()
    if least > -3 or (most > -least / 2 and numbers[:, 0, 1].max() > 0):  # No rule below could apply.
        return False
    direct, cross = numbers.diagonal(axis1=1, axis2=2), numbers[:, ~np.eye(numbers.shape[-1], dtype=bool)]
    # As amplitudes, these would have every cross link negative, and stronger than the direct links.
    is_enough = most <= 0 or numbers.size > 4
    if is_enough and cross.max() < min(direct.min(), -3) and -cross.mean() > abs(direct).mean():
        return True
    if most <= 0:  # A direct link of 0 is the reference of a scale in dB, but a cross link of 0 is only absent.
        return bool(direct.max() == 0 or np.median(numbers) <= -5)
    leans = numbers.mean() < -4 * numbers.std() / np.sqrt(numbers.size)  # by more than chance
    return bool(least <= -15 and most < -least / 2 and (leans or cross.max() <= -10))
