"""What a panel has in view: its limits, ticks, points and markers. Both renderers take them from here."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import numpy as np

from igs.figures.chart import Chart, Curve, Limits, Panel

_MARGIN = 0.05  # of the data's range, at each free end
_BOUND_ROOM = 0.5  # how far a bound may stretch an axis, as a share of the range that the results need
_MARKERS = 6  # on a long curve
_MARKERS_IN_PANEL = 24  # on all its long curves together, though each gets at least three


@dataclass(frozen=True)
class Span:
    """The range of one axis."""

    low: float
    high: float
    scale: str
    names: tuple[str, ...] = ()

    def share(self, values: np.ndarray) -> np.ndarray:
        """Where values lie along the axis: 0 at its low end and 1 at its high end."""
        low, high = _on_scale(np.array([self.low, self.high]), self.scale)
        return (_on_scale(values, self.scale) - low) / (high - low)

    def at(self, shares: np.ndarray) -> np.ndarray:
        """The inverse of `share`."""
        low, high = _on_scale(np.array([self.low, self.high]), self.scale)
        values = low + shares * (high - low)
        return 10**values if self.scale == "log" else values

    def holds(self, values: np.ndarray) -> np.ndarray:
        return (self.low <= values) & (values <= self.high)

    def ticks(self, most: int) -> list[float] | None:
        """Ticks where a renderer's own would be wrong: whole numbers for a count, and enough on a short log axis."""
        if self.names:
            return list(range(0, len(self.names), -(-len(self.names) // most)))
        if self.scale == "log":
            first, last = np.log10([self.low, self.high])
            if last - first >= 1.5 and np.floor(last) > np.ceil(first):
                return None
            round_values = np.outer(10.0 ** np.arange(np.floor(first), last + 1), [1, 2, 5]).ravel()
            if self.holds(round_values).sum() >= 3:
                return round_values[self.holds(round_values)].tolist()
            return self.round_ticks(most)
        return {"count": self._multiples(most, 0), "none": []}.get(self.scale)

    def round_ticks(self, most: int) -> list[float]:
        """Ticks at round numbers, as many as fit within `most` steps."""
        return self._multiples(most, int(np.floor(np.log10(self.high - self.low))) - 1)

    def text(self, tick: float) -> str:
        """A tick's label, as a formula. A very small or very large number gets a power of ten."""
        written = self.names[int(tick)] if self.names else f"{tick:.9g}"
        if not self.names and tick and not 1e-3 <= max(abs(self.low), abs(self.high)) < 1e5:
            written = re.sub(r"\.?0*e", "e", f"{tick:.8e}")
        if found := re.fullmatch(r"(-?[\d.]+)e([-+]\d+)", written):
            return rf"${found[1]}{{\times}}10^{{{int(found[2])}}}$"
        return re.sub("^-", "$-$", written)

    def _multiples(self, most: int, exponent: int) -> list[float]:
        steps = (digit * 10.0**power for power in count(exponent) for digit in (1, 2, 5))
        step = next(step for step in steps if (self.high - self.low) / step <= most)
        return (step * np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1) + 0.0).tolist()


@dataclass(frozen=True)
class View:
    """A panel as it is drawn. Each curve comes with the indices of its points that get a marker."""

    x: Span
    y: Span
    curves: list[tuple[Curve, list[int]]]


def views(chart: Chart) -> list[View]:
    """One for each panel. A point that is not a number, or not positive on a log axis, is left out."""
    if chart.y_names:
        x, y = (Span(-0.5, len(names) - 0.5, "none", names) for names in (chart.x_names, chart.y_names))
        return [View(x, y, []) for _ in chart.panels]
    # A panel of another quantity follows neither the chart's vertical scale nor its limits.
    apart = replace(chart, y_scale="linear", y_limits=(None, None))
    rules = [apart if panel.y_label else chart for panel in chart.panels]
    drawn = [
        [part for curve in panel.curves if len((part := _drawable(curve, rule)).y)]
        for panel, rule in zip(chart.panels, rules, strict=True)
    ]
    found = []
    for curves, rule in zip(drawn, rules, strict=True):
        alike = [curve for others, their in zip(drawn, rules, strict=True) if their is rule for curve in others]
        measured = alike if chart.shared_scales else curves
        # A panel of shares lines up with the means above it, though those may end sooner.
        across = [curve for others in drawn for curve in others] if any(one is apart for one in rules) else measured
        if chart.x_scale == "none":
            last = max((curve.x.max() for curve in across if len(curve.x)), default=0)
            x = Span(-0.6, max(last, len(chart.x_names) - 1) + 0.6, "none", chart.x_names)
        else:
            x = _span_of(across, lambda curve: curve.x, chart.x_scale, chart.x_limits, from_origin=chart.from_origin)
        y = _span_of(measured, partial(_heights, x=x), rule.y_scale, rule.y_limits, from_origin=chart.from_origin)
        each = min(max(_MARKERS_IN_PANEL // max(len(curves), 1), 3), _MARKERS)
        places = [(np.arange(each) + (index + 0.5) / len(curves)) / each for index in range(len(curves))]
        placed = [_with_markers(curve, x, y, shares) for curve, shares in zip(curves, places, strict=True)]
        found.append(View(x, y, placed))
    return found


def bounds_out_of_view(chart: Chart) -> dict[str, float]:
    """By label, the value that lies farthest outside its panel, for each bound that leaves one."""
    outside: dict[str, list[tuple[float, float]]] = {}
    for view in views(chart):
        for curve in (curve for curve, _ in view.curves if curve.is_bound):
            # In a rate region, a bound limits the values on both axes.
            for span, values in [(view.y, curve.y), (view.x, curve.x)] if chart.from_origin else [(view.y, curve.y)]:
                beyond = values[~span.holds(values)]
                outside.setdefault(curve.label, []).extend(zip(abs(span.share(beyond) - 0.5), beyond, strict=True))
    return {label: float(max(found)[1]) for label, found in outside.items() if found}


def off_log_axes(chart: Chart) -> int:
    """How many points only a log axis keeps out of the figure."""

    def points(panels: list[Panel], on: Chart) -> int:
        return sum(len(_drawable(curve, on).y) for panel in panels if not panel.y_label for curve in panel.curves)

    return points(chart.panels, replace(chart, x_scale="linear", y_scale="linear")) - points(chart.panels, chart)


def _on_scale(values: np.ndarray, scale: str) -> np.ndarray:
    """Numbers whose differences are proportional to distances along the axis."""
    return np.log10(values) if scale == "log" else values


def _can_show(values: np.ndarray, scale: str) -> np.ndarray:
    return np.isfinite(values) & ((values > 0) | (scale != "log"))


def _drawable(curve: Curve, chart: Chart) -> Curve:
    """The curve without the points that its axes cannot show."""
    x, y = np.asarray(curve.x, float), np.asarray(curve.y, float)
    if curve.form == "level":
        return replace(curve, x=np.empty(0), y=y[_can_show(y, chart.y_scale)], interval=None)
    kept = _can_show(x, chart.x_scale) & _can_show(y, chart.y_scale)
    interval = None
    if chart.bands and curve.interval is not None and np.isfinite(ends := np.array(curve.interval, float)).any():
        low, high = np.where(np.isfinite(ends), ends, y)[:, kept]
        interval = low, high
    return replace(curve, x=x[kept], y=y[kept], interval=interval)


def _heights(curve: Curve, x: Span) -> np.ndarray:
    """What the vertical axis must show of a curve, given the horizontal one."""
    if curve.form == "level":
        return curve.y
    seen = x.holds(curve.x)
    heights = [values[seen] for values in (curve.y, *(curve.interval or ()))]
    if curve.form == "line" and not seen.all() and (np.diff(curve.x) >= 0).all():
        edges = np.interp([0, 1], x.share(curve.x), curve.y, left=np.nan, right=np.nan)
        heights.append(edges)
    return np.concatenate(heights)


def _span_of(
    curves: list[Curve], values: Callable[[Curve], np.ndarray], scale: str, limits: Limits, *, from_origin: bool
) -> Span:
    """The range for these curves' values. A wide bound runs off the panel, as it would squash the results."""
    results = [values(curve) for curve in curves if curve.stays_in_view or not curve.is_bound]
    bounds = [values(curve) for curve in curves if curve.is_bound]
    if bounds and any(map(len, results)):
        span = _span(results, scale, limits, from_origin=from_origin)
        shares = [span.share(bound[_can_show(bound, scale)]) for bound in bounds]
        bounds = [span.at(share[(share >= -_BOUND_ROOM) & (share <= 1 + _BOUND_ROOM)]) for share in shares]
    return _span([*results, *bounds], scale, limits, from_origin=from_origin)


def _span(data: list[np.ndarray], scale: str, limits: Limits, *, from_origin: bool) -> Span:
    """The user's limits, and the data's range with a margin at each end that the user left free."""
    first, last = limits
    if first is None and from_origin and scale != "log" and (last is None or last > 0):
        first = 0.0
    values = np.concatenate([np.empty(0), *data])
    values = values[_can_show(values, scale)].clip(
        -np.inf if first is None else first, np.inf if last is None else last
    )
    values = _on_scale(np.append(values, [end for end in (first, last) if end is not None]), scale)
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    size = max(abs(low), abs(high))
    margin = _MARGIN * (high - low)
    if high - low <= 1e-6 * size:  # one value, up to rounding
        margin = 0.5 if scale in ("log", "count") else _MARGIN * (size or 1)
    free = np.array([low - margin, high + margin])
    low, high = (10**free if scale == "log" else free).tolist()
    return Span(low if first is None else first, high if last is None else last, scale)


def _with_markers(curve: Curve, x: Span, y: Span, shares: np.ndarray) -> tuple[Curve, list[int]]:
    """Markers go on all of a few points, or else at these `shares` of the way, so that equal curves all show."""
    if curve.form == "level":
        inner = np.unique(np.round(x.at(shares)).clip(1)) if x.scale == "count" else x.at(shares)
        across = np.array([x.low, *inner[x.holds(inner)], x.high])
        marks = list(range(1, len(across) - 1)) if y.holds(curve.y).all() else []
        return replace(curve, x=across, y=np.full(len(across), curve.y[0])), marks
    if curve.interval is not None and y.scale == "log":  # a band that reaches zero runs off the panel
        low, high = (np.where(end > 0, end, y.low / 10) for end in curve.interval)
        curve = replace(curve, interval=(low, high))
    seen = np.flatnonzero(x.holds(curve.x) & y.holds(curve.y))
    if curve.form == "line" and len(seen) > 2 * _MARKERS:
        seen = np.unique(seen[(shares * len(seen)).astype(int)])
    return curve, seen.tolist()
