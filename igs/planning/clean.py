"""Which files of superseded/ and damaged/ may be deleted."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from igs.config.config import Config
from igs.config.document import read_document
from igs.errors import InputError
from igs.planning.inventory import Inventory
from igs.planning.plan import make
from igs.store.layout import Results
from igs.store.set_aside import SetAside, contents


@dataclass
class Sorting:
    """One folder's files: those to delete, those that igs did not make, and those that a config needs."""

    folder: Path
    spare: list[Path] = field(default_factory=list)
    foreign: list[Path] = field(default_factory=list)
    needed: dict[str, list[Path]] = field(default_factory=dict)


def sort_files(results: Results, config: Config | None) -> Iterator[Sorting]:
    """Keep what `config` needs, and what any other config needs that has used the folder and still names it."""
    aside = SetAside(results)
    needs: dict[str, set[str]] = defaultdict(set)
    for key, names in aside.needed_by.items():
        if _has_results_in(results.root / key, results):
            needs[Path(key).name].update(names)
    if config:
        plan = make(config, Inventory(results))
        wanted = [*(job.path for job in plan.jobs.values()), *(path for one in plan.outputs for path in one.files)]
        needs[config.path.name].update(path.name for path in wanted if not path.exists())
    for sorting in (Sorting(results.superseded), Sorting(results.damaged)):
        for path in contents([sorting.folder]):
            user = next((name for name, files in needs.items() if path.name in files), None)
            if not aside.is_ours(path):
                sorting.foreign.append(path)
            elif user and sorting.folder == results.superseded:
                sorting.needed.setdefault(user, []).append(path)
            else:
                sorting.spare.append(path)
        yield sorting


def delete(sorting: Sorting) -> None:
    """Delete the spare files, and the folders that this empties. The top one may be a link to a larger disk."""
    for path in sorting.spare:
        path.unlink()
    for folder in {path.parent for path in sorting.spare} - {sorting.folder}:
        with suppress(OSError):
            folder.rmdir()


def _has_results_in(config: Path, results: Results) -> bool:
    """Whether this config has this results folder. One that cannot be read might."""
    if not config.is_file():
        return False
    with suppress(InputError, RuntimeError):
        named = Path(str(read_document(config).values.get("results", "results"))).expanduser()
        return os.path.realpath(config.parent / named) == os.path.realpath(results.root)
    return True
