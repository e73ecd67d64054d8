"""All that only folders of format 1 need."""

import ast
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from igs.algorithms.own.modules import is_installed
from igs.config import user_code
from igs.errors import InputError
from igs.planning import user_files
from igs.store.layout import Results

_MOST_FILES = 1000  # that are guessed to be used of a folder which an option names


def guess_user_files(method: str, options: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """The notes for a shard of format 1, which has none. The planner runs no user's code, so it reads the source.

    Where that reaches for `sys.path` or `importlib`, any word of it may name a module in any folder that it names. All
    of a folder that an option names counts, unless it holds the config, the working folder or results.
    """
    named, sources = _named_by(options, folder), {path.resolve() for path in user_code.sources(method, folder).values()}
    found = {path for path in named if path.is_file()}
    for place in named - found:
        if not (folder.is_relative_to(place) or Path.cwd().is_relative_to(place) or Results(place).index.exists()):
            found.update(islice((one for one in place.rglob("*") if one.is_file() and _is_content(one)), _MOST_FILES))
    code = set(sources)
    while more := _reachable(code, options, folder) - code:
        code |= more
    return {
        Path(os.path.relpath(path, folder)).as_posix(): user_files.digest(path)
        for path in sorted((found | code) - sources)
    }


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
        places |= {path for base in bases for path in _named_by([quoted, options], base) if path.is_dir()}
    found = {path for place in places | {folder.parent} for path in _named_by(quoted, place) if path.suffix == ".py"}
    words = set(re.findall(r"\w+", f"{text} {options}"))
    packages = {path for place in places for path in place.glob("*/") if path.name in words}
    modules = (path for place in places | packages for path in place.glob("*.py"))
    found |= {path for path in modules if (path.parent.name if path.stem == "__init__" else path.stem) in words}
    return {path.resolve() for path in found if path.is_file() and not is_installed(path)}


def _named_by(options: object, folder: Path) -> set[Path]:
    paths = (folder / key for key in user_files.named_by(options, folder, Path.cwd()))
    return {path.resolve() for path in filter(os.path.exists, paths)}


def _is_content(path: Path) -> bool:
    return not path.name.startswith(".") and "__pycache__" not in path.parts
