"""A runtime study: the mean of a metric against the time of one solve."""

import numpy as np

from igs.figures.chart import Chart
from igs.figures.panels import mean_label, panels
from igs.kinds import sweep
from igs.kinds.base import Kind
from igs.summary.stored import Summary


def chart(summary: Summary) -> Chart:
    drawn = panels(summary, lambda one: one.point(np.maximum(1e3 * one["seconds"], 1e-6)))
    return Chart("", "Time per solve (ms)", mean_label(summary), drawn, "log")


def caption(summary: Summary) -> list[str]:
    return [f"{sweep.mean_of(summary)}, against the mean time of one solve without start-up."]


KIND = Kind("runtime", ("metric", "alpha"), sweep.summarize, chart, caption, sweep.cells)
