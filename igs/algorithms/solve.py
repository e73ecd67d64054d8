"""The way into every method: check the call, solve the trivial cases, run the method and score its design."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.algorithms import registry
from igs.algorithms.batch import INFEASIBLE, NODE_LIMIT, NOT_FOUND, SOLVER_FAILED, STATUSES, Answers
from igs.algorithms.method import Method
from igs.algorithms.own.call import solve_with
from igs.algorithms.problems import Problems, lone_link
from igs.algorithms.solution import Solution, project
from igs.errors import InputError
from igs.model import Scenario, bits, check_scenario, excess
from igs.objectives import MAX_MIN, Objective, as_objective
from igs.objectives.ratio import RatioObjective

_STATUSES = np.array(STATUSES)
_NO_DESIGN = np.isin(np.arange(len(STATUSES)), (INFEASIBLE, NOT_FOUND))


def solve(
    scenario: Scenario,
    algorithm: str | Callable[..., Any],
    *,
    objective: Objective | None = None,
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
        algorithm: `pgs`, `s-igs`, `fp-igs`, `i-igs`, `ms-igs`, `opt-igs`, `opt-pgs` or `wmmse`; or your own
            function(scenario, alpha, **options) that returns p and q, as in docs/own-algorithm.md.
        objective: a `SumRate`, `EnergyEfficiency` or `MinPower`. By default it is the rate of the worst weighted
            user, problem 11; for `wmmse` it is the sum rate.
        alpha: the users' weights, (K,), equal by default; a user of weight 0 is switched off. (N, K) gives each
            channel of a batch its own, or solves one channel for N profiles.
        seed: for the methods that draw random numbers.
        backend: `compiled`, the default, or `cvxpy`.
        cores: the most threads to use on a batch; by default, all that this process may use.
        progress: show a progress bar, in a terminal or a notebook.
        options: the method's own, listed in docs/algorithms.md.

    Returns:
        A `Solution`: the design `p` and `q`, its `rates` and its `objective`.

    A problem's answer depends on nothing but that problem, the options and the seed.

    >>> best = solve(Scenario([[1, 0], [0, 1]], power=3), "pgs")
    >>> round(best.objective, 9), best.status
    (2.0, 'converged')
    """
    check_scenario(scenario)
    if callable(algorithm):
        if backend is not None:
            raise InputError("only built-in algorithms have a backend")
        objective = MAX_MIN if objective is None else as_objective(objective)
        return solve_with(algorithm, Problems.of(scenario, alpha, objective, seed, cores, progress), options)
    method = registry.find(algorithm)
    if method.schedules:
        raise InputError(f"{method.name} shares the time between several designs, so call igs.schedule")
    objective = method.default_objective if objective is None else as_objective(objective)
    backend, options = method.resolve(options, scenario.users, backend, objective)
    objective = objective.with_profile(options.get("profile", "psinr"))
    problems = Problems.of(scenario, alpha, objective, seed, cores, progress)
    answers, rounding = _answer(problems, method, backend, options)

    p, q = project(scenario, answers.p * scenario.power, answers.q * scenario.power)
    excesses = excess(scenario, p, q)
    rates, value = bits(excesses), objective.value(excesses, p, problems.weights)
    bound, status, trace = answers.bound, answers.status, answers.trace
    if method.ignores_distortion:
        trace[:, 0] = value
    elif rounding is not None:
        trace[:, 0] = np.where(np.isfinite(rounding), value, trace[:, 0])
    if method.certifies or isinstance(objective, RatioObjective):  # which may have least rates
        rounding = np.full(len(p), np.nan) if rounding is None else rounding
        if method.certifies:
            # Only a closed form bounds itself.
            bound = np.where(np.isfinite(rounding), value * (1 + 1e-12) + rounding, bound)
            status[rounding > options["tolerance"]] = NODE_LIMIT
        missed = objective.misses(rates) | _NO_DESIGN[status]
        proved = (status == INFEASIBLE) | (np.isfinite(rounding) & objective.misses(rates + rounding[:, None]))
        status[missed] = np.where(proved & method.certifies, INFEASIBLE, NOT_FOUND)[missed]
        p[missed], q[missed], rates[missed], value[missed], trace[missed] = 0, 0, 0, np.nan, np.nan
        bound[status == INFEASIBLE] = np.nan
        status[np.isnan(bound) & ~missed & method.certifies] = SOLVER_FAILED

    upper = bound if objective.maximised else np.full_like(bound, np.nan)
    fields = p, q, rates, value, upper, _STATUSES[status], answers.iterations, trace, bound
    return Solution(*problems.shaped(fields))


def _answer(
    problems: Problems, method: Method, backend: str, options: dict[str, Any]
) -> tuple[Answers, np.ndarray | None]:
    """Every problem's answer, and how far rounding can move the rate of a closed form.

    That is NaN for the other rows, and None where the method answered all.
    """
    (count, users), objective = problems.weights.shape, problems.objective
    parts, whole = [], None
    for rows, senders, batch in problems.batches(options, method.proper):
        if len(senders) == 1 and objective.rises_with_rates_alone:
            q, rounding = lone_link(batch, method.proper or method.ignores_distortion)
            unknown = np.full(len(rows), np.nan)
            answers = Answers(np.ones(1), np.array([q]), unknown, np.zeros(1, int), np.ones(1, int), unknown[:, None])
        else:
            answers = importlib.import_module(method.module(backend, objective.name)).run(batch)
            if batch.weights.shape == (count, users):
                whole = answers, None
                continue
            rounding = np.full(len(rows), np.nan)
        parts.append((rows, senders, answers, rounding))
    return whole or _joined(parts, count, users)


def _joined(
    parts: list[tuple[np.ndarray, np.ndarray, Answers, np.ndarray]], count: int, users: int
) -> tuple[Answers, np.ndarray]:
    """The answers of some rows and their senders, put in their places. In any other row nobody sends."""
    p, q = np.zeros((count, users)), np.zeros((count, users), complex)
    bound, status, iterations = np.full(count, np.nan), np.zeros(count, int), np.ones(count, int)
    rounding, longest = np.zeros(count), max((answers.trace.shape[1] for _, _, answers, _ in parts), default=1)
    trace = np.full((count, max(longest, 1)), np.nan)
    for rows, senders, answers, own_rounding in parts:
        entries = np.ix_(rows, senders)
        p[entries], q[entries], rounding[rows] = answers.p, answers.q, own_rounding
        bound[rows], status[rows], iterations[rows] = answers.bound, answers.status, answers.iterations
        trace[rows, : answers.trace.shape[1]] = answers.trace
    return Answers(p, q, bound, status, iterations, trace), rounding
