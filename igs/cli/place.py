"""The argument that names a results folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from igs.store.layout import Results

if TYPE_CHECKING:
    from igs.config.config import Config

Place = Annotated[Path, typer.Argument(metavar="RESULTS", help="A results folder, or the config that names it.")]


def config_at(place: Path) -> "Config | None":
    """The config, if the place is one."""
    if not place.is_file() or place.suffix.lower() in (".parquet", ".html"):
        return None
    from igs.config.load import load

    return load(place)


def results_at(place: Path) -> Results:
    """The folder, if a run has used it and this release can read it."""
    from igs.store.plan_files import used_folder

    config = config_at(place)
    return used_folder(config.results if config else place)
