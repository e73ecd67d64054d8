"""A chart as pgfplots source, with its data inline. The source is ASCII."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from igs.figures.chart import CORNERS, Chart, Curve, Panel
from igs.figures.colours import colour_scale
from igs.figures.latex_text import escape
from igs.figures.mathematics import NEEDS_AMS, Formula, as_text
from igs.figures.view import Span, View, views

# LaTeX sets \@nodocument to \relax at \begin{document}, which tells a file whether it is being input.
_OPENING = r"""% Compile this file alone, or \input it in a figure of a document that has \usepackage{pgfplots}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\igsfinish{}
\else
  \documentclass{article}
  \usepackage{pgfplots}
  \pgfplotsset{compat=1.16}
  \setlength{\textwidth}{3.5in}
  \pagestyle{empty}
  \def\igsfinish{\end{document}}
  \begin{document}
\fi
\begingroup\centering\footnotesize
\pgfplotsset{compat=1.16}
% A row of panels. It shrinks if the document's fonts make it wider than the column.
\def\igsrow#1{\leavevmode\setbox0\hbox{#1}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\box0}\else\box0\fi\par\vskip2pt}"""
_AXIS = (
    r"scale only axis, width=\igswidth, height=\igsheight, grid=major, grid style={black!8}, scaled ticks=false",
    r"title style={align=flush center, text width=\igswidth, inner xsep=0pt, yshift=-1ex}",
    r"label style={align=flush center, inner sep=1pt}, xlabel style={text width=\igswidth}",
    r"ylabel style={text width=\igsheight+2em}, yticklabel style={text width=\igsticks, align=right}",
)
_LEGEND = (
    r"hide axis, scale only axis, width=1mm, height=1mm",
    r"legend style={at={(0.5,0.5)}, anchor=center, draw=none, inner sep=0pt, cells={anchor=west}}",
    r"legend style={nodes={text depth={}, inner sep=1pt}, /tikz/every even column/.append style={column sep=0.6em}}",
)
_CORNERS = dict(zip(CORNERS, ("north west", "north east", "south west", "south east"), strict=True))
_CORNER_STYLE = (
    r"legend style={draw=black!20, fill opacity=0.9, text opacity=1, inner sep=1pt, cells={anchor=west}, "
    r"nodes={text depth={}, inner sep=1pt}}"
)
_MARKS = {
    "o": "o", "s": "square", "D": "diamond", "*": "star", "x": "x", "p": "pentagon", "P": "oplus", "X": "otimes",
    "h": "asterisk", "d": "halfdiamond*", **dict.fromkeys("^v<>", "triangle"),
    "+": "+", "1": "Mercedes star flipped", "2": "Mercedes star",
}  # fmt: skip
_FAR = 3  # panels' widths; TeX cannot reckon with a point much further outside the panel
_COLUMN_LETTERS = 52  # fit side by side in a column of a two-column paper
_TURNS = {"v": 180, "<": 90, ">": 270}

Values = Sequence[float] | np.ndarray


class _Ticks(NamedTuple):
    """Where an axis has ticks, and their labels. Without `places`, pgfplots marks the decades of a log axis."""

    places: list[float] | None
    texts: list[str]


def source(chart: Chart) -> str:
    """The panels fit the width and, up to six rows, the height of a column. More rows can break across pages."""
    colours = sorted({curve.style.colour[1:] for panel in chart.panels for curve in panel.curves})
    lines = [rf"\definecolor{{igs{colour}}}{{HTML}}{{{colour.upper()}}}" for colour in colours]
    if chart.title:
        lines.append(rf"{{\small {escape(chart.title)}\par}}\smallskip")
    seen, columns = views(chart), chart.columns
    if chart.legend_place == "above":
        lines += _row(_legend(chart.legend()))
    lines += [r"\raggedright", *_sizes(chart, seen)]
    for first in range(0, len(seen), columns):
        row = range(first, min(first + columns, len(seen)))
        lines += _row([line for index in row for line in _picture(chart, index, seen[index])])
    if chart.legend_place == "below":
        lines += [r"\centering", *_row(_colour_bar(chart) if chart.y_names else _legend(chart.legend()))]
    body = "\n".join([*lines, r"\endgroup", r"\igsfinish", ""])
    packages = "{amsmath,amssymb,pgfplots}" if NEEDS_AMS.search(body) else "{pgfplots}"
    return f"{_OPENING.replace('{pgfplots}', packages)}\n{body}"


def _row(pictures: list[str]) -> list[str]:
    return [r"\igsrow{%", *pictures, "}"] if pictures else []


