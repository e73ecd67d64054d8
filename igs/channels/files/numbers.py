"""Complex numbers as people and programs write them."""

import cmath
import math
import re
from collections.abc import Sequence

from igs.errors import InputError

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_UNIT = r"(?:(?<=[0-9.*])im|i|j)"  # Julia's "im" only after a number: alone it is a column's name
_IMAGINARY = rf"(?:(?P<before>{_NUMBER})\*?{_UNIT}|{_UNIT}(?:\*?(?P<after>{_NUMBER}))?)"
# Two signs in a row are what "%f+%fi" prints for a negative imaginary part.
_CARTESIAN = re.compile(rf"(?:(?P<real>[+-]?{_NUMBER})(?=[+-]))?(?P<sign>\+-|[+-]?){_IMAGINARY}")
_REAL = re.compile(rf"[+-]?{_NUMBER}")
_EXPONENTIAL = re.compile(rf"(?:(?P<size>[+-]?{_NUMBER})\*?)?(?:exp|e\^)(?P<power>.+)")
_PHASOR = re.compile(rf"(?P<size>{_NUMBER})[∠@<](?P<angle>[+-]?{_NUMBER})(?P<unit>°|deg|rad|)")
_FACTOR = re.compile(rf"(?P<operator>[*/]?)(?P<sign>-?)(?P<value>{_NUMBER}|pi|π|i|j)")
_SPLIT_DIGITS = re.compile(r"[0-9.]\s+[0-9.]")
_NOT_FINITE = re.compile(r"nan|inf|∞")
# Mathematica writes 1.5e-6 as 1.5*^-6, or with its precision as 1.5`16.*^-6. People write 1.5*10^-6.
_PRECISION = re.compile(r"(?<=[0-9.])``?[0-9.]*")
_POWER_OF_TEN = re.compile(r"(?<=[0-9.])(?:\*\^|[*x]10\^)(?:\(([+-]?[0-9]+)\)|([+-]?[0-9]+))")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "{": "(", "}": ")"})
_TYPOGRAPHY |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms


def parse_complex(text: str) -> complex:
    """Read one finite complex number, such as `1+2i`, `(1+2j)`, `1.4e^{i0.27}`, `1.4*exp(j*pi/4)` or `1.4@15deg`.

    The `InputError` quotes the text and gives the cause; the caller adds the place.
    """
    shown = quoted(text.strip())
    text = text.lower().translate(_TYPOGRAPHY)
    plain = _unwrap("".join(text.split()))
    if "^" in plain or "`" in plain:
        plain = _POWER_OF_TEN.sub(r"e\1\2", _PRECISION.sub("", plain))
    if not plain:
        raise InputError("the value is missing")
    if (phasor := _PHASOR.fullmatch(plain)) and not phasor["unit"]:
        raise InputError(f"the angle of {shown} needs a unit: add deg or rad")
    try:
        value = None if _SPLIT_DIGITS.search(text) else _value(plain)
    except (ArithmeticError, ValueError):
        value = complex(math.inf)
    if value is None and not _NOT_FINITE.search(plain):
        raise InputError(f"{shown} is not a number such as 0.5, 1+2i or 1.4@15deg")
    if value is None or not cmath.isfinite(value):
        raise InputError(f"{shown} is not a finite number")
    return value


def quoted(text: str) -> str:
    """A piece of a user's file, short and printable enough for a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Sequence[str], most: int = 12) -> str:
    """The first few of these, for a message."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def _unwrap(text: str) -> str:
    return text[1:-1] if text.startswith("(") and text.endswith(")") else text


def _value(text: str) -> complex | None:
    if _REAL.fullmatch(text):
        return complex(float(text))
    if match := _CARTESIAN.fullmatch(text):
        imaginary = float(match["before"] or match["after"] or 1)
        return complex(float(match["real"] or 0), -imaginary if "-" in match["sign"] else imaginary)
    if match := _PHASOR.fullmatch(text):
        angle = float(match["angle"])
        return cmath.rect(float(match["size"]), angle if match["unit"] == "rad" else math.radians(angle))
    if (match := _EXPONENTIAL.fullmatch(text)) and (phase := _phase(_unwrap(match["power"]))) is not None:
        return cmath.rect(float(match["size"] or 1), phase)
    return None


def _phase(exponent: str) -> float | None:
    """The angle of an exponent that is a product with one imaginary unit in it, such as `-j*pi/4`."""
    angle, units, position = 1.0, 0, 0
    exponent = exponent.removeprefix("+")
    while position < len(exponent):
        factor = _FACTOR.match(exponent, position)
        # A minus after anything but a leading unit or an operator would be a difference.
        if not factor or (factor["sign"] and not factor["operator"] and exponent[:position] not in ("", "i", "j")):
            return None
        position, word = factor.end(), factor["value"]
        if word in ("i", "j"):
            units += -1 if factor["operator"] == "/" else 1
        value = {"i": 1.0, "j": 1.0, "pi": math.pi, "π": math.pi}.get(word) or float(word)
        value = -value if factor["sign"] else value
        angle = angle / value if factor["operator"] == "/" else angle * value
    return angle if units == 1 else None
