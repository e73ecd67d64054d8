"""A study's summary for a spreadsheet and for MATLAB, and its figure and table for LaTeX."""

import codecs
import io

import pandas as pd
from scipy.io import savemat

from igs.figures import latex
from igs.outputs.chart import chart_of
from igs.outputs.table import table_source
from igs.store import formats
from igs.store.layout import Results, table_suffix
from igs.store.plan_files import read_index
from igs.summary import stored


def write(results: Results, study: str) -> None:
    """Write the study's `.csv`, `.mat` and `.tex`, and its table."""
    summary = stored.load(results, study)
    contents = {
        ".csv": csv(summary.table),
        ".mat": _mat(summary),
        ".tex": latex.source(chart_of(summary)).encode("ascii"),
        table_suffix(read_index(results).studies): table_source(summary).encode("ascii"),
    }
    for suffix, content in contents.items():
        formats.write_bytes(results.export(study, suffix), content, results.scratch)


def csv(table: pd.DataFrame) -> bytes:
    """CSV in which no text is run as a formula, and which Excel reads as UTF-8 where that matters."""
    text = table.map(_defuse).to_csv(index=False, lineterminator="\r\n")
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode()


def _defuse(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _mat(summary: stored.Summary) -> bytes:
    fields = {}
    for name, column in summary.table.items():
        kind = bool if column.dtype == bool else float if pd.api.types.is_numeric_dtype(column) else object
        fields[name] = column.to_numpy(kind)  # counts too are doubles: MATLAB rounds all arithmetic on integers
    buffer = io.BytesIO()
    # In one struct, since variables named `mean` and `median` would hide MATLAB's functions.
    savemat(buffer, {"results": fields}, oned_as="column", long_field_names=True)
    return buffer.getvalue()
