"""A summary split into panels, and each algorithm's rows in one of them. The kinds of study draw from these."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import TYPE_CHECKING

import numpy as np

from igs.figures import style
from igs.figures.chart import Curve, Formula, Panel
from igs.figures.wording import setting
from igs.summary.metrics import METRICS
from igs.summary.stored import Summary

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Series:
    """One algorithm in one panel."""

    rows: "pd.DataFrame"
    place: int
    label: str
    style: style.Style
    is_reference: bool

    def __getitem__(self, column: str) -> np.ndarray:
        return self.rows[column].to_numpy()

    def line(self, x: np.ndarray, y: np.ndarray, interval: tuple[np.ndarray, np.ndarray] | None = None) -> Curve:
        if self.is_reference:
            return Curve(self.label, style.REFERENCE, x, y, underneath=True)
        return Curve(self.label, self.style, x, y, interval=interval)

    def level(self, y: np.ndarray) -> Curve:
        return replace(self.line(np.empty(0), y[:1]), form="level")

    def point(self, x: np.ndarray) -> Iterator[Curve]:
        if self.is_reference:
            yield self.level(self["mean"])
        yield Curve(self.label, self.style, x, self["mean"], "point", (self["ci_low"], self["ci_high"]))


def mean_label(summary: Summary) -> str:
    metric = METRICS[summary.manifest.metric]
    return f"Mean {metric.words}" + (f" ({metric.unit})" if metric.unit else "")


def panels(summary: Summary, curves: Callable[[Series], Iterator[Curve]], along: str | None = None) -> list[Panel]:
    labels, styles = style.labels(summary), style.styles(summary.methods, summary.presentation.styles)
    axes = [axis for axis in summary.varying if axis != along]
    parts = [part for _, part in summary.table.groupby(axes)] if axes else [summary.table]
    found = []
    for index, part in enumerate(parts):
        drawn: list[Curve] = []
        for place, name in enumerate(summary.methods):
            is_reference = name == style.backdrop(summary)
            drawn += curves(Series(part[part["algorithm"] == name], place, labels[name], styles[name], is_reference))
        letter = f"({ascii_lowercase[index]}) " if 1 < len(parts) <= len(ascii_lowercase) else ""
        point = summary.manifest.grid[part["point"].iloc[0]]
        title = setting(point, axes, formula=True)
        if summary.presentation.by_power and "snr_db" in axes:
            title = f"$P$ = {np.mean(point.noise) * 10 ** (point['snr_db'] / 10):.5g}, {title}"
        found.append(Panel(Formula(letter + title), drawn))
    return found
