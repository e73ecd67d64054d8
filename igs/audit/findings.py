"""What an audit finds."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Finding:
    """One thing that does not hold. `damaged` says that making the file again would mend it."""

    path: Path
    problem: str
    row: int | None = None
    damaged: bool = True


@dataclass
class Audit:
    """The findings, and how much was looked at."""

    findings: list[Finding] = field(default_factory=list)
    checked: Counter[str] = field(default_factory=Counter)
    unchecked: Counter[str] = field(default_factory=Counter)  # what only a user's code can tell
    statuses: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    notes: list[str] = field(default_factory=list)


def first_of(path: Path, wrong: np.ndarray, problem: str, *values: np.ndarray) -> list[Finding]:
    """A finding for the first row in which anything is `wrong`, with that row's `values` filled into the text."""
    rows = np.flatnonzero(wrong.reshape(len(wrong), -1).any(axis=1))
    if not len(rows):
        return []
    text = problem.format(*(np.asarray(value[rows[0]]).tolist() for value in values))
    more = f" (and in {len(rows) - 1:,} more rows)" if len(rows) > 1 else ""
    return [Finding(path, text + more, int(rows[0]))]
