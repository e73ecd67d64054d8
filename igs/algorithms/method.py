"""A built-in method: its engines, its options and limits, and its look in a figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.engines import Engine
from igs.algorithms.options import Option, OptionError, OptionValue, default_starts
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Options, Setup, Solver
from igs.algorithms.unweighted import with_least_effort
from igs.objectives import OBJECTIVES, MaxMin, Objective
from igs.wording import did_you_mean, one_of


class Line(NamedTuple):
    """A colour, a Matplotlib marker, and the lengths of dashes and gaps in line widths."""

    colour: str
    marker: str
    dashes: tuple[float, ...] = ()
    width: float = 1.0


@dataclass(frozen=True)
class Method(Solver):
    """One row of the table in `registry.py`. The first of its `engines` that takes a problem solves it."""

    name: str
    label: str
    engines: tuple[Engine, ...]
    line: Line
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
        """The names of the built-in objectives that it solves."""
        return tuple(name for name, objective in OBJECTIVES.items() if self._solves(objective))

    def _solves(self, objective: type[Objective]) -> bool:
        return any(issubclass(objective, engine.objectives) for engine in self.engines)

    @cached_property
    def default_objective(self) -> Objective:
        return OBJECTIVES[self.objectives[0]]()

    @cached_property
    def backends(self) -> tuple[str, ...]:
        """The default first."""
        return self.engines[0].backends

    def engine_for(self, kind: ProblemKind) -> Engine:
        """The engine for a problem that the method does not decline."""
        return next(engine for engine in self.engines if engine.takes(kind))

    def declines(self, kind: ProblemKind) -> str | None:
        if not self.schedules and (reason := super().declines(kind)):
            return reason
        if not self._solves(type(kind.objective)):
            return f"{self.name} solves only {one_of(list(self.objectives))}, not {kind.objective.name}"
        if not self.meets_least_rates and np.count_nonzero(kind.objective.least_rates(kind.users)):
            return f"{self.name} cannot meet min_rates"
        if self.schedules and kind.weighs_rates:
            return f"{self.name} does not take {' with '.join(kind.topology.features())}"
        if not any(engine.takes(kind) for engine in self.engines):
            if kind.topology.is_the_papers:
                return f"{self.name} has no code for {kind.objective.name}"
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
                if kind.objective.functions:
                    hint += " An option of your objective goes with it, as in functools.partial(function, option=1)."
                raise OptionError(f"{self.name} has no option {name!r}. {hint}", name)
        options, resolved = self._defaults(options, kind) | _without_unset_starts(options), {}
        for name, option in self.options.items():
            value = option.check(name, options[name]) if name in options else option.default
            if option.always_stored or value != option.default:
                resolved[name] = value
        _check_fit(resolved, kind)
        return backend or self.backends[0], resolved

    def _defaults(self, given: Options, kind: ProblemKind) -> dict[str, OptionValue]:
        """The defaults that depend on the problem. Whoever sets `starts` gets no default `patience`."""
        found: dict[str, OptionValue] = {}
        if "profile" in self.options and isinstance(kind.objective, MaxMin) and kind.weighs_rates:
            found["profile"] = "rate"
        if "starts" in self.options and given.get("starts") is None:
            found |= {"starts": default_starts(kind.users)} if self.certifies else self.engine_for(kind).starts(kind)
        return found

    def profile(self, options: Options, kind: ProblemKind) -> str:
        """A method that has no such option always solves the paper's problem 11, also on 1×1 matrices."""
        return "rate" if self.schedules else options.get("profile", "psinr")

    def scope(self, options: Options) -> Scope:
        return Scope(self.proper, options["peak"] if self.schedules else None, tuple(options.get("proper_users", ())))

    def agreement(self, kind: ProblemKind) -> float:
        return self.engine_for(kind).agreement

    def modules(self, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        return self.engine_for(kind).modules(self, backend, kind)

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        engine = self.engine_for(ProblemKind.of(problems.scenario, problems.objective))
        return with_least_effort(engine.answer(self, problems, setup), problems)

    def warm_up(self, kind: ProblemKind, backend: str) -> None:
        self.engine_for(kind).warm_up(self, kind, backend)

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        return self.engine_for(kind).seconds(self, kind, backend, options)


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
