"""Computes and stores a study's summary."""

import numpy as np
import pandas as pd
import pyarrow as pa

from igs.axes import AXES
from igs.fingerprint import fingerprint
from igs.store import files as store
from igs.store import formats
from igs.store.layout import Results
from igs.summary.study_rows import Rows
from igs.summary.tables import KINDS


def summarize(results: Results, study: str) -> pd.DataFrame:
    """The summary, from the study's manifest and shards alone. Raises `DamagedError` if they do not agree."""
    return _summarize(Rows(results, study))


def write(results: Results, study: str) -> None:
    """Store the summary, with the identity of the manifest that it stands for."""
    rows = Rows(results, study)
    table = pa.Table.from_pandas(_summarize(rows), preserve_index=False)
    spec = {"study": rows.manifest["study"], "manifest": formats.identify(rows.manifest)}
    store.write(results.summary(study), table, spec=spec, fingerprint=fingerprint(__name__), scratch=results.scratch)


def _summarize(rows: Rows) -> pd.DataFrame:
    frames = []
    for point, setting in enumerate(rows.manifest["grid"]):
        place = {"point": point, **{axis: float(setting[axis]) for axis in AXES}}
        for name, columns in KINDS[rows.manifest["kind"]](rows, point):
            length = max(np.size(column) for column in columns.values())
            head = {"algorithm": name, "method": rows.algorithms[name]["method"]}
            frames.append(pd.DataFrame(head | place | columns, index=range(length)))
    summary = pd.concat(frames, ignore_index=True)
    counts = [name for name in summary.columns if name.startswith("n_")]  # a new status may occur in some rows only
    return summary.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, "int64"))
