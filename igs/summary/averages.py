"""Each algorithm's averages over a channel set at one grid point. docs/reference/statistics.md defines the columns."""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import nan
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms.status import Status
from igs.objectives import MAX_MIN
from igs.summary import statistics
from igs.summary.metrics import has_equal_weights, is_optimised
from igs.summary.study_rows import StudyRows


class Average(NamedTuple):
    """One algorithm's columns of a summary, with its metric and its gap on each channel in the mean."""

    algorithm: str
    columns: dict[str, Any]
    values: np.ndarray
    gaps: np.ndarray


def averages(rows: StudyRows, point: int, *, of_gaps: bool = False) -> Iterator[Average]:
    """The means cover the channels on which every algorithm has a design, so that they can be compared.

    Only a metric that was optimised has a gap and a bound, unless the study is one `of_gaps` whatever the metric.
    """
    manifest, objective = rows.manifest, rows.manifest.grid[point].objective
    baseline, reference, optimised = manifest.baseline or "", manifest.reference or "", is_optimised(manifest)
    read = {name: _read(rows, name, point) for name in rows.algorithms}
    common = np.all([~np.isnan(found["objective"]) for found in read.values()], axis=0)
    unknown = np.full(common.sum(), nan)
    for name, found in read.items():
        values, gap, base = found["value"][common].astype(float), unknown, unknown
        # A user's own algorithm may split rates too. Only its rows tell.
        other_receivers = found["splits"].any() and reference not in (name, *manifest.splitters)
        if (optimised or of_gaps) and not other_receivers and _has_gap(rows, name, reference, point):
            ours, theirs = found["objective"][common], read[reference]["objective"][common]
            gap = np.where(ours == theirs, 0, objective.gap(ours, theirs))  # −inf does not fall short of itself
        if baseline and (manifest.metric != "objective" or _same_objective(rows, name, baseline, point)):
            base = read[baseline]["value"][common].astype(float)
        counts = dict.fromkeys(Status, 0) | Counter(found["status"])
        outages = int((found["misses"] & ~np.isnan(found["objective"])).sum())
        columns = {
            "metric": manifest.metric,
            "n": len(values),
            **_mean(values, is_share=found["value"].dtype == bool),
            "median": statistics.quantile(values, 0.5),
            "outage_5": statistics.quantile(values, 0.05 if objective.maximised or not optimised else 0.95),
            "baseline": baseline,
            **_estimate("gain", "gain_", statistics.mean(values - base)),
            **_estimate("gain_percent", "gain_percent_", statistics.percent_above(values, base)),
            "reference": reference,
            **_estimate("gap", "gap_", statistics.mean(gap)),
            "gap_max": statistics.quantile(gap, 1),
            "seconds": found["seconds"].mean(),
            **{f"n_{status}": count for status, count in counts.items()},
            "n_outage": outages,
            "share_infeasible": counts[Status.INFEASIBLE] / len(common),
            "share_not_found": counts[Status.NOT_FOUND] / len(common),
            "share_outage": outages / len(common),
            "optimised": optimised and not manifest.grid[point].rescored,
            "bound": statistics.mean(found["bound"][common] if optimised or of_gaps else unknown).value,
        }
        if objective.functions:
            columns["n_minus_inf"] = int(np.isneginf(found["objective"][common]).sum())
        yield Average(name, columns, values, gap)


def _read(rows: StudyRows, algorithm: str, point: int) -> dict[str, Any]:
    objective = rows.manifest.grid[point].objective
    derived = {"value": rows.metric(algorithm, point), "misses": lambda shard: objective.misses(shard["rates"])}
    derived["splits"] = _splits
    return rows.read(algorithm, point, ("objective", "bound", "status", "seconds"), derived)


def _has_gap(rows: StudyRows, name: str, reference: str, point: int) -> bool:
    """Whether the reference solved the problem that is scored, and had every freedom that this algorithm had."""
    if not reference or rows.manifest.grid[point].rescored:
        return False
    ours, theirs = (rows.manifest.algorithm(one, point) for one in (name, reference))
    return theirs.scope.covers(ours.scope) and _same_objective(rows, name, reference, point)


def _same_objective(rows: StudyRows, name: str, other: str, point: int) -> bool:
    """The two profiles of max-min agree only at equal weights."""
    return name == other or has_equal_weights(rows.manifest.grid[point]) or same_profile(rows, name, other, point)


def same_profile(rows: StudyRows, name: str, other: str, point: int) -> bool:
    """Whether one objective scored all rows of both. A user's row with a common layer always has the profile `rate`."""
    at, pair = rows.manifest.grid[point], [rows.manifest.algorithm(one, point) for one in (name, other)]
    if pair[0].objective(at) != pair[1].objective(at):
        return False
    if at.objective != MAX_MIN or pair[0].profile(at) == "rate":
        return True
    own = [one.name for one in pair if not one.solver.built_in]
    return not any(rows.read(one, point, (), {"splits": _splits})["splits"].any() for one in own)


def _splits(shard: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.count_nonzero(shard["p_common"], axis=1) > 0


def _mean(values: np.ndarray, *, is_share: bool) -> dict[str, float]:
    columns = _estimate("mean", "", statistics.mean(values))
    if is_share:
        low, high = statistics.share_interval(np.array(values.sum()), len(values))
        columns |= {"ci_low": float(low), "ci_high": float(high)}
    return columns


def _estimate(name: str, prefix: str, estimate: statistics.Estimate) -> dict[str, float]:
    low, high = estimate.interval()
    return {name: estimate.value, f"{prefix}ci_low": low, f"{prefix}ci_high": high}
