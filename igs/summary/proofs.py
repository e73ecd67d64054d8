"""What a summary says of searches that ended before their gap closed."""

from math import nan
from typing import TYPE_CHECKING

from igs.summary.metrics import is_optimised
from igs.summary.stored import Summary

if TYPE_CHECKING:
    import pandas as pd

_OPEN = ("iteration_limit", "node_limit", "solver_failed")  # there is a design, but no proof that it is best


def has_open_proofs(rows: "pd.DataFrame") -> bool:
    """Whether a search behind these rows of a summary ended before its gap closed."""
    if "status" in rows:
        return bool(rows["status"].isin(_OPEN).any())
    return bool(rows[[f"n_{status}" for status in _OPEN]].any(axis=None))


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
        if (method := manifest.algorithm(name).built_in) and method.certifies and has_open_proofs(rows)
    }
