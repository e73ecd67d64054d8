"""A stored summary against one computed again from the shards."""

from pathlib import Path

import numpy as np
import pandas as pd

from igs.audit.findings import Finding, first_of
from igs.kinds import KINDS
from igs.outputs.summary import summarize
from igs.store import files
from igs.store.layout import Results
from igs.store.plan_files import manifest_identity, read_manifest
from igs.summary.shown import STATISTICS

_OF_THE_METRIC = [
    *(column for statistic in STATISTICS.values() for column in (statistic.column, *(statistic.interval or ()))),
    *KINDS["cdf"].columns,
]


def check(results: Results, study: str, code: Path | None = None) -> list[Finding]:
    """The cells that differ. Like a shard's rows, they are read even if the file has lost its record.

    Without the `code` of a user's metric, only the columns that do not depend on it are compared.
    """
    path = results.summary(study)
    try:
        with path.open("rb") as source:
            stored = pd.read_parquet(source)
    except (ValueError, OSError):
        return []  # the check of the file itself has said so
    fresh = summarize(results, study, code)
    if read_manifest(results, study).own_metric and not code:
        free = fresh.columns.intersection(stored.columns).difference(_OF_THE_METRIC, sort=False)
        stored, fresh = (table[free].drop_duplicates() for table in (stored, fresh))
    if len(stored) != len(fresh):
        return [Finding(path, f"it has {len(stored):,} rows, but the shards give {len(fresh):,}")]
    found = []
    for name in fresh.columns.intersection(stored.columns):  # a later release may add columns
        was, now = stored[name].to_numpy(), fresh[name].to_numpy()
        real = was.dtype.kind == now.dtype.kind == "f"
        same = np.isclose(was, now, rtol=1e-9, atol=1e-12, equal_nan=True) if real else was == now
        if name.startswith("gap") and "optimised" not in stored:  # format 1 gave a gap to every metric
            same = same | np.isnan(now)
        found += first_of(path, ~same, f"`{name}` is stored as {{!r}}, but the shards give {{!r}}", was, now)
    return found


def check_plan(results: Results, study: str) -> list[Finding]:
    """Was a sound summary made for the study as it is planned now?"""
    path = results.summary(study)
    if files.record(path).spec.get("manifest") == manifest_identity(results, study):
        return []
    return [Finding(path, f"it was made for another plan than {results.manifest(study).name} holds")]
