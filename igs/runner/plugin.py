"""Load the user's method that a config or a command names, as `module:function` or a file of designs, and run it."""

import importlib
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from igs.algorithms.own.call import Function, OwnMethod, blamed
from igs.algorithms.solution import Solution
from igs.errors import InputError
from igs.exchange import DESIGN_FILE
from igs.model import Scenario
from igs.objectives import MAX_MIN, Objective
from igs.planning import user_files


def solve(
    method: str,
    folder: Path,
    batch: Scenario,
    alpha: np.ndarray,
    options: Mapping[str, Any],
    seed: int,
    realizations: np.ndarray,
    objective: Objective = MAX_MIN,
) -> tuple[Solution, float | np.ndarray]:
    """The solution with a row for each row of `alpha`, and the seconds that a row took, without the import."""
    if method == DESIGN_FILE:
        from igs.exchange.designs import Designs

        return Designs(options["designs"], folder).solve(batch, alpha, objective, realizations)
    with imported(method, folder) as function:
        started = time.perf_counter()
        best = OwnMethod(function, method, options, folder).solve(batch, alpha, objective, seed, realizations)
        return best, (time.perf_counter() - started) / len(alpha)


@contextmanager
def imported(method: str, folder: Path) -> Iterator[Function]:
    """The function, from the source as it is now. Afterwards Python has forgotten the user's modules."""
    module, _, name = method.partition(":")
    modules, path, wrote_none = set(sys.modules), list(sys.path), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # cached bytecode can miss an edit made within a second
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        with blamed(f"{method} cannot be imported", folder):
            function = getattr(importlib.import_module(module), name)
        if not callable(function):
            raise InputError(f"{method} is no function, but of type {type(function).__name__}")
        yield function
    finally:
        for loaded in [name for name in sys.modules.keys() - modules if user_files.is_users(sys.modules[name])]:
            del sys.modules[loaded]
        sys.dont_write_bytecode, sys.path[:] = wrote_none, path
