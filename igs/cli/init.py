"""`igs init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from igs import atomic
from igs.errors import InputError


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder. It is made if need be.")],
) -> None:
    """Write a small commented config.yaml to start a study from."""
    target = folder / "config.yaml"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    if target.exists() or target.is_symlink():
        raise InputError(f"{target} already exists and was left as it is; name another folder")
    with atomic.replacing(target) as temporary:
        temporary.write_bytes(Path(__file__).with_name("starter.yaml").read_bytes())
    print(f"Wrote {target}. Edit it, or run it as it is:\n\n    igs run {shlex.quote(str(target))}")
