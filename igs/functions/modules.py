"""Load a user's `module:function`, and say where in the user's code an error arose."""

import importlib
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from igs.errors import InputError
from igs.fingerprint import PACKAGE

Function = Callable[..., Any]


@contextmanager
def imported(reference: str, folder: Path) -> Iterator[Function]:
    """The function, from the source as it is now. Afterwards Python has forgotten the user's modules.

    The working folder is put back too, in case the user's code has changed it.
    """
    module, _, name = reference.partition(":")
    modules, path, wrote_none = set(sys.modules), list(sys.path), sys.dont_write_bytecode
    working_folder = Path.cwd()
    sys.dont_write_bytecode = True  # cached bytecode can miss an edit made within a second
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        with blamed(f"{reference} cannot be imported", folder):
            function = getattr(importlib.import_module(module), name)
        if not callable(function):
            raise InputError(f"{reference} is no function, but of type {type(function).__name__}")
        yield function
    finally:
        os.chdir(working_folder)
        for loaded in [name for name in sys.modules.keys() - modules if is_users(sys.modules[name])]:
            del sys.modules[loaded]
        sys.dont_write_bytecode, sys.path[:] = wrote_none, path


@contextmanager
def blamed(what: str, folder: Path) -> Iterator[None]:
    """Turn whatever the user's code raises into a message with the last line of theirs that ran."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = ((Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__))
        places = [
            f" ({path.relative_to(folder)}, line {line})"
            for path, line in frames
            if folder in path.parents and not is_installed(path)  # the libraries may lie in the folder
        ]
        raise InputError(f"{what}{places[-1] if places else ''}: {type(error).__name__}: {error}") from error


def is_users(module: object) -> bool:
    """Whether a module is Python source, or a folder of it, that lies outside the installed libraries."""
    given = getattr(module, "__dict__", {})
    place = given.get("__file__") or next(iter(given.get("__path__") or ()), None)
    return isinstance(place, str) and Path(place).suffix in (".py", "") and not is_installed(Path(place))


def is_installed(path: Path) -> bool:
    """Whether the file belongs to a library. Libraries' versions are recorded, and cause no solve."""
    return os.path.realpath(path).startswith(_libraries())


@cache
def _libraries() -> tuple[str, ...]:
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    return tuple(os.path.realpath(place) + os.sep for place in (*places, str(PACKAGE)))
