"""What a figure shows. matplotlib and pgfplots both draw from this, so they cannot disagree."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from igs.figures.mathematics import Formula
from igs.figures.style import Style

Limits = tuple[float | None, float | None]  # an end that is None follows the data
CORNERS = ("upper-left", "upper-right", "lower-left", "lower-right")  # of the first panel
LEGEND_PLACES = ("below", "above", "none", *CORNERS)


@dataclass(frozen=True)
class Curve:
    """Points with their intervals, if any. A `level` is one value across the panel; `dots` have no legend entry."""

    label: str
    style: Style
    x: np.ndarray
    y: np.ndarray
    form: Literal["line", "point", "level", "dots"] = "line"
    interval: tuple[np.ndarray, np.ndarray] | None = None
    is_bound: bool = False
    stays_in_view: bool = False  # otherwise a far bound may run off its panel
    has_steps: bool = False  # a rate region's edge goes round a hole


@dataclass(frozen=True)
class Panel:
    """A heat map has `cells`, with a row for each of the chart's `y_names`. A panel with its own `y_label` shows
    another quantity than the others, so the chart's vertical scale and limits are not for it."""

    title: Formula
    curves: list[Curve]
    cells: np.ndarray | None = None
    y_label: str | None = None


@dataclass(frozen=True)
class Chart:
    """Panels with common axis labels and one legend. Under the scale `none`, x only keeps the points apart.

    Such an axis may have `x_names` or `y_names` at 0, 1, 2 and so on. `colour_label` says what a heat map shows.
    """

    title: str
    x_label: str
    y_label: str
    panels: list[Panel]
    x_scale: Literal["linear", "log", "count", "none"] = "linear"
    from_origin: bool = False
    y_scale: Literal["linear", "log", "none"] = "linear"
    x_limits: Limits = (None, None)
    y_limits: Limits = (None, None)
    bands: bool = True
    shared_scales: bool = False
    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    colour_label: str = ""
    legend_place: str = "below"

    @property
    def columns(self) -> int:
        """Up to three panels are stacked; more stand in two columns."""
        return 1 if len(self.panels) <= 3 else 2

    def x_label_at(self, index: int) -> str:
        """Only the lowest panel of each column has the label."""
        return self.x_label if index + self.columns >= len(self.panels) else ""

    def y_label_at(self, index: int) -> str:
        """Only the first panel of each row has the label, unless a panel has its own."""
        return self.panels[index].y_label or (self.y_label if index % self.columns == 0 else "")

    @property
    def curves(self) -> list[Curve]:
        return [curve for panel in self.panels for curve in panel.curves]

    def legend(self) -> list[Curve]:
        """One curve for each label. A point stands for an algorithm that is also drawn as a level."""
        return list({curve.label: curve for curve in self.curves if curve.form != "dots"}.values())
