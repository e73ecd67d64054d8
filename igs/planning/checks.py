"""Whether a stored shard, design or channel set can still be used."""

from functools import cache
from pathlib import Path

from igs.algorithms import revisions
from igs.planning import code
from igs.planning.plan import Job
from igs.planning.user_inputs import InputChecks
from igs.store import files, legacy, migrate, user_files
from igs.store.formats import DamagedError
from igs.store.specs import ChannelSpec, SolveSpec, identity_of


class FileChecks:
    """Checks each file once, and keeps what it found. `folder` is the config's."""

    def __init__(self, folder: Path, inputs: InputChecks) -> None:
        self.unusable: dict[str, str] = {}  # by the job's name, with the reason
        self.damaged: dict[Path, str] = {}
        self.to_migrate: set[Path] = set()
        self.inputs = inputs
        self._verified: set[Path] = set()
        self._may_return_solution = cache(
            lambda method: legacy.may_return_solution(method, code.source_files(method, folder))
        )

    def is_usable(self, job: Job, path: Path, *, verified: bool) -> bool:
        """Whether the file is whole, unless that is `verified` already, and was made from today's files."""
        if job.name not in self.unusable and path not in self._verified:
            try:
                if not verified:
                    self._verify(job, path)
                if changed := self.inputs.changed(job.spec, path):
                    self.unusable[job.name] = f"{user_files.in_words(changed)} changed"
                elif self._lost_its_status(job.spec):
                    self.unusable[job.name] = f"{revisions.current(revisions.OWN_CODE).change} now"
            except DamagedError as error:
                self.damaged[path], self.unusable[job.name] = error.reason, "their files were damaged"
        return job.name not in self.unusable

    def _verify(self, job: Job, path: Path) -> None:
        files.verify(path)
        check_name(path)
        if job.rule == "simulate" and migrate.is_older(path):
            self.to_migrate.add(path)
        self._verified.add(path)

    def _lost_its_status(self, spec: ChannelSpec | SolveSpec) -> bool:
        """Whether it is of revision 1 of a user's function, which did not store the status of a returned Solution."""
        if not isinstance(spec, SolveSpec) or spec.solver.built_in or spec.revision > 1:
            return False
        return self._may_return_solution(spec.method)


def check_name(path: Path) -> None:
    """Raise `DamagedError` unless the file is named after the spec that it holds."""
    try:
        identity = identity_of(files.record(path).spec)
    except (LookupError, TypeError, ValueError) as error:
        raise error if isinstance(error, DamagedError) else DamagedError(path, "it records no job of ours") from None
    if not path.name.endswith(f".{identity}.parquet"):
        raise DamagedError(path, "it was written under another name, so it is a copy of another file")
