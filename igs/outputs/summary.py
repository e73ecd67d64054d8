"""Computes and stores a study's summary."""

from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from igs.axes import AXES
from igs.fingerprint import fingerprint
from igs.functions.roles import METRIC
from igs.kinds import KINDS
from igs.store import files
from igs.store.layout import Results
from igs.store.plan_files import Manifest, read_manifest
from igs.summary.study_rows import StudyRows


def summarize(results: Results, study: str, folder: Path | None = None) -> pd.DataFrame:
    """The summary, from the study's manifest and shards alone. Raises `DamagedError` if they do not agree.

    A user's own metric is run only if `folder` says where it lies, and is NaN otherwise.
    """
    metric = read_manifest(results, study).own_metric
    loaded = metric.loaded(METRIC, folder) if metric and folder else nullcontext()
    with loaded as call, np.errstate(invalid="ignore"):  # −inf has no interval, and no difference from itself
        return _summarize(StudyRows(results, study, call))


def write(results: Results, study: str) -> None:
    """Compute and store the summary of a study with a built-in metric."""
    manifest = read_manifest(results, study)
    store(results, manifest, summarize(results, study), record_of(manifest))


def record_of(manifest: Manifest) -> files.Record:
    """It has the identity of the manifest that the summary stands for."""
    return files.Record({"study": manifest.study, "manifest": manifest.identity}, fingerprint(__name__))


def store(results: Results, manifest: Manifest, summary: pd.DataFrame, record: files.Record) -> None:
    table = pa.Table.from_pandas(summary, preserve_index=False)
    files.write(results.summary(manifest.study), table, record, results.scratch)


def _summarize(rows: StudyRows) -> pd.DataFrame:
    frames, own = [], [name for name, axis in AXES.items() if not axis.optional or name in rows.manifest.axes]
    for index, point in enumerate(rows.manifest.grid):
        place = {"point": index, **{name: point[name] for name, axis in AXES.items() if axis.always_stored}}
        # The later axes come last, so that a script which counts an export's columns keeps working.
        later = {name: point[name] for name in (*own, *point.derived) if name not in place} | {"users": point.users}
        for name, columns in KINDS[rows.manifest.kind].summarize(rows, index):
            length = max(np.size(column) for column in columns.values())
            head = {"algorithm": name, "method": rows.algorithms[name].method}
            frames.append(pd.DataFrame(head | place | columns | later, index=range(length)))
    summary = pd.concat(frames, ignore_index=True)
    if curves := [name for name, algorithm in rows.algorithms.items() if algorithm.own_rates]:
        summary["own_rates"] = summary["algorithm"].isin(curves)
    # A new status may occur in some rows only.
    counts = [name for name in summary.columns if name.startswith("n_") and name not in rows.manifest.axes]
    return summary.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, "int64"))
