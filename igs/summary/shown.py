"""The statistics of a summary that a figure can show."""

from typing import NamedTuple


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
    *("algorithm", "method", "point", "metric", "n", "baseline", "reference", "gap", "seconds", "optimised", "bound"),
    *STATISTICS,
)
