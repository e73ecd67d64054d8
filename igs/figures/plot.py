"""Draws a chart with seaborn, one IEEE column wide."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullFormatter, NullLocator

from igs.figures.chart import CORNERS, Chart, Curve
from igs.figures.colours import colour_scale
from igs.figures.library import seaborn as sns
from igs.figures.mathematics import Formula, for_matplotlib
from igs.figures.view import Span, View, views

WIDTH = 3.5  # inches
_DPI = 300
_NO_BREAK = "\0"  # stands for a space at which no line may break; no config can hold it
_UNCLIPPED: dict[str, Any] = {"clip_on": False, "in_layout": False}
_THEME = {
    # Both fonts come with matplotlib, so every machine draws the same. The first matches IEEE's Times.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # IEEE refuses Type 3
    **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize", "legend.fontsize"], 8),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], 7.5),
    **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width", "grid.linewidth"], 0.5),
    **dict.fromkeys(["xtick.major.size", "ytick.major.size", "xtick.major.pad", "ytick.major.pad"], 2.5),
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], "black"),
    "figure.titlesize": 9,
    "figure.dpi": _DPI,
    "axes.titlepad": 5.5,
    "axes.labelpad": 2.5,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "axes.grid": True,
    "grid.color": "0.92",
    "xtick.minor.size": 1.2,
    "xtick.minor.width": 0.4,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.1,
}


@contextmanager
def theme() -> Iterator[None]:
    """Our look, whatever the user's matplotlibrc says. A figure must be both made and saved under it."""
    with mpl.rc_context():
        mpl.rcdefaults()
        sns.set_theme("paper", "ticks", rc=_THEME)
        yield


def blank(height: float) -> Figure:
    """An empty figure that needs no display."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def plot(chart: Chart) -> Figure:
    """The chart's panels, with the legend or the colour bar."""
    count, columns = len(chart.panels), chart.columns
    rows = -(-count // columns)
    each = 1.45 if columns == 2 else 2.35 if count == 1 or chart.from_origin else 2.05
    figure = blank(rows * each)
    for index, (panel, view) in enumerate(zip(chart.panels, views(chart), strict=True)):
        axes = figure.add_subplot(rows, columns, index + 1)
        _panel(axes, view, narrow=columns == 2)
        _set_wrapped(axes.title, panel.title, WIDTH / columns - 0.45)
        _set_wrapped(axes.xaxis.label, chart.x_label_at(index), WIDTH / columns - 0.55)
        _set_wrapped(axes.yaxis.label, chart.y_label_at(index), each - 0.4)
    extra = _heat_map(figure, chart) if chart.y_names else _legend(figure, chart)
    title_height = 0.0
    if chart.title:
        title = figure.suptitle("")
        _set_wrapped(title, chart.title, WIDTH - 0.2)
        title_height = title.get_window_extent().height / figure.dpi
    figure.set_figheight(rows * each + extra + title_height)
    if chart.title and chart.legend_place == "above":  # the layout would give both the same place
        _lower_the_legend(figure, extra, title_height)
    return figure


def _lower_the_legend(figure: Figure, legend_height: float, title_height: float) -> None:
    """Put the legend between the title and the panels. The heights are in inches."""
    height = figure.get_figheight()
    for text in figure.texts:
        text.set(in_layout=False, y=1 - 0.03 / height)
    for legend in figure.legends:
        legend.set_in_layout(False)
        legend.set_bbox_to_anchor((0, 0, 1, 1 - (title_height + 0.05) / height))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - (legend_height + title_height + 0.06) / height))


def _panel(axes: Axes, view: View, *, narrow: bool) -> None:
    for curve, marks in view.curves:
        look, colour = _look(curve), curve.style.colour
        if narrow:
            look["markersize"] *= 0.75
        if curve.form == "line":
            _line(axes, curve, marks, look, view)
            if curve.interval is not None:
                axes.fill_between(curve.x, *curve.interval, color=colour, alpha=0.08, linewidth=0, zorder=1)
        elif curve.form == "dots":
            dots = curve.x[marks], curve.y[marks]
            axes.plot(*dots, ".", color=colour, markersize=2.2, markeredgewidth=0, **_UNCLIPPED)
        else:
            in_view = view.y.holds(curve.y).all() or curve.form == "point"
            axes.plot(curve.x, curve.y, markevery=marks, **look, **(_UNCLIPPED if in_view else {}))
            if curve.interval is not None:
                axes.vlines(curve.x, *curve.interval, color=colour, alpha=0.45, linewidth=0.9, zorder=2)
    axes.set(**{f"{name}scale": "log" for name, span in (("x", view.x), ("y", view.y)) if span.scale == "log"})
    axes.set(xlim=(view.x.low, view.x.high), ylim=(view.y.low, view.y.high))
    _ticks(axes.xaxis, view.x, 4 if narrow else 8)
    _ticks(axes.yaxis, view.y, 4 if narrow else 7)


def _line(axes: Axes, curve: Curve, marks: list[int], look: dict[str, Any], view: View) -> None:
    """The frame cuts a line that leaves the panel, but never a marker: only points in view have one."""
    draw = partial(sns.lineplot, x=curve.x, y=curve.y, ax=axes, estimator=None, sort=False, legend=False)
    if (view.x.holds(curve.x) & view.y.holds(curve.y)).all():
        draw(markevery=marks, **look, **_UNCLIPPED)
    else:
        draw(markevery=[], **look)
        draw(markevery=marks, **(look | {"linestyle": "none"}), **_UNCLIPPED)


