"""A built-in method: its code, options and limits, its cost and its look in a figure."""

from __future__ import annotations

import importlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms import batches
from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.options import (
    Option,
    OptionError,
    OptionValue,
    default_starts,
    general_starts,
    one_antenna_starts,
    own_objective_starts,
)
from igs.algorithms.outcome import better_of
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.progress import hidden
from igs.algorithms.solver import Options, Setup, Solver
from igs.algorithms.unweighted import with_least_effort
from igs.model.scenario import Scenario
from igs.objectives import OBJECTIVES, MaxMin, Objective, SumRate
from igs.wording import did_you_mean

KERNELS, GENERAL = "igs.algorithms.compiled.", "igs.algorithms.general."
EVOLUTION = "igs.algorithms.evolution.local"
_GENERAL_SECONDS, _EVOLUTION_SECONDS = 1e-4, 3e-3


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
    module has a function `run(batch)` that returns an `Answer`. That code takes one antenna and separate budgets. A
    method that takes more has a `general` module, with a function `answer(problems, setup, scope)`.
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
    own_objectives: bool = False  # it takes a user's function as the objective, and then runs `EVOLUTION`
    general: str = ""
    # For each objective, the number of users from which `general` is the better code for one antenna too.
    general_from: Mapping[str, int] = field(default_factory=dict)
    # For each class of objectives, a module that takes over with two users. It calls the one in `code` first.
    two_user_code: Mapping[type[Objective], str] = field(default_factory=dict)
    includes_proper: bool = False  # it also searches among proper designs alone, and never ends below that search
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
        if not self.schedules and (reason := super().declines(kind)):
            return reason
        if not (self.own_objectives if kind.objective.functions else kind.objective.name in self.objectives):
            return f"{self.name} solves only {' and '.join(self.objectives)}, not {kind.objective.name}"
        if not self.meets_least_rates and np.count_nonzero(kind.objective.least_rates(kind.users)):
            return f"{self.name} cannot meet min_rates"
        if self.schedules and kind.weighs_rates:
            return f"{self.name} does not take {' with '.join(kind.topology.features())}"
        if not (self.general or kind.topology.is_the_papers):
            given = " with ".join(kind.topology.features())
            return f"{self.name} takes one antenna and a budget for each user, and not {given}"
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
        options, resolved = self._defaults(options, kind) | _without_unset_starts(options), {}
        for name, option in self.options.items():
            value = option.check(name, options[name]) if name in options else option.default
            if option.always_stored or value != option.default:
                resolved[name] = value
        _check_fit(resolved, kind)
        return backend or self.backends[0], resolved

    def _defaults(self, given: Options, kind: ProblemKind) -> dict[str, OptionValue]:
        """The defaults that depend on the problem. Whoever sets `starts` gets all of them, unless `patience` is set."""
        found: dict[str, OptionValue] = {}
        if "profile" in self.options and isinstance(kind.objective, MaxMin) and kind.weighs_rates:
            found["profile"] = "rate"
        if "starts" in self.options and given.get("starts") is None:
            choose = general_starts if self.is_general(kind) else one_antenna_starts
            choose = own_objective_starts if kind.objective.functions else choose
            found |= choose(kind) if "patience" in self.options else {"starts": default_starts(kind.users)}
        return found

    def is_general(self, kind: ProblemKind) -> bool:
        """Whether the general solver takes such a problem."""
        many_users = kind.users >= self.general_from.get(kind.objective.name, math.inf)
        return bool(self.general) and (many_users or kind.weighs_rates)

    def profile(self, options: Options, kind: ProblemKind) -> str:
        return "rate" if self.schedules or kind.weighs_rates else options.get("profile", "psinr")

    def scope(self, options: Options) -> Scope:
        return Scope(self.proper, options["peak"] if self.schedules else None, tuple(options.get("proper_users", ())))

    def modules(self, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        if kind.objective.functions:
            return (EVOLUTION, self.general) if kind.is_large else (EVOLUTION,)
        if self.is_general(kind):
            return (self.general,)
        usual = next(code[backend] for solved, code in self.code.items() if isinstance(kind.objective, solved))
        return (staged, usual) if (staged := self.two_user_module(kind)) else (usual,)

    def two_user_module(self, kind: ProblemKind) -> str | None:
        """The module of `two_user_code` that takes such a problem, if any."""
        fitting = (name for solved, name in self.two_user_code.items() if isinstance(kind.objective, solved))
        return next(fitting, None) if kind.users == 2 else None

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        return with_least_effort(self._search(problems, setup), problems)

    def _search(self, problems: Problems, setup: Setup) -> Answer:
        kind = ProblemKind.of(problems.scenario, problems.objective)
        name, *_ = self.modules(setup.backend, kind)
        if name in (self.general, EVOLUTION):
            return importlib.import_module(name).answer(problems, setup, self.scope(setup.options))
        if kind.antennas:  # they are 1×1, so this is the paper's problem in another shape
            plain = replace(problems, scenario=problems.scenario.with_channel(problems.scenario.channel[..., 0, 0]))
            answer = self._search(plain, setup)
            return replace(answer, design=answer.design.as_matrices())
        run = importlib.import_module(name).run
        answer = batches.answer_in_batches(self, run, problems, setup)
        if self.includes_proper:  # the general solver does this by itself
            proper = batches.answer_in_batches(
                replace(self, proper=True), run, problems, setup._replace(progress=hidden)
            )
            return better_of(answer, proper, problems)
        return answer

    def warm_up(self, kind: ProblemKind, backend: str) -> None:
        if kind.objective.functions and not kind.is_large:
            importlib.import_module(EVOLUTION)
            return
        users = kind.users if backend == "cvxpy" else 2  # CVXPY builds a program for each K
        objective = kind.objective if isinstance(kind.objective, MaxMin) else SumRate()  # the rest share its kernels
        channel = np.eye(users) + 0.1
        easy = Scenario(channel[..., None, None] if self.general in self.modules(backend, kind) else channel, power=1.0)
        setup = Setup(*self.resolve({}, ProblemKind.of(easy, objective), backend), cores=1)
        self.answer(Problems.of_call(easy, objective, alpha=None), setup)

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        if kind.objective.functions:
            return _EVOLUTION_SECONDS * (kind.users * kind.topology.antenna_pairs) ** 2
        if self.is_general(kind):
            return _GENERAL_SECONDS * (1 + options.get("starts", 0)) * (kind.users * kind.topology.antenna_pairs) ** 1.5
        if self.certifies and kind.users > 2:
            return options["max_nodes"] * 1e-5 * kind.users  # the search may well use its whole budget
        two_users = self.cost.cvxpy if backend == "cvxpy" else self.cost.two_users
        return two_users * (kind.users / 2) ** self.cost.growth


def _check_fit(options: Options, kind: ProblemKind) -> None:
    """Refuse options that are valid in themselves, but not for this kind of problem."""
    profile, max_min = options.get("profile"), isinstance(kind.objective, MaxMin)
    if profile == "psinr" and max_min and kind.weighs_rates:
        problem = f"with {' and '.join(kind.topology.features())}, max-min weighs the rates, so profile is 'rate'"
        raise OptionError(problem, "profile")
    if profile == "rate" and not max_min:
        raise OptionError(f"profile 'rate' belongs to max-min, and has no meaning for {kind.objective.name}", "profile")
    if (last := max(options.get("proper_users", ()), default=0)) > kind.users:
        raise OptionError(f"proper_users names user {last}, and the channels have {kind.users}", "proper_users")


def _without_unset_starts(options: Options) -> dict[str, Any]:
    """`starts=None` asks for the default."""
    return {name: value for name, value in options.items() if not (name == "starts" and value is None)}
