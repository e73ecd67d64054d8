"""The shards, designs and channel sets that a results folder holds, in use or superseded."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from igs.planning.names import prefix_of
from igs.store import legacy, reader
from igs.store.formats import DamagedError
from igs.store.layout import JOB_FILE, Results
from igs.store.specs import SolveSpec


class Inventory:
    """The files, listed once. A file's name is its prefix, a dot, and the hash of its spec."""

    def __init__(self, results: Results) -> None:
        self.in_use = _job_files(results.job_folders)
        self.superseded = _job_files([results.superseded / folder.name for folder in results.job_folders])
        self.by_prefix: dict[str, list[Path]] = defaultdict(list)
        for name, path in (self.superseded | self.in_use).items():
            self.by_prefix[prefix_of(name)].append(path)
        self._format_1 = legacy.Names(self.by_prefix)

    def find(self, name: str) -> Path | None:
        return self.in_use.get(name) or self.superseded.get(name)

    @property
    def paths(self) -> list[Path]:
        return [*self.in_use.values(), *self.superseded.values()]

    def holds(self, prefix: str, spec: SolveSpec) -> bool:
        """Whether the folder has this job's file, of any revision or format, and whether or not it is still right."""
        older = self._earlier_specs(prefix, replace(spec, fingerprint=""))
        return any(self.find(f"{prefix}.{one.identity}") for one in chain([spec], older))

    def accepted(self, prefix: str, spec: SolveSpec, unusable: Collection[str]) -> SolveSpec:
        """The spec under which the folder holds these rows, if it does and they are still right; or else `spec`."""
        if prefix not in self.by_prefix:
            return spec
        revision = spec.latest_revision
        for older in chain([spec], self._earlier_specs(prefix, spec)):
            name = f"{prefix}.{older.identity}"
            if name in unusable or not (path := self.find(name)):
                continue
            if older.revision == revision.number or not revision.wrong:
                return older
            with suppress(DamagedError):
                if spec.is_shard and revision.keeps(reader.read_unchecked(path), older.revision):
                    return older
        return spec

    def _earlier_specs(self, prefix: str, spec: SolveSpec) -> Iterator[SolveSpec]:
        """The same job as earlier revisions and format 1 would have named it, the newest first."""
        revision = spec.latest_revision
        yield from self._format_1.specs(prefix, spec) if revision.number == 1 else ()
        for number in sorted(revision.accepts, reverse=True):
            for options in revision.older_options(spec.options, spec.point.problem_kind):
                older = replace(spec, revision=number, options=options)
                yield older
                yield from self._format_1.specs(prefix, older) if number == 1 else ()


def _job_files(folders: Collection[Path]) -> dict[str, Path]:
    paths = (path for folder in folders for path in folder.glob("*.parquet"))
    return {path.stem: path for path in paths if JOB_FILE.fullmatch(path.name)}
