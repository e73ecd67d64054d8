"""Comparisons of rate regions. A region belongs to one channel, so these numbers carry no sampling error."""

from collections.abc import Callable

import numpy as np

from igs.figures.paper import H1, H2
from igs.report.claims.evidence import Absent, Condition, Range
from igs.report.claims.subject import Subject, Where, label
from igs.summary import geometry
from igs.summary.metrics import RATE
from igs.summary.statistics import Estimate
from igs.summary.study_rows import StudyRows

_CHANNELS = {"fig3": ("H1", H1), "fig4": ("H1", H1), "fig5": ("H2", H2)}


class Regions(Subject):
    """A region study on the paper's channel. Each method compares the paper's method `first` with `second`."""

    def __init__(self, rows: StudyRows, where: Where) -> None:
        super().__init__(rows, "region", where)
        name, channel = _CHANNELS[rows.manifest.study]
        read = rows.read(next(iter(rows.algorithms)), self.points[0], ["channel"])
        if not np.allclose(read["channel"], channel, rtol=0, atol=1e-3):
            raise Absent(f"the channel of {rows.manifest.study} is not the paper's {name}")

    def largest_gain(self, first: str, second: str, needed: Range) -> list[Condition]:
        """The largest relative gain in the objective over the weights, at each point."""
        return self._extreme("largest gain", first, second, needed, lambda percent: percent)

    def farthest(self, first: str, second: str, needed: Range) -> list[Condition]:
        """The relative difference in the objective that is largest in size, with its sign."""
        return self._extreme("largest deviation", first, second, needed, np.abs)

    def gain_at_ends(self, first: str, second: str, needed: Range) -> list[Condition]:
        """The difference in each user's rate when that user has all the weight."""
        quantity, conditions = f"{label(first)} − {label(second)}", []
        for point in self.points:
            gain = self._column(first, point, "rates") - self._column(second, point, "rates")
            for user, row in enumerate(self._column(first, point, "alpha").argmax(axis=0)):
                place = f"{self.setting(point)}, user {user + 1} alone"
                conditions.append(Condition(quantity, place, RATE, Estimate(float(gain[row, user])), needed))
        return conditions

    def hull_excess(self, first: str, second: str, needed: Range) -> list[Condition]:
        """How far one time-sharing region reaches outside the other, at each point."""
        quantity, conditions = f"{label(first)} outside {label(second)}, both with time sharing", []
        for point in self.points:
            distance = geometry.hull_distance(self._column(first, point, "rates"), self._column(second, point, "rates"))
            conditions.append(Condition(quantity, self.setting(point), RATE, Estimate(distance), needed))
        return conditions

    def _extreme(
        self, words: str, first: str, second: str, needed: Range, size: Callable[[np.ndarray], np.ndarray]
    ) -> list[Condition]:
        quantity, conditions = f"{label(first)} over {label(second)}, {words}", []
        for point in self.points:
            with np.errstate(divide="ignore", invalid="ignore"):
                percent = 100 * (self._column(first, point, "objective") / self._column(second, point, "objective") - 1)
            row = int(np.argmax(size(percent)))
            place = f"{self.setting(point)}, α₁ = {self._column(first, point, 'alpha')[row, 0]:.3g}"
            conditions.append(Condition(quantity, place, "%", Estimate(float(percent[row])), needed))
        return conditions

    def _column(self, method: str, point: int, name: str) -> np.ndarray:
        return self.rows.read(self.algorithm(method), point, [name])[name]
