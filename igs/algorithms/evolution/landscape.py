"""The objective as a function on a space of designs, for a whole population of points in one call."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from igs.algorithms.evolution.spaces import Space
from igs.algorithms.problems import Problems
from igs.functions.call import on_realizations
from igs.model.rate_models import RateModel


class Heights(NamedTuple):
    """The objective's `value` at some points. Where it is flat, as at −inf, the `least_rate` shows a way out."""

    value: np.ndarray
    least_rate: np.ndarray

    def best_first(self) -> np.ndarray:
        """The order of the points along the last axis."""
        return np.lexsort((-self.least_rate, -self.value), axis=-1)


@dataclass
class Landscape:
    """The objective of a batch of problems, on the space of their designs."""

    space: Space
    rate_model: RateModel
    problems: Problems
    _last: tuple[np.ndarray, Space] | None = field(default=None, init=False)

    def heights(self, rows: np.ndarray, points: np.ndarray) -> Heights:
        """At `points`, (R, C, D): C of them for each of the problems in `rows`, (R,)."""
        rows = np.repeat(rows, points.shape[1])
        if self._last is None or not np.array_equal(rows, self._last[0]):  # most generations have the same rows
            self._last = rows, self.space.of_rows(rows)
        space = self._last[1]
        design = space.designs(flat := points.reshape(len(rows), -1))
        rates = space.rates(self.rate_model, design, flat)
        with on_realizations(self.problems.realizations[rows]):
            value = self.problems.objective.merit(rates, design.transmit_power, self.problems.weights.take(rows, 0))
        least_rate = np.minimum.reduce(list(rates.bits.T))
        return Heights(value.reshape(points.shape[:2]), least_rate.reshape(points.shape[:2]))
