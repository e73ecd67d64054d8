"""What a study can measure on each solved problem."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from igs.model.design import Design
from igs.objectives import MAX_MIN
from igs.point import Point
from igs.store.plan_files import Manifest

RATE = "bit/s/Hz"


class Metric(NamedTuple):
    """A name for people, its unit, and the map from a shard's columns to one value a row.

    `optimised_by` is the objective whose value it is at equal weights.
    """

    words: str
    unit: str
    of: Callable[[Mapping[str, np.ndarray]], np.ndarray]
    optimised_by: str = ""


def _symmetric_rate(rows: Mapping[str, np.ndarray]) -> np.ndarray:
    # A user without weight is switched off, and would make every minimum 0.
    return np.where(rows["alpha"] > 0, rows["rates"], np.inf).min(axis=1)


def _circularity(rows: Mapping[str, np.ndarray]) -> np.ndarray:
    return Design.from_columns(rows).circularity.sum(axis=1) / np.maximum((rows["p"] > 0).sum(axis=1), 1)


def _common_share(rows: Mapping[str, np.ndarray]) -> np.ndarray:
    total = rows["p"].sum(axis=1)
    return rows["p_common"].sum(axis=1) / np.where(total > 0, total, np.inf)


METRICS = {
    "symmetric_rate": Metric("symmetric rate", RATE, _symmetric_rate, "max-min"),
    "objective": Metric("objective", RATE, lambda rows: rows["objective"]),
    "sum_rate": Metric("sum rate", RATE, lambda rows: rows["rates"].sum(axis=1), "sum-rate"),
    "power": Metric("total power", "", lambda rows: rows["p"].sum(axis=1), "min-power"),
    "circularity": Metric("circularity |q|/p", "", _circularity),
    "common_share": Metric("common share of the power", "", _common_share),
}


def objective_metric(manifest: Manifest) -> Metric:
    """The study's objective as a metric, in that objective's words and unit."""
    point = manifest.grid[0]
    if point.objective == MAX_MIN:
        return METRICS["objective"]
    weighted = "" if has_equal_weights(point) else "weighted "
    unit = point.objective.unit.replace("per unit power", "per W") if _in_watts(manifest) else point.objective.unit
    if point.objective.name == METRICS["power"].optimised_by:
        unit = "W" if _in_watts(manifest) else ""
    return METRICS["objective"]._replace(words=weighted + point.objective.description, unit=unit)


def user_of(metric: str) -> int:
    """The user, counted from 1, whose rate a metric such as `rate_2` is. It is 0 for any other metric."""
    return int(found[1]) if (found := re.fullmatch(r"rate_([1-9][0-9]{0,5})", metric)) else 0


def metric_of(manifest: Manifest) -> Metric:
    """A user's own metric is NaN here. Only `StudyRows` runs it, and only if it is told where the code lies."""
    if manifest.own_metric:
        return Metric(manifest.own_metric.words, "", lambda rows: np.full(len(rows["rates"]), np.nan))
    if user := user_of(manifest.metric):
        return Metric(f"rate of user {user}", RATE, lambda rows: rows["rates"][:, user - 1])
    if manifest.metric == "power" and _in_watts(manifest):
        return METRICS["power"]._replace(unit="W")
    if manifest.metric == "circularity" and any((point.antennas or (1, 1))[1] > 1 for point in manifest.grid):
        return METRICS["circularity"]._replace(words="circularity ||q||/||p||")
    return objective_metric(manifest) if manifest.metric == "objective" else METRICS[manifest.metric]


def is_optimised(manifest: Manifest) -> bool:
    """Whether the study's metric is the value that its algorithms optimise."""
    point = manifest.grid[0]
    same = metric_of(manifest).optimised_by == point.objective.name
    if manifest.metric == "sum_rate" and 0 in point.alpha:  # that user's rate counts in the metric alone
        needed = point.objective.least_rates(point.users)[np.array(point.alpha) == 0].any()
        same &= not needed and all(algorithm.solver.built_in for algorithm in manifest.algorithms)
    return manifest.metric == "objective" or (same and has_equal_weights(point))


def _in_watts(manifest: Manifest) -> bool:
    return "power_dbm" in manifest.axes


def has_equal_weights(point: Point) -> bool:
    """Whether all users who are switched on weigh the same."""
    return len(set(point.alpha) - {0}) == 1
