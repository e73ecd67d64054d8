"""A results folder, opened for reading."""

from __future__ import annotations

import io
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from igs.axes import AXES, DERIVED
from igs.config.mistake import suggest
from igs.errors import InputError
from igs.store import formats, reader
from igs.store.layout import Results
from igs.store.plan_files import read_index, read_manifest, used_folder
from igs.summary import stored

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def open_results(folder: str | os.PathLike[str]) -> ResultsFolder:
    """Open the results folder of a run. It needs no config, and nothing in it is changed.

    The object has `studies` (their names), `summary(name)` and `rows(name)` (DataFrames), and `figure(name)`.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder must be the name of a folder, not a value of type {type(folder).__name__}")
    return ResultsFolder(used_folder(Path(os.path.expanduser(folder)).absolute()))  # noqa: PTH111 (Path's may raise)


class ResultsFolder:
    """The studies of the last run in a folder. Each file is checked against its digest when it is read."""

    def __init__(self, results: Results) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"Results in {self._results.root}, with the studies: {', '.join(self.studies)}"

    @property
    def studies(self) -> list[str]:
        """Their names, in the config's order."""
        return list(read_index(self._results).studies)

    def summary(self, name: str) -> pd.DataFrame:
        """The numbers behind the study's figure. docs/statistics.md describes the columns."""
        return stored.load(self._results, self._known(name)).table

    def rows(self, name: str) -> pd.DataFrame:
        """A row for each problem that each of the study's algorithms solved. docs/results.md describes the columns."""
        import pyarrow as pa

        manifest = read_manifest(self._results, self._known(name))
        tables = [reader.read(self._results.shards / shard.file).table for shard in manifest.shards]
        rows, lengths = pa.concat_tables(tables).to_pandas(), [len(table) for table in tables]
        # What `vary` sweeps, or another unit: studies share a shard, so it cannot hold these.
        for axis in manifest.axes:
            if axis not in rows or axis not in (*AXES, *DERIVED):
                rows[f"vary_{axis}" if axis in rows else axis] = np.repeat(
                    [manifest.grid[shard.point][axis] for shard in manifest.shards], lengths
                )
        return rows

    def figure(self, name: str) -> Figure:
        """The Matplotlib figure of a study or a diagram, drawn afresh, to restyle and to save."""
        from igs.figures import plot
        from igs.figures.diagrams import DIAGRAMS
        from igs.outputs.chart import chart_of

        diagrams = read_index(self._results).diagrams
        self._known(name, *diagrams)
        with plot.theme():
            figure = DIAGRAMS[diagrams[name]]() if name in diagrams else plot.plot(chart_of(self._current(name)))
            figure.draw_without_rendering()  # ticks are made on first use, and must be made under the theme
        vars(figure).update(savefig=partial(_save, figure), _repr_png_=partial(_png, figure))
        return figure

    def _current(self, name: str) -> stored.Summary:
        """Today's charts may need columns that an older format's summary lacks, so that one is computed again."""
        from igs.outputs.summary import summarize

        summary = stored.load(self._results, name)
        if formats.read_json(self._results.manifest(name))["format"] == formats.FORMAT:
            return summary
        return replace(summary, table=summarize(self._results, name))

    def _known(self, name: str, *others: str) -> str:
        if name not in (known := [*self.studies, *others]):
            raise InputError(f"{self._results.root} has no study {name!r}. {suggest(str(name), known)}")
        return name


def _save(figure: Figure, *arguments: Any, **keywords: Any) -> None:
    """Matplotlib chooses the type of font when it saves, and its default is one that IEEE refuses."""
    import matplotlib as mpl

    with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        type(figure).savefig(figure, *arguments, **keywords)


def _png(figure: Figure) -> bytes:
    """A notebook shows this, also before pyplot has been imported."""
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=150)
    return buffer.getvalue()
