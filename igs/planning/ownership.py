"""Whose a results folder is. igs changes only files that it made, so it refuses a folder where it would meet others."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from igs.errors import InputError
from igs.planning import recipes, sharing
from igs.store import formats
from igs.store.layout import JOB_FILE, Results
from igs.store.lock import is_lock_file
from igs.store.plan_files import Index, Manifest, Recipes
from igs.store.set_aside import contents, has_record

if TYPE_CHECKING:
    from igs.config.config import Config

_SHOWN = 5
_COPYING = 60  # seconds by which the files of one copy or checkout may differ in age
_JOB = 0.1  # seconds that any job takes at least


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
        """The shards of those studies that it got as far as summarising."""
        studies = (study for study in self.studies if self.results.summary(study).is_file())
        manifests = (formats.read_or_none(Manifest, self.results.manifest(study)) for study in studies)
        return {shard.file for manifest in manifests if manifest for shard in manifest.shards}

    def is_newer(self, path: Path, other: Path) -> bool:
        """Whether a file was changed after a stored one was made, which noted no digest of it."""
        changed = max(path.lstat().st_mtime, path.stat().st_mtime if path.is_file() else 0)  # a link has its own age
        return changed > other.stat().st_mtime + (0 if self._has_true_times else _COPYING)

    def ended_before(self, path: Path) -> bool:
        """Whether it was a whole run of format 1, and this output was changed after its last file, the report."""
        return not self.results.receipts.exists() and self._has_true_times and self.is_newer(path, self.results.report)

    @cached_property
    def _has_true_times(self) -> bool:
        """Whether the time stamps are those of a whole run, step after step, and not those of a copy."""
        results = self.results
        if not results.report.is_file():
            return False
        steps = results.shards.glob("*.parquet"), results.summaries.glob("*.parquet"), [results.report]
        ends = [max((path.lstat().st_mtime for path in step), default=math.inf) for step in steps]
        return all(later > earlier + _JOB for earlier, later in pairwise(ends))


def check_folder(config: "Config") -> LastRun:
    """Refuse a folder of a newer format, and one in which the run would replace a file that igs did not make."""
    results = Results(config.results)
    index, wanted = formats.read_or_none(Index, results.index), formats.read_or_none(Recipes, results.recipes)
    # These files may be moved, so none may lie outside the folder.
    keys = [key for key in (wanted.recipes if wanted else ()) if not {"", ".."} & set(key.split("/"))]
    outputs = frozenset(results.root / key for key in keys)
    stored = [path for folder in results.job_folders for path in folder.glob("[!.]*.parquet")]
    others = [path for path in stored if path.parent == results.shards and not JOB_FILE.fullmatch(path.name)]
    strays = tuple(filter(has_record, others))
    used = index or wanted or any(JOB_FILE.fullmatch(path.name) for path in stored)

    jobs = recipes.output_jobs(config)
    files = [path for job in jobs for path in recipes.files_of(results, *job, claims=config.claims)]
    taken = [path for path in files if path not in outputs] if wanted or not used else []  # else a copy is kept
    if not used:
        taken += [results.index, results.recipes, results.set_aside, results.user_inputs, results.user_outputs]
        taken += contents([results.work])
        taken += [path(study) for study in config.studies for path in (results.manifest, results.presentation)]
        taken += [path(*job) for job in jobs for path in (results.log, results.receipt)]
        taken += [results.log("compile", "compile"), *([] if is_lock_file(results.lock) else [results.lock])]
    folders = {*results.job_folders, results.plan, results.logs, results.work, results.superseded, results.damaged}
    folders |= {path.parent for path in files}
    clashes = [path for path in taken if os.path.lexists(path)] + [path for path in others if path not in strays]
    if clashes := clashes + [folder for folder in sorted(folders) if folder.exists() and not folder.is_dir()]:
        names = ", ".join(map(results.key, clashes[:_SHOWN])) + f" and {len(clashes) - _SHOWN} more" * (
            len(clashes) > _SHOWN
        )
        raise InputError(
            f"{results.root} holds files that igs did not make, where it would put its own: {names}. Nothing was "
            f"changed. Move them away, or set `results:` in {config.path.name} to a new folder."
        )
    return LastRun(results, index, outputs, strays, _other_config(config, index))


def _other_config(config: "Config", index: Index | None) -> Path | None:
    if index is None:
        return None
    path = sharing.last_config(config, index)
    return path if path and not path.samefile(config.path) else None
