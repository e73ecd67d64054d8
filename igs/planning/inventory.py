"""The shards, designs and channel sets that a results folder holds, in use or superseded."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from igs.algorithms import revisions
from igs.planning import code
from igs.point import Point
from igs.store import files, reader
from igs.store.formats import DamagedError
from igs.store.layout import JOB_FILE, Results
from igs.store.specs import SolveSpec

_FEW_USERS = 6
_UNKNOWN = "the place of a damaged file"


class Inventory:
    """A listing, taken once. A file's name is its words, a dot, and the hash of its spec."""

    def __init__(self, results: Results) -> None:
        self.in_use = _listing(results.job_folders)
        self.superseded = _listing([results.superseded / folder.name for folder in results.job_folders])
        self.by_words: dict[str, list[Path]] = defaultdict(list)
        for name, path in (self.superseded | self.in_use).items():
            self.by_words[name.partition(".")[0]].append(path)
        self._format_1_places: dict[str, set[object]] = {}

    def find(self, name: str) -> Path | None:
        return self.in_use.get(name) or self.superseded.get(name)

    @property
    def paths(self) -> list[Path]:
        return [*self.in_use.values(), *self.superseded.values()]

    def holds(self, words: str, spec: SolveSpec) -> bool:
        """Whether the folder has this job's file, of any revision or format, and whether or not it is still right."""
        older = _older(replace(spec, fingerprint=""), lambda: self._may_hold_format_1(words, spec.point))
        return any(self.find(f"{words}.{one.identity}") for one in chain([spec], older))

    def accepted(self, words: str, spec: SolveSpec, unusable: Collection[str]) -> SolveSpec:
        """The spec under which the folder holds these rows, if it does and they are still right; or else `spec`."""
        if words not in self.by_words:
            return spec
        revision = revisions.current(spec.method)
        for older in chain([spec], _older(spec, lambda: self._may_hold_format_1(words, spec.point))):
            name = f"{words}.{older.identity}"
            if name in unusable or not (path := self.find(name)):
                continue
            if older.revision == revision.number or not revision.wrong:
                return older
            with suppress(DamagedError):
                if spec.kind and revision.keeps(reader.read_unchecked(path), older.revision):
                    return older
        return spec

    def _may_hold_format_1(self, words: str, point: Point) -> bool:
        """Format 1 hashed every link's distortion. With many users, it is quicker to ask the files for their places."""
        if point.users <= _FEW_USERS:
            return True
        if words not in self._format_1_places:
            self._format_1_places[words] = set(map(_format_1_place, self.by_words[words]))
        return not self._format_1_places[words].isdisjoint({_UNKNOWN, frozenset(point.place.items())})


def _format_1_place(path: Path) -> object:
    """Where on the axes a file of format 1 lies. A later file gives None."""
    with suppress(DamagedError, LookupError, TypeError, ValueError):
        spec = files.record(path).spec
        return frozenset(Point.from_json(spec["point"]).place.items()) if "fingerprint" in spec else None
    return _UNKNOWN


def _older(spec: SolveSpec, with_format_1: Callable[[], bool]) -> Iterator[SolveSpec]:
    """The same job as earlier revisions and format 1 would have named it, the newest first."""
    revision = revisions.current(spec.method)
    options = revision.older_options(spec.options, spec.point.users) if revision.older_options else spec.options
    for number in sorted({revision.number, *revision.accepts}, reverse=True):
        older = spec if number == revision.number else replace(spec, revision=number, options=options)
        if number != revision.number:
            yield older
        if number == 1 and with_format_1():
            hashes = code.format_1_hashes(spec.method, spec.backend, spec.code)
            yield from (replace(older, code="", fingerprint=fingerprint) for fingerprint in hashes)


def _listing(folders: Collection[Path]) -> dict[str, Path]:
    paths = (path for folder in folders for path in folder.glob("*.parquet"))
    return {path.stem: path for path in paths if JOB_FILE.fullmatch(path.name)}
