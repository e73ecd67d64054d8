"""superseded/ and damaged/. They may hold a user's files too, so we note which ones are ours."""

import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from igs import atomic
from igs.store import formats, legacy
from igs.store.layout import JOB_FILE, Results

UNKNOWN_CONFIG = "a config"  # it stands for all that damaged notes may have named
_COPY_OF_JOB_FILE = re.compile(rf"{JOB_FILE.pattern}(\.\d+)?")


@dataclass(frozen=True)
class Notes:
    """What `igs clean` must know of the files in superseded/ and damaged/.

    Attributes:
        files: the digest of each file that igs put there. Shards, designs and channel sets are known by their names.
        needed_by: the names of the files of each other config that has used the folder, by that config's path.
        lost: those of the paths that may be wrong, since the folder has moved.
    """

    files: Mapping[str, str] = field(default_factory=dict)
    needed_by: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    lost: tuple[str, ...] = ()


class SetAside:
    """Moves files to superseded/ and damaged/. The caller holds the folder's lock, and calls `save` at the end."""

    def __init__(self, results: Results) -> None:
        notes = formats.read_or_none(Notes, results.set_aside) if results.set_aside.exists() else Notes()
        if notes is None:
            notes = Notes(needed_by={UNKNOWN_CONFIG: tuple(path.name for path in contents([results.superseded]))})
        self.results, self._digests = results, dict(notes.files)
        self.needed_by, self.lost = dict(notes.needed_by), set(notes.lost)

    def supersede(self, path: Path, *, ours: bool = True, keep_in_place: bool = False) -> None:
        """Move, or copy, a file to superseded/. It replaces an earlier one there only if that is ours."""
        target = self.results.aside(path)
        if not self.is_ours(target):
            target = _unused_name(target)
        self._put(path, target, ours=ours, keep_in_place=keep_in_place)

    def quarantine(self, path: Path, *, ours: bool = True, keep_in_place: bool = False) -> None:
        """Move, or copy, a file to damaged/. One that is not `ours` may hold a user's edits, and is never deleted."""
        target = _unused_name(self.results.damaged / path.parent.name / path.name)
        self._put(path, target, ours=ours, keep_in_place=keep_in_place)

    def is_ours(self, path: Path) -> bool:
        """Whether igs made this file, which lies in superseded/ or damaged/."""
        if path.is_symlink() or not path.is_file():
            return False
        if path.parent.name in ("shards", "designs", "channels") and _COPY_OF_JOB_FILE.fullmatch(path.name):
            return True
        if noted := self._digests.get(self.results.key(path)):
            return noted == formats.file_digest(path)
        return legacy.is_superseded_output(self.results, path, self._digests)

    def save(self) -> None:
        digests = {key: digest for key, digest in self._digests.items() if (self.results.root / key).exists()}
        if digests or self.needed_by or self.results.set_aside.exists():
            formats.write(
                self.results.set_aside, Notes(digests, self.needed_by, tuple(sorted(self.lost & self.needed_by.keys())))
            )

    def _put(self, path: Path, target: Path, *, ours: bool, keep_in_place: bool) -> None:
        if not JOB_FILE.fullmatch(path.name):
            self._digests[self.results.key(target)] = formats.file_digest(path) if ours else "edited"
        move(path, target, keep_in_place=keep_in_place)


def move(path: Path, target: Path, *, keep_in_place: bool = False) -> None:
    """Move or copy a file, also to another disk, so that the target is never there in part."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if not keep_in_place and path.lstat().st_dev == target.parent.stat().st_dev:
        path.replace(target)
        return
    with atomic.replacing(target) as temporary:
        shutil.copy2(path, temporary)
    if not keep_in_place:
        path.unlink()


def contents(folders: Iterable[Path]) -> list[Path]:
    """All files under these folders."""
    return sorted(path for folder in folders for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())


def _unused_name(target: Path) -> Path:
    """The path itself if nothing is there, or else the path with the first free number after it."""
    names = (target.with_name(f"{target.name}.{copy}") if copy else target for copy in count())
    return next(name for name in names if not (name.exists() or name.is_symlink()))
