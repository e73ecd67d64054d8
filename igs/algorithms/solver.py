"""What all solvers have in common: a built-in method, a user's function and a file of designs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.progress import Meter, hidden
from igs.objectives import MAX_MIN, Objective

Options = Mapping[str, Any]  # a user's function may take options of any type
AGREEMENT = 1e-6  # the usual value of `Solver.agreement`
OWN_RATES = "own-rates"  # the backend of a reference curve: a user's function whose rates are stored as it gives them


class Setup(NamedTuple):
    """How a solver is run.

    Attributes:
        backend, options: as `Solver.resolve` gives them.
        cores: the most threads to use, or None for all.
        progress: what shows how many problems are solved.
        folder: where the user's code and files lie, or None for the working folder.
    """

    backend: str
    options: Options
    seed: int = 0
    cores: int | None = None
    progress: Meter = hidden
    folder: Path | None = None


class Solver(ABC):
    """Whatever turns problems into designs. The defaults below claim nothing, which is right for a user's own."""

    name: str  # the stored column `method`
    built_in: bool = False  # otherwise it is the user's, and a study watches its code and its files
    seeded: bool = True  # its designs may depend on the seed
    ignores_distortion: bool = False
    schedules: bool = False  # it shares the time between several designs
    splits: bool = False  # its receivers decode common layers
    certifies: bool = False  # its status `converged` says that its design is within `tolerance` of a proved bound

    @abstractmethod
    def resolve(self, options: Options, kind: ProblemKind, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        """The backend, and the options with their defaults filled in. A wrong one raises `OptionError`."""

    @abstractmethod
    def answer(self, problems: Problems, setup: Setup) -> Answer:
        """A feasible design for each problem."""

    @abstractmethod
    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        """A rough guess of one solve's time. It sizes cluster requests and progress bars, and changes no result."""

    def declines(self, kind: ProblemKind) -> str | None:
        """Why it cannot solve such a problem, or None if it can."""
        return f"{self.name} gives one design, and cannot share the time" if kind.shares_time else None

    @property
    def default_objective(self) -> Objective:
        """The objective of a call that names none."""
        return MAX_MIN

    def profile(self, options: Options, kind: ProblemKind) -> str:
        """What the weights of the max-min objective apply to: `psinr` or `rate`."""
        return "rate" if kind.weighs_rates else "psinr"

    def scope(self, options: Options) -> Scope:
        """The designs that it may return."""
        return Scope()

    def certifies_on(self, kind: ProblemKind) -> bool:
        """Whether it `certifies` on such a problem. A proof may cover fewer problems than the method solves."""
        return self.certifies

    def bound_scope(self, options: Options, kind: ProblemKind) -> Scope | None:
        """The designs for which its bound holds, or None if it proves nothing."""
        return self.scope(options) if self.certifies else None

    def agreement(self, kind: ProblemKind) -> float:
        """How far its objective may move on another processor, which rounds a logarithm differently."""
        return AGREEMENT

    def modules(self, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        """The modules of igs that it loads by name for such a problem."""
        return ()

    def warm_up(self, kind: ProblemKind, backend: str) -> None:  # noqa: B027 (most have nothing to load)
        """Load its code, so that the time of the next answer leaves out the start-up."""
