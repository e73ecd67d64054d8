"""A gap study: on what share of the channels each algorithm falls short of the reference, and by how much."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from math import nan

import numpy as np

from igs.figures import style
from igs.figures.chart import Chart, Curve
from igs.figures.mathematics import joined
from igs.figures.panels import Series, panels
from igs.figures.wording import channels_used
from igs.kinds import sweep
from igs.kinds.base import Kind
from igs.summary import statistics
from igs.summary.averages import averages
from igs.summary.metrics import objective_metric
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows

GAPS = 10.0 ** (np.arange(-90, 31) / 30)  # from the optimum's default tolerance up


def summarize(rows: StudyRows, point: int) -> Iterator[Block]:
    """The averages, repeated for each threshold with the share of realizations whose gap exceeds it."""
    found, thresholds = {one.algorithm: one for one in averages(rows, point, of_gaps=True)}, GAPS
    size = found[rows.manifest.reference or ""].columns["mean"]
    if rows.manifest.grid[point].objective.relative_tolerance and size > 0:  # its unit may be of any size
        thresholds = GAPS * 10.0 ** np.floor(np.log10(size))
    for name, columns, _, gap in found.values():
        above = len(gap) - np.searchsorted(np.sort(gap), thresholds, side="right")
        count = np.where(np.isnan(gap).any() or not len(gap), nan, above)
        low, high = statistics.share_interval(count, len(gap))
        shares = {
            "threshold": thresholds,
            "share": count / max(len(gap), 1),
            "share_ci_low": low,
            "share_ci_high": high,
        }
        # The columns of format 1 keep their places, for a script that counts them in an export.
        first = dict(takewhile(lambda column: column[0] != "n_infeasible", columns.items()))
        yield name, first | shares | columns


def chart(summary: Summary) -> Chart:
    widest = summary.table["gap_max"].max()

    def curves(one: Series) -> Iterator[Curve]:
        if one["algorithm"][0] != summary.manifest.reference:
            last = np.fmax(1.3 * widest, 10 * one["threshold"][0])
            one = replace(one, rows=one.rows[one["threshold"] <= last])
            interval = 100 * one["share_ci_low"], 100 * one["share_ci_high"]
            yield one.line(one["threshold"], 100 * one["share"], interval)

    reference = style.labels(summary)[summary.manifest.reference or ""]
    unit = objective_metric(summary.manifest).unit
    x_label = joined("Gap to ", reference, f" ({unit})" if unit else "")
    return Chart("", x_label, "Channels with a larger gap (%)", panels(summary, curves), "log")


def heading(summary: Summary) -> str:
    return f"How far each algorithm falls short of {style.labels(summary)[summary.manifest.reference or '']}"


def caption(summary: Summary) -> list[str]:
    channels = channels_used(summary)
    return [f"The share of {channels} on which the objective falls short of the reference's by more than a gap."]


KIND = Kind(
    "gap",
    ("curves", "alpha"),
    summarize,
    chart,
    heading,
    caption,
    sweep.cells,
    ("threshold", "share", "share_ci_low", "share_ci_high"),
    needs_reference=True,
)
