"""Colours that stand for numbers: a heat map's scale, and the curves of an axis."""

from typing import NamedTuple

import numpy as np

from igs.figures.chart import Chart

Stops = tuple[tuple[int, int, int], ...]

# Lightness rises steadily along the first, so it reads in greyscale. The second is white at zero.
_RISING: Stops = ((48, 18, 90), (52, 84, 142), (32, 144, 140), (96, 200, 98), (250, 232, 60))
_SIGNED: Stops = ((160, 48, 20), (236, 160, 120), (250, 250, 250), (130, 180, 220), (16, 72, 140))


class Scale(NamedTuple):
    """Colours at even steps from `low` to `high`."""

    stops: Stops
    low: float = 0.0
    high: float = 1.0

    def rgb(self, value: float) -> list[int]:
        places = np.linspace(self.low, self.high, len(self.stops))
        return [round(float(np.interp(value, places, channel))) for channel in zip(*self.stops, strict=True)]


def colour_scale(chart: Chart) -> Scale:
    """One scale for all panels of a heat map. It is centred on zero where both signs are clearly there."""
    values = np.concatenate([panel.cells.ravel() for panel in chart.panels if panel.cells is not None])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    size = max(-low, high)
    if min(-low, high) > 0.02 * size:
        return Scale(_SIGNED, -size, size)
    return (
        Scale(_RISING, low, high)
        if high - low > 1e-6 * size
        else Scale(_RISING, low - (size or 1) / 2, high + (size or 1) / 2)
    )


def ramp(index: int, count: int) -> str:
    """The colour of one of `count` ordered curves. The palest part of the scale is left out, as lines need contrast."""
    return "#{:02x}{:02x}{:02x}".format(*Scale(_RISING).rgb(0.8 * index / max(count - 1, 1)))
