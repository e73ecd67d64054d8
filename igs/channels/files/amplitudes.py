"""From the stored values, which may be power gains or dB, to complex amplitudes."""

import math
import re
from enum import Enum

import numpy as np

from igs.channels.files.names import is_channel_name, is_loss, split_part, split_words
from igs.channels.files.numbers import quoted
from igs.channels.files.variables import Variable
from igs.errors import InputError

_NO_PHASES = (
    "the channels have no phases. That does not matter for proper signals, but for improper ones it is a special "
    "case, and other phases give other rates"
)
_NO_PHASES_AT_ANTENNAS = "the channels are real. With several antennas that is a special case, for all signals"
_PATH_LOSS = "A path loss has the opposite sign in dB: save its negative, or its inverse if it is linear"


class _Unit(Enum):
    """What real values may be other than amplitudes: how a message says so, and what it advises."""

    LOSS = "to hold losses", f"{_PATH_LOSS}. Set values to db or to power for those gains"
    DB = "to be in dB", "Set values to db if they are gains 10·log₁₀|h|²"
    POWER = "to hold power gains", "Set values to power if they are |h|²"

    def __init__(self, suspicion: str, advice: str) -> None:
        self.suspicion, self.advice = suspicion, advice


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


def convert(stored: np.ndarray, variable: Variable, values: str | None, file_name: str) -> tuple[np.ndarray, list[str]]:
    """A variable's amplitudes, and the notes on them. Without `values`, what is plainly no amplitude is refused."""
    sizes = stored.real if variable.angle_unit else stored
    is_real = _is_real(sizes)
    if values is None and is_real:
        _refuse_other_units(sizes.real, variable)
    channels, notes = to_amplitudes(sizes, values, variable.label), []
    if variable.angle_unit:
        channels = channels * np.exp(1j * (np.radians(stored.imag) if variable.angle_unit == "deg" else stored.imag))
    elif is_real and math.prod(stored.shape[3:]) > 1:
        if values in ("power", "db"):
            raise InputError(f"values is {values}, but several antennas need the phases too. Save complex amplitudes")
        notes.append(_NO_PHASES_AT_ANTENNAS)
    elif is_real:
        notes.append(_NO_PHASES)
        if values is None:
            other = "power if they are gains |h|², or to db" if sizes.real.min() >= 0 else "db"
            notes[0] += f". They were read as amplitudes: set values to {other} if they are in dB"
    if is_real and values != "amplitude":
        notes += _doubts_on_units(sizes.real, [variable.name, file_name], values)
    return channels, notes


def _is_real(values: np.ndarray) -> bool:
    # The first realization nearly always settles it, without a pass over the others.
    return np.isrealobj(values) or not (values[:1].imag.any() or values.imag.any())


def _named_unit(name: str, numbers: np.ndarray) -> _Unit | None:
    """The unit that a name suggests, unless the numbers speak against it."""
    # H_pathloss is rather a channel that includes its path loss.
    if is_loss(name) and (numbers.min() > 20 if is_channel_name(name) else numbers.min() >= 0 and numbers.mean() > 1):
        return _Unit.LOSS
    if name != "db" and any(
        split_part(word)[1] == "db" for word in split_words(name)
    ):  # Alone, db could be a database.
        return _Unit.DB
    return _Unit.POWER if split_part(name)[1] == "power" and numbers.min() >= 0 else None


def _refuse_other_units(numbers: np.ndarray, variable: Variable) -> None:
    unit = _named_unit(variable.own_name, numbers)
    if unit is not _Unit.LOSS and (variable.values == "db" or _look_like_db(numbers)):
        unit = _Unit.DB
    elif unit is None and variable.values == "power":
        unit = _Unit.POWER
    if unit:
        span = f"{numbers.min():.4g} to {numbers.max():.4g}"
        loss = f" {_PATH_LOSS}." if unit is _Unit.DB and numbers.min() > 0 else ""
        raise InputError(
            f"{variable.label} seems {unit.suspicion}: its values run from {span}.{loss} "
            f"{unit.advice}, or to amplitude to take them as they are"
        )


def _doubts_on_units(numbers: np.ndarray, names: list[str], values: str | None) -> list[str]:
    """A note if the name of the file or of a struct suggests another unit than the one that was taken."""
    for name in names:
        unit = _named_unit(re.sub(r"(?i)\d_?dB", "", name), numbers)  # In snr10dB, the unit is that of the 10.
        if unit and (values is None or unit is _Unit.LOSS):
            return [f"by its name, {quoted(name)} seems {unit.suspicion}, but it was not read so. {unit.advice}"]
    return [f"every gain is above +20 dB. {_PATH_LOSS}"] if values == "db" and numbers.min() > 20 else []


def _look_like_db(numbers: np.ndarray) -> bool:
    """Real amplitudes are positive, or lie on both sides of zero alike. Gains in dB lean far to the negative side."""
    users = numbers.shape[1]
    numbers = np.moveaxis(numbers, (1, 2), (-2, -1)).reshape(-1, users, users)  # a matrix for each pair of antennas
    least, most = numbers.min(), numbers.max()
    if least > -3 or (most > -least / 2 and numbers[:, 0, 1].max() > 0):  # No rule below could apply.
        return False
    direct, cross = numbers.diagonal(axis1=1, axis2=2), numbers[:, ~np.eye(users, dtype=bool)]
    # As amplitudes, these would have every cross link negative, and stronger than the direct links.
    is_enough = most <= 0 or numbers.size > 4
    if is_enough and cross.max() < min(direct.min(), -3) and -cross.mean() > abs(direct).mean():
        return True
    if most <= 0:  # A direct link of 0 is the reference of a scale in dB, but a cross link of 0 is only absent.
        return bool(direct.max() == 0 or np.median(numbers) <= -5)
    leans = numbers.mean() < -4 * numbers.std() / np.sqrt(numbers.size)  # by more than chance
    return bool(least <= -15 and most < -least / 2 and (leans or cross.max() <= -10))
