"""The files that a user's function depends on, and their digests.

All that an option names counts by its content, whoever opens it, unless a function of the config writes it. A file is
known by a key: its path from the config's folder, with links left as they are, so that a link may change its target.
"""

import json
import os
import stat
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from igs.fingerprint import source_digest
from igs.store.formats import file_digest, identify, write_bytes
from igs.store.layout import Results

_SHOWN = 3
_LOG_SUFFIXES = (".log", ".out")  # a shell or a cluster may write the run's own messages to such a file
_CONFIG_SUFFIXES = (".yaml", ".yml")


def named_by(options: object, folder: Path, start: Path | None = None) -> set[str]:
    """Each text in the options as a key: from `folder`, and from where the run had its `start`. It need not exist."""
    if isinstance(options, Mapping | list):
        values = options.values() if isinstance(options, Mapping) else options
        return {key for value in values for key in named_by(value, folder, start)}
    with suppress(OSError, ValueError, RuntimeError):
        if isinstance(options, str) and options and "\0" not in options:
            bases = {".", os.path.relpath(start or folder, folder)}
            return {(base / Path(options).expanduser()).as_posix() for base in bases}
    return set()


def files_under(named: Iterable[str], folder: Path) -> dict[str, str]:
    """The `stamp` of each file that has one of these keys, or lies in a folder that has one. No file is read."""
    keys = (key for name in named for key in _walk(Path(name), folder, above=()))
    return {key: found for key in keys if (found := stamp(folder / key))}


def _walk(key: Path, folder: Path, above: tuple[Path, ...]) -> Iterator[str]:
    if not os.path.isdir(folder / key):  # noqa: PTH112 (Path's raises where it may not look)
        yield key.as_posix()
        return
    with suppress(OSError):
        place = (folder / key).resolve()
        if place in above or not _may_hold_data(place):
            return
        skipped = (*_LOG_SUFFIXES, *_CONFIG_SUFFIXES) if place == folder else _LOG_SUFFIXES
        for path in filter(is_visible, place.iterdir()):
            if path.suffix not in skipped:
                yield from _walk(key / path.name, folder, (*above, place))


def _may_hold_data(place: Path) -> bool:
    """False for results, for a Python environment, and for folders in which all programs write, such as ~ and /tmp."""
    shared = Path.home().is_relative_to(place) or place.stat().st_mode & stat.S_ISVTX
    marks = Results(place).index, Results(place).lock, place / "pyvenv.cfg", place / "conda-meta"
    return not (shared or any(mark.exists() for mark in marks))


def is_visible(path: Path) -> bool:
    """False for what editors, Git and Python keep beside a user's files."""
    return not (path.name.startswith(".") or path.name.endswith("~") or path.name == "__pycache__")


def real_path(path: Path) -> Path:
    """The path with its links followed. Unlike `Path.resolve`, it does not raise on a circle of links."""
    return Path(os.path.realpath(path))


def plain_path(path: Path) -> Path:
    """An absolute path without `..`, and with its links as they are wherever that names the same file."""
    plain, real = os.path.normpath(path), os.path.realpath(path)
    return Path(plain if os.path.realpath(plain) == real else real)


def in_words(keys: Collection[str]) -> str:
    """The first few of these files, for a message."""
    names = ", ".join(sorted(keys)[:_SHOWN])
    return f"{names} and {len(keys) - _SHOWN:,} more" if len(keys) > _SHOWN else names


def stamp(path: Path) -> str:
    """What changes whenever a file is written or replaced. It is empty if there is no such regular file."""
    with suppress(OSError, ValueError):
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    return ""


def digest(path: Path) -> str:
    """A hash of a file: of its syntax if it is Python, so that a comment costs no solve. Empty if it is gone.

    Of a folder, which shards of format 2 may name, it is a hash of the names in it.
    """
    with suppress(OSError):
        if path.is_dir():
            names = (one.name for one in path.iterdir())
            return identify(sorted(name for name in names if not name.startswith(".") and name != "__pycache__"))
        with suppress(SyntaxError, ValueError):
            if path.suffix == ".py":
                return source_digest(path)
        return file_digest(path)[:16]
    return ""


class Digests:
    """Gives the digest for a key, and reads the file only if it no longer has the stamp that is `known` for it."""

    def __init__(self, folder: Path, known: Mapping[str, tuple[str, ...]]) -> None:
        self.found: dict[str, tuple[str, ...]] = {}  # the stamp and the digest of each file that was asked for
        self._folder, self._known = folder, known

    def __call__(self, key: str) -> str:
        path = self._folder / key
        now = stamp(path)
        was, value = self.found.get(key) or self._known.get(key) or ("", "")
        if not now or now != was:
            now = now if now and _has_settled(path) else ""
            value = digest(path)
        self.found[key] = now, value
        return value


def _has_settled(path: Path) -> bool:
    """Whether another write would change the stamp. A file system's clock ticks in steps, of up to two seconds."""
    with suppress(OSError):
        changed = path.stat().st_ctime
        return abs(time.time() - changed) > (2 if changed.is_integer() else 0.02)
    return False


class WrittenFile(NamedTuple):
    """A file that a function has written where an option points. `seen` is false if it did not use Python's `open`."""

    function: str
    key: str
    seen: bool


def copy_source(results: Results, folder: Path, key: str) -> Path:
    """Put a module into the results folder as it is now, and return its place there."""
    parts = ("_parent" if part == ".." else part for part in Path(key).parts)
    copy = results.source.joinpath(*parts)
    content = (folder / key).read_bytes()
    if not copy.is_file() or copy.read_bytes() != content:
        write_bytes(copy, content, results.scratch)
    return copy


def read_outputs(results: Results, functions: Collection[str]) -> set[WrittenFile]:
    """What these functions have written, in any run."""
    found = set()
    for line in results.user_outputs.read_bytes().splitlines() if results.user_outputs.is_file() else ():
        with suppress(ValueError, TypeError):  # a line that a kill has cut short costs one more solve at most
            found.add(WrittenFile(*json.loads(line)))
    return {output for output in found if output.function in functions}


def note_output(results: Results, output: WrittenFile) -> None:
    """Tell the other jobs at once, and later runs even if this job is killed."""
    with results.user_outputs.open("a") as file:
        file.write(f"{json.dumps(output)}\n")
