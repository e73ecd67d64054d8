"""`igs clean`."""

import shutil
from typing import Annotated

import typer

from igs.cli.place import Place, results_at
from igs.store.lock import locked


def clean(
    place: Place,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only say what would be deleted.")] = False,
) -> None:
    """Delete superseded shards, and files that the audit set aside.

    Nothing else ever deletes them. While they are kept, undoing a change to the config needs no solve.
    """
    results = results_at(place)
    with locked(results):
        for folder in (results.superseded, results.damaged):
            sizes = [path.lstat().st_size for path in folder.rglob("*") if not path.is_dir()]
            if not dry_run and folder.is_dir():
                for entry in folder.iterdir():  # the folder itself may be a link to a larger disk
                    shutil.rmtree(entry) if entry.is_dir() and not entry.is_symlink() else entry.unlink()
            verb = "would delete" if dry_run else "deleted"
            files = f"{len(sizes):,} file{'s' * (len(sizes) != 1)}, {sum(sizes) / 1e6:,.2f} MB"
            print(f"{folder}: {verb} {files}" if sizes else f"{folder}: nothing to delete")
