"""The values by which a study's algorithms can be compared, whatever the kind of study."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from igs.figures import style
from igs.figures.wording import channel_used, channels_used, setting, size
from igs.point import Point
from igs.report import conditions
from igs.store.plan_files import Algorithm
from igs.summary import statistics
from igs.summary.averages import averages, same_profile
from igs.summary.metrics import has_equal_weights, is_optimised, metric_of, objective_metric
from igs.summary.proofs import open_gaps
from igs.summary.stored import Summary
from igs.summary.study_rows import StudyRows

_RATES = ("symmetric_rate", "sum_rate")  # more is better, whatever was optimised


class Case(NamedTuple):
    """A grid point, by its index. In a rate region, a case also has the weight α₁ of user 1."""

    point: int
    weight: float | None = None


@dataclass(frozen=True)
class Scores:
    """A value for each case and algorithm.

    Attributes:
        values: a row for each of the `cases`, and a column for each algorithm.
        words, unit: what the values are, such as `mean symmetric rate`.
        better: 1 if more is better, −1 if less is, and 0 if neither is.
    """

    summary: Summary
    rows: StudyRows
    cases: list[Case]
    values: pd.DataFrame
    words: str
    unit: str
    better: int

    @classmethod
    def of(cls, summary: Summary, rows: StudyRows) -> "Scores":
        """The means of a study that has them, and else the objective that each algorithm reached."""
        table, manifest = summary.table, summary.manifest
        better = 1 if manifest.grid[0].objective.maximised else -1
        keys, metric, words = ["point"], objective_metric(manifest), conditions.objective(manifest)
        if "mean" in table:
            column, metric = "mean", metric_of(manifest)
            words = f"mean {metric.words}"
            better = 1 if manifest.metric in _RATES else better if is_optimised(manifest) else 0
        elif "final_objective" in table:
            column = "final_objective"
        else:
            column, keys, table = "objective", ["point", "alpha_1"], table[~table["time_sharing"]]
            words = "mean weighted max-min rate" if manifest.realizations > 1 else "weighted max-min rate"
        table = table.drop_duplicates([*keys, "algorithm"])
        values = table.pivot(index=keys, columns="algorithm", values=column)[list(summary.methods)]
        cases = [Case(*key) for key in values.index.to_frame().itertuples(index=False)]
        return cls(summary, rows, cases, values.reset_index(drop=True), words, metric.unit, better)

    @cached_property
    def labels(self) -> dict[str, str]:
        return style.labels(self.summary)

    @property
    def are_means(self) -> bool:
        """Whether each value is the mean of the study's metric over its channels."""
        return "mean" in self.summary.table

    @property
    def are_optimised(self) -> bool:
        """Whether the values are those of the objective, on the problems that were solved."""
        return self.summary.shows_what_was_optimised and (is_optimised(self.summary.manifest) or not self.are_means)

    def point(self, case: int) -> Point:
        return self.summary.manifest.grid[self.cases[case].point]

    def percent(self, first: str, second: str) -> pd.Series:
        """How far one algorithm lies above another, in each case where that has a meaning."""
        percent = 100 * (self.values[first] / self.values[second] - 1)
        has_a_ratio = not (self.values[[first, second]] < 0).any(axis=None)  # a user's objective may be negative
        return percent[np.isfinite(percent) & self.weigh_alike(first, second) & has_a_ratio]

    def weigh_alike(self, first: str, second: str) -> np.ndarray:
        """In which cases two algorithms' values mean the same. The profiles of max-min agree only at equal weights."""
        of_objective = not self.are_means or self.summary.manifest.metric == "objective"
        points = range(len(self.summary.manifest.grid))
        everywhere = not of_objective or all(same_profile(self.rows, first, second, point) for point in points)
        return np.array([everywhere or self._has_equal_weights(case) for case in range(len(self.cases))])

    def interval(self, first: str, second: str, case: int) -> tuple[float, float]:
        """The 95% interval of `percent`, from the two algorithms' rows. Without a sample it is NaN."""
        if not self.are_means:
            return nan, nan
        values = {one.algorithm: one.values for one in averages(self.rows, self.cases[case].point)}
        return statistics.percent_above(values[first], values[second]).interval()

    def place(self, case: int) -> str:
        """What sets a case apart from the study's others."""
        return ", ".join(filter(None, [setting(self.point(case), self.summary.varying), self._weight(case)]))

    def problem(self, case: int) -> str:
        """All that decides a case's problem, apart from the channels."""
        manifest = self.summary.manifest
        return ", ".join(
            filter(None, [*conditions.problem(manifest, self.point(case), manifest.axes), self._weight(case)])
        )

    def channels(self, case: int) -> str:
        """The channels behind a case's values."""
        manifest = self.summary.manifest
        one_channel = not self.are_means and manifest.realizations == 1
        return channel_used(manifest) if one_channel else channels_used(self.summary, self.cases[case].point)

    def amount(self, value: float) -> str:
        return f"{size(value)} {self.unit}".rstrip()

    def algorithm(self, name: str) -> Algorithm:
        return self.summary.manifest.algorithm(name)

    def built_in(self, *, shares_time: bool, splits: bool = False) -> list[str]:
        """The built-in algorithms with these freedoms."""
        scopes = {name: self.algorithm(name).scope for name in self.labels if self.algorithm(name).solver.built_in}
        return [name for name, scope in scopes.items() if (scope.shares_time, scope.splits) == (shares_time, splits)]

    def best_of(self, names: list[str]) -> str:
        """The algorithm with the best mean over the cases."""
        return max(names, key=lambda name: self.better * self.values[name].mean())

    def bounds(self, name: str) -> pd.Series:
        """An algorithm's bound on its value in each case, or NaN."""
        table = self.summary.table
        if not self.are_optimised:
            return self.values[name] * nan
        column = "bound" if "bound" in table else "upper_bound"
        keys = ["point"] if self.cases[0].weight is None else ["point", "alpha_1"]
        rows = table[(table["algorithm"] == name) & table[keys].notna().all(axis=1)].drop_duplicates(keys)
        cases = pd.DataFrame([case[: len(keys)] for case in self.cases], columns=keys)
        return cases.merge(rows, how="left", on=keys)[column]  # in a region, each profile has its own weights

    @property
    def without_sharing(self) -> str:
        """What a proved optimum of single designs leaves out, as far as the study has it."""
        return "without time sharing or rate splitting" if self.summary.manifest.splitters else "without time sharing"

    @cached_property
    def baseline(self) -> str:
        """The study's baseline. Without one, the best algorithm with proper signals, or else the first built-in one."""
        singles = self.built_in(shares_time=False)
        proper = [name for name in singles if self.is_proper(name)]
        best = max(proper, key=lambda name: self.better * self.values[name].mean(), default=None)
        computed = [name for name in self.labels if not self.algorithm(name).own_rates]
        return self.summary.manifest.baseline or best or next(iter([*singles, *computed, *self.labels]))

    def is_proper(self, name: str) -> bool:
        return self.algorithm(name).scope.proper

    def certifies(self, name: str) -> bool:
        return self.summary.manifest.certifies(name)

    def is_proved_optimum(self, name: str) -> bool:
        """Whether these values are the optimum over all signals, with every proof closed."""
        proves = self.certifies(name) and not self.is_proper(name)
        return self.are_optimised and proves and name not in open_gaps(self.summary)

    def _weight(self, case: int) -> str:
        weight = self.cases[case].weight
        return "" if weight is None else "equal weights" if weight == 0.5 else f"weight α₁ = {weight:.3g}"

    def _has_equal_weights(self, case: int) -> bool:
        weight = self.cases[case].weight
        return has_equal_weights(self.point(case)) if weight is None else weight in (0, 0.5, 1)
