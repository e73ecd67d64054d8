"""The statistics of a summary that a figure can show."""

from typing import NamedTuple

from igs.algorithms.status import Status


class Statistic(NamedTuple):
    """Its column, the columns of its interval, and its label, with places for the `metric` and the `baseline`."""

    column: str
    interval: tuple[str, str] | None
    label: str
    unit: str | None = None  # if not the metric's


STATISTICS = {
    "mean": Statistic("mean", ("ci_low", "ci_high"), "Mean {metric}"),
    "median": Statistic("median", None, "Median {metric}"),
    "outage_5": Statistic("outage_5", None, "5% outage {metric}"),
    "gain": Statistic("gain", ("gain_ci_low", "gain_ci_high"), "Gain in mean {metric} over {baseline}"),
    "gain_percent": Statistic(
        "gain_percent", ("gain_percent_ci_low", "gain_percent_ci_high"), "Gain in mean {metric} over {baseline}", "%"
    ),
}

# An axis is a column of its own name, so a varied option cannot have one of these, or one of its kind's.
SUMMARY_COLUMNS = (
    *("algorithm", "method", "point", "metric", "n", "baseline", "reference", "seconds", "optimised", "bound"),
    *("gap", "gap_ci_low", "gap_ci_high", "gap_max", "status", "final_objective"),
    *(column for one in STATISTICS.values() for column in (one.column, *(one.interval or ()))),
    *(f"n_{status}" for status in (*Status, "outage", "minus_inf")),
    *("share_infeasible", "share_not_found", "share_outage"),
)
