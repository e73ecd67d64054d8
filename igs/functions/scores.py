"""The numbers that an objective or a metric gives to a batch: one for each row."""

from collections.abc import Callable

import numpy as np

from igs.functions.call import CallError

Scorer = Callable[[np.ndarray], object]  # calls the function on the rows with these numbers
_BATCH_ADVICE = (
    "It gets a whole batch, and the users are on the last axis, as in rates.sum(axis=-1) or rates[..., 0]. "
    "With antennas, p and q have two more axes: (N, K, Nt, Nt)"
)


def scores(name: str, score: Scorer, count: int, users: int) -> np.ndarray:
    """What the function `name` gives to `count` rows, as truth values, or as real numbers that need not be finite."""
    rows = np.arange(count)
    # With as many rows as users, a sum over the wrong axis would have the right shape. So one row is repeated.
    rows = np.append(rows, 0) if count == users else rows
    try:
        with np.errstate(divide="ignore", invalid="ignore"):  # the logarithm of a zero rate needs no warning
            returned = score(rows)
    except CallError as error:
        narrowed = _narrowed(error, score, count)
        if "truth value of an array" in error.why:  # from Python's own min, max or if
            narrowed = CallError(narrowed.what, f"{narrowed.why}. {_BATCH_ADVICE}", narrowed.rows)
        raise narrowed from error.__cause__
    values = _as_array(returned)
    if values.dtype.kind not in "biufc":
        raise CallError(f"{name} returned no numbers", f", but {returned!r:.60}")
    if values.shape != rows.shape:
        needed = f", where {rows.shape} is needed. {_BATCH_ADVICE}"
        raise CallError(f"{name} returned the shape {values.shape}", needed)
    if values.dtype.kind == "c":
        refuse_scores(name, values[:count], values[:count].imag != 0, "a real number")
    return values[:count] if values.dtype == bool else values[:count].real.astype(float)


def refuse_scores(name: str, values: np.ndarray, wrong: np.ndarray, needed: str) -> None:
    """Name the first row whose value is `wrong`."""
    if wrong.any():
        row = int(wrong.argmax())
        value = "NaN" if np.isnan(values[row]) else f"{values[row]:.6g}"
        kind = "the complex number " if values.dtype.kind == "c" else ""
        raise CallError(f"{name} returned {kind}{value}", f", where {needed} is needed", slice(row, row + 1))


def _as_array(returned: object) -> np.ndarray:
    try:
        return np.ma.filled(returned.astype(float), np.nan) if np.ma.isMaskedArray(returned) else np.asarray(returned)
    except (TypeError, ValueError):  # lists of unequal lengths
        return np.asarray(None)


def _narrowed(error: CallError, score: Scorer, count: int) -> CallError:
    """The error of the first row on which the function fails, found by halving the batch."""
    start, stop = 0, count
    while stop - start > 1:
        middle = (start + stop) // 2
        for half in ((start, middle), (middle, stop)):
            try:
                with np.errstate(all="ignore"):
                    score(np.arange(*half))
            except CallError as narrower:
                if narrower.why == error.why or type(narrower.__cause__) is type(error.__cause__):
                    start, stop = half
                    break
        else:
            break
    return CallError(error.what, error.why, slice(start, stop))
