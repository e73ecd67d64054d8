"""A runtime study: the mean of a metric against the time of one solve."""

import numpy as np

from igs.figures.chart import Chart
from igs.figures.panels import panels, statistic_label
from igs.kinds import sweep
from igs.kinds.base import Kind
from igs.summary.shown import STATISTICS
from igs.summary.stored import Summary


def chart(summary: Summary) -> Chart:
    drawn = panels(summary, lambda one: one.point(np.maximum(1e3 * one["seconds"], 1e-6), STATISTICS["mean"]))
    return Chart("", "Time per solve (ms)", statistic_label(summary), drawn, "log")


def heading(summary: Summary) -> str:
    return f"{sweep.quantity(summary)} against the computing time"


def caption(summary: Summary) -> list[str]:
    return [f"{sweep.shown(summary)}, against the mean time of one solve without start-up."]


KIND = Kind("runtime", ("curves", "metric", "alpha"), sweep.summarize, chart, heading, caption, sweep.cells)
