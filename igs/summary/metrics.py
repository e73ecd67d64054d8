"""What a study can measure on each solved problem."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class Metric(NamedTuple):
    """A name for people, its unit, the shard columns that it needs, and the map from those to one value a row."""

    words: str
    unit: str
    columns: tuple[str, ...]
    of: Callable[[Mapping[str, Any]], np.ndarray]


def _symmetric_rate(rows: Mapping[str, Any]) -> np.ndarray:
    # A user without weight is switched off, and would make every minimum 0.
    return np.where(rows["alpha"] > 0, rows["rates"], np.inf).min(axis=1)


def _circularity(rows: Mapping[str, Any]) -> np.ndarray:
    active = rows["p"] > 0
    each = np.abs(rows["q"]) / np.where(active, rows["p"], np.inf)
    return each.sum(axis=1) / np.maximum(active.sum(axis=1), 1)


RATE = "bit/s/Hz"
METRICS = {
    "symmetric_rate": Metric("symmetric rate", RATE, ("rates", "alpha"), _symmetric_rate),
    "objective": Metric("objective", RATE, ("objective",), lambda rows: rows["objective"]),
    "sum_rate": Metric("sum rate", RATE, ("rates",), lambda rows: rows["rates"].sum(axis=1)),
    "power": Metric("total power", "", ("p",), lambda rows: rows["p"].sum(axis=1)),
    "circularity": Metric("circularity |q|/p", "", ("p", "q"), _circularity),
}
