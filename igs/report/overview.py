"""A small table of a study: the range of each algorithm's values over the settings."""

import numpy as np
import pandas as pd

from igs.figures.wording import percent, size
from igs.report.scores import Scores
from igs.report.sections import TextTable
from igs.summary.metrics import objective_metric

Ranges = dict[str, str]  # by algorithm


def ranges(scores: Scores) -> TextTable | None:
    """A row for each algorithm, and a column for each comparison that the study allows. None if it has no value."""
    manifest, labels = scores.summary.manifest, scores.labels
    columns = {_with_unit(scores.words[0].upper() + scores.words[1:], scores.unit): _ranges(scores.values)}
    for other in filter(None, dict.fromkeys([manifest.baseline, manifest.reference])):
        differences = pd.DataFrame({name: scores.percent(name, other) for name in labels if name != other})
        columns[f"Relative to {labels[other]}"] = _ranges(differences, in_percent=True)
    if scores.are_means:
        columns |= _of_means(scores)
    columns = {head: cells for head, cells in columns.items() if cells}
    rows = [[label, *(cells.get(name, "–") for cells in columns.values())] for name, label in labels.items()]
    return TextTable(["Algorithm", *columns], rows, 1) if columns else None


def _of_means(scores: Scores) -> dict[str, Ranges]:
    manifest, labels, found = scores.summary.manifest, scores.labels, {}
    rows = scores.summary.table.drop_duplicates(["point", "algorithm"])

    def column(name: str, without: str | None = None) -> pd.DataFrame:
        return rows.pivot(index="point", columns="algorithm", values=name)[[one for one in labels if one != without]]

    if baseline := manifest.baseline:
        unclear = ((column("gain_ci_low", baseline) <= 0) & (column("gain_ci_high", baseline) >= 0)).sum()
        counts = {str(name): f"at {_share(count, len(manifest.grid))}" for name, count in unclear.items() if count}
        found[f"Not told apart from {labels[baseline]} (95%)"] = counts
    if reference := manifest.reference:
        head = _with_unit(f"Mean gap to {labels[reference]}", objective_metric(manifest).unit)
        found[head] = _ranges(column("gap", reference))
    if manifest.kind == "runtime":
        found["Time for one solve (ms)"] = _ranges(1e3 * column("seconds"))
    return found


def _share(count: int, settings: int) -> str:
    return "every setting" if count == settings else f"{count:,} of {settings:,} settings"


def _ranges(values: pd.DataFrame, *, in_percent: bool = False) -> Ranges:
    """The least and the largest value of each column that has any."""
    found = {}
    for name, column in values.items():
        if len(finite := column[np.isfinite(column)]):
            ends = [percent(end, signed=True) if in_percent else size(end) for end in (finite.min(), finite.max())]
            found[str(name)] = " to ".join(dict.fromkeys(ends))
    return found


def _with_unit(words: str, unit: str) -> str:
    return f"{words} ({unit})" if unit else words
