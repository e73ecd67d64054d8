"""The engines: the ways in which a built-in method's code is run. Importing this loads none of that code."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import ClassVar, NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.by_senders import answer_in_batches
from igs.algorithms.options import general_starts, one_antenna_starts, own_objective_starts
from igs.algorithms.outcome import better_of
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.progress import hidden
from igs.algorithms.solver import AGREEMENT, Options, Setup, Solver
from igs.model.scenario import Scenario
from igs.objectives import MaxMin, Objective, SumRate

KERNELS, GENERAL = "igs.algorithms.compiled.", "igs.algorithms.general."
_EVOLUTION = "igs.algorithms.evolution.local"
_GENERAL_SECONDS, _EVOLUTION_SECONDS = 1e-4, 3e-3


@dataclass(frozen=True)
class Engine(ABC):
    """Code for some classes of objectives. A method lists its engines, and the first that takes a problem solves it.

    `modules`, `answer`, `warm_up` and `seconds` do for one engine what those of `Solver` do for the whole method.
    """

    objectives: tuple[type, ...]

    # See `Solver.agreement`. A long ascent on a flat ridge magnifies the last bit, and so stops at another step.
    agreement: ClassVar[float] = 1e-3

    @property
    def backends(self) -> tuple[str, ...]:
        """The default first."""
        return ("compiled",)

    def takes(self, kind: ProblemKind) -> bool:
        return isinstance(kind.objective, self.objectives)

    @abstractmethod
    def starts(self, kind: ProblemKind) -> dict[str, int]:
        """The default `starts` and `patience` of a local search."""

    @abstractmethod
    def modules(self, method: Solver, backend: str, kind: ProblemKind) -> tuple[str, ...]: ...

    @abstractmethod
    def answer(self, method: Solver, problems: Problems, setup: Setup) -> Answer: ...

    @abstractmethod
    def warm_up(self, method: Solver, kind: ProblemKind, backend: str) -> None: ...

    @abstractmethod
    def seconds(self, method: Solver, kind: ProblemKind, backend: str, options: Options) -> float: ...


class Cost(NamedTuple):
    """What `OneAntenna.seconds` makes its guess from."""

    two_users: float = 1e-3  # seconds
    growth: float = 3  # the power of K with which they grow
    cvxpy: float = 0.1  # seconds for two users on that backend


@dataclass(frozen=True)
class OneAntenna(Engine):
    """Code for the paper's model: one antenna, and a budget for each user.

    `code` names a module for each backend. Such a module has a function `run(batch)` that returns an `Answer`.
    """

    code: Mapping[str, str]
    cost: Cost
    includes_proper: bool = False  # it also searches among proper designs alone, and never ends below that search

    agreement = AGREEMENT

    @property
    def backends(self) -> tuple[str, ...]:
        return tuple(self.code)

    def takes(self, kind: ProblemKind) -> bool:
        return super().takes(kind) and kind.topology.is_the_papers

    def starts(self, kind: ProblemKind) -> dict[str, int]:
        return one_antenna_starts(kind)

    def modules(self, method: Solver, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        return (self.code[backend],)

    def answer(self, method: Solver, problems: Problems, setup: Setup) -> Answer:
        scenario = problems.scenario
        if scenario.antennas:  # they are 1×1, so this is the paper's problem in another shape
            plain = replace(problems, scenario=scenario.with_channel(scenario.channel[..., 0, 0]))
            answer = self.answer(method, plain, setup)
            return replace(answer, design=answer.design.as_matrices())
        run, scope = import_module(self.code[setup.backend]).run, method.scope(setup.options)
        answer = answer_in_batches(method, run, problems, setup, scope)
        if not self.includes_proper:
            return answer
        proper = answer_in_batches(method, run, problems, setup._replace(progress=hidden), replace(scope, proper=True))
        return better_of(answer, proper, problems)

    def warm_up(self, method: Solver, kind: ProblemKind, backend: str) -> None:
        users = kind.users if backend == "cvxpy" else 2  # CVXPY builds a program for each K
        _solve_an_easy_problem(method, np.eye(users) + 0.1, kind, backend)

    def seconds(self, method: Solver, kind: ProblemKind, backend: str, options: Options) -> float:
        if method.certifies and kind.users > 2:
            return options["max_nodes"] * 1e-5 * kind.users  # the search may well use its whole budget
        two_users = self.cost.cvxpy if backend == "cvxpy" else self.cost.two_users
        return two_users * (kind.users / 2) ** self.cost.growth


@dataclass(frozen=True, kw_only=True)
class TwoStages(OneAntenna):
    """A proof for two users. Its code first calls the module `also_loads`, and then closes what that has left open."""

    also_loads: str

    def takes(self, kind: ProblemKind) -> bool:
        return super().takes(kind) and kind.users == 2

    def modules(self, method: Solver, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        return (self.code[backend], self.also_loads)


@dataclass(frozen=True)
class General(Engine):
    """A `module` of the general solver, with a function `answer(problems, setup, scope)`.

    It takes antennas and a shared budget. For each objective, `from_users` gives the number of users from which it is
    the better code for one antenna too.
    """

    module: str
    from_users: Mapping[str, int] = field(default_factory=dict)

    def takes(self, kind: ProblemKind) -> bool:
        many_users = kind.users >= self.from_users.get(kind.objective.name, math.inf)
        return super().takes(kind) and (many_users or kind.weighs_rates)

    def starts(self, kind: ProblemKind) -> dict[str, int]:
        return general_starts(kind)

    def modules(self, method: Solver, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        return (self.module,)

    def answer(self, method: Solver, problems: Problems, setup: Setup) -> Answer:
        return import_module(self.module).answer(problems, setup, method.scope(setup.options))

    def warm_up(self, method: Solver, kind: ProblemKind, backend: str) -> None:
        _solve_an_easy_problem(method, (np.eye(2) + 0.1)[..., None, None], kind, backend)

    def seconds(self, method: Solver, kind: ProblemKind, backend: str, options: Options) -> float:
        return _GENERAL_SECONDS * (1 + options.get("starts", 0)) * (kind.users * kind.topology.antenna_pairs) ** 1.5


@dataclass(frozen=True, kw_only=True)
class Evolution(Engine):
    """The search without derivatives, for any objective that is maximised and has no minimum rates.

    On a large problem its first guesses come from the `general` solver.
    """

    general: General
    objectives: tuple[type, ...] = (Objective,)

    def takes(self, kind: ProblemKind) -> bool:
        return super().takes(kind) and kind.objective.maximised and not kind.objective.least_rates(kind.users).any()

    def starts(self, kind: ProblemKind) -> dict[str, int]:
        return own_objective_starts(kind)

    def modules(self, method: Solver, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        return (_EVOLUTION, self.general.module) if kind.is_large else (_EVOLUTION,)

    def answer(self, method: Solver, problems: Problems, setup: Setup) -> Answer:
        return import_module(_EVOLUTION).answer(problems, setup, method.scope(setup.options))

    def warm_up(self, method: Solver, kind: ProblemKind, backend: str) -> None:
        import_module(_EVOLUTION)
        if kind.is_large:
            self.general.warm_up(method, kind, backend)

    def seconds(self, method: Solver, kind: ProblemKind, backend: str, options: Options) -> float:
        return _EVOLUTION_SECONDS * (kind.users * kind.topology.antenna_pairs) ** 2


def _solve_an_easy_problem(method: Solver, channel: np.ndarray, kind: ProblemKind, backend: str) -> None:
    objective = kind.objective if isinstance(kind.objective, MaxMin) else SumRate()  # the rest share its kernels
    easy = Scenario(channel, power=1.0)
    setup = Setup(*method.resolve({}, ProblemKind.of(easy, objective), backend), cores=1)
    method.answer(Problems.of_call(easy, objective, alpha=None), setup)
