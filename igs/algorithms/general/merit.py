"""The smooth function that one stage of an ascent raises, and its gradient.

It works with logarithms, so that a width or a tolerance is a share of the value at any SNR and in any unit. With x_i
the logarithm of sum i of the goal, π and λ the multipliers, and w the width,

    merit = −w·ln Σ π_i·exp(−x_i/w)  −  ln cost  −  (w/2)·Σ (max(0, λ_i − (x_i − margin)/w)² − λ_i²).

The first sum is a soft minimum of the rewards, and the last is the augmented Lagrangian of the requirements.
"""

from math import exp, expm1, inf, log, log1p
from typing import NamedTuple

import numpy as np

from igs.algorithms.general.budget import Budgets, chain_rule, to_factors
from igs.algorithms.general.goal import Goal
from igs.algorithms.general.matrices import make_proper, multiply, unpack
from igs.algorithms.general.network import LN_4, Network, compute_terms, differentiate
from igs.kernels.arrays import Array3, Integers, Matrix, Vector, add_scaled, dot, fill, set_scaled
from igs.kernels.primitives import kernel


class Merit(NamedTuple):
    """A problem, the multipliers of a stage, and what was last computed for them."""

    network: Network
    goal: Goal
    budgets: Budgets
    margin: float  # by which share an ascent aims above each requirement, so that it ends on the right side
    proper: Integers  # (L,): 1 for each layer that is now kept proper
    multipliers: Vector  # π and λ, one for each sum of the goal
    factors: Array3  # (L, 2·Nt, columns): V
    logs: Vector  # x
    log_slopes: Vector  # the derivative of each x in its sum
    pulls: Vector  # the derivative of the merit in each x, which is also the next stage's multiplier
    term_weights: Matrix  # (K, T): the derivative of the merit in each term


class Stage(NamedTuple):
    """What changes from one stage of an ascent to the next, beside the multipliers."""

    width: float
    ceiling: float  # at most 1. The factors are scaled by it, as if the SNR were lower
    least_gain: float  # the stage ends when its steps gain less


class Reading(NamedTuple):
    """What is known of one design."""

    merit: float  # −∞ if a sum is not positive
    value: float  # the logarithm of the goal's ratio; −∞ if a requirement is missed


def new_merit(network: Network, goal: Goal, budgets: Budgets, columns: int, margin: float) -> Merit:
    layers, sums = len(network.covariances), len(goal.sums)
    return Merit(
        network,
        goal,
        budgets,
        margin,
        proper=np.zeros(layers, np.int64),
        multipliers=np.zeros(sums),
        factors=np.zeros((layers, len(network.sent), columns)),
        logs=np.zeros(sums),
        log_slopes=np.zeros(sums),
        pulls=np.zeros(sums),
        term_weights=np.zeros(network.terms.shape),
    )


@kernel
def evaluate(merit: Merit, point: Array3, stage: Stage, gradient: Array3) -> Reading:
    """The reading at the free variables `point`. If its merit is finite, `gradient` is set too."""
    goal, network, factors, width = merit.goal, merit.network, merit.factors, stage.width
    to_factors(merit.budgets, factors, point)
    set_scaled(factors, stage.ceiling, factors)
    compute_terms(network, factors)
    if not _take_logs(goal, network.terms, merit.logs, merit.log_slopes):
        return Reading(-inf, -inf)

    cost = goal.fixed_cost
    for layer in range(len(factors)):
        cost += goal.power_costs[layer] * dot(factors[layer], factors[layer])
    least, soft_least = _soft_minimum(merit.logs, merit.multipliers, merit.pulls, goal.rewards, width)
    value, penalty = least - log(cost), 0.0
    for index in range(goal.rewards, len(goal.sums)):
        multiplier = merit.multipliers[index]
        merit.pulls[index] = max(0.0, multiplier - (merit.logs[index] - merit.margin) / width)
        penalty += width / 2 * (merit.pulls[index] ** 2 - multiplier**2)
        if merit.logs[index] < 0:
            value = -inf

    differentiate_logs(merit, 0.0)
    for layer in range(len(factors)):
        add_scaled(network.signal_slopes[layer], 1.0, network.floor_slopes[layer])
        unpack(network.sent, network.signal_slopes[layer])
        multiply(gradient[layer], network.sent, factors[layer])
        add_scaled(gradient[layer], -goal.power_costs[layer] / cost, factors[layer])
        if merit.proper[layer]:
            make_proper(gradient[layer])
    set_scaled(gradient, 2 * stage.ceiling, gradient)
    chain_rule(merit.budgets, gradient, point)
    return Reading(soft_least - log(cost) - penalty, value)


@kernel
def differentiate_logs(merit: Merit, extra_pull: float) -> None:
    """Set the network's slopes to those of Σ (pulls + extra_pull)·x, at the design that was last evaluated."""
    fill(merit.term_weights, 0.0)
    for index in range(len(merit.pulls)):
        weight = (merit.pulls[index] + extra_pull) * merit.log_slopes[index]
        add_scaled(merit.term_weights, weight, merit.goal.sums[index])
    differentiate(merit.network, merit.term_weights)


@kernel
def _take_logs(goal: Goal, terms: Matrix, logs: Vector, log_slopes: Vector) -> bool:
    """Set each x and its derivative. The answer is whether they all exist."""
    for index in range(len(goal.sums)):
        amount, slope = dot(goal.sums[index], terms) + goal.offsets[index], 1.0
        if index < goal.rewards and goal.psinr_weights[index] != 1:
            psinr, weight = expm1(LN_4 * amount), goal.psinr_weights[index]
            amount, slope = log1p(psinr / weight) / LN_4, (1 + psinr) / (weight + psinr)
        at = goal.least_reward if index < goal.rewards and amount < goal.least_reward else amount
        if not 0 < at < inf:
            return False
        logs[index], log_slopes[index] = log(at) + (amount - at) / at, slope / at
    return True


@kernel
def _soft_minimum(logs: Vector, multipliers: Vector, pulls: Vector, count: int, width: float) -> tuple[float, float]:
    """The least of the first `count` logs, and their soft minimum, whose derivatives go into `pulls`."""
    if count == 0:
        return 0.0, 0.0
    least, whole = inf, 0.0
    for index in range(count):
        least = min(least, logs[index])
    for index in range(count):
        pulls[index] = multipliers[index] * exp((least - logs[index]) / width)
        whole += pulls[index]
    for index in range(count):
        pulls[index] /= whole
    return least, least - width * log(whole)
