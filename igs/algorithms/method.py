"""A built-in method: its code, options and limits, its cost and its look in a figure."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms import batches
from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.options import MANY_USER_STARTS, MANY_USERS, Option, OptionError, default_starts, did_you_mean
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Options, Setup, Solver
from igs.model import Scenario
from igs.objectives import OBJECTIVES, MaxMin, Objective, SumRate

KERNELS = "igs.algorithms.compiled."


class Cost(NamedTuple):
    """What `Method.seconds` makes its guess from."""

    two_users: float = 1e-3  # seconds
    growth: float = 3  # the power of K with which they grow
    cvxpy: float = 0.1  # seconds for two users on that backend


class Line(NamedTuple):
    """A colour, a Matplotlib marker, and the lengths of dashes and gaps in line widths."""

    colour: str
    marker: str
    dashes: tuple[float, ...] = ()
    width: float = 1.0


@dataclass(frozen=True)
class Method(Solver):
    """One row of the table in `registry.py`.

    `code` maps each class of objectives that it solves to a module for each backend; the defaults come first. Such a
    module has a function `run(batch)` that returns an `Answer`.
    """

    name: str
    label: str
    code: Mapping[type[Objective], Mapping[str, str]]
    line: Line
    cost: Cost = field(default_factory=Cost)
    options: Mapping[str, Option] = field(default_factory=dict)
    proper: bool = False  # it sends q = 0
    seeded: bool = False
    ignores_distortion: bool = False
    certifies: bool = False
    schedules: bool = False
    meets_least_rates: bool = False
    two_users_only: str = ""  # why, if so
    hull_label: str = ""  # the paper's name for the convex hull of its region

    built_in = True

    @cached_property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives that it solves."""
        return tuple(name for name, objective in OBJECTIVES.items() if issubclass(objective, tuple(self.code)))

    @cached_property
    def default_objective(self) -> Objective:
        return OBJECTIVES[self.objectives[0]]()

    @cached_property
    def backends(self) -> tuple[str, ...]:
        """The default first."""
        return tuple(next(iter(self.code.values())))

    def declines(self, kind: ProblemKind) -> str | None:
        if kind.objective.name not in self.objectives:
            return f"{self.name} solves only {' and '.join(self.objectives)}, not {kind.objective.name}"
        if not self.meets_least_rates and np.count_nonzero(kind.objective.least_rates(kind.users)):
            return f"{self.name} cannot meet min_rates"
        if self.two_users_only and kind.users != 2:
            return f"{self.name} {self.two_users_only} for two users, and the channels have {kind.users}"
        return None

    def resolve(self, options: Options, kind: ProblemKind, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        if backend is not None and backend not in self.backends:
            known = " or ".join(map(repr, self.backends))
            raise OptionError(f"backend must be {known} for {self.name}, got {backend!r}", "backend")
        for name in options:
            if name not in self.options:
                hint = did_you_mean(name, self.options) or f"It has: {', '.join(self.options) or 'none'}."
                raise OptionError(f"{self.name} has no option {name!r}. {hint}", name)
        options, resolved = self._with_starts(options, kind), {}
        for name, option in self.options.items():
            value = option.check(name, options[name]) if name in options else option.default
            if option.always_stored or value != option.default:
                resolved[name] = value
        if resolved.get("profile") == "rate" and not isinstance(kind.objective, MaxMin):
            problem = f"profile 'rate' belongs to max-min, and has no meaning for {kind.objective.name}"
            raise OptionError(problem, "profile")
        return backend or self.backends[0], resolved

    def _with_starts(self, options: Options, kind: ProblemKind) -> Options:
        """The default number of starts depends on the problem."""
        if "starts" not in self.options or options.get("starts") is not None:
            return options
        if "patience" in self.options and isinstance(kind.objective, MaxMin) and kind.users >= MANY_USERS:
            return {**MANY_USER_STARTS, **options, "starts": MANY_USER_STARTS["starts"]}
        return {**options, "starts": default_starts(kind.users)}

    def profile(self, options: Options) -> str:
        return "rate" if self.schedules else options.get("profile", "psinr")

    def scope(self, options: Options) -> Scope:
        return Scope(self.proper, options["peak"] if self.schedules else None)

    def modules(self, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        return (next(code[backend] for solved, code in self.code.items() if isinstance(kind.objective, solved)),)

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        (module,) = self.modules(setup.backend, ProblemKind.of(problems.scenario, problems.objective))
        return batches.answer_in_batches(
            self, lambda batch: importlib.import_module(module).run(batch), problems, setup
        )

    def warm_up(self, kind: ProblemKind, backend: str) -> None:
        users = kind.users if backend == "cvxpy" else 2  # CVXPY builds a program for each K
        objective = kind.objective if isinstance(kind.objective, MaxMin) else SumRate()  # the rest share its kernels
        easy = Problems.of_call(Scenario(np.eye(users) + 0.1, power=1.0), objective, alpha=None)
        self.answer(easy, Setup(*self.resolve({}, ProblemKind(users, objective), backend), cores=1))

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        if self.certifies and kind.users > 2:
            return options["max_nodes"] * 1e-5 * kind.users  # the search may well use its whole budget
        two_users = self.cost.cvxpy if backend == "cvxpy" else self.cost.two_users
        return two_users * (kind.users / 2) ** self.cost.growth
