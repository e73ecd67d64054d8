"""`rs-pgs` and `rs-igs` as rows of the table of methods: what they accept, and what they prove."""

import importlib
import math
from dataclasses import dataclass
from typing import Any

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.method import Method
from igs.algorithms.options import OptionError, OptionValue
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Options, Setup
from igs.objectives import MaxMin, SumRate

ANSWERS, PROOF = "igs.algorithms.splitting.answers", "igs.algorithms.splitting.proper_optimum"
_STARTS, _STARTS_WITH_ANTENNAS = 15, 25
_SECONDS_PER_START, _OWN_OBJECTIVE_SECONDS = 1e-3, 0.5


@dataclass(frozen=True)
class SplittingMethod(Method):
    """It runs the methods that it `builds_on`, starts from their designs, and never ends below them."""

    plain: Method | None = None  # the local method that treats interference as noise
    proved_plain: Method | None = None  # the one with a proof, for one antenna and separate budgets
    proper_splitting: Method | None = None

    own_objectives: bool = True
    splits = True

    def builds_on(self, kind: ProblemKind) -> list[Method]:
        """The methods whose designs it may return, the plainest first."""
        plain = self.proved_plain if self.proved_plain and not self.proved_plain.declines(kind) else self.plain
        return [method for method in (plain, self.proper_splitting) if method]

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
        starts = _STARTS if kind.topology.antenna_pairs == 1 else _STARTS_WITH_ANTENNAS
        return {"starts": starts, "profile": "rate"} if isinstance(kind.objective, MaxMin) else {"starts": starts}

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

    def modules(self, backend: str, kind: ProblemKind) -> tuple[str, ...]:
        theirs = [module for method in self.builds_on(kind) for module in method.modules(backend, kind)]
        guessed = (MaxMin(), SumRate()) if kind.objective.functions else ()  # their designs are its first guesses
        theirs += [module for other in guessed for module in self.modules(backend, kind._replace(objective=other))]
        return tuple(dict.fromkeys([ANSWERS, PROOF if self.certifies_on(kind) else self.general, *theirs]))

    def answer(self, problems: Problems, setup: Setup) -> Answer:
        return importlib.import_module(ANSWERS).answer(self, problems, setup)

    def warm_up(self, kind: ProblemKind, backend: str) -> None:
        from igs.kernels import cache

        for module in self.modules(backend, kind):
            if entry := getattr(importlib.import_module(module), "entry", None):
                cache.load(entry)

    def seconds(self, kind: ProblemKind, backend: str, options: Options) -> float:
        if kind.objective.functions:
            return _OWN_OBJECTIVE_SECONDS * kind.topology.antenna_pairs
        if self.certifies_on(kind):
            return self.cost.two_users
        return self.cost.two_users + _SECONDS_PER_START * options["starts"] * kind.topology.antenna_pairs
