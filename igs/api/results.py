"""A results folder, opened for reading."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from igs.axes import Value
from igs.config.mistake import suggest
from igs.errors import InputError
from igs.store import formats
from igs.store.layout import Results
from igs.store.plan_files import read_index, read_manifest, used_folder
from igs.summary import stored
from igs.summary.selection import select

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def open_results(folder: str | os.PathLike[str]) -> ResultsFolder:
    """Open the results folder of a run. It needs no config, and nothing in it is changed.

    The folder may have any stored format. The object that you get has `studies`, `summary`, `rows` and `figure`.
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
        """The names of the last run's studies, in the config's order."""
        return list(read_index(self._results).studies)

    def summary(self, name: str) -> pd.DataFrame:
        """The numbers behind the study's figure, as a pandas table: see docs/reference/statistics.md."""
        return stored.load(self._results, self._known(name)).table

    def rows(
        self,
        name: str,
        *,
        columns: Iterable[str] | None = None,
        where: Mapping[str, Value | Iterable[Value]] | None = None,
    ) -> pd.DataFrame:
        """A row for each problem that each of the study's algorithms solved, as a pandas table.

        A varied option that has the name of a stored column, such as `seed`, becomes `vary_seed`. Where all rows of a
        shard have the same list, as they do for `power`, they share one read-only array.

        Args:
            name: the study.
            columns: the columns to keep, in this order. All unless given; docs/reference/results.md describes them.
            where: a value or a list of values for `algorithm` and for any axis, as in `{"snr_db": [0, 10]}`. Only the
                files that hold those rows are read.
        """
        from igs.summary import row_table

        manifest = read_manifest(self._results, self._known(name))
        known = row_table.column_names(manifest)
        wanted = known if columns is None else list(dict.fromkeys(_listed(columns, "columns", str)))
        for column in wanted:
            if column not in known:
                raise InputError(f"the rows of {name} have no column {column!r}. {suggest(column, known)}")
        if where is not None and not isinstance(where, Mapping):
            raise InputError(f"where must be a dict such as {{'algorithm': 'pgs', 'snr_db': 10}}, got {where!r:.60}")
        conditions = {key: _listed(values, f"where[{key!r}]", str, Real) for key, values in (where or {}).items()}
        return row_table.read(self._results, manifest, select(manifest, conditions).shards, wanted)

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


def _listed(given: object, argument: str, *kinds: type) -> list:
    """One value or several, as a list."""
    values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not values or not all(isinstance(value, kinds) for value in values):
        wanted = "number or name" if Real in kinds else "name"
        raise InputError(f"{argument} must be a {wanted}, or a list of at least one, got {given!r:.60}")
    return values


def _save(figure: Figure, *arguments: Any, **keywords: Any) -> None:
    """Matplotlib chooses the type of font when it saves, and its default is one that IEEE refuses."""
    import matplotlib as mpl

    with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        type(figure).savefig(figure, *arguments, **keywords)


def _png(figure: Figure) -> bytes:
    """A notebook shows this, also before pyplot has been imported."""
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=150)
    return buffer.getvalue()
