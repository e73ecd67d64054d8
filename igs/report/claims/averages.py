"""Paired comparisons of symmetric rates. They need each realization's rate, so they read the shards."""

from collections import defaultdict
from functools import cache
from itertools import pairwise

import numpy as np

from igs.axes import AXES
from igs.report.claims.evidence import Absent, Condition, Range
from igs.report.claims.subject import Subject, Where, label
from igs.summary.metrics import METRICS, RATE
from igs.summary.statistics import mean, percent_above
from igs.summary.study_rows import StudyRows


class Averages(Subject):
    """A sweep. Each method compares the paper's method `first` with `second`."""

    def __init__(self, rows: StudyRows, where: Where) -> None:
        super().__init__(rows, "sweep", where)
        self._rates = cache(self._read_rates)  # a claim compares the same rates many times

    def difference(self, first: str, second: str, needed: Range) -> list[Condition]:
        """The difference of the means at each point."""
        quantity = f"{label(first)} − {label(second)}"
        return [
            Condition(quantity, self.setting(point), RATE, mean(self._gain(first, second, point)), needed)
            for point in self.points
        ]

    def percent(self, first: str, second: str, needed: Range) -> list[Condition]:
        """How far one mean is above the other at each point."""
        quantity, conditions = f"{label(first)} over {label(second)}", []
        for point in self.points:
            estimate = percent_above(self._rates(first, point), self._rates(second, point))
            conditions.append(Condition(quantity, self.setting(point), "%", estimate, needed))
        return conditions

    def steps(self, first: str, second: str, axis: str, needed: Range) -> list[Condition]:
        """The change of the difference from each value of an axis to the next."""
        conditions = []
        for line in self._lines(axis):
            for before, after in pairwise(line):
                quantity = f"change of {label(first)} − {label(second)}"
                place = f"from {self.setting(before)} to {self.setting(after)}"
                estimate = mean(self._gain(first, second, after) - self._gain(first, second, before))
                conditions.append(Condition(quantity, place, RATE, estimate, needed))
        return conditions

    def drift(self, first: str, second: str, axis: str, needed: Range) -> list[Condition]:
        """How far the difference at each point is above its average along an axis."""
        quantity, conditions = f"{label(first)} − {label(second)} over its average", []
        for line in self._lines(axis):
            gains = np.array([self._gain(first, second, point) for point in line])
            for point, gain in zip(line, gains, strict=True):
                estimate = percent_above(gain, gains.mean(axis=0))
                conditions.append(Condition(quantity, self.setting(point), "%", estimate, needed))
        return conditions

    def _lines(self, axis: str) -> list[list[int]]:
        lines = defaultdict(list)
        for point in sorted(self.points, key=lambda point: self.grid[point][axis]):
            lines[tuple(self.grid[point][other] for other in AXES if other != axis)].append(point)
        long = [line for line in lines.values() if len(line) > 1]
        if not long:
            raise Absent(f"{self.rows.manifest.study} needs two values of {axis} with the setting of this claim")
        return long

    def _gain(self, first: str, second: str, point: int) -> np.ndarray:
        return self._rates(first, point) - self._rates(second, point)

    def _read_rates(self, method: str, point: int) -> np.ndarray:
        return self.rows.read(self.algorithm(method), point, (), {"rate": METRICS["symmetric_rate"].of})["rate"]
