"""A sweep: the mean of a metric over a channel set, along one axis."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from igs.axes import AXES
from igs.figures.chart import Chart, Curve, Formula
from igs.figures.panels import Series, mean_label, panels
from igs.figures.wording import channels_used, number
from igs.kinds.base import Kind, Row
from igs.summary.averages import averages
from igs.summary.metrics import METRICS
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows


def summarize(rows: StudyRows, point: int) -> Iterator[Block]:
    """One row for each algorithm."""
    return ((average.algorithm, average.columns) for average in averages(rows, point))


def chart(summary: Summary) -> Chart:
    x = summary.manifest.x
    if x is None or x not in summary.varying:
        return Chart(
            "", "", mean_label(summary), panels(summary, lambda one: one.point(np.array([1.0 * one.place]))), "none"
        )

    def curves(one: Series) -> Iterator[Curve]:
        one = replace(one, rows=one.rows.sort_values(x))
        yield one.line(one[x], one["mean"], (one["ci_low"], one["ci_high"]))

    return Chart("", Formula(AXES[x].label), mean_label(summary), panels(summary, curves, along=x))


def mean_of(summary: Summary) -> str:
    return f"Mean {METRICS[summary.manifest.metric].words} over {channels_used(summary.manifest)}"


def cells(row: Row, labels: Mapping[str, str]) -> dict[str, str]:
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
    return found


KIND = Kind("sweep", ("x", "metric", "alpha"), summarize, chart, lambda summary: [f"{mean_of(summary)}."], cells)
