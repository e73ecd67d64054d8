"""The configs that share a results folder, and the files that each needs.

The folder knows a config by its path from there. That path misleads once the folder or the config has moved.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from igs.errors import InputError
from igs.store.plan_files import Index
from igs.store.set_aside import SetAside

if TYPE_CHECKING:
    from igs.config.config import Config


def find_config(key: str, results: Path) -> Path | None:
    """The config at this path from the results folder, if it names that folder. `results` may be a link to it."""
    paths = (Path(os.path.normpath(start / key)) for start in (results.resolve(), results.absolute()))
    return next((path for path in paths if _has_results_in(path, results)), None)


def has_moved(index: Index | None, root: Path) -> bool:
    """Whether the last run's config is no longer where the folder remembers it. Other such paths may be wrong too."""
    return index is None or not _has_results_in(root / index.config_path, root)


def last_config(config: "Config", index: Index) -> Path | None:
    """The config of the last run, if it can be found. Format 1 recorded only its name."""
    path = config.results / index.config_path if index.config_path else config.folder / index.config_name
    found = find_config(index.config_path, config.results_as_named)
    return found or (Path(os.path.normpath(path)) if path.is_file() else None)


def note_needs(aside: SetAside, config: "Config", index: Index | None, outputs: Iterable[Path]) -> None:
    """Before a run of `config`, note that the last run's config needs all that the folder shows now."""
    needs = aside.needed_by
    # A config that is not found, and has this one's text, was only renamed.
    if index and (last_config(config, index) or index.config_text != config.text):
        key = index.config_path or os.path.relpath(config.folder / index.config_name, config.results)
        stored = (path for folder in aside.results.job_folders for path in folder.glob("*.parquet"))
        needs[key] = tuple(sorted(path.name for path in (*outputs, *stored)))
    moved, own_key = has_moved(index, config.results), os.path.relpath(config.path, config.results)
    for key in list(needs):
        if found := find_config(key, config.results_as_named):
            aside.lost.discard(key)
            needs[os.path.relpath(found.parent.resolve() / found.name, config.results)] = needs.pop(key)
        elif moved:
            aside.lost.add(key)
    needs.pop(own_key, None)


def _has_results_in(config: Path, results: Path) -> bool:
    """Whether this config has this results folder. One that cannot be read might."""
    from igs.config.document import read_document

    if not config.is_file():
        return False
    with suppress(InputError, RuntimeError):
        named = Path(str(read_document(config).values.get("results", "results"))).expanduser()
        return os.path.realpath(config.parent / named) == os.path.realpath(results)
    return True
