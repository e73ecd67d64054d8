"""A summary split into panels, and each algorithm's rows in one of them. The kinds of study draw from these."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product
from string import ascii_lowercase
from typing import TYPE_CHECKING

import numpy as np

from igs.axes import describe
from igs.figures import style
from igs.figures.chart import Curve, Formula, Panel
from igs.figures.colours import ramp
from igs.figures.mathematics import joined
from igs.figures.wording import setting
from igs.summary.metrics import is_optimised, metric_of
from igs.summary.proofs import has_open_proofs
from igs.summary.shown import STATISTICS, Statistic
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
    is_optimum: bool
    certifies: bool = False
    shows_bound: bool = False  # the config asks for it

    def __getitem__(self, column: str) -> np.ndarray:
        return self.rows[column].to_numpy()

    def line(self, x: np.ndarray, y: np.ndarray, interval: tuple[np.ndarray, np.ndarray] | None = None) -> Curve:
        return Curve(self.label, self.style, x, y, interval=interval)

    def level(self, y: np.ndarray) -> Curve:
        return replace(self.line(np.empty(0), y[:1]), form="level")

    def point(self, x: np.ndarray, statistic: Statistic) -> Iterator[Curve]:
        if self.is_optimum:
            yield replace(self.level(self[statistic.column]), style=replace(self.style, marker="", width=0.8))
        yield Curve(self.label, self.style, x, self[statistic.column], "point", self.interval(statistic))
        if statistic.column == "mean":
            yield from self.wide_bound(None, "bound")

    def interval(self, statistic: Statistic) -> tuple[np.ndarray, np.ndarray] | None:
        return statistic.interval and (self[statistic.interval[0]], self[statistic.interval[1]])

    def wide_bound(self, x: np.ndarray | None, y: str | np.ndarray) -> Iterator[Curve]:
        """The bound in the column `y`, or at the heights `y`, if it is asked for or some proof stayed open.

        Without `x` it is a level. The only bound that is not the end of a search is the one on the capacity.
        """
        heights = np.asarray(self.rows.get(y, np.nan) if isinstance(y, str) else y, float)
        if (self.shows_bound or (self.certifies and has_open_proofs(self.rows))) and np.isfinite(heights).any():
            label = joined(self.label, ", proved bound" if self.certifies else ", capacity bound")
            thin = style.Style(self.style.colour, "", (1, 1.2), 0.8)
            curve = (
                Curve(label, thin, np.empty(0), heights[:1], "level") if x is None else Curve(label, thin, x, heights)
            )
            yield replace(curve, is_bound=True, stays_in_view=self.shows_bound)


def metric_label(summary: Summary, template: str = "{metric}", unit: str | None = None) -> str:
    """An axis label for the study's metric. One that the algorithms did not optimise says so."""
    manifest, metric = summary.manifest, metric_of(summary.manifest)
    unit = metric.unit if unit is None else unit
    before, _, after = template.replace("{metric}", metric.words).partition("{baseline}")
    baseline = style.labels(summary)[manifest.baseline] if manifest.baseline and "{baseline}" in template else ""
    # What a user's own algorithm optimises is not known.
    known = all(algorithm.solver.built_in for algorithm in manifest.algorithms)
    remark = ", not optimised" if known and not is_optimised(manifest) else ""
    return joined(before[:1].upper() + before[1:], baseline, after + remark, f" ({unit})" if unit else "")


def statistic_label(summary: Summary) -> str:
    statistic = STATISTICS[summary.presentation.show]
    return metric_label(summary, statistic.label, statistic.unit)


def panels(
    summary: Summary, curves: Callable[[Series], Iterator[Curve]], along: Collection[str] = (), *, of_all: bool = False
) -> list[Panel]:
    """One for each setting of the axes that the curves neither run `along` nor differ in."""
    return [
        Panel(Formula(title), [curve for one in series(summary, part, of_all=of_all) for curve in curves(one)])
        for title, part in split(summary, along)
    ]


def lettered(found: list[Panel]) -> list[Panel]:
    """The panels with (a), (b) and so on before their titles."""
    if not 1 < len(found) <= len(ascii_lowercase):
        return found
    titles = (
        Formula(f"({letter}) {panel.title}".rstrip()) for letter, panel in zip(ascii_lowercase, found, strict=False)
    )
    return [replace(panel, title=title) for panel, title in zip(found, titles, strict=True)]


def split(summary: Summary, along: Collection[str] = ()) -> Iterator[tuple[str, "pd.DataFrame"]]:
    """Each panel's setting as a formula, and its rows."""
    axes = [axis for axis in summary.varying if axis not in (*along, summary.manifest.curves)]
    return _grouped(summary, summary.table, axes)


def series(summary: Summary, rows: "pd.DataFrame", *, of_all: bool = False) -> Iterator[Series]:
    """The algorithms of one panel. With `curves`, each comes once for each value, in that value's colour.

    A figure of gains leaves out their baseline, unless the panel is one `of_all` algorithms.
    """
    labels, styles = style.labels(summary), style.styles(summary.methods, summary.presentation)
    axes = [axis for axis in summary.varying if axis == summary.manifest.curves]
    optimum = None if axes else style.optimum(summary)
    groups = list(_grouped(summary, rows, axes))
    left_out = summary.manifest.baseline if "gain" in summary.presentation.show and not of_all else None
    shown = [name for name in summary.methods if name not in (left_out, *summary.presentation.hide)]
    for place, (name, (index, (words, part))) in enumerate(product(shown, enumerate(groups))):
        label, look = labels[name], styles[name]
        if axes:
            label = joined(label, ", ", Formula(words)) if len(summary.methods) > 1 else Formula(words)
            look = replace(look, colour=ramp(index, len(groups)), width=1.0 if look.is_wide else look.width)
        certifies, shows_bound = summary.manifest.algorithm(name).solver.certifies, name in summary.presentation.bounds
        yield Series(part[part["algorithm"] == name], place, label, look, name == optimum, certifies, shows_bound)


def _grouped(summary: Summary, rows: "pd.DataFrame", axes: list[str]) -> Iterator[tuple[str, "pd.DataFrame"]]:
    grid, groups = summary.manifest.grid, defaultdict(list)
    for index in rows["point"].unique():
        groups[tuple(describe(axis).order(grid[index][axis]) for axis in axes)].append(index)
    for _, points in sorted(groups.items()):
        yield setting(grid[points[0]], axes, formula=True), rows[rows["point"].isin(points)]
