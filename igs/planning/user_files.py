"""The helpers and data files that a user's method depends on, beyond the imports that can be read off its source.

A job notes them in its shard as it runs, and a later plan compares the notes with the files.
"""

import ast
import os
import re
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from igs.config import user_code
from igs.errors import InputError
from igs.fingerprint import PACKAGE, source_digest
from igs.store.formats import file_digest, identify
from igs.store.layout import Results

_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_MOST_FILES = 1000  # that are guessed to be used of a folder which an option names
_events: list[list[tuple[str, Any]]] = []  # one list for each `watching` that is open


@contextmanager
def watching(options: Mapping[str, Any], folder: Path) -> Iterator[dict[str, str]]:
    """Yield a mapping that at the end has the digest of each file that the block ran, or that an option names.

    Of a folder that an option names, it has the files that were read, and their names if the block listed them. A file
    that the method writes, such as a log, is its output and is left out.
    """
    named, found, events = named_by(options, folder), dict[str, str](), list[tuple[str, Any]]()
    before = {path: digest(path) for path in named if path.is_file()}
    _listen()
    _events.append(events)
    try:
        yield found
    finally:
        _events.pop()
    seen: dict[str, set[Path]] = defaultdict(set)
    for what, name in set(events):
        seen[what].add(Path(os.path.realpath(os.fsdecode(name))))
    used = {path for path in seen["run"] if not any(map(path.is_relative_to, _libraries()))}
    used |= {path for path in seen["read"] if not named.isdisjoint(path.parents) and path.suffix != ".pyc"}
    written = seen["written"] | {path for path in seen["open to change"] if digest(path) != before.get(path)}
    listed = {path for path in seen["listed"] if not named.isdisjoint({path, *path.parents})}
    listed -= {path.parent for path in written}
    for path in sorted({*filter(Path.is_file, used), *before, *listed} - written):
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

    Where that reaches for `sys.path` or `importlib`, any word of it may name a module in any folder that it names. All
    of a folder that an option names counts, unless it holds the config, the working folder or results.
    """
    named, sources = named_by(options, folder), {path.resolve() for path in user_code.sources(method, folder).values()}
    found = {path for path in named if path.is_file()}
    for place in named - found:
        if not (folder.is_relative_to(place) or Path.cwd().is_relative_to(place) or Results(place).index.exists()):
            found.update(islice((one for one in place.rglob("*") if one.is_file() and _is_content(one)), _MOST_FILES))
    code = set(sources)
    while more := _reachable(code, options, folder) - code:
        code |= more
    return {_key(path, folder): digest(path) for path in sorted((found | code) - sources)}


def _reachable(code: set[Path], options: Mapping[str, Any], folder: Path) -> set[Path]:
    """The Python files that this code may load by `sys.path` or `importlib`."""
    text = ""
    for path in code:
        with suppress(InputError):  # a file that only shares a word's name may not be valid Python
            text += ast.unparse(user_code.parse(path)) + "\n"
    if not re.search(r"sys\.path|importlib|__import__|runpy|addsitedir", text):
        return set()
    quoted = re.findall(r"'([^'\n]+)'", text)
    places = {folder, *(path.parent for path in code)}
    for _ in range(2):  # a path may be joined from several words, and may start one folder higher
        bases = places | {folder.parent}
        places |= {path for base in bases for path in named_by([quoted, options], base) if path.is_dir()}
    found = {path for place in places | {folder.parent} for path in named_by(quoted, place) if path.suffix == ".py"}
    words = set(re.findall(r"\w+", f"{text} {options}"))
    packages = {path for place in places for path in place.glob("*/") if path.name in words}
    modules = (path for place in places | packages for path in place.glob("*.py"))
    found |= {path for path in modules if (path.parent.name if path.stem == "__init__" else path.stem) in words}
    return {path.resolve() for path in found if path.is_file() and not any(map(path.is_relative_to, _libraries()))}


def digest(path: Path) -> str:
    """A hash of a file: of its syntax if it is Python, so that a comment costs no solve. Empty if it is gone.

    Of a folder, it is a hash of the names in it.
    """
    with suppress(OSError):
        if path.is_dir():
            return identify(sorted(one.name for one in path.iterdir() if _is_content(one)))
        with suppress(SyntaxError, ValueError):
            if path.suffix == ".py":
                return source_digest(path)
        return file_digest(path)[:16]
    return ""


def _is_content(path: Path) -> bool:
    return not path.name.startswith(".") and "__pycache__" not in path.parts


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
            flags = arguments[2]  # `np.memmap` opens its file for both, even where it only reads
            what = "written" if flags & _WRITING else "open to change" if flags & os.O_RDWR else "read"
            _events[-1].append((what, arguments[0]))
        elif event in ("os.listdir", "os.scandir") and isinstance(arguments[0], str | bytes | Path):
            importing = sys._getframe(1).f_code.co_filename.startswith("<frozen importlib")
            _events[-1].extend([] if importing else [("listed", arguments[0])])

    sys.addaudithook(hook)
