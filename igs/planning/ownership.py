"""Whose a results folder is. igs changes only files that it made, so it refuses a folder where it would meet others."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from igs.errors import InputError
from igs.planning import recipes, shared_folder
from igs.store import files, formats
from igs.store.layout import JOB_FILE, Results
from igs.store.lock import is_lock_file
from igs.store.plan_files import Index, Manifest, Recipes
from igs.store.set_aside import contents

if TYPE_CHECKING:
    from igs.config.config import Config

_SHOWN = 5
_COPY_SECONDS = 60  # by which the files of one copy or checkout may differ in age
_LEAST_JOB_SECONDS = 0.1


@dataclass(frozen=True)
class LastRun:
    """What the folder says of the run before this one.

    Attributes:
        outputs: the summaries, figures, exports and the report that it wanted.
        strays: copies of shards under other names, which would double their rows.
        other_config: its config, if that is not this one and still exists.
    """

    results: Results
    index: Index | None
    outputs: frozenset[Path]
    strays: tuple[Path, ...]
    other_config: Path | None

    @property
    def studies(self) -> tuple[str, ...]:
        return self.index.studies if self.index else ()

    @cached_property
    def solved_shards(self) -> set[str]:
        """The names of the shards of each study that has a summary."""
        studies = (study for study in self.studies if self.results.summary(study).is_file())
        manifests = (formats.read_or_none(Manifest, self.results.manifest(study)) for study in studies)
        return {shard.file for manifest in manifests if manifest for shard in manifest.shards}

    def is_newer(self, path: Path, other: Path) -> bool:
        """Whether a file was changed after a stored one was made, which noted no digest of it."""
        changed = max(path.lstat().st_mtime, path.stat().st_mtime if path.is_file() else 0)  # a link has its own age
        return changed > other.stat().st_mtime + (0 if self._has_original_times else _COPY_SECONDS)

    def was_edited_since(self, path: Path) -> bool:
        """Whether an output was changed after the report of a whole run of format 1, which wrote no receipts."""
        return (
            not self.results.receipts.exists() and self._has_original_times and self.is_newer(path, self.results.report)
        )

    @cached_property
    def _has_original_times(self) -> bool:
        """Whether the time stamps are those of a whole run, step after step, and not those of a copy."""
        results = self.results
        if not results.report.is_file():
            return False
        steps = results.shards.glob("*.parquet"), results.summaries.glob("*.parquet"), [results.report]
        ends = [max((path.lstat().st_mtime for path in step), default=math.inf) for step in steps]
        return all(later > earlier + _LEAST_JOB_SECONDS for earlier, later in pairwise(ends))


def check_folder(config: "Config") -> LastRun:
    """Refuse a folder of a newer format, and one in which the run would replace a file that igs did not make."""
    results = Results(config.results)
    index, wanted = formats.read_or_none(Index, results.index), formats.read_or_none(Recipes, results.recipes)
    # These files may be moved, so none may lie outside the folder.
    keys = [key for key in (wanted.recipes if wanted else ()) if not {"", ".."} & set(key.split("/"))]
    outputs = frozenset(results.root / key for key in keys)
    stored = [path for folder in results.job_folders for path in folder.glob("[!.]*.parquet")]
    others = [path for path in stored if path.parent == results.shards and not JOB_FILE.fullmatch(path.name)]
    strays = tuple(filter(files.has_record, others))
    used = index is not None or wanted is not None or any(JOB_FILE.fullmatch(path.name) for path in stored)

    output_files = _output_files(config)
    # In a used folder that has lost its recipes, any output may be ours. A run then keeps a copy of each.
    must_be_free = [path for path in output_files if path not in outputs] if wanted or not used else []
    if not used:
        must_be_free += _bookkeeping_files(config)
    folders = {*results.job_folders, results.plan, results.logs, results.work, results.superseded, results.damaged}
    folders |= {path.parent for path in output_files}
    clashes = [path for path in must_be_free if os.path.lexists(path)]
    clashes += [path for path in others if path not in strays]
    clashes += [folder for folder in sorted(folders) if folder.exists() and not folder.is_dir()]
    if clashes:
        raise _clash_error(config, clashes)
    return LastRun(results, index, outputs, strays, _other_config(config, index))


def _output_files(config: "Config") -> list[Path]:
    """The config's summaries, figures, exports and report."""
    results, jobs = Results(config.results), recipes.output_jobs(config)
    return [path for job in jobs for path in recipes.files_of(results, *job, config.studies, claims=config.claims)]


def _bookkeeping_files(config: "Config") -> list[Path]:
    """The plan files, logs and other small files that a first run would write or delete."""
    results = Results(config.results)
    paths = [results.index, results.recipes, results.set_aside, results.user_inputs, results.user_outputs]
    paths += contents([results.work, results.source])
    paths += [path(study) for study in config.studies for path in (results.manifest, results.presentation)]
    paths += [path(*job) for job in recipes.output_jobs(config) for path in (results.log, results.receipt)]
    paths.append(results.log("compile", "compile"))
    return paths if is_lock_file(results.lock) else [*paths, results.lock]


def _clash_error(config: "Config", clashes: list[Path]) -> InputError:
    names = ", ".join(map(Results(config.results).key, clashes[:_SHOWN]))
    more = f" and {len(clashes) - _SHOWN} more" if len(clashes) > _SHOWN else ""
    return InputError(
        f"{config.results} holds files that igs did not make, where it would put its own: {names}{more}. Nothing was "
        f"changed. Move them away, or set `results:` in {config.path.name} to a new folder."
    )


def _other_config(config: "Config", index: Index | None) -> Path | None:
    if index is None:
        return None
    path = shared_folder.last_config(config, index)
    return path if path and not path.samefile(config.path) else None
