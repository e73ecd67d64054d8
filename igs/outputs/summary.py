"""Computes and stores a study's summary."""

import numpy as np
import pandas as pd
import pyarrow as pa

from igs.axes import AXES
from igs.fingerprint import fingerprint
from igs.kinds import KINDS
from igs.store import files
from igs.store.layout import Results
from igs.summary.study_rows import StudyRows


def summarize(results: Results, study: str) -> pd.DataFrame:
    """The summary, from the study's manifest and shards alone. Raises `DamagedError` if they do not agree."""
    return _summarize(StudyRows(results, study))


def write(results: Results, study: str) -> None:
    """Store the summary, with the identity of the manifest that it stands for."""
    rows = StudyRows(results, study)
    table = pa.Table.from_pandas(_summarize(rows), preserve_index=False)
    spec = {"study": rows.manifest.study, "manifest": rows.manifest.identity}
    files.write(results.summary(study), table, files.Record(spec, fingerprint(__name__)), results.scratch)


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
    # A new status may occur in some rows only.
    counts = [name for name in summary.columns if name.startswith("n_") and name not in rows.manifest.axes]
    return summary.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, "int64"))
