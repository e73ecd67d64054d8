"""The argument that names a results folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from igs.store.layout import Results

if TYPE_CHECKING:
    from igs.config.config import Config

Place = Annotated[Path, typer.Argument(metavar="RESULTS", help="A results folder, or the config that names it.")]


def config_at(place: Path) -> "Config | None":
    """The config that the argument names, or None if it names a folder or a result file."""
    if not place.is_file() or place.suffix.lower() in (".parquet", ".html"):
        return None
    from igs.config.load import load

    return load(place)


def results_at(place: Path) -> Results:
    """The results folder that the argument leads to. Raise `InputError` unless it has results that we can read."""
    from igs.store.plan_files import used_folder

    config = config_at(place)
    return used_folder(config.results if config else place)
