"""The summary of each kind of study at one grid point. docs/statistics.md defines the columns."""

from collections import Counter
from collections.abc import Callable, Iterator
from math import nan
from typing import Any

import numpy as np

from igs.algorithms.batch import STATUSES
from igs.algorithms.registry import profile_of
from igs.summary import geometry, statistics
from igs.summary.metrics import METRICS
from igs.summary.study_rows import Rows

GAPS = 10.0 ** (np.arange(-90, 31) / 30)  # bit/s/Hz, from the optimum's default tolerance up

Block = tuple[str, dict[str, Any]]  # an algorithm, and columns that hold one value or one for each row


def averages(rows: Rows, point: int) -> Iterator[Block]:
    """One row for each algorithm."""
    for name, columns, _ in _averages(rows, point):
        yield name, columns


def gaps(rows: Rows, point: int) -> Iterator[Block]:
    """The averages, repeated for each threshold with the share of realizations whose gap exceeds it."""
    for name, columns, gap in _averages(rows, point):
        count = np.where(np.isnan(gap).any(), nan, len(gap) - np.searchsorted(np.sort(gap), GAPS, side="right"))
        low, high = statistics.share_interval(count, len(gap))
        shares = {"threshold": GAPS, "share": count / len(gap), "share_ci_low": low, "share_ci_high": high}
        yield name, columns | shares


def regions(rows: Rows, point: int) -> Iterator[Block]:
    """A row for each weight, then one for each corner of the convex hull."""
    for name in rows.algorithms:
        read = rows.read(name, point, ("alpha", "rates", "objective", "upper_bound", "status", "seconds"))
        weights, pairs = read.pop("alpha")[:, 0], read.pop("rates")
        yield name, {"alpha_1": weights, "rate_1": pairs[:, 0], "rate_2": pairs[:, 1], "time_sharing": False, **read}
        if name in rows.manifest["time_sharing"]:
            corners = geometry.hull(pairs)
            first, second = geometry.with_ends(pairs)[corners].T
            shared = {"alpha_1": np.append(weights, [nan, nan])[corners], "rate_1": first, "rate_2": second}
            yield name, shared | {"time_sharing": True, "status": ""}


def traces(rows: Rows, point: int) -> Iterator[Block]:
    """A row for each iteration. An algorithm without a trace gets one row, at iteration 0."""
    for name in rows.algorithms:
        read = rows.read(name, point, ("trace", "objective", "upper_bound", "status", "seconds"))
        trace, final = read.pop("trace"), read.pop("objective")[0]
        course = {"iteration": np.arange(1, len(trace) + 1), "objective": trace}
        if not len(trace):
            course = {"iteration": np.array([0]), "objective": np.array([final])}
        yield name, course | {"final_objective": final} | {key: column[0] for key, column in read.items()}


KINDS: dict[str, Callable[[Rows, int], Iterator[Block]]] = {
    "sweep": averages,
    "runtime": averages,
    "gap": gaps,
    "region": regions,
    "convergence": traces,
}


def _averages(rows: Rows, point: int) -> Iterator[tuple[str, dict[str, Any], np.ndarray]]:
    manifest = rows.manifest
    metric, baseline, reference = METRICS[manifest["metric"]], manifest["baseline"], manifest["reference"]
    wanted = sorted({*metric.columns, "objective", "status", "seconds"})
    kept = {name: rows.read(name, point, wanted) for name in {baseline, reference} - {None}}
    unknown = np.full(manifest["realizations"], nan)
    for name in rows.algorithms:
        read = kept.get(name) or rows.read(name, point, wanted)
        values = metric.of(read)
        gap = kept[reference]["objective"] - read["objective"] if _comparable(rows, name, reference, point) else unknown
        paired = _comparable(rows, name, baseline, point) if manifest["metric"] == "objective" else baseline
        base = metric.of(kept[baseline]) if paired else unknown
        counts = dict.fromkeys(STATUSES, 0) | Counter(read["status"])
        columns = {
            "metric": manifest["metric"],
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
        yield name, columns, gap


def _comparable(rows: Rows, name: str, other: str | None, point: int) -> bool:
    """Whether two algorithms maximise the same objective. The two profiles agree only at equal weights."""
    if other is None:
        return False
    profiles = {profile_of(rows.algorithms[one]) for one in (name, other)}
    return len(profiles) == 1 or len(set(rows.manifest["grid"][point]["alpha"]) - {0}) == 1


def _estimate(name: str, prefix: str, estimate: statistics.Estimate) -> dict[str, float]:
    low, high = estimate.interval()
    return {name: estimate.value, f"{prefix}ci_low": low, f"{prefix}ci_high": high}
