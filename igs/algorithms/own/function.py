"""A user's Python function as a solver."""

from __future__ import annotations

import time
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from igs.algorithms.answer import Answer
from igs.algorithms.options import OptionError
from igs.algorithms.own.call import Caller
from igs.algorithms.own.modules import Function, imported
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Options, Setup, Solver

_GUESSED_SECONDS = 0.1


@dataclass(frozen=True)
class UserFunction(Solver):
    """A `function` that the caller holds, or else the one that `name` gives as `module:function`."""

    name: str
    function: Function | None = None

    @classmethod
    def of(cls, function: Function) -> UserFunction:
        inner = getattr(function, "func", function)  # a partial has no name of its own
        return cls(getattr(inner, "__name__", type(function).__name__), function)

    def resolve(self, options: Options, kind: ProblemKind, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        if backend is not None:
            raise OptionError("only built-in algorithms have a backend", "backend")
        return "python", dict(options)

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        folder = setup.folder or Path.cwd()
        with imported(self.name, folder) if self.function is None else nullcontext(self.function) as function:
            caller, started = Caller(function, self.name, setup.options, folder), time.perf_counter()
            answer = caller.answer(problems, setup.seed, setup.progress)
            return replace(answer, seconds=(time.perf_counter() - started) / len(problems))  # without the import

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        return _GUESSED_SECONDS
