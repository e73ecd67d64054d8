"""Which files of superseded/ and damaged/ may be deleted."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from igs.config.config import Config
from igs.planning import shared_folder
from igs.planning.inventory import Inventory
from igs.planning.plan import make
from igs.store.layout import Results
from igs.store.plan_files import read_index
from igs.store.set_aside import SetAside, contents


@dataclass
class Sorting:
    """One folder's files: those to delete, those that igs did not make, and those that a config needs."""

    folder: Path
    spare: list[Path] = field(default_factory=list)
    foreign: list[Path] = field(default_factory=list)
    needed: dict[str, list[Path]] = field(default_factory=dict)
    doubtful: dict[str, list[Path]] = field(default_factory=dict)  # by a config that needed them, and is not found


def sort_files(results: Results, config: Config | None) -> Iterator[Sorting]:
    """Keep what `config` needs, and what any other config needs unless it surely has another results folder now."""
    aside, moved = SetAside(results), shared_folder.has_moved(read_index(results), results.root)
    needs: dict[str, set[str]] = defaultdict(set)
    doubtful: dict[str, set[str]] = defaultdict(set)
    for key, names in aside.needed_by.items():
        if shared_folder.find_config(key, config.results_as_named if config else results.root):
            needs[Path(key).name].update(names)
        elif moved or key in aside.lost or not (results.root / key).is_file():
            doubtful[Path(key).name].update(names)
    if config:
        plan = make(config, Inventory(results))
        wanted = [*(job.path for job in plan.jobs.values()), *(path for one in plan.outputs for path in one.files)]
        needs[config.path.name].update(path.name for path in wanted if not path.exists())
    for sorting in (Sorting(results.superseded), Sorting(results.damaged)):
        for path in contents([sorting.folder]):
            user = next((name for name, files in needs.items() if path.name in files), None)
            possible_user = next((name for name, files in doubtful.items() if path.name in files), None)
            if not aside.is_ours(path):
                sorting.foreign.append(path)
            elif user and sorting.folder == results.superseded:
                sorting.needed.setdefault(user, []).append(path)
            elif possible_user and sorting.folder == results.superseded:
                sorting.doubtful.setdefault(possible_user, []).append(path)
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
