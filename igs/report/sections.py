"""What the report says about one study: its tables."""

from collections import Counter
from dataclasses import dataclass
from math import isnan

import pandas as pd

from igs.algorithms.status import Status
from igs.figures import style
from igs.figures.wording import setting
from igs.kinds import KINDS
from igs.summary.stored import Summary

MAX_ROWS = 1000


@dataclass(frozen=True)
class TextTable:
    """Text cells. The first `words` columns hold words, and the others numbers."""

    head: list[str]
    rows: list[list[str]]
    words: int
    left_out: int = 0


def numbers(summary: Summary) -> TextTable:
    """The summary, with a row for each algorithm and point; for a region, for each weight."""
    kind, labels = KINDS[summary.manifest.kind], style.labels(summary)
    order = {name: place for place, name in enumerate(labels)}
    records = sorted(_solves(summary).to_dict("records"), key=lambda row: (row["point"], order[row["algorithm"]]))
    axes, cells = summary.varying, []
    for row in records[:MAX_ROWS]:
        head = ({"Setting": setting(row, axes)} if axes else {}) | {"Algorithm": labels[row["algorithm"]]}
        time = {"ms a solve": "–" if isnan(row["seconds"]) else f"{1e3 * row['seconds']:,.3f}"}
        cells.append(head | kind.cells(row, labels) | time)
    # A column that says nothing, such as that of infeasible channels in a study without least rates, is left out.
    whole = {"–", f"{summary.manifest.realizations:,}"}
    heads = [name for name in cells[0] if name in ("Algorithm", "Iterations") or {row[name] for row in cells} - whole]
    return TextTable(heads, [[row[name] for name in heads] for row in cells], 1 + bool(axes), len(records) - len(cells))


def statuses(summary: Summary) -> dict[str, Counter[str]]:
    """How each algorithm's solves ended."""
    counts, frame = {}, _solves(summary)
    for name in summary.methods:
        rows = frame[frame["algorithm"] == name]
        if "status" in rows:
            counts[name] = Counter(status for status in rows["status"] if status)
        else:
            counts[name] = Counter({key[2:]: int(rows[key].sum()) for key in _status_columns(summary)})
    return counts


def status_table(counts: dict[str, Counter[str]], heading: str) -> TextTable:
    """Counts with a column for each status."""
    names = list(dict.fromkeys([*Status, *(status for count in counts.values() for status in count)]))
    rows = [[key, f"{count.total():,}", *(f"{count[name]:,}" for name in names)] for key, count in counts.items()]
    return TextTable([heading, "Solves", *(name.replace("_", " ").capitalize() for name in names)], rows, 1)


def _status_columns(summary: Summary) -> list[str]:
    others = (*summary.manifest.axes, "n_outage", "n_minus_inf")  # such designs have a status too
    return [name for name in summary.table.columns if name.startswith("n_") and name not in others]


def _solves(summary: Summary) -> pd.DataFrame:
    """The summary without the rows that repeat a solve for another iteration or threshold."""
    by_weight = KINDS[summary.manifest.kind].weights
    return summary.table if by_weight else summary.table.drop_duplicates(["point", "algorithm"], keep="last")
