"""The argument that names a results folder."""

from pathlib import Path
from typing import Annotated

import typer

from igs.errors import InputError
from igs.store import formats
from igs.store.layout import Results

Place = Annotated[Path, typer.Argument(metavar="RESULTS", help="A results folder, or the config that names it.")]


def results_at(place: Path) -> Results:
    """The folder, if a run has used it and this release can read it."""
    if place.is_file() and place.suffix.lower() not in (".parquet", ".html"):
        from igs.config.load import load

        place = load(place).results
    results = Results(place)
    if not place.exists():
        raise InputError(f"{place}: there is no such folder")
    if not results.index.is_file():
        raise InputError(f"{place} is not the results folder of a run: it has no plan/run.json")
    formats.read_index(results)
    return results
