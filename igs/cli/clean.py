"""`igs clean`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from igs.cli.place import Place, config_at, results_at
from igs.wording import counted


def clean(
    place: Place,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only say what would be deleted.")] = False,
) -> None:
    """Delete superseded shards, and files that were set aside as damaged.

    Nothing else ever deletes them. While they are kept, undoing a change to the config needs no solve. Files that igs
    did not make stay, and so do those that a config of this folder may still need.
    """
    from igs.planning.clean import delete, sort_files
    from igs.store.lock import locked

    config = config_at(place)
    results = results_at(config.results if config else place)
    with nullcontext() if dry_run else locked(results):
        for sorting in list(sort_files(results, config)):
            verb, spare = "would delete" if dry_run else "deleted", sorting.spare
            print(f"{sorting.folder}: {f'{verb} {_counted(spare)}' if spare else 'nothing to delete'}")
            for name, paths in sorting.needed.items():
                print(f"  Kept, since {name} needs them: {_counted(paths)}")
            for name, paths in sorting.doubtful.items():
                print(f"  Kept, since igs cannot find {name}, which may still need them: {_counted(paths)}")
            if sorting.doubtful:
                print("  If no config needs them, you may delete them yourself.")
            if sorting.foreign:
                first = results.key(sorting.foreign[0])
                print(f"  Kept, since they are not as igs made them: {_counted(sorting.foreign)}, such as {first}")
            if not dry_run:
                delete(sorting)


def _counted(paths: list[Path]) -> str:
    return f"{counted(len(paths), 'file')}, {sum(path.lstat().st_size for path in paths) / 1e6:,.2f} MB"
