"""Whether a stored shard, design or channel set can still be used."""

import os
from functools import cache
from pathlib import Path

from igs.algorithms import revisions
from igs.planning import returns, user_files
from igs.planning.plan import Job
from igs.store import files, migrate
from igs.store.formats import DamagedError
from igs.store.specs import SolveSpec, identity_of

_COPYING = 60  # seconds by which the files of one copy or checkout may differ in age


class FileChecks:
    """Checks each file once, and keeps what it found. `folder` is the config's."""

    def __init__(self, folder: Path) -> None:
        self.unusable: dict[str, str] = {}  # by the job's name, with the reason
        self.damaged: dict[Path, str] = {}
        self.older: set[Path] = set()
        self._folder, self._sound = folder, set[Path]()
        self._digest, self._may_return_solution = cache(user_files.digest), cache(returns.may_return_solution)

    def is_usable(self, job: Job, path: Path, trusted_until: float) -> bool:
        """The digest of a file that was last changed before `trusted_until` is left to those who read it."""
        if job.name not in self.unusable and path not in self._sound:
            try:
                if path.stat().st_mtime > trusted_until or not _ends_well(path):
                    self._verify(job, path)
                if changed := self._changed_user_files(job, path):
                    self.unusable[job.name] = f"{', '.join(changed)} changed"
                elif self._lost_its_status(job.spec):
                    self.unusable[job.name] = f"{revisions.current(revisions.OWN_CODE).change} now"
            except DamagedError as error:
                self.damaged[path], self.unusable[job.name] = error.reason, "their files were damaged"
        return job.name not in self.unusable

    def _verify(self, job: Job, path: Path) -> None:
        files.verify(path)
        check_name(path)
        if job.rule == "simulate" and migrate.is_older(path):
            self.older.add(path)
        self._sound.add(path)

    def _lost_its_status(self, spec: object) -> bool:
        if not isinstance(spec, SolveSpec) or ":" not in spec.method or spec.revision > 1:
            return False
        return self._may_return_solution(spec.method, self._folder)

    def _changed_user_files(self, job: Job, path: Path) -> list[str]:
        if not isinstance(job.spec, SolveSpec) or ":" not in job.spec.method:
            return []
        noted = files.record(path).user_files
        if noted is None:  # format 1 noted none, so only a file that is clearly newer than the shard counts as changed
            names = user_files.guess(job.spec.method, job.spec.options, self._folder)
            return [name for name in names if (self._folder / name).stat().st_mtime > path.stat().st_mtime + _COPYING]
        return [name for name, digest in noted.items() if self._digest(self._folder / name) != digest]


def check_name(path: Path) -> None:
    """Raise `DamagedError` unless the file is named after the spec that it holds."""
    try:
        identity = identity_of(files.record(path).spec)
    except (LookupError, TypeError, ValueError) as error:
        raise error if isinstance(error, DamagedError) else DamagedError(path, "it records no job of ours") from None
    if not path.name.endswith(f".{identity}.parquet"):
        raise DamagedError(path, "it was written under another name, so it is a copy of another file")


def _ends_well(path: Path) -> bool:
    with path.open("rb", buffering=0) as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
        return file.read() == b"PAR1"