def _heat_map(figure: Figure, chart: Chart) -> float:
    """Fill the panels' cells, put one colour bar under them, and return its height in inches."""
    scale = colour_scale(chart)
    colours = LinearSegmentedColormap.from_list("igs", np.array(scale.stops) / 255).with_extremes(bad="white")
    edges = [np.arange(len(names) + 1) - 0.5 for names in (chart.x_names, chart.y_names)]
    for axes, panel in zip(figure.axes, chart.panels, strict=True):
        axes.grid(visible=False)
        mesh = axes.pcolormesh(*edges, np.asarray(panel.cells), cmap=colours, vmin=scale.low, vmax=scale.high)
        mesh.set(edgecolor="face", linewidth=0.1)  # or a PDF viewer shows seams
    bar = figure.colorbar(mesh, ax=list(figure.axes), location="bottom", aspect=35, pad=0.02)
    assert bar.solids
    bar.solids.set(rasterized=False, edgecolor="face")
    _set_wrapped(bar.ax.xaxis.label, chart.colour_label, WIDTH - 0.6)
    return 0.5


def _ticks(axis: Axis, span: Span, most: int) -> None:
    if (ticks := span.ticks(most)) is not None:
        axis.set_ticks(ticks, [span.text(tick) for tick in ticks])
        axis.set_minor_locator(NullLocator())
    elif span.scale != "log":
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=3))
    axis.set_minor_formatter(NullFormatter())


def _look(curve: Curve) -> dict[str, Any]:
    style, alone = curve.style, curve.form == "point"
    return {
        "label": str(curve.label),  # by which a user finds the line to restyle
        "color": style.colour,
        "linewidth": style.width,
        "linestyle": "none" if alone else (0, style.dashes) if style.dashes else "-",
        "marker": style.marker or ("o" if alone else "none"),
        "markersize": 5 * min(style.marker_scale, 1.5) if alone else 3.6 * style.marker_scale,
        "markerfacecolor": "white" if alone else "none",
        "markeredgecolor": style.colour,
        "markeredgewidth": 0.7,
        "zorder": 1.5 if style.is_wide else 3,
    }


def _legend(figure: Figure, chart: Chart) -> float:
    """Put the legend in its place, and return the height in inches that it adds to the figure."""
    curves, place = chart.legend(), chart.legend_place
    if place == "none" or not curves:
        return 0
    if place not in CORNERS:
        return _legend_outside(figure, curves, "upper" if place == "above" else "lower")
    handles = [Line2D([], [], **_look(curve)) for curve in curves]
    frame = {"frameon": True, "fancybox": False, "edgecolor": "0.8", "framealpha": 0.9, "borderaxespad": 0.4}
    options: dict[str, Any] = {"loc": place.replace("-", " "), **frame}
    legend = figure.axes[0].legend(handles, ["x"] * len(curves), **options)
    legend.get_frame().set_linewidth(0.4)
    legend.set_in_layout(False)
    for text, curve in zip(legend.get_texts(), curves, strict=True):
        _set_wrapped(text, curve.label, WIDTH / chart.columns - 1.1)
    return 0


def _legend_outside(figure: Figure, curves: list[Curve], side: str) -> float:
    """In as few rows as fit."""
    for rows in range(1, len(curves) + 1):
        columns = -(-len(curves) // rows)
        if columns > 5:
            continue
        handles = [Line2D([], [], **_look(curve)) for curve in curves]
        options: dict[str, Any] = {"loc": f"outside {side} center", "ncols": columns}
        legend = figure.legend(handles, ["x"] * len(curves), **options)
        for text, curve in zip(legend.get_texts(), curves, strict=True):
            _set_wrapped(text, curve.label, WIDTH - 0.6)
        box = legend.get_window_extent()
        if box.width <= (WIDTH - 0.04) * figure.dpi or columns == 1:
            return box.height / figure.dpi
        legend.remove()
    return 0


def _set_wrapped(text: Text, content: str, inches: float) -> None:
    """Set a text, in as many lines as keep it within a length. Only a `Formula` is parsed."""
    formula = isinstance(content, Formula)
    if isinstance(content, Formula):
        # No line breaks inside mathematics, or inside a setting such as `SNR = 10 dB`.
        pieces = content.pieces()
        pieces[1::2] = [for_matplotlib(piece).replace(" ", _NO_BREAK) for piece in pieces[1::2]]
        content = "$".join(pieces)
        if " = " in content:
            content = re.sub(r" = (\S+)( dBm?)?", lambda found: found[0].replace(" ", _NO_BREAK), content)
    text.set(text=content.replace(_NO_BREAK, " "), parse_math=formula, linespacing=1.05)
    letters = len(content)
    while content and letters > 8:
        box = text.get_window_extent()
        length = (box.height if text.get_rotation() else box.width) / _DPI
        if length <= inches:
            return
        letters = min(letters - 1, int(letters * max(inches / length, 0.8)))
        lines = textwrap.fill(content, letters, break_long_words=not formula, break_on_hyphens=not formula)
        text.set_text(lines.replace(_NO_BREAK, " "))
