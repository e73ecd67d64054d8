"""The helpers and data files that a user's method depends on, beyond the imports that can be read off its source.

A job notes them in its shard as it runs, and a later plan compares the notes with the files.
"""

import ast
import os
import re
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from igs.config import user_code
from igs.fingerprint import PACKAGE, source_digest
from igs.store.formats import file_digest

_WRITING = os.O_WRONLY | os.O_RDWR
_events: list[list[tuple[str, Any]]] = []  # one list for each `watching` that is open


@contextmanager
def watching(options: Mapping[str, Any], folder: Path) -> Iterator[dict[str, str]]:
    """Yield a mapping that at the end has the digest of each file that the block ran, or that an option names.

    A file that the method writes, such as a log, is its output and is left out.
    """
    named, found, events = named_by(options, folder), dict[str, str](), list[tuple[str, Any]]()
    before = {path: digest(path) for path in named if path.is_file()}
    _listen()
    _events.append(events)
    try:
        yield found
    finally:
        _events.pop()
    seen: dict[str, set[Path]] = {"run": set(), "read": set(), "written": set()}
    for what, name in set(events):
        seen[what].add(Path(os.path.realpath(os.fsdecode(name))))
    used = {path for path in seen["run"] if not any(map(path.is_relative_to, _libraries()))}
    used |= {path for path in seen["read"] if not named.isdisjoint(path.parents) and path.suffix != ".pyc"}
    for path in sorted({*used, *before} - seen["written"]):
        if path.is_file():
            found[_key(path, folder)] = before.get(path) or digest(path)


def is_users(module: object) -> bool:
    """Whether a module is Python source, or a folder of it, that lies outside the installed libraries."""
    given = getattr(module, "__dict__", {})
    place = given.get("__file__") or next(iter(given.get("__path__") or ()), None)
    if not isinstance(place, str) or Path(place).suffix not in (".py", ""):
        return False
    return not any(map(Path(os.path.realpath(place)).is_relative_to, _libraries()))


def named_by(options: Any, folder: Path) -> set[Path]:
    """The files and folders that the options name: relative to the config, or to where the run was started."""
    if isinstance(options, Mapping | list):
        values = options.values() if isinstance(options, Mapping) else options
        return {path for value in values for path in named_by(value, folder)}
    with suppress(OSError, ValueError, RuntimeError):
        if isinstance(options, str) and options:
            paths = (base / Path(options).expanduser() for base in (folder, Path.cwd()))
            return {Path(os.path.realpath(path)) for path in paths if path.exists()}
    return set()


def guess(method: str, options: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """The notes for a shard of format 1, which has none. The planner runs no user's code, so it reads the source.

    Where that reaches for `sys.path` or `importlib`, any word of it may name a module in any folder that it names.
    """
    found = {path for path in named_by(options, folder) if path.is_file()}
    sources = user_code.sources(method, folder).values()
    text = "\n".join(ast.unparse(user_code.parse(path)) for path in sources)
    if re.search(r"sys\.path|importlib|__import__|runpy", text):
        quoted = re.findall(r"'([^'\n]+)'", text)
        places = {
            folder,
            *(path for path in named_by(quoted, folder) | named_by(quoted, folder.parent) if path.is_dir()),
        }
        words = set(re.findall(r"\w+", f"{text} {options}"))
        found |= {path for place in places for path in place.glob("*.py") if path.stem in words}
    return {_key(path, folder): digest(path) for path in sorted(found - set(sources))}


def digest(path: Path) -> str:
    """A hash of a file: of its syntax if it is Python, so that a comment costs no solve. Empty if it is gone."""
    with suppress(OSError):
        with suppress(SyntaxError, ValueError):
            if path.suffix == ".py":
                return source_digest(path)
        return file_digest(path)[:16]
    return ""


def _key(path: Path, folder: Path) -> str:
    """Relative to the config, so that a study can move."""
    return Path(os.path.relpath(path, folder)).as_posix()


@cache
def _libraries() -> tuple[Path, ...]:
    """Installed code. Its versions are recorded, and cause no solve."""
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    return tuple(Path(os.path.realpath(place)) for place in (*places, str(PACKAGE)))


@cache
def _listen() -> None:
    """Python tells an audit hook of every file that is run or opened, however it was reached."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if not _events:
            return
        if event == "exec" and hasattr(arguments[0], "co_filename"):
            _events[-1].append(("run", arguments[0].co_filename))
        elif event == "import" and arguments[1]:  # only a compiled extension has its file here
            _events[-1].append(("run", arguments[1]))
        elif event == "open" and isinstance(arguments[0], str | bytes | Path):
            _events[-1].append(("written" if arguments[2] & _WRITING else "read", arguments[0]))

    sys.addaudithook(hook)
