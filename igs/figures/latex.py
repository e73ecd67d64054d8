"""A chart as pgfplots source, with its data inline. The source is ASCII."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from igs.figures.chart import Chart, Curve, Panel
from igs.figures.colours import colour_scale
from igs.figures.mathematics import NEEDS_AMS, Formula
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
\pgfplotsset{compat=1.16}"""
_AXIS = (
    r"scale only axis, width=0.8\linewidth, height=0.56\linewidth, grid=major, grid style={black!8}",
    r"scaled ticks=false, tick label style={/pgf/number format/fixed, /pgf/number format/precision=6}",
    r"label style={align=center}, xlabel style={text width=0.8\linewidth}, ylabel style={text width=0.6\linewidth}",
    r"legend style={at={(xticklabel cs:0.5,2.2em)}, anchor=north, draw=none, cells={anchor=west}}",
    r"legend style={nodes={text depth={}}, /tikz/every even column/.append style={column sep=0.6em}}",
)
_MARKS = {
    "o": "o", "s": "square", "D": "diamond", "*": "star", "x": "x", "p": "pentagon", "P": "oplus", "X": "otimes",
    "h": "asterisk", "d": "halfdiamond*", **dict.fromkeys("^v<>", "triangle"),
    "+": "+", "1": "Mercedes star flipped", "2": "Mercedes star",
}  # fmt: skip
_FAR = 3  # panels' widths; TeX cannot reckon with a point much further outside the panel
_TURNS = {"v": 180, "<": 90, ">": 270}
_LETTERS = {
    **{letter: "\\" + letter for letter in "#$%&_{}"},
    **{letter: "{" + letter + "}" for letter in "-`'[]"},  # they would form ligatures or an optional argument
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "{''}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}",
    "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "−": "$-$", "×": r"$\times$",
    "≤": r"$\leq$", "≥": r"$\geq$", "±": r"$\pm$", "°": r"$^\circ$", "²": "$^2$", "³": "$^3$", "·": r"$\cdot$",
    "µ": r"$\mu$", "λ": r"$\lambda$", "Λ": r"$\Lambda$", "ε": r"$\varepsilon$",
    **{c: f"$\\{unicodedata.name(c).split()[-1].lower()}$" for c in "αβγδζηθικμνξπρστυφχψω"},
    **{c: f"$\\{unicodedata.name(c).split()[-1].title()}$" for c in "ΓΔΘΞΠΣΦΨΩ"},
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)


def source(chart: Chart) -> str:
    """One picture for each panel, so that a long figure can break across pages."""
    colours = sorted({curve.style.colour[1:] for panel in chart.panels for curve in panel.curves})
    lines = [rf"\definecolor{{igs{colour}}}{{HTML}}{{{colour.upper()}}}" for colour in colours]
    if chart.title:
        lines.append(rf"{{\small {escape(chart.title)}\par}}\smallskip")
    for panel, view in zip(chart.panels, views(chart), strict=True):
        lines += _picture(panel, view, chart, with_legend=panel is chart.panels[-1])
    body = "\n".join([*lines, r"\endgroup", r"\igsfinish", ""])
    packages = "{amsmath,amssymb,pgfplots}" if NEEDS_AMS.search(body) else "{pgfplots}"
    return f"{_OPENING.replace('{pgfplots}', packages)}\n{body}"


def escape(text: str) -> str:
    """LaTeX that prints the text. A letter that pdfLaTeX lacks loses its accent, or appears as its code point."""
    written = unicodedata.normalize("NFC", " ".join(text.split()))
    if not isinstance(text, Formula):
        return "".join(map(_letter, written))
    return "".join(
        f"${''.join(map(_symbol, piece))}$" if index % 2 else "".join(map(_letter, piece.replace(r"\$", "$")))
        for index, piece in enumerate(Formula(written).pieces())
    )


def _symbol(letter: str) -> str:
    """A letter inside mathematics."""
    if letter.isascii():
        return letter
    written = _letter(letter)
    return rf"{{\ensuremath{{{written[1:-1]}}}}}" if written.startswith("$") else rf"{{\mbox{{{written}}}}}"


def _letter(letter: str) -> str:
    if letter in _LETTERS or " " <= letter <= "~":
        return _LETTERS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not marks:
        return f"{{[U+{ord(letter):04X}]}}"
    written = _letter(base)
    for mark in marks:
        written = f"\\{_ACCENTS[mark]}{{{written}}}" if mark in _ACCENTS and base.isascii() else written
    return written


