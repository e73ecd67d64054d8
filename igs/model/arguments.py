"""Turn a caller's arguments into arrays, or refuse them with the place of the first wrong entry."""

from numbers import Complex, Integral

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError

ROUNDING = 1e-9  # how far, relatively, a given value may pass its limit and still count as lying on it


def numbers(name: str, given: ArrayLike, kind: type) -> np.ndarray:
    """A copy of the argument `name` as finite floats or complex numbers."""
    try:
        values = np.asarray(given)
        if values.dtype == object and all(isinstance(value, Complex) for value in values.flat):
            values = values.astype(complex)  # fractions, or integers of more than 64 bits
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of one length") from None
    except OverflowError:
        raise InputError(f"{name} holds a number that is too large") from None
    if isinstance(given, np.ndarray) and np.any(getattr(given, "mask", False)):
        raise InputError(f"{name} has masked entries: fill them in")
    if values.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold numbers, got {str(given)[:60]!r}")
    refuse(~np.isfinite(values), name, "must be finite", values)
    if kind is float and values.dtype.kind == "c":
        refuse(values.imag != 0, name, "must be real", values)
        values = values.real
    return np.array(values, dtype=kind, order="C")


def refuse(wrong: np.ndarray, name: str, cause: str, values: np.ndarray) -> None:
    """Raise an error that names the first entry of `values` at which `wrong` is true."""
    if wrong.any():
        place = tuple(int(index) for index in np.argwhere(wrong)[0]) if wrong.ndim else ()
        raise InputError(f"{name}{list(place) if place else ''} {cause}, got {values[place]:.10g}")


def spread(name: str, given: ArrayLike, kind: type, shape: tuple[int, ...]) -> np.ndarray:
    """The argument `name` in this shape. One number stands for every entry."""
    values = numbers(name, given, kind)
    if values.shape not in ((), shape):
        raise InputError(f"{name} must be a number or have the shape {shape}, got {values.shape}")
    return values if values.ndim else np.full(shape, values)


def whole_number(name: str, value: object, low: int) -> int:
    """The argument `name`, which must be a whole number of at least `low`."""
    if not isinstance(value, (int, Integral)) or isinstance(value, bool) or int(value) < low:
        raise InputError(f"{name} must be a whole number of at least {low}, got {value!r}")
    return int(value)
