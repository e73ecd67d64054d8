"""A study's means and paired gains as a LaTeX table. The source is ASCII, and needs no package."""

from collections.abc import Mapping
from math import floor, isfinite, isnan, log10

import numpy as np

from igs.axes import AXES, DERIVED, describe
from igs.figures import style
from igs.figures.latex_text import escape
from igs.figures.mathematics import NEEDS_AMS, Formula, joined
from igs.figures.wording import channels_used, setting, value_name
from igs.kinds import KINDS
from igs.kinds.base import Row
from igs.summary.metrics import metric_of
from igs.summary.stored import Summary

_MOST_ROWS = 1000  # TeX cannot make a much higher box
# LaTeX sets \@nodocument to \relax at \begin{document}. Alone, the table gets a page of its own size.
_OPENING = r"""% Compile this file alone, or \input it in a table environment of your document.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\igsfinish{\leavevmode\box0}
\else
  \documentclass{article}PACKAGES
  \def\igsfinish{\ifdefined\pdfpagewidth
    \pdfpagewidth=\dimexpr\wd0+2in\relax\pdfpageheight=\dimexpr\ht0+\dp0+2in\relax\fi\shipout\box0\end{document}}
  \begin{document}
\fi
\setbox0\hbox{\footnotesize\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.15}%"""


def table_source(summary: Summary) -> str:
    """A row for each setting and algorithm. A study of one channel has no means, and lists its values."""
    labels, kind = style.labels(summary), KINDS[summary.manifest.kind]
    table = summary.table if kind.weights else summary.table.drop_duplicates(["point", "algorithm"], keep="last")
    order = list(labels)
    records = sorted(table.to_dict("records"), key=lambda row: (row["point"], order.index(row["algorithm"])))
    rows = [_setting(summary, row) | _cells(summary, row, labels) for row in records[:_MOST_ROWS]]
    heads = [head for head in rows[0] if any(row[head] != "--" for row in rows)]
    words = len(summary.varying) + 1
    lines = [rf"\begin{{tabular}}{{{'l' * words}{'r' * (len(heads) - words)}}}", r"\hline", _line(heads)]
    for index, row in enumerate(rows):
        starts_a_setting = index == 0 or records[index]["point"] != records[index - 1]["point"]
        lines += [r"\hline"] if index == 0 or (starts_a_setting and len(labels) > 1) else []
        cells = [row[head] for head in heads]
        lines.append(_line(cells if starts_a_setting else [""] * (words - 1) + cells[words - 1 :]))
    notes = _notes(summary, labels, left_out=len(records) - len(rows))
    lines += [r"\hline", *(_line([rf"\multicolumn{{{len(heads)}}}{{l}}{{{escape(note)}}}"]) for note in notes)]
    body = "\n".join([*lines, r"\end{tabular}}", r"\igsfinish", ""])
    packages = r"\usepackage{amsmath,amssymb}" if NEEDS_AMS.search(body) else ""
    return f"{_OPENING.replace('PACKAGES', packages)}\n{body}"


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\[0pt]"  # a bare \\ would take a * at the start of the next line as its own


def _setting(summary: Summary, row: Row) -> dict[str, str]:
    found = {}
    for axis in map(describe, summary.varying):
        unit = f" ({axis.unit.strip()})" if axis.unit else ""
        value = value_name(axis.name, row[axis.name])
        head = joined(Formula(axis.symbol) if axis.symbol else axis.short_name, unit)
        found[escape(head)] = escape(value if axis.choices else value.replace("-", "−"))
    return found


def _cells(summary: Summary, row: Row, labels: Mapping[str, str]) -> dict[str, str]:
    found = {"Algorithm": escape(labels[row["algorithm"]])}
    if "mean" not in row:
        cells = KINDS[summary.manifest.kind].cells(row, labels)
        subscripts = str.maketrans({"₁": "$_1$", "₂": "$_2$"})
        heads = (escape(Formula(head.translate(subscripts))) for head in cells)
        return found | {
            head: "--" if text == "–" else escape(text) for head, text in zip(heads, cells.values(), strict=True)
        }
    found["Mean"] = _estimate(row["mean"], row["ci_high"], beside=row["mean"])
    if _has_shares(summary):
        found["Mean"] = rf"${row['mean']:.3g}$ $[{row['ci_low']:.3g}, {row['ci_high']:.3g}]$"
    has_gain = row["baseline"] not in ("", row["algorithm"])
    found["Gain"] = _estimate(row["gain"], row["gain_ci_high"], beside=row["mean"]) if has_gain else "--"
    percent = row["gain_percent"], row["gain_percent_ci_high"]
    found[r"Gain (\%)"] = _estimate(*percent, beside=100, digits=1) if has_gain else "--"
    found["Channels"] = f"{row['n']:,}" if summary.table["n"].nunique() > 1 else "--"
    return found


def _has_shares(summary: Summary) -> bool:
    """Whether the means are probabilities. Their intervals do not have the mean in the middle."""
    table = summary.table
    if not (summary.manifest.own_metric and np.isfinite(table["ci_high"]).all()):
        return False
    return not np.allclose(table["ci_low"] + table["ci_high"], 2 * table["mean"], rtol=1e-6, atol=1e-9)


def _estimate(value: float, high: float, *, beside: float, digits: int = 3) -> str:
    """A value and half of its interval. `beside` a very small or large mean, both have its power of ten."""
    if not isfinite(value):
        return "--" if isnan(value) else rf"${'-' if value < 0 else '+'}\infty$"
    is_plain = beside == 0 or not isfinite(beside) or 0.1 <= abs(beside) < 1e4
    exponent = 0 if is_plain else floor(log10(abs(beside)))
    parts = [value] if isnan(high) else [value, high - value]
    digits = digits if is_plain else 2
    text = r" \pm ".join(f"{round(part / 10.0**exponent, digits) + 0.0:.{digits}f}" for part in parts)
    if exponent:
        text = rf"{f'({text})' if len(parts) > 1 else text} \cdot 10^{{{exponent}}}"
    return f"${text}$"


def _notes(summary: Summary, labels: Mapping[str, str], left_out: int) -> list[str]:
    """What the numbers are, in lines that are short enough for a column."""
    manifest, notes = summary.manifest, []
    if "mean" in summary.table:
        metric = metric_of(manifest)
        notes += [f"Mean {metric.words}{f' in {metric.unit}' if metric.unit else ''},", f"on {channels_used(summary)}."]
        if manifest.own_metric:
            notes += [f"{key} = {value}." for key, value in manifest.own_metric.options.items()]
        if manifest.baseline and len(labels) > 1:
            notes.append(joined("Gains over ", labels[manifest.baseline], " are paired, channel by channel."))
        if np.isfinite(summary.table["ci_high"]).any():
            marks = "Brackets and ± give" if _has_shares(summary) else "± gives"
            notes.append(f"{marks} the 95% confidence interval.")
    point = manifest.grid[0]
    fixed = [axis for axis in manifest.axes if axis not in summary.varying and point[axis] != describe(axis).default]
    notes += [Formula(f"{setting(point, [axis], formula=True)}.") for axis in fixed if axis in AXES or axis in DERIVED]
    return [*notes, f"{left_out:,} more rows are in the CSV file."] if left_out else notes
