"""The methods by name: their options, their backends and the code behind each. Importing this loads none of them."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from igs.errors import InputError

KERNELS = "igs.algorithms.compiled."
_REFERENCE = "igs.algorithms.reference."


class OptionError(InputError):
    """A method cannot run as asked. `option` is the key at fault, if one is."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Option:
    """A word from `choices`, or a number from `low` to `high` of the type of `high`."""

    default: Any
    help: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()

    def check(self, name: str, value: Any) -> Any:
        """The value in its one canonical form."""
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return str(value)
            raise OptionError(f"{name} must be {' or '.join(map(repr, self.choices))}, got {value!r}", name)
        whole = isinstance(self.high, int)
        number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
        if self.low <= number <= self.high and (number % 1 == 0 or not whole):
            return int(number) if whole else float(number)
        allowed = f"{'a whole' if whole else 'a'} number from {self.low:,} to {self.high:,}"
        raise OptionError(f"{name} must be {allowed}, got {value!r}", name)


@dataclass(frozen=True)
class Method:
    """One algorithm. `code` maps each backend to its module, the default first."""

    name: str
    label: str
    code: Mapping[str, str]
    options: Mapping[str, Option] = field(default_factory=dict)
    proper: bool = False  # it sends q = 0
    seeded: bool = False
    ignores_distortion: bool = False
    certifies: bool = False

    @property
    def backends(self) -> tuple[str, ...]:
        return tuple(self.code)

    def modules(self, backend: str) -> tuple[str, ...]:
        """The modules that, with their imports, decide the results."""
        module = self.code[backend]
        launcher = (KERNELS + "launch",) if module.startswith(KERNELS) else ()
        return ("igs.algorithms.solve", module, *launcher)

    def resolve(self, options: Mapping[str, Any], users: int, backend: str | None = None) -> tuple[str, dict[str, Any]]:
        """The backend, and every option with its default filled in."""
        if self.name == "i-igs" and users != 2:
            raise OptionError(f"i-igs reconstructs a relaxation for two users, and the channels have {users}")
        if backend is not None and backend not in self.backends:
            known = " or ".join(map(repr, self.backends))
            raise OptionError(f"backend must be {known} for {self.name}, got {backend!r}", "backend")
        for name in options:
            if name not in self.options:
                hint = _nearest(name, self.options) or f"It has: {', '.join(self.options) or 'none'}."
                raise OptionError(f"{self.name} has no option {name!r}. {hint}", name)
        resolved = {}
        for name, option in self.options.items():
            value = options.get(name, option.default)
            resolved[name] = option.check(name, default_starts(users) if name == "starts" and value is None else value)
        return backend or self.backends[0], resolved


def default_starts(users: int) -> int:
    """Each user adds a phase to guess. The growth stops where it would make a solve take minutes."""
    return min(10 * 3 ** max(users - 2, 0), 32 * users)


def _tolerance(default: float, meaning: str, low: float = 1e-12) -> Option:
    return Option(default, meaning, low, 1.0)


def _limit(default: int, meaning: str) -> Option:
    return Option(default, meaning, 1, 100_000)


def _both(module: str) -> dict[str, str]:
    return {"compiled": KERNELS + module, "cvxpy": _REFERENCE + module}


_PROFILE = Option("psinr", "`psinr` weighs E − 1, as in problem 11; `rate` weighs the rates, as in problem 10",
                  choices=("psinr", "rate"))  # fmt: skip
_STARTS = Option(None, "random starts beside the PGS one; the default grows with the number of users", 0, 100_000)
_SEARCH = {
    "tolerance": _tolerance(1e-3, "the gap between the objective and its bound, in bit/s/Hz", low=1e-7),
    "max_nodes": Option(500_000, "cells to examine before the search settles for a wider bound", 1, 100_000_000),
    "starts": _STARTS,
    "profile": _PROFILE,
}
_S_IGS = {
    "tolerance": _tolerance(1e-4, "the relative change of q at which to stop"),
    "max_iterations": _limit(40, "steps of the convex-concave procedure"),
}
_FP_IGS = {
    "tolerance": _tolerance(1e-4, "the paper's ε"),
    "max_iterations": _limit(20, "the paper's M: steps of Algorithm I"),
    "max_inner_iterations": _limit(20, "the paper's L: steps of Algorithm II"),
    "start": Option("improper", "`improper` is q = p; `zero` is the paper's p = q = 0", choices=("improper", "zero")),
}
_I_IGS = {
    "tolerance": _tolerance(1e-4, "the relative accuracy of the relaxation's level"),
    "max_iterations": _limit(40, "solves of the relaxation"),
    "draws": Option(1000, "Gaussian draws from the relaxed solution", 0, 1_000_000),
}
_MS_IGS = {
    "tolerance": _tolerance(1e-6, "the gain per step at which an ascent stops, in bit/s/Hz"),
    "max_iterations": _limit(500, "steps of each ascent"),
    "starts": _STARTS,
    "profile": _PROFILE,
}
_RELAXATION = {"compiled": "igs.algorithms.i_igs", "cvxpy": _REFERENCE + "i_igs"}

METHODS = {
    method.name: method
    for method in (
        Method("pgs", "PGS", _both("pgs"), proper=True),
        Method("s-igs", "S-IGS", _both("s_igs"), _S_IGS),
        Method("fp-igs", "FP-IGS", _both("fp_igs"), _FP_IGS),
        Method("i-igs", "I-IGS", _RELAXATION, _I_IGS, seeded=True, ignores_distortion=True),
        Method("ms-igs", "MS-IGS", {"compiled": KERNELS + "ms_igs"}, _MS_IGS, seeded=True),
        Method("opt-igs", "OPT-IGS", {"compiled": KERNELS + "optimum"}, _SEARCH, seeded=True, certifies=True),
        Method("opt-pgs", "OPT-PGS", {"compiled": KERNELS + "optimum"}, _SEARCH, True, seeded=True, certifies=True),
    )
}


def find(name: object) -> Method:
    """The method of this name."""
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    hint = _nearest(str(name), METHODS) or f"Choose from: {', '.join(METHODS)}."
    raise InputError(f"algorithm {name!r} is not known. {hint}")


def profile_of(algorithm: Mapping[str, Any]) -> str:
    """The profile of a planned algorithm's objective. A user's own option of that name means something else."""
    return algorithm["options"].get("profile", "psinr") if algorithm["method"] in METHODS else "psinr"


def prepare(uses: Iterable[tuple[str, str]]) -> None:
    """Compile what these (method, backend) pairs need and the cache lacks."""
    from igs.native import cache

    modules = {METHODS[method].code[backend] for method, backend in uses}
    cache.ensure(sorted(module for module in modules if module.startswith(KERNELS)))


def _nearest(word: str, known: Iterable[str]) -> str:
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.8)
    return f"Did you mean {matches[0]!r}?" if matches else ""
