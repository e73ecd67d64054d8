"""A sweep: the mean of a metric over a channel set, along one axis."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from igs.axes import describe
from igs.figures import style, wording
from igs.figures.chart import Chart, Curve, Formula, Panel
from igs.figures.panels import Series, panels, statistic_label
from igs.figures.wording import channels_used, value_name
from igs.kinds.base import Kind, Row
from igs.summary.averages import averages
from igs.summary.metrics import metric_of
from igs.summary.shown import STATISTICS
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows


def summarize(rows: StudyRows, point: int) -> Iterator[Block]:
    """One row for each algorithm."""
    return ((average.algorithm, average.columns) for average in averages(rows, point))


def chart(summary: Summary) -> Chart:
    x, statistic, y_label = summary.manifest.x or "", STATISTICS[summary.presentation.show], statistic_label(summary)
    if x not in summary.varying:
        drawn = panels(summary, lambda one: one.point(np.array([float(one.place)]), statistic))
        return Chart("", "", y_label, with_shares(summary, drawn, lambda one: np.array([float(one.place)])), "none")
    axis = describe(x)
    values = sorted({point[x] for point in summary.manifest.grid}, key=axis.order)

    def across(one: Series) -> np.ndarray:
        return np.array([values.index(value) for value in one[x]], float) if axis.choices else one[x]

    def curves(one: Series) -> Iterator[Curve]:
        yield one.line(across(one), one[statistic.column], one.interval(statistic))
        yield from one.wide_bound(across(one), "bound") if statistic.column == "mean" else ()

    plain = Chart("", Formula(axis.label), y_label, with_shares(summary, panels(summary, curves, [x]), across, x))
    if axis.choices:
        return replace(plain, x_scale="none", x_names=tuple(value_name(x, value) for value in values))
    wide = axis.logarithmic and 0 < 100 * values[0] <= values[-1]
    return replace(plain, x_scale="log" if wide else "count" if axis.whole else "linear")


def with_shares(summary: Summary, means: list[Panel], across: Callable[[Series], np.ndarray], *x: str) -> list[Panel]:
    """Each panel, followed by one with the share of channels on which the least rates are not met, if there are any."""
    columns = [name for name in ("share_infeasible", "share_not_found", "share_outage") if name in summary.table]
    if not summary.table[columns].any(axis=None):
        return means

    def share(one: Series) -> Iterator[Curve]:
        percent = 100 * one.rows[columns].sum(axis=1).to_numpy()
        yield one.line(across(one), percent) if x else Curve(one.label, one.style, across(one), percent, "point")

    shares = [
        replace(panel, y_label="Rates not met (% of channels)") for panel in panels(summary, share, x, of_all=True)
    ]
    return [panel for pair in zip(means, shares, strict=True) for panel in pair]


def quantity(summary: Summary) -> str:
    """What the figure shows, such as `Mean sum rate`."""
    statistic, manifest = STATISTICS[summary.presentation.show], summary.manifest
    baseline = style.labels(summary).get(manifest.baseline or "", "")
    return statistic.label.replace("{metric}", metric_of(manifest).words).replace("{baseline}", baseline)


def heading(summary: Summary) -> str:
    x = summary.manifest.x or ""
    return (
        f"{quantity(summary)} {f'against the {wording.axis_name(x)}' if x in summary.varying else 'of each algorithm'}"
    )


def shown(summary: Summary) -> str:
    """What the figure shows, and over which channels."""
    unit = ", in percent" if STATISTICS[summary.presentation.show].unit == "%" else ""
    return f"{quantity(summary)}{unit}, on {channels_used(summary)}"


def cells(row: Row, labels: Mapping[str, str]) -> dict[str, str]:
    number = partial(wording.number, beside=row["mean"])
    found = {
        "Mean [95%]": number(row["mean"], row["ci_low"], row["ci_high"]),
        "Median": number(row["median"]),
        "5% outage": number(row["outage_5"]),
    }
    if row["baseline"]:
        gain = number(row["gain"], row["gain_ci_low"], row["gain_ci_high"])
        found[f"Gain over {labels[row['baseline']]} [95%]"] = gain
    if row["reference"]:
        found |= {f"Gap to {labels[row['reference']]}": number(row["gap"]), "Largest gap": number(row["gap_max"])}
    shares = {"Infeasible": "share_infeasible", "Not found": "share_not_found", "Outage": "share_outage"}
    found |= {"Mean bound": number(row["bound"]), "Channels in the mean": f"{row['n']:,}"}
    return found | {head: f"{row[name]:.1%}" if row[name] else "–" for head, name in shares.items()}


KIND = Kind(
    "sweep",
    ("x", "curves", "metric", "show", "alpha"),
    summarize,
    chart,
    heading,
    lambda summary: [f"{shown(summary)}."],
    cells,
    draws_bounds=True,
)
