"""`igs.solve` and `igs.schedule`: check a call, pass it to `solve_problems`, and shape the result for the caller."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.algorithms import registry
from igs.algorithms.outcome import Outcome, solve_problems
from igs.algorithms.own.function import FunctionSolver
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.progress import bar, hidden
from igs.algorithms.schedule import Schedule
from igs.algorithms.solution import Solution
from igs.algorithms.solver import Options, Setup, Solver
from igs.errors import InputError
from igs.model.arguments import whole_number
from igs.model.scenario import Scenario, check_scenario
from igs.objectives import MAX_MIN, Objective, as_objective


def solve(
    scenario: Scenario,
    algorithm: str | Callable[..., Any],
    *,
    objective: Objective | Callable[..., Any] | None = None,
    alpha: ArrayLike | None = None,
    seed: int = 0,
    backend: str | None = None,
    cores: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Solution:
    """Choose the powers and complementary variances that are best for an objective.

    Args:
        scenario: one channel, or a batch of N.
        algorithm: the name of a built-in method, such as `fp-igs`, `ms-igs`, `opt-igs` or `rs-igs`, as listed in
            docs/reference/algorithms.md; or your own function(scenario, alpha, **options) that returns p and q, as in
            docs/reference/own-algorithm.md.
        objective: a `SumRate`, `EnergyEfficiency` or `MinPower`, or your own function(rates, power). By default it is
            the rate of the worst weighted user, problem 11; for `wmmse` it is the sum rate.
        alpha: the users' weights, (K,), equal by default; a user of weight 0 sends only what its minimum rate needs,
            or nothing. (N, K) gives each channel of a batch its own, or solves one channel for N profiles.
        seed: for the methods that draw random numbers.
        backend: `compiled`, the default, is igs's own code. `cvxpy` solves the paper's programs with CVXPY.
        cores: the most threads to use on a batch; by default, all that this process may use.
        progress: show a progress bar, in a terminal or a notebook.
        options: the method's own, listed in docs/reference/algorithms.md.

    Returns:
        A `Solution`: the design `p` and `q`, its `rates` and its `objective`.

    A problem's answer depends on nothing but that problem, the options and the seed.

    >>> best = solve(Scenario([[1, 0], [0, 1]], power=3), "pgs")
    >>> round(best.objective, 9), best.status
    (2.0, 'converged')
    """
    solver = solver_of(algorithm)
    if solver.schedules:
        raise InputError(f"{solver.name} shares the time between several designs, so call igs.schedule")
    objective = solver.default_objective if objective is None else as_objective(objective)
    outcome = _solve_call(scenario, solver, objective, alpha, options, backend, seed, cores, progress=progress)
    return Solution.of(outcome, objective, batched=_is_batched(scenario, alpha))


def schedule(
    scenario: Scenario,
    algorithm: str,
    *,
    alpha: ArrayLike | None = None,
    peak: float = 1.0,
    seed: int = 0,
    backend: str | None = None,
    cores: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Schedule:
    """Share the time between at most 2K + 1 designs, to maximise the worst weighted user's mean rate.

    Args:
        algorithm: `tdma`, `ts-pgs` or `ts-igs`.
        peak: the largest power allowed in a time slot, as a multiple of the user's power budget, from 1 to 1,000.
            The budget itself limits the mean power.
        alpha, seed, backend, cores, progress, options: as for `solve`.

    >>> plan = schedule(Scenario([[1, 9], [9, 1]], power=1.5), "tdma", peak=10)
    >>> plan.shares.round(9), plan.p.max(axis=0).round(9), round(plan.objective, 9)
    (array([0.5, 0.5]), array([3., 3.]), 1.0)
    """
    method = registry.find(algorithm)
    if not method.schedules and not method.splits:  # rate splitting gives its own reason
        known = ", ".join(name for name, other in registry.METHODS.items() if other.schedules)
        raise InputError(f"{method.name} gives one design, so call igs.solve. igs.schedule takes: {known}")
    options["peak"] = peak
    outcome = _solve_call(
        scenario, method, MAX_MIN, alpha, options, backend, seed, cores, progress=progress, shares_time=True
    )
    return Schedule.of(outcome, batched=_is_batched(scenario, alpha))


def solver_of(algorithm: str | Callable[..., Any]) -> Solver:
    """The solver that the argument `algorithm` stands for."""
    return FunctionSolver.of(algorithm) if callable(algorithm) else registry.find(algorithm)


def _is_batched(scenario: Scenario, alpha: ArrayLike | None) -> bool:
    return scenario.is_batch or (alpha is not None and np.ndim(alpha) == 2)


def _solve_call(
    scenario: Scenario,
    solver: Solver,
    objective: Objective,
    alpha: ArrayLike | None,
    options: Options,
    backend: str | None,
    seed: int,
    cores: int | None,
    *,
    progress: bool,
    shares_time: bool = False,
) -> Outcome:
    check_scenario(scenario)
    kind = ProblemKind.of(scenario, objective)._replace(shares_time=shares_time)
    backend, options = registry.configure(solver, kind, options, backend)
    cores = None if cores is None else whole_number("cores", cores, 1)
    setup = Setup(backend, options, whole_number("seed", seed, 0), cores, bar if progress else hidden)
    problems = Problems.of_call(scenario, objective.with_profile(solver.profile(options, kind)), alpha)
    outcome = solve_problems(problems, solver, setup)
    for note in outcome.notes:
        warnings.warn(note, stacklevel=3)
    return outcome