def _picture(panel: Panel, view: View, chart: Chart, with_legend: bool) -> list[str]:
    texts = {"title": panel.title, "xlabel": chart.x_label, "ylabel": panel.y_label or chart.y_label}
    options = [*_AXIS, *(f"{key}={{{escape(text)}}}" for key, text in texts.items())]
    options += [_axis("x", view.x), _axis("y", view.y)]
    entries = chart.legend() if with_legend else []
    if panel.cells is not None:
        options += ["grid=none, axis on top", *(_colour_bar(chart) if with_legend else [])]
    if entries:
        longest = max(len(curve.label) for curve in entries)
        options.append(f"legend columns={min(max(50 // (longest + 7), 1), 4)}")
    lines = [r"\begin{tikzpicture}", r"\begin{axis}[", ",\n".join(f"  {option}" for option in options) + "]"]
    lines += [] if panel.cells is None else _cells(panel.cells, chart)
    for curve, marks in sorted(view.curves, key=lambda pair: not pair[0].underneath):
        lines += _plots(curve, marks, view)
    if not view.curves:  # pgfplots ignores the limits and the legend of an axis without a plot
        lines.append(_plot("draw=none", [view.x.low, view.x.high], [view.y.low, view.y.high]))
    for curve in entries:
        label = escape(curve.label)
        label = rf"\parbox{{0.7\linewidth}}{{\raggedright {label}}}" if len(curve.label) > 45 else label
        lines.append(rf"\addlegendimage{{{_look(curve)}}}\addlegendentry{{\strut {label}}}")
    return [*lines, r"\end{axis}", r"\end{tikzpicture}\par\smallskip"]


def _cells(cells: np.ndarray, chart: Chart) -> list[str]:
    scale, fill = colour_scale(chart), r"\fill[color={{rgb,255:red,{};green,{};blue,{}}}] ({},{}) rectangle ({},{});"
    filled = (at for at in np.ndindex(cells.shape) if np.isfinite(cells[at]))
    return [fill.format(*scale.rgb(float(cells[y, x])), x - 0.5, y - 0.5, x + 0.5, y + 0.5) for y, x in filled]


def _colour_bar(chart: Chart) -> list[str]:
    scale = colour_scale(chart)
    stops = " ".join("rgb255=({},{},{})".format(*stop) for stop in scale.stops)
    return [
        f"colormap={{igs}}{{{stops}}}, point meta min={scale.low:.9g}, point meta max={scale.high:.9g}",
        f"colorbar horizontal, colorbar style={{height=2mm, ylabel={{}}, xlabel={{{escape(chart.colour_label)}}}}}",
    ]


def _axis(name: str, span: Span) -> str:
    options = [f"min={span.low:.9g}", f"max={span.high:.9g}", *(["mode=log"] if span.scale == "log" else [])]
    if ticks := span.ticks(8):
        listed = ",".join(f"{tick:.7g}" for tick in ticks)
        texts = ",".join(re.sub("^-", "$-$", span.text(tick)) for tick in ticks)
        options += [f"tick={{{listed}}}", f"ticklabels={{{texts}}}"]
    elif ticks is not None:
        options.append(r"tick=\empty")
    return ", ".join(name + option for option in options)


def _plots(curve: Curve, marks: list[int], view: View) -> list[str]:
    x, y, look, colour = curve.x, curve.y, _look(curve), f"igs{curve.style.colour[1:]}"
    lines = [f"% {escape(curve.label)}"]
    if curve.interval is not None:
        low, high = curve.interval
        band = f"{colour}, opacity=0.45" if curve.form == "point" else f"draw=none, fill={colour}, fill opacity=0.08"
        lines.append(_plot(band, *_near(np.append(x, x[::-1]), np.append(low, high[::-1]), view)))
    if len(marks) == len(x):
        return [*lines, _plot(look, x, y)]
    if curve.form in ("line", "level"):
        lines.append(_plot(f"{look}, mark=none", *_near(x, y, view)))
    # A plot of their own, since pgfplots' `mark indices` would count only the points that it finds in view.
    if marks and (curve.style.marker or curve.form in ("point", "dots")):
        lines.append(_plot(f"{look}, only marks", x[marks], y[marks]))
    return lines


def _near(x: np.ndarray, y: np.ndarray, view: View) -> tuple[np.ndarray, np.ndarray]:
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


def _plot(options: str, x: Iterable[float], y: Iterable[float]) -> str:
    pairs = [f"({a:.7g},{b:.7g})" for a, b in zip(x, y, strict=True)]
    rows = "\n".join("  " + " ".join(pairs[start : start + 4]) for start in range(0, len(pairs), 4))
    return f"\\addplot[forget plot, {options}] coordinates {{\n{rows}}};"


def _look(curve: Curve) -> str:
    style = curve.style
    colour = f"igs{style.colour[1:]}"
    if curve.form == "dots":
        return f"{colour}, only marks, mark=*, mark size=0.5pt"
    mark = _MARKS.get(style.marker, "o" if curve.form == "point" else "none")
    look = [colour, f"line width={0.8 * style.width:g}pt", f"mark={mark}"]
    look.append(f"mark size=1.8pt, mark options={{solid, line width=0.6pt, rotate={_TURNS.get(style.marker, 0)}}}")
    if curve.form == "point":
        look.append("only marks")
    elif style.dashes:
        parts = (f"{('on', 'off')[index % 2]} {length * style.width:g}pt" for index, length in enumerate(style.dashes))
        look.append(f"dash pattern={' '.join(parts)}")
    return ", ".join(look)
