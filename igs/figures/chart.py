"""What a figure shows. matplotlib and pgfplots both draw from this, so they cannot disagree."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from igs.figures.style import Style


class Formula(str):
    """Our own text, in which $...$ is mathematics. Every other string is shown letter for letter."""


@dataclass(frozen=True)
class Curve:
    """Points with their intervals, if any. A `level` is one value across the panel; `dots` have no legend entry."""

    label: str
    style: Style
    x: np.ndarray
    y: np.ndarray
    form: Literal["line", "point", "level", "dots"] = "line"
    interval: tuple[np.ndarray, np.ndarray] | None = None
    underneath: bool = False


@dataclass(frozen=True)
class Panel:
    title: Formula
    curves: list[Curve]


@dataclass(frozen=True)
class Chart:
    """Panels with common axis labels and one legend. Under the scale `none`, x only keeps the points apart."""

    title: str
    x_label: str
    y_label: str
    panels: list[Panel]
    x_scale: Literal["linear", "log", "count", "none"] = "linear"
    from_origin: bool = False

    def legend(self) -> list[Curve]:
        """One curve for each label. A point stands for an algorithm that is also drawn as a level."""
        curves = [curve for panel in self.panels for curve in panel.curves if curve.form != "dots"]
        return list({curve.label: curve for curve in curves}.values())


def marked(curve: Curve, index: int, curves: int) -> list[int]:
    """Which points get a marker: all of a few, or else about six, staggered so that equal curves all show."""
    if len(curve.x) <= 12:
        return list(range(len(curve.x)))
    step = len(curve.x) / 6
    return sorted({int(step * (place + (index + 0.5) / curves)) for place in range(6)})
