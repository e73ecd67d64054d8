"""The way into time sharing: check the call, run the method, and make its schedule exactly feasible."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.algorithms import registry
from igs.algorithms.batch import CONVERGED, NODE_LIMIT, SOLVER_FAILED, STATUSES, Slots
from igs.algorithms.method import Method
from igs.algorithms.problems import Problems, lone_link
from igs.algorithms.result import Result
from igs.algorithms.solution import project
from igs.errors import InputError
from igs.model import Scenario, bits, check_scenario, excess
from igs.objectives.max_min import RateProfile, least_share


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Result):
    """Designs that take turns, and their mean rates. For a batch, every field has a leading axis of N.

    Attributes:
        shares: the share of the time that each slot gets, (L,). They sum to 1. A batch is padded with zero shares.
        p, q: each slot's design, (L, K), with p ≤ peak·power. Each user's mean power is at most `power`.
        rates: the mean over time of equation 3, (K,), in bit/s/Hz.
        objective: min_k R_k/a_k, the rate promised to the most heavily weighted user.
        upper_bound: a proved bound on the objective of every schedule of the method's kind, or NaN.
        status: as in a `Solution`.
        iterations: the rounds of column generation.
        rate_prices, power_prices: w and c, (K,), with w·a = 1. What was proved is that no design within the peak has
            w·R + c·(power − p) above `upper_bound`. They are NaN where no search was made.
    """

    shares: np.ndarray
    p: np.ndarray
    q: np.ndarray
    rates: np.ndarray
    objective: float | np.ndarray
    upper_bound: float | np.ndarray
    status: str | np.ndarray
    iterations: int | np.ndarray
    rate_prices: np.ndarray
    power_prices: np.ndarray

    def _unpadded(self, values: dict[str, Any]) -> dict[str, Any]:
        used = np.flatnonzero(values["shares"])[-1] + 1
        return values | {name: values[name][:used] for name in ("shares", "p", "q")}

    def _columns(self) -> tuple[tuple[str, ...], dict[str, np.ndarray]]:
        means = {"rate": self.rates, "mean_p": (self.shares[..., None] * self.p).sum(axis=-2)}
        return ("objective", "upper_bound", "status", "iterations"), means

    def _shown(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("objective", "upper_bound", "rates", "shares", "p", "q")}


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
        peak: the most power in a slot, in budgets, from 1 to 1,000. The budget itself limits the mean power.
        alpha, seed, backend, cores, progress, options: as for `solve`.

    >>> plan = schedule(Scenario([[1, 9], [9, 1]], power=1.5), "tdma", peak=10)
    >>> plan.shares.round(9), plan.p.max(axis=0).round(9), round(plan.objective, 9)
    (array([0.5, 0.5]), array([3., 3.]), 1.0)
    """
    check_scenario(scenario)
    method = registry.find(algorithm)
    if not method.schedules:
        known = ", ".join(name for name, other in registry.METHODS.items() if other.schedules)
        raise InputError(f"{method.name} gives one design, so call igs.solve. igs.schedule takes: {known}")
    backend, options = method.resolve(options | {"peak": peak}, scenario.users, backend)
    bursts = at_peak(scenario, options["peak"])
    problems = Problems.of(bursts, alpha, RateProfile(), seed, cores, progress)
    slots, rounding = _answer(problems, method, backend, options)

    shares, p, q = _feasible(scenario, bursts, slots)
    rates = mean_rates(bursts, shares, p, q)
    value, bound, status = least_share(rates, problems.weights), slots.bound, slots.status
    if method.certifies:
        bound = np.where(np.isnan(rounding), bound, value * (1 + 1e-12) + rounding)  # only a closed form bounds itself
        status[(status == CONVERGED) & (bound - value > options["tolerance"])] = NODE_LIMIT
        status[np.isnan(bound)] = SOLVER_FAILED
    prices = slots.rate_prices, slots.power_prices / np.where(bursts.power > 0, bursts.power, 1)
    answer = shares, p, q, rates, value, bound, np.array(STATUSES)[status], slots.iterations, *prices
    return Schedule(*problems.shaped(answer))


def at_peak(scenario: Scenario, peak: float) -> Scenario:
    """The scenario of one slot, whose budgets are the peak powers."""
    distortion = scenario.hwd_variance, scenario.hwd_complementary
    try:
        return Scenario(scenario.channel, peak * scenario.power, scenario.noise, *distortion)
    except InputError as error:
        raise InputError(f"at a peak of {peak:g}, {error}") from None


def mean_rates(scenario: Scenario, shares: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The users' rates, (N, K), under the schedules (N, L) and (N, L, K)."""
    return _mean(shares, bits(excess(scenario, p.swapaxes(0, 1), q.swapaxes(0, 1))).swapaxes(0, 1))


def _mean(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean over the slots. They are added in order, so that a batch's padding changes no digit."""
    return np.cumsum(shares[..., None] * values, axis=1)[:, -1]


def _answer(problems: Problems, method: Method, backend: str, options: dict[str, Any]) -> tuple[Slots, np.ndarray]:
    """Every problem's slots, and how far rounding can move the rate of a closed form. That is NaN for the others."""
    count, users = problems.weights.shape
    shape = count, 2 * users + 1, users
    shares, p, q = np.zeros(shape[:2]), np.zeros(shape), np.zeros(shape, complex)
    bound, status, iterations = np.full(count, np.nan), np.zeros(count, int), np.ones(count, int)
    rate_prices, power_prices = np.full((2, count, users), np.nan)
    shares[:, 0], rounding = 1, np.zeros(count)
    for rows, senders, batch in problems.batches(options, method.proper):
        if len(senders) == 1:  # its rate is concave in its power, so a lone user sends steadily
            best, rounding[rows] = lone_link(batch, method.proper)
            p[rows, 0, senders], q[rows, 0, senders] = 1 / options["peak"], best / options["peak"]
            continue
        part = importlib.import_module(method.module(backend)).run(batch)
        entries, used = np.ix_(rows, senders), np.arange(part.shares.shape[1])
        shares[np.ix_(rows, used)], rounding[rows] = part.shares, np.nan
        p[np.ix_(rows, used, senders)], q[np.ix_(rows, used, senders)] = part.p, part.q
        bound[rows], status[rows], iterations[rows] = part.bound, part.status, part.iterations
        if method.certifies:
            rate_prices[rows], power_prices[rows] = 0, 0
            rate_prices[entries], power_prices[entries] = part.rate_prices, part.power_prices
    return Slots(shares, p, q, bound, status, iterations, rate_prices, power_prices), rounding


def _feasible(scenario: Scenario, bursts: Scenario, slots: Slots) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The slots in use, in the user's units, with the limits met however the means are rounded."""
    used = np.flatnonzero(slots.shares.any(axis=0))[-1] + 1
    shares = slots.shares[:, :used] / np.cumsum(slots.shares, axis=1)[:, -1:]
    p, q = slots.p[:, :used] * bursts.power, slots.q[:, :used] * bursts.power
    mean, room = _mean(shares, p), scenario.power * (1 - 4 * scenario.users * np.finfo(float).eps)
    cut = np.divide(room, mean, out=np.ones_like(mean), where=mean > room)[:, None]
    return shares, *project(bursts, p * cut, q * cut)
