"""What a summary says of searches that ended before their gap closed."""

from math import nan
from typing import TYPE_CHECKING

from igs.algorithms.status import UNFINISHED
from igs.summary.metrics import is_optimised
from igs.summary.stored import Summary

if TYPE_CHECKING:
    import pandas as pd


def has_open_proofs(rows: "pd.DataFrame") -> bool:
    """Whether a search behind these rows of a summary ended before its gap closed."""
    if "status" in rows:
        return bool(rows["status"].isin(UNFINISHED).any())
    return bool(rows[[f"n_{status}" for status in UNFINISHED]].any(axis=None))


def open_gaps(summary: Summary) -> dict[str, float]:
    """For each certifying algorithm with an open proof, the widest distance of a value from its bound, or NaN."""
    manifest, table = summary.manifest, summary.table
    table = table[[not manifest.grid[index].rescored for index in table["point"]]]
    if "mean" in table:
        gaps = table["bound"] - (table["mean"] if is_optimised(manifest) else nan)
    elif "final_objective" in table:
        gaps = table["bound"] - table["final_objective"]
    else:
        gaps = table["upper_bound"] - table["objective"]
    return {
        name: float(gaps[rows.index].abs().max())
        for name, rows in ((name, table[table["algorithm"] == name]) for name in summary.methods)
        if manifest.certifies(name) and has_open_proofs(rows)
    }
