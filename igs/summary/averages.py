"""Each algorithm's averages over a channel set at one grid point. docs/statistics.md defines the columns."""

from collections import Counter
from collections.abc import Iterator
from math import nan
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms.batch import STATUSES
from igs.summary import statistics
from igs.summary.metrics import METRICS
from igs.summary.study_rows import StudyRows


class Average(NamedTuple):
    """One algorithm's columns of a summary, and its gap to the reference on each channel."""

    algorithm: str
    columns: dict[str, Any]
    gaps: np.ndarray


def averages(rows: StudyRows, point: int) -> Iterator[Average]:
    manifest = rows.manifest
    metric, baseline, reference = METRICS[manifest.metric], manifest.baseline, manifest.reference
    wanted = sorted({*metric.columns, "objective", "status", "seconds"})
    kept = {name: rows.read(name, point, wanted) for name in {baseline, reference} if name}
    unknown = np.full(manifest.realizations, nan)
    for name in rows.algorithms:
        read = kept.get(name) or rows.read(name, point, wanted)
        values = metric.of(read)
        gap = (
            kept[reference or ""]["objective"] - read["objective"]
            if _comparable(rows, name, reference, point)
            else unknown
        )
        paired = _comparable(rows, name, baseline, point) if manifest.metric == "objective" else baseline
        base = metric.of(kept[baseline or ""]) if paired else unknown
        counts = dict.fromkeys(STATUSES, 0) | Counter(read["status"])
        columns = {
            "metric": manifest.metric,
            "n": len(values),
            **_estimate("mean", "", statistics.mean(values)),
            "median": np.median(values),
            "outage_5": np.quantile(values, 0.05),
            "baseline": baseline or "",
            **_estimate("gain", "gain_", statistics.mean(values - base)),
            **_estimate("gain_percent", "gain_percent_", statistics.percent_above(values, base)),
            "reference": reference or "",
            **_estimate("gap", "gap_", statistics.mean(gap)),
            "gap_max": gap.max(),
            "seconds": read["seconds"].mean(),
            **{f"n_{status}": count for status, count in counts.items()},
        }
        yield Average(name, columns, gap)


def _comparable(rows: StudyRows, name: str, other: str | None, point: int) -> bool:
    """Whether two algorithms maximise the same objective. The two profiles agree only at equal weights."""
    if other is None:
        return False
    profiles = {rows.algorithms[one].profile for one in (name, other)}
    return len(profiles) == 1 or len(set(rows.manifest.grid[point].alpha) - {0}) == 1


def _estimate(name: str, prefix: str, estimate: statistics.Estimate) -> dict[str, float]:
    low, high = estimate.interval()
    return {name: estimate.value, f"{prefix}ci_low": low, f"{prefix}ci_high": high}
