"""Whether a stored shard, design or channel set can still be used."""

from functools import cache
from pathlib import Path

from igs.algorithms import revisions
from igs.planning import returns, user_files
from igs.planning.ownership import LastRun
from igs.planning.plan import Job
from igs.store import files, migrate
from igs.store.formats import DamagedError, canonical
from igs.store.specs import SolveSpec, identity_of


class FileChecks:
    """Checks each file once, and keeps what it found. `folder` is the config's."""

    def __init__(self, folder: Path, last_run: LastRun) -> None:
        self.unusable: dict[str, str] = {}  # by the job's name, with the reason
        self.damaged: dict[Path, str] = {}
        self.older: set[Path] = set()
        self._folder, self._last_run, self._sound = folder, last_run, set[Path]()
        self._guessed: dict[str, list[str]] = {}
        self._digest, self._may_return_solution = cache(user_files.digest), cache(returns.may_return_solution)

    def is_usable(self, job: Job, path: Path, *, verified: bool) -> bool:
        """Whether the file is whole, unless that is `verified` already, and was made from today's files."""
        if job.name not in self.unusable and path not in self._sound:
            try:
                if not verified:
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
        if noted is None:  # format 1 noted none, so the time stamps must tell
            if (use := canonical([job.spec.method, job.spec.options])) not in self._guessed:
                self._guessed[use] = [*user_files.guess(job.spec.method, job.spec.options, self._folder)]
            return [name for name in self._guessed[use] if self._last_run.is_newer(self._folder / name, path)]
        return [name for name, digest in noted.items() if self._digest(self._folder / name) != digest]


def check_name(path: Path) -> None:
    """Raise `DamagedError` unless the file is named after the spec that it holds."""
    try:
        identity = identity_of(files.record(path).spec)
    except (LookupError, TypeError, ValueError) as error:
        raise error if isinstance(error, DamagedError) else DamagedError(path, "it records no job of ours") from None
    if not path.name.endswith(f".{identity}.parquet"):
        raise DamagedError(path, "it was written under another name, so it is a copy of another file")
