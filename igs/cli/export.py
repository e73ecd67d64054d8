"""`igs export`."""

from pathlib import Path
from typing import Annotated

import typer

from igs.algorithms.own.exchange import SUFFIXES
from igs.cli.plan import ConfigPath
from igs.errors import InputError


def export(
    config: ConfigPath,
    study: Annotated[str, typer.Argument(metavar="STUDY", help="The study whose problems you want to solve.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write them: a .mat or .csv file.")],
    *,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a study's problems to a file, for a method in MATLAB or another language.

    Save each problem's `id` with your `p` and `q`, and name that file in the config: `mine: {designs: designs.mat}`.
    """
    from igs.jobs import round_trip

    if file.suffix.lower() not in SUFFIXES or file.is_dir():
        raise InputError(f"{file}: name a {' or a '.join(SUFFIXES)} file")
    if (file.exists() or file.is_symlink()) and not force:
        raise InputError(f"{file} exists. Choose another name, or replace it with --force")
    count = round_trip.export(config, study, file)
    print(f"Wrote {count:,} problem{'' if count == 1 else 's'} to {file}.")
    print("Save each one's id with your p and q, and name that file under `algorithms:`, as in")
    print(f"  mine: {{designs: designs{file.suffix.lower()}}}")
