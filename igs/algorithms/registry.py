"""The table of built-in methods, and the solver that a name stands for. Importing it loads no method's code."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from igs.algorithms.engines import GENERAL, KERNELS, Cost, Engine, Evolution, General, OneAntenna, TwoStages
from igs.algorithms.method import Line, Method
from igs.algorithms.options import Option, OptionError, UserList
from igs.algorithms.own.design_file import DesignFile
from igs.algorithms.own.function import FunctionSolver
from igs.algorithms.problems import ProblemKind
from igs.algorithms.solver import Options, Solver
from igs.algorithms.splitting.method import PROOF, Splitting, SplittingMethod
from igs.errors import InputError
from igs.functions.function import is_reference
from igs.model.scenario import MAX_USERS
from igs.objectives import MaxMin, SumRate
from igs.objectives.ratio import RatioObjective
from igs.wording import did_you_mean, one_of

_REFERENCE = "igs.algorithms.reference."


def _tolerance(default: float, meaning: str, low: float = 1e-12) -> Option:
    return Option(default, meaning, low, 1.0)


def _limit(default: int, meaning: str) -> Option:
    return Option(default, meaning, 1, 100_000)


def _both_backends(module: str, cost: Cost) -> tuple[Engine]:
    return (OneAntenna((MaxMin,), {"compiled": f"{KERNELS}paper.{module}", "cvxpy": _REFERENCE + module}, cost),)


def _kernel(objective: type, module: str, cost: Cost, *, includes_proper: bool = False) -> OneAntenna:
    return OneAntenna((objective,), {"compiled": KERNELS + module}, cost, includes_proper)


def _local_search(cost: Cost, *, proper: bool) -> tuple[Engine, ...]:
    """The engines of `ms-igs` and `ms-pgs`. A problem goes to the first of these that fits.

    1. antennas, a shared budget, or at least `_GENERAL_FROM` users: general/local.py
    2. max-min: compiled/max_min/local.py
    3. the sum rate, the energy efficiency or the least power: compiled/priced/local.py
    4. any other objective, such as a user's own: evolution/local.py

    For `ms-igs`, 2 and 3 run a second time among proper designs, so that it never ends below `ms-pgs`.
    """
    general = General((MaxMin, RatioObjective), GENERAL + "local", _GENERAL_FROM)
    return (
        general,
        _kernel(MaxMin, "max_min.local", cost, includes_proper=not proper),
        _kernel(RatioObjective, "priced.local", cost, includes_proper=not proper),
        Evolution(general=general),
    )


def _proofs(cost: Cost) -> tuple[OneAntenna, OneAntenna]:
    return _kernel(MaxMin, "max_min.optimum", cost), _kernel(RatioObjective, "priced.optimum", cost)


def _with_second_stage(first: OneAntenna, module: str) -> tuple[Engine, Engine]:
    """The engine, after one that goes on with the Bernstein search where there are two users."""
    code = {"compiled": KERNELS + module}
    return TwoStages(first.objectives, code, first.cost, also_loads=first.code["compiled"]), first


_PROFILE = Option("psinr", "`psinr` weighs E − 1, as in problem 11; `rate` weighs the rates, as in problem 10",
                  choices=("psinr", "rate"))  # fmt: skip
_STARTS = Option(None, "random starts beside the PGS one; the default grows with the number of users", 0, 100_000)
_SEARCH = {
    "tolerance": _tolerance(1e-3, "the gap between the objective and its bound: in bit/s/Hz, or relative", low=1e-7),
    "max_nodes": Option(500_000, "cells to examine before the search settles for a wider bound", 1, 100_000_000),
    "starts": _STARTS,
    "profile": _PROFILE,
}
_PROPER_USERS = {
    "proper_users": UserList([], "the users, from 1, who must send proper signals", 1, MAX_USERS, always_stored=False)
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
    "relaxation": Option(
        "loose", "`tight` adds the valid cut C_kk ≤ P·p_k", choices=("loose", "tight"), always_stored=False
    ),
}
_MS_IGS = {
    "tolerance": _tolerance(1e-6, "the gain per step at which an ascent stops, in bit/s/Hz"),
    "max_iterations": _limit(500, "steps of each ascent"),
    "starts": _STARTS,
    "patience": Option(
        0, "stop after this many starts in a row gain nothing; 0 never", 0, 100_000, always_stored=False
    ),
    "profile": _PROFILE,
}
_WMMSE = {
    "tolerance": _tolerance(1e-6, "the gain per step at which it stops, in bit/s/Hz"),
    "max_iterations": _limit(500, "steps"),
}
_PEAK = {"peak": Option(1.0, "the largest power in a time slot, as a multiple of the user's budget", 1, 1000.0)}
_SHARING = _PEAK | {name: _SEARCH[name] for name in ("tolerance", "max_nodes", "starts")}
_GENERAL_FROM = {"max-min": 4, "sum-rate": 4, "energy-efficiency": 5, "min-power": 4}
_RELAXATION = OneAntenna(
    (MaxMin,), {"compiled": "igs.algorithms.paper.i_igs", "cvxpy": _REFERENCE + "i_igs"}, Cost(3e-3)
)
_MAX_MIN_PROOF, _PRICED_PROOF = _proofs(Cost(1e-2))
_IMPROPER_PROOFS = _MAX_MIN_PROOF, *_with_second_stage(_PRICED_PROOF, "bernstein.optimum")
_WMMSE_ENGINES = General((SumRate,), GENERAL + "wmmse"), _kernel(SumRate, "wmmse", Cost(2e-5, growth=2))
_TURNS = _kernel(MaxMin, "sharing.tdma", Cost(1e-4, growth=1))
_PROPER_SLOTS = _kernel(MaxMin, "sharing.time_sharing", Cost(2e-3))
_IMPROPER_SLOTS = _with_second_stage(_kernel(MaxMin, "sharing.time_sharing", Cost(3e-2)), "bernstein.time_sharing")

METHODS = {
    method.name: method
    for method in (
        Method("pgs", "PGS", _both_backends("pgs", Cost(2e-5, cvxpy=2e-5)), Line("#0173b2", "s", (4, 1.6)),
               proper=True, hull_label="P-TS"),
        Method("s-igs", "S-IGS", _both_backends("s_igs", Cost(1e-4)), Line("#029e73", "^", (5, 1.4, 1, 1.4)), _S_IGS,
               hull_label="S-TS"),
        Method("fp-igs", "FP-IGS", _both_backends("fp_igs", Cost(3e-4)), Line("#c44200", "o"), _FP_IGS,
               hull_label="F-TS"),
        Method("i-igs", "I-IGS", (_RELAXATION,), Line("#a8509a", "v", (1, 1.4)), _I_IGS,
               seeded=True, ignores_distortion=True, two_users_only="reconstructs a relaxation"),
        Method("ms-igs", "MS-IGS", _local_search(Cost(1e-3, growth=5), proper=False), Line("#a87400", "D", (2.2, 1.2)),
               _MS_IGS | _PROPER_USERS, seeded=True, meets_least_rates=True),
        Method("ms-pgs", "MS-PGS", _local_search(Cost(1e-3), proper=True), Line("#222222", "p", (3, 1.2)), _MS_IGS,
               proper=True, seeded=True, meets_least_rates=True),
        Method("opt-igs", "OPT-IGS", _IMPROPER_PROOFS, Line("#a3a3a3", "*", width=2.5), _SEARCH | _PROPER_USERS,
               seeded=True, certifies=True, meets_least_rates=True),
        Method("opt-pgs", "OPT-PGS", _proofs(Cost(1e-3)), Line("#e8739e", "x", (7, 1.5)), _SEARCH,
               proper=True, seeded=True, certifies=True, meets_least_rates=True),
        Method("wmmse", "WMMSE", _WMMSE_ENGINES, Line("#0a9bc2", ">", (6, 1, 1, 1)), _WMMSE, proper=True),
        Method("tdma", "TDMA", (_TURNS,), Line("#8c564b", "+", (1, 2.4)), _PEAK, proper=True, schedules=True),
        Method("ts-pgs", "TS-PGS", (_PROPER_SLOTS,), Line("#1f3f8f", "1", (3.4, 2.4)), _SHARING,
               proper=True, seeded=True, certifies=True, schedules=True),
        Method("ts-igs", "TS-IGS", _IMPROPER_SLOTS, Line("#b0143c", "2", (8, 1.2, 2, 1.2)), _SHARING,
               seeded=True, certifies=True, schedules=True),
    )
}  # fmt: skip
METHODS["rs-pgs"] = SplittingMethod(
    "rs-pgs", "RS-PGS", (Splitting(plain=METHODS["ms-pgs"], proved_plain=METHODS["opt-pgs"]),), Line("#7cb518", "<"),
    _SEARCH, proper=True, seeded=True, certifies=True, meets_least_rates=True, two_users_only="splits rates",
)  # fmt: skip
METHODS["rs-igs"] = SplittingMethod(
    "rs-igs", "RS-IGS", (Splitting(plain=METHODS["ms-igs"], proper_splitting=METHODS["rs-pgs"]),), Line("#3a3ad6", "h"),
    _MS_IGS, seeded=True, meets_least_rates=True, two_users_only="splits rates",
)  # fmt: skip


def find(name: object) -> Method:
    """The built-in method of this name."""
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    hint = did_you_mean(str(name), METHODS) or optimum_hint(str(name)) or f"Choose from: {', '.join(METHODS)}."
    raise InputError(f"algorithm {name!r} is not known. {hint}")


def optimum_hint(name: str) -> str:
    """The names of the optima, if `name` is a plain word for them."""
    is_meant = name.lower() in ("opt", "optimum", "optimal", "global", "best", "exhaustive")
    return "The proved optimum is 'opt-igs', and among proper signals it is 'opt-pgs'." if is_meant else ""


def solver_named(name: str) -> Solver:
    """The solver that a config, a command or the stored column `method` names."""
    if name == DesignFile.name:
        return DesignFile()
    return FunctionSolver(name) if is_reference(name) else find(name)


def configure(solver: Solver, kind: ProblemKind, options: Options, backend: str | None) -> tuple[str, dict[str, Any]]:
    """The solver's backend and all its options. If it declines such a problem, the error says which methods do not."""
    if reason := solver.declines(kind):
        able = [name for name, method in METHODS.items() if not method.declines(kind)]
        alike = [name for name in able if METHODS[name].schedules == solver.schedules] or able
        raise OptionError(f"{reason}. Use {one_of(alike) or 'a function of your own'}")
    return solver.resolve(options, kind, backend)


def prepare(modules: Iterable[str], cores: int = 1) -> None:
    """Compile the kernels of those of these modules that have one, unless the cache has them."""
    from igs.algorithms.compiled.core import launch

    candidates = sorted({module for module in modules if module.startswith((KERNELS, GENERAL, PROOF))})
    launch.prepare([module for module in candidates if hasattr(import_module(module), "entry")], cores)