def _sizes(chart: Chart, seen: list[View]) -> list[str]:
    """The size of a panel: what its labels leave of the column."""
    columns, rows = chart.columns, -(-len(seen) // chart.columns)
    ticks = dict.fromkeys(rf"\hbox{{{text}}}" for view in seen for text in _ticks(view.y, chart).texts)
    label = max(_letters(panel.y_label or chart.y_label) for panel in chart.panels)
    label_lines = -(-label // (40 if columns == 1 else 22))
    label_columns = columns if any(panel.y_label for panel in chart.panels) else 1
    margins = 1.2 * label_lines * label_columns + 1.3 * columns  # in em, beside the ticks' labels
    shape = 0.68 if columns == 1 else 0.85
    return [
        *([r"\scriptsize"] if columns > 1 else []),
        rf"\setbox0\vbox{{{''.join(ticks)}}}\edef\igsticks{{\the\wd0}}",
        rf"\edef\igswidth{{\the\dimexpr(\linewidth-{margins:.1f}em)/{columns}-\igsticks\relax}}",
        rf"\pgfmathsetlengthmacro\igsheight{{max(min({shape}*\igswidth, 0.8*\textheight/{rows}-5.5em), 5em)}}",
    ]


def _letters(text: str) -> int:
    """About how many letters wide a text is."""
    return len(re.sub(r"[\^_(){}]", "", as_text(Formula(text))))


def _picture(chart: Chart, index: int, view: View) -> list[str]:
    panel = chart.panels[index]
    texts = {"title": panel.title, "xlabel": chart.x_label_at(index), "ylabel": chart.y_label_at(index)}
    options = [*_AXIS, *(f"{key}={{{escape(text)}}}" for key, text in texts.items() if text)]
    options += [_axis("x", view.x, _ticks(view.x, chart, side_by_side=True)), _axis("y", view.y, _ticks(view.y, chart))]
    plots = []
    if panel.cells is not None:
        options.append("grid=none, axis on top")
        plots += _cells(panel, chart)
    for curve, marks in sorted(view.curves, key=lambda pair: not pair[0].style.is_wide):
        plots += _plots(curve, marks, view)
    if not view.curves:  # pgfplots ignores the limits of an axis without a plot
        plots.append(_plot("draw=none", [view.x.low, view.x.high], [view.y.low, view.y.high], view))
    if index == 0 and chart.legend_place in CORNERS:
        options += [f"legend pos={_CORNERS[chart.legend_place]}", _CORNER_STYLE]
        plots += _legend_entries(chart.legend(), 32 // chart.columns, r"0.6\dimexpr\igswidth\relax")
    return _in_axis(options, plots)


def _in_axis(options: Sequence[str], contents: list[str]) -> list[str]:
    listed = ",\n".join(f"  {option}" for option in options)
    opening = r"\begin{tikzpicture}[baseline]"
    return [opening, r"\begin{axis}[", f"{listed}]", *contents, r"\end{axis}", r"\end{tikzpicture}%"]


def _legend(curves: list[Curve]) -> list[str]:
    if not curves:
        return []
    longest = max(_letters(curve.label) for curve in curves)
    entries = [r"\addplot[forget plot, draw=none] coordinates {(0,0) (1,1)};"]  # an empty axis gets no legend
    entries += _legend_entries(curves, 45, r"0.8\linewidth")
    return _in_axis([*_LEGEND, f"legend columns={min(max(_COLUMN_LETTERS // (longest + 6), 1), 4)}"], entries)


def _legend_entries(curves: list[Curve], most_letters: int, width: str) -> list[str]:
    """A label of more letters is set in several lines of this width."""
    entries = []
    for curve in curves:
        label = escape(curve.label)
        if _letters(curve.label) > most_letters:
            label = rf"\parbox{{{width}}}{{\raggedright {label}}}"
        entries.append(rf"\addlegendimage{{{_look(curve)}}}\addlegendentry{{\strut\ {label}}}")
    return entries


def _cells(panel: Panel, chart: Chart) -> list[str]:
    cells = np.asarray(panel.cells)
    scale, fill = colour_scale(chart), r"\fill[color={{rgb,255:red,{};green,{};blue,{}}}] ({},{}) rectangle ({},{});"
    filled = (at for at in np.ndindex(cells.shape) if np.isfinite(cells[at]))
    return [fill.format(*scale.rgb(float(cells[y, x])), x - 0.5, y - 0.5, x + 0.5, y + 0.5) for y, x in filled]


def _colour_bar(chart: Chart) -> list[str]:
    """The bar runs from 0 to 1, and its ticks' labels give the values."""
    scale = colour_scale(chart)
    stops = " ".join("rgb255=({},{},{})".format(*stop) for stop in scale.stops)
    span = Span(scale.low, scale.high, "linear")
    ticks = span.round_ticks(5)
    marks = _tick_options("x", span.share(np.array(ticks)), [span.text(tick) for tick in ticks])
    return [
        r"\begin{tikzpicture}",
        rf"\pgfplotscolorbardrawstandalone[colormap={{igs}}{{{stops}}},",
        r"  point meta min=0, point meta max=1, colorbar horizontal, colorbar style={width=0.8\linewidth, height=2mm,",
        rf"  xlabel={{{escape(chart.colour_label)}}}, xlabel style={{align=flush center, text width=0.8\linewidth}},",
        f"  {marks}}}]",
        r"\end{tikzpicture}%",
    ]


def _ticks(span: Span, chart: Chart, *, side_by_side: bool = False) -> _Ticks:
    """As many ticks as have room. We write their labels, since pgfplots would round them to a few decimals."""
    found = None
    for most in range(8 if chart.columns == 1 or span.names else 5, 1, -1):
        places = span.round_ticks(most) if span.scale == "linear" else span.ticks(most)
        if places is None:
            return _Ticks(None, [f"$10^{{{round(np.log10(end))}}}$" for end in (span.low, span.high)])
        if found is None or len(places) >= 2:  # one tick would not show the scale
            found = _Ticks(places, [span.text(place) for place in places])
        if not side_by_side or sum(_letters(text) + 1 for text in found.texts) <= _COLUMN_LETTERS / chart.columns:
            break
    return found or _Ticks([], [])


def _axis(name: str, span: Span, ticks: _Ticks) -> str:
    low, high = _coordinates([span.low, span.high], span)
    options = [f"{name}min={low:.9g}", f"{name}max={high:.9g}"]
    if span.scale == "log" and not _is_narrow(span):
        options.append(f"{name}mode=log")
    if ticks.places is not None:
        options.append(_tick_options(name, _coordinates(ticks.places, span), ticks.texts))
    return ", ".join(options)


def _tick_options(name: str, places: np.ndarray, texts: list[str]) -> str:
    if not texts:
        return rf"{name}tick=\empty"
    return f"{name}tick={{{','.join(f'{place:.9g}' for place in places)}}}, {name}ticklabels={{{','.join(texts)}}}"


def _is_narrow(span: Span) -> bool:
    """Whether the ends of an axis are too close for TeX's arithmetic, which has about five digits."""
    if span.scale != "log":
        return span.high - span.low < 0.01 * max(abs(span.low), abs(span.high))
    low, high = np.log10([span.low, span.high])
    return bool(high - low < np.clip(0.05 * max(abs(low), abs(high)), 0.01, 1.5))


def _coordinates(values: Values, span: Span) -> np.ndarray:
    """The values themselves or, on a narrow axis, their places along it from 0 to 1."""
    return span.share(np.asarray(values)) if _is_narrow(span) else np.asarray(values)


def _plots(curve: Curve, marks: list[int], view: View) -> list[str]:
    x, y, look, colour = curve.x, curve.y, _look(curve), f"igs{curve.style.colour[1:]}"
    lines = [f"% {escape(curve.label)}"]
    if curve.interval is not None:
        low, high = curve.interval
        band = f"{colour}, opacity=0.45" if curve.form == "point" else f"draw=none, fill={colour}, fill opacity=0.08"
        lines.append(_plot(band, *_clipped(np.append(x, x[::-1]), np.append(low, high[::-1]), view), view))
    if len(marks) == len(x):
        return [*lines, _plot(look, x, y, view)]
    if curve.form in ("line", "level"):
        lines.append(_plot(f"{look}, mark=none", *_clipped(x, y, view), view))
    # A plot of their own, since pgfplots' `mark indices` would count only the points that it finds in view.
    if marks and (curve.style.marker or curve.form in ("point", "dots")):
        lines.append(_plot(f"{look}, only marks", x[marks], y[marks], view))
    return lines


def _clipped(x: np.ndarray, y: np.ndarray, view: View) -> tuple[np.ndarray, np.ndarray]:
    """A path that looks the same inside the panel, and never goes far from it."""
    path = np.column_stack([view.x.share(x), view.y.share(y)])
    if np.abs(path).max() <= _FAR:
        return x, y
    points = [path[0]]
    for start, end in pairwise(path):
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = np.sort(((np.array([[-_FAR], [_FAR]]) - start) / (end - start)).ravel())
        points += [*(start + part * (end - start) for part in crossings if 0 < part < 1), end]
    across, up = np.clip(points, -_FAR, _FAR).T
    return view.x.at(across), view.y.at(up)


def _plot(options: str, x: Values, y: Values, view: View) -> str:
    pairs = [f"({a:.7g},{b:.7g})" for a, b in zip(_coordinates(x, view.x), _coordinates(y, view.y), strict=True)]
    rows = "\n".join("  " + " ".join(pairs[start : start + 4]) for start in range(0, len(pairs), 4))
    return f"\\addplot[forget plot, {options}] coordinates {{\n{rows}}};"


def _look(curve: Curve) -> str:
    style = curve.style
    colour = f"igs{style.colour[1:]}"
    if curve.form == "dots":
        return f"{colour}, only marks, mark=*, mark size=0.5pt"
    mark = _MARKS.get(style.marker, "o" if curve.form == "point" else "none")
    look = [colour, f"line width={0.8 * style.width:g}pt", f"mark={mark}"]
    look.append(f"mark size={1.8 * style.marker_scale:.3g}pt")
    look.append(f"mark options={{solid, line width=0.6pt, rotate={_TURNS.get(style.marker, 0)}}}")
    if curve.form == "point":
        look.append("only marks")
    elif style.dashes:
        parts = (f"{('on', 'off')[index % 2]} {length * style.width:g}pt" for index, length in enumerate(style.dashes))
        look.append(f"dash pattern={' '.join(parts)}")
    return ", ".join(look)
