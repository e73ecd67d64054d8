"""`rs-pgs` and `rs-igs` as rows of the table of methods: what they accept, and what they prove."""

import math
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.engines import GENERAL, Engine
from igs.algorithms.method import Method
from igs.algorithms.options import OptionError, OptionValue
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Options, Setup, Solver
from igs.objectives import MaxMin, SumRate
from igs.objectives.own import OwnObjective
from igs.objectives.ratio import RatioObjective

PROOF = "igs.algorithms.splitting.proper_optimum"
_ANSWERS, _ASCENT = "igs.algorithms.splitting.answers", GENERAL + "splitting"
_STARTS, _STARTS_WITH_ANTENNAS = 15, 25
_SECONDS, _SECONDS_PER_START, _OWN_OBJECTIVE_SECONDS = 4e-3, 1e-3, 0.5


@dataclass(frozen=True, kw_only=True)
class Splitting(Engine):
    """It runs the methods that it `builds_on`, starts from their designs, and never ends below them."""

    plain: Method  # the local method that treats interference as noise
    proved_plain: Method | None = None  # the one with a proof, for one antenna and separate budgets
    proper_splitting: Method | None = None
    objectives: tuple[type, ...] = (MaxMin, RatioObjective, OwnObjective)

    def builds_on(self, kind: ProblemKind) -> list[Method]:
        """The methods whose designs it may return, the plainest first."""
        plain = self.proved_plain if self.proved_plain and not self.proved_plain.declines(kind) else self.plain
        return [method for method in (plain, self.proper_splitting) if method]

    def starts(self, kind: ProblemKind) -> dict[str, int]:
        return {"starts": _STARTS if kind.topology.antenna_pairs == 1 else _STARTS_WITH_ANTENNAS}

    def modules(self, method: Solver, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        theirs = [module for simpler in self.builds_on(kind) for module in simpler.modules(backend, kind)]
        guessed = (MaxMin(), SumRate()) if kind.objective.functions else ()  # their designs are its first guesses
        theirs += [module for other in guessed for module in method.modules(backend, kind._replace(objective=other))]
        return tuple(dict.fromkeys([__name__, _ANSWERS, PROOF if method.certifies_on(kind) else _ASCENT, *theirs]))

    def answer(self, method: Solver, problems: Problems, setup: Setup) -> Answer:
        simpler = self.builds_on(ProblemKind.of(problems.scenario, problems.objective))
        return import_module(_ANSWERS).answer(method, simpler, problems, setup)

    def warm_up(self, method: Solver, kind: ProblemKind, backend: str) -> None:
        from igs.kernels import cache

        for module in self.modules(method, backend, kind):
            if entry := getattr(import_module(module), "entry", None):
                cache.load(entry)

    def seconds(self, method: Solver, kind: ProblemKind, backend: str, options: Options) -> float:
        if kind.objective.functions:
            return _OWN_OBJECTIVE_SECONDS * kind.topology.antenna_pairs
        starts = 0 if method.certifies_on(kind) else options["starts"]
        return _SECONDS + _SECONDS_PER_START * starts * kind.topology.antenna_pairs


@dataclass(frozen=True)
class SplittingMethod(Method):
    """A method whose receivers decode common layers. Its max-min weighs the rates, and its bounds need one antenna."""

    splits = True

    def declines(self, kind: ProblemKind) -> str | None:
        if kind.shares_time:
            return f"{self.name} does not combine rate splitting with time sharing"
        if kind.constellation:
            return f"{self.name} splits rates with Gaussian signals only, and not with a constellation"
        return super().declines(kind)

    def resolve(self, options: Options, kind: ProblemKind, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        if "peak" in options:
            problem = f"{self.declines(kind._replace(shares_time=True))}, so it has no peak. Use ts-pgs or ts-igs"
            raise OptionError(problem, "peak")
        if options.get("profile") == "psinr" and isinstance(kind.objective, MaxMin):
            raise OptionError("with rate splitting, max-min weighs the rates, so profile is 'rate'", "profile")
        return super().resolve(options, kind, backend)

    def _defaults(self, given: Options, kind: ProblemKind) -> dict[str, OptionValue]:
        starts = self.engine_for(kind).starts(kind)
        return {**starts, "profile": "rate"} if isinstance(kind.objective, MaxMin) else {**starts}

    def profile(self, options: Options, kind: ProblemKind) -> str:
        return "rate"

    def scope(self, options: Options) -> Scope:
        return Scope(self.proper, splits=True)

    def has_bound(self, kind: ProblemKind) -> bool:
        """Whether the two proofs of this package apply."""
        return kind.topology.is_the_papers and isinstance(kind.objective, MaxMin | SumRate)

    def certifies_on(self, kind: ProblemKind) -> bool:
        return self.certifies and self.has_bound(kind)

    def bound_scope(self, options: Options, kind: ProblemKind) -> Scope | None:
        """With improper signals it is the bound on the capacity, which no code beats at any peak power."""
        if not self.has_bound(kind):
            return None
        return self.scope(options) if self.proper else Scope(peak=math.inf, splits=True)

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        """A user of weight 0 is not scaled down to its minimum rate: a weaker common layer may be harder to decode."""
        return self.engine_for(ProblemKind.of(problems.scenario, problems.objective)).answer(self, problems, setup)
