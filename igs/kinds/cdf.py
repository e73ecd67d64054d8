"""A distribution: on what share of the channels a metric is at most each value."""

from collections.abc import Iterator

import numpy as np

from igs.figures.chart import Chart, Curve
from igs.figures.panels import Series, metric_label, panels
from igs.figures.wording import channels_used
from igs.kinds import sweep
from igs.kinds.base import Kind
from igs.summary import statistics
from igs.summary.averages import averages
from igs.summary.metrics import metric_of
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows

_STEPS = 400
_SHARES = ("probability", "probability_ci_low", "probability_ci_high")


def summarize(rows: StudyRows, point: int) -> Iterator[Block]:
    """The averages, repeated for each sorted value. A long sample is thinned, but less at its two ends."""
    for name, columns, values, _ in averages(rows, point):
        n = len(values)
        if not n:
            yield name, columns | dict.fromkeys(("value", *_SHARES), np.nan)
            continue
        ends = np.geomspace(1, n, 40).round()
        ranks = np.unique(np.concatenate([np.linspace(1, n, min(n, _STEPS)).round(), ends, n + 1 - ends])).astype(int)
        ordered = np.sort(values)
        value = np.unique(ordered[ranks - 1])
        count = np.searchsorted(ordered, value, side="right")
        shares = count / n, *statistics.share_interval(count, n)
        yield name, columns | {"value": value} | dict(zip(_SHARES, shares, strict=True))


def chart(summary: Summary) -> Chart:
    def steps(one: Series) -> Iterator[Curve]:
        y, low, high = (np.repeat([0, *one[column]], 2)[1:-1] for column in _SHARES)
        yield one.line(np.repeat(one["value"], 2), y, (low, high))

    return Chart("", metric_label(summary), "Share of channels at or below", panels(summary, steps), y_limits=(0, 1))


def heading(summary: Summary) -> str:
    return f"Distribution of the {metric_of(summary.manifest).words} over the channels"


def caption(summary: Summary) -> list[str]:
    manifest = summary.manifest
    return [f"The cumulative distribution of the {metric_of(manifest).words} over {channels_used(summary)}."]


KIND = Kind("cdf", ("curves", "metric", "alpha"), summarize, chart, heading, caption, sweep.cells, ("value", *_SHARES))
