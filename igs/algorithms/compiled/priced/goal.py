"""What is maximised: V = (w·R − c·p)/(1 + d·p), over the designs that give each user its least rate. R is in nats."""

from math import inf, log, log1p, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core.problem import B, Problem, covariance, psinr
from igs.kernels.primitives import Floats, kernel, take
from igs.objectives.ratio import RatioObjective

LOG2 = log(2)


class Terms(NamedTuple):
    """An objective, as Python hands it to a kernel."""

    reward: float  # w over the problem's weights
    prices: Floats
    costs: Floats
    floors: Floats
    floored: bool  # some user has a least rate
    relative: bool  # tolerances are shares of V


class Goal(NamedTuple):
    weights: Floats  # w
    prices: Floats  # c
    costs: Floats  # d
    floors: Floats  # the least rates, less the shortfall that is forgiven; 0 if there is none
    typical: Floats  # one number: a size of V to measure gains by, where V itself may be near 0
    floored: bool
    relative: bool


def terms_of(batch: Batch) -> tuple[Terms, float]:
    """The batch's objective, and the factor that turns V into its value."""
    assert isinstance(batch.objective, RatioObjective)
    scale, reward, prices, costs = batch.objective.ratio(batch.power)
    # A least rate that is exactly what a link can carry must count as met, however it is rounded.
    floors = LOG2 * (batch.least_rates - np.minimum(5e-10, 1e-7 * batch.least_rates))
    return Terms(reward / LOG2, prices, costs, floors, bool(floors.any()), batch.objective.relative_tolerance), scale


@kernel
def new_goal(arena: Floats, users: int, terms: Terms) -> Goal:
    weights, typical = take(arena, users), take(arena, 1)
    return Goal(weights, terms.prices, terms.costs, terms.floors, typical, terms.floored, terms.relative)


@kernel
def unconstrained_goal(arena: Floats, users: int) -> Goal:
    """A goal with no least rates, whose numbers are all the caller's to fill in."""
    weights, prices, costs, floors = take(arena, users), take(arena, users), take(arena, users), take(arena, users)
    return Goal(weights, prices, costs, floors, take(arena, 1), False, False)


@kernel
def weigh(goal: Goal, problem: Problem, reward: float) -> None:
    """Set w. A weight that would underflow in the solver is raised, which keeps every bound true."""
    goal.typical[0] = 0.0
    for k in range(problem.users):
        goal.weights[k] = reward * max(problem.weights[k], 1e-100)


@kernel
def magnitude(goal: Goal, level: float) -> float:
    """What a gain near this level is measured by."""
    return abs(level) if goal.relative else min(max(abs(level), goal.typical[0]), 1.0)


@kernel
def rate(problem: Problem, k: int, x: Floats) -> float:
    return log1p(psinr(problem, k, x)) / 2


@kernel
def price(goal: Goal, j: int, level: float) -> float:
    """V exceeds `level` exactly where w·R − Σ price_j·p_j does."""
    return goal.prices[j] + level * goal.costs[j]


@kernel
def consumed_power(goal: Goal, users: int, x: Floats) -> float:
    """The denominator of V."""
    result = 1.0
    for j in range(users):
        result += goal.costs[j] * x[j]
    return result


@kernel
def best_return(goal: Goal, problem: Problem) -> float:
    """A bound on V: no rate exceeds its signal's received power, so V is below the best ratio of the two slopes."""
    best = 0.0
    for j in range(problem.users):
        best = max(best, goal.weights[j] * problem.direct[j] / goal.costs[j] if goal.costs[j] > 0 else inf)
    return best * (1 + 1e-12)


@kernel
def free_value(goal: Goal, problem: Problem, x: Floats) -> float:
    """V, whether or not the least rates are met."""
    earned = 0.0
    for k in range(problem.users):
        earned += (goal.weights[k] * rate(problem, k, x) if goal.weights[k] else 0.0) - goal.prices[k] * x[k]
    return earned / consumed_power(goal, problem.users, x)


@kernel
def value(goal: Goal, problem: Problem, x: Floats) -> float:
    """V, or −∞ if a least rate is missed."""
    return free_value(goal, problem, x) if not goal.floored or coverage(goal, problem, x) >= 1 else -inf


@kernel
def coverage(goal: Goal, problem: Problem, x: Floats) -> float:
    """The least share of its least rate that a user gets."""
    least = inf
    for k in range(problem.users):
        if goal.floors[k] > 0:
            share = rate(problem, k, x) / (goal.floors[k] * (1 + rate_rounding(problem, k, x)))
            least = share if not share >= least else least
    return least


@kernel
def rate_rounding(problem: Problem, k: int, x: Floats) -> float:
    """The share by which a rate may differ once the design is rounded to the user's units: B − |w| cancels."""
    b, re, im, determinant = covariance(problem, k, B, x)
    return 2.0**-49 * (b + sqrt(re * re + im * im)) ** 2 / determinant
