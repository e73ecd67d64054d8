"""The chart of each kind of study."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from string import ascii_lowercase

import numpy as np
import pandas as pd

from igs.algorithms.registry import profile_of
from igs.figures import style
from igs.figures.chart import AXIS_LABELS, Chart, Curve, Formula, Panel, setting
from igs.summary import geometry
from igs.summary.metrics import METRICS, RATE
from igs.summary.stored import Summary


@dataclass(frozen=True)
class _Series:
    """One algorithm in one panel."""

    rows: pd.DataFrame
    place: int
    label: str
    style: style.Style
    is_reference: bool

    def __getitem__(self, column: str) -> np.ndarray:
        return self.rows[column].to_numpy()

    def line(self, x: np.ndarray, y: np.ndarray, interval: tuple[np.ndarray, np.ndarray] | None = None) -> Curve:
        if self.is_reference:
            return Curve(self.label, style.REFERENCE, x, y, behind=True)
        return Curve(self.label, self.style, x, y, interval=interval)

    def level(self, y: np.ndarray) -> Curve:
        return replace(self.line(np.empty(0), y[:1]), form="level")

    def point(self, x: np.ndarray) -> Iterator[Curve]:
        if self.is_reference:
            yield self.level(self["mean"])
        yield Curve(self.label, self.style, x, self["mean"], "point", (self["ci_low"], self["ci_high"]))


def chart(summary: Summary) -> Chart:
    """The study's chart, under the title and axis labels that the user gave."""
    plain = _KINDS[summary.manifest["kind"]](summary)
    given = {key: summary.looks[key] for key in ("title", "x_label", "y_label") if summary.looks[key] is not None}
    return replace(plain, **given)


def _sweep(summary: Summary) -> Chart:
    x = summary.manifest["x"]
    if x not in summary.varying:
        panels = _panels(summary, lambda one: one.point(np.array([float(one.place)])))
        return Chart("", "", _mean_label(summary), panels, "none")

    def curves(one: _Series) -> Iterator[Curve]:
        one = replace(one, rows=one.rows.sort_values(x))
        yield one.line(one[x], one["mean"], (one["ci_low"], one["ci_high"]))

    return Chart("", AXIS_LABELS[x], _mean_label(summary), _panels(summary, curves, along=x))


def _runtime(summary: Summary) -> Chart:
    panels = _panels(summary, lambda one: one.point(np.maximum(1e3 * one["seconds"], 1e-6)))
    return Chart("", "Time per solve (ms)", _mean_label(summary), panels, "log")


def _gap(summary: Summary) -> Chart:
    last = max(1.3 * summary.table["gap_max"].max(), 0.01)

    def curves(one: _Series) -> Iterator[Curve]:
        if not one.is_reference:
            one = replace(one, rows=one.rows[one["threshold"] <= last])
            interval = 100 * one["share_ci_low"], 100 * one["share_ci_high"]
            yield one.line(one["threshold"], 100 * one["share"], interval)

    reference = style.labels(summary)[summary.manifest["reference"]]
    return Chart("", f"Gap to {reference} ({RATE})", "Channels with a larger gap (%)", _panels(summary, curves), "log")


def _convergence(summary: Summary) -> Chart:
    def curves(one: _Series) -> Iterator[Curve]:
        if one.is_reference or len(one.rows) == 1:
            yield one.level(one["final_objective"])
        else:
            yield one.line(one["iteration"], one["objective"])

    return Chart("", "Iteration", f"Objective ({RATE})", _panels(summary, curves), "count")


def _region(summary: Summary) -> Chart:
    profiles = {algorithm["name"]: profile_of(algorithm) for algorithm in summary.manifest["algorithms"]}

    def curves(one: _Series) -> Iterator[Curve]:
        pairs, shared = one.rows[["rate_1", "rate_2"]].to_numpy(), one["time_sharing"]
        designs = pairs[~shared]
        edge = geometry.with_dents(geometry.boundary(designs), one["alpha_1"][~shared], profiles[one["algorithm"][0]])
        yield one.line(edge[:, 0], edge[:, 1])
        inner = designs[geometry.reach(designs) > 1.01]
        if len(inner):
            yield Curve(one.label, one.style, inner[:, 0], inner[:, 1], "dots")
        if shared.any():
            label, thin = style.time_sharing(one["method"][0], one.label, one.style)
            yield Curve(label, thin, pairs[shared, 0], pairs[shared, 1])

    first, second = (Formula(f"$R_{user}$ ({RATE})") for user in (1, 2))
    return Chart("", first, second, _panels(summary, curves), from_origin=True)


_KINDS = {"sweep": _sweep, "runtime": _runtime, "gap": _gap, "convergence": _convergence, "region": _region}


def _mean_label(summary: Summary) -> str:
    metric = METRICS[summary.manifest["metric"]]
    return f"Mean {metric.words}" + (f" ({metric.unit})" if metric.unit else "")


def _panels(summary: Summary, curves: Callable[[_Series], Iterator[Curve]], along: str | None = None) -> list[Panel]:
    labels, styles = style.labels(summary), style.styles(summary.methods)
    axes = [axis for axis in summary.varying if axis != along]
    parts = [part for _, part in summary.table.groupby(axes)] if axes else [summary.table]
    panels = []
    for index, part in enumerate(parts):
        drawn: list[Curve] = []
        for place, name in enumerate(summary.methods):
            is_reference = name == summary.manifest["reference"]
            drawn += curves(_Series(part[part["algorithm"] == name], place, labels[name], styles[name], is_reference))
        letter = f"({ascii_lowercase[index]}) " if 1 < len(parts) <= len(ascii_lowercase) else ""
        point = summary.manifest["grid"][part["point"].iloc[0]]
        title = setting(point, axes, formula=True)
        if summary.looks["by_power"] and "snr_db" in axes:
            title = f"$P$ = {np.mean(point['noise']) * 10 ** (point['snr_db'] / 10):.5g}, {title}"
        panels.append(Panel(Formula(letter + title), drawn))
    return panels
