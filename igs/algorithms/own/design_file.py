"""A file of designs, written by a program outside Python, as a solver."""

from pathlib import Path
from typing import Any

from igs.algorithms.answer import Answer
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Options, Setup, Solver

_GUESSED_SECONDS = 1e-4


class DesignFile(Solver):
    """Its one option, `designs`, lists the files."""

    name = "igs:designs"  # no user's module may be called igs

    def resolve(self, options: Options, kind: ProblemKind, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        return "file", dict(options)

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        from igs.algorithms.own.exchange.designs import Designs  # it loads the readers of all formats

        return Designs(setup.options["designs"], setup.folder or Path.cwd()).answer(problems)

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        return _GUESSED_SECONDS
