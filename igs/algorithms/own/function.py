"""A user's Python function as a solver."""

from __future__ import annotations

import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from igs.algorithms.answer import Answer
from igs.algorithms.options import OptionError
from igs.algorithms.own import call
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import OWN_RATES, Options, Setup, Solver
from igs.functions.function import OwnFunction
from igs.functions.modules import Function
from igs.functions.roles import ALGORITHM

_GUESSED_SECONDS = 0.1


@dataclass(frozen=True)
class FunctionSolver(Solver):
    """A `function` that the caller holds, or else the one that `name` gives as `module:function`."""

    name: str
    function: Function | None = None

    @classmethod
    def of(cls, function: Function) -> FunctionSolver:
        return cls(OwnFunction.of(function).name, function)

    def resolve(self, options: Options, kind: ProblemKind, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        if backend not in (None, OWN_RATES):
            raise OptionError("only built-in algorithms have a backend", "backend")
        if self.function and "own_rates" in options:
            with OwnFunction.of(self.function).loaded(ALGORITHM, None) as held:
                backend, options = split_own_rates(options, held.parameters)
        return backend or "python", dict(options)

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        with OwnFunction(self.name, setup.options, self.function).loaded(ALGORITHM, setup.folder) as function:
            started = time.perf_counter()
            answer = call.answer(function, problems, setup)
            return replace(answer, seconds=(time.perf_counter() - started) / len(problems))  # without the import

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        return _GUESSED_SECONDS


def split_own_rates(options: Options, parameters: Collection[str]) -> tuple[str | None, Options]:
    """The backend that `own_rates` asks for, and the other options. A function with that parameter keeps the option."""
    if "own_rates" not in options or "own_rates" in parameters:
        return None, options
    others = dict(options)
    if not isinstance(is_reference_curve := others.pop("own_rates"), bool):
        raise OptionError(f"own_rates must be true or false, got {is_reference_curve!r}", "own_rates")
    return OWN_RATES if is_reference_curve else None, others
