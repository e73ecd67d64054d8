"""Whether a stored shard, design or channel set can still be used."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from igs.algorithms import revisions
from igs.algorithms.status import CLOSED
from igs.planning import code
from igs.planning.names import prefix_of
from igs.planning.plan import Job
from igs.planning.user_inputs import InputChecks
from igs.store import columns, files, legacy, migrate, reader, user_files
from igs.store.formats import DamagedError
from igs.store.specs import ChannelSpec, SolveSpec, identity_of


class FileChecks:
    """Checks each file once, and keeps what it found. `folder` is the config's.

    With `retry_open`, a file is unusable if an earlier revision of its method has left a proof open in it.
    """

    def __init__(self, folder: Path, inputs: InputChecks, *, retry_open: bool = False) -> None:
        self.retried: dict[str, Path] = {}  # such files, by the name that their job has at today's revision
        self._retry_open = retry_open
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
                elif self._retry_open and isinstance(spec := job.spec, SolveSpec) and _has_older_open_proof(spec, path):
                    self.unusable[job.name] = "an earlier version left proofs open, and only those rows are solved"
                    today = replace(spec, revision=spec.latest_revision.number, fingerprint="")
                    self.retried[f"{prefix_of(job.name)}.{today.identity}"] = path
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


def _has_older_open_proof(spec: SolveSpec, path: Path) -> bool:
    """Today's revision would only give the same rows again."""
    if not spec.solver.certifies or spec.revision == spec.latest_revision.number:
        return False
    return not np.isin(reader.read(path, columns.DESIGNS)["status"], CLOSED).all()


def check_name(path: Path) -> None:
    """Raise `DamagedError` unless the file is named after the spec that it holds."""
    try:
        identity = identity_of(files.record(path).spec)
    except (LookupError, TypeError, ValueError) as error:
        raise error if isinstance(error, DamagedError) else DamagedError(path, "it records no job of ours") from None
    if not path.name.endswith(f".{identity}.parquet"):
        raise DamagedError(path, "it was written under another name, so it is a copy of another file")
