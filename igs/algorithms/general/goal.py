"""Each objective in one form, as data: weighted sums of terms, and a cost of power."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.general.links import Links
from igs.algorithms.general.scheme import rate_sums
from igs.algorithms.problems import Problems
from igs.kernels.arrays import Array3, Vector
from igs.objectives.base import RATE_SHORTFALL
from igs.objectives.max_min import RateProfile
from igs.objectives.ratio import RatioObjective

_ROUNDING = 1e-16  # in bits, for each unit of received power over the noise
_LEAST_WEIGHT = 1e-250  # a rate over a smaller one would overflow


class Goal(NamedTuple):
    """Maximise (the least reward)/(fixed_cost + Σ power_costs·‖V‖²), while every requirement is at least 1.

    Rewards and requirements are weighted sums of terms. With no reward the numerator is 1.
    """

    sums: Array3  # (rewards + requirements, K, T): the weights of the terms, with the rewards first
    rewards: int
    psinr_weights: Vector  # (rewards,): a reward x counts as ½·log₂(1 + (4^x − 1)/this)
    fixed_cost: float
    power_costs: Vector  # (L,): the cost of a whole budget in each layer


def needed_users(problems: Problems) -> np.ndarray:
    """Who has a least rate that silence would miss, (K,)."""
    return problems.objective.least_rates(problems.scenario.users) > RATE_SHORTFALL


def goal_of(problems: Problems, links: Links, users: np.ndarray, weights: np.ndarray) -> Goal:
    """One problem's goal with interference as noise, when only these users send and have these weights."""
    rates, needed, served = rate_sums(len(users)), needed_users(problems)[users], weights > 0
    floored = np.maximum(weights[served], _LEAST_WEIGHT)
    # Whoever checks the rates rounds differently, and more so at a receiver that hears much.
    rounding = _ROUNDING * (links.gains**2).sum(axis=(0, 2, 3))
    objective, scenario = problems.objective, problems.scenario
    least_rates = objective.least_rates(scenario.users)[users] - RATE_SHORTFALL / 2 + rounding
    requirements = rates[needed] / least_rates[needed, None, None]

    if not served.any():
        rewards, psinr_weights = rates[:0], np.ones(0)
    elif isinstance(objective, RatioObjective):
        rewards, psinr_weights = (weights[:, None, None] * rates).sum(axis=0, keepdims=True), np.ones(1)
    elif isinstance(objective, RateProfile):
        rewards, psinr_weights = rates[served] / floored[:, None, None], np.ones(served.sum())
    else:
        rewards, psinr_weights = rates[served], floored

    if not len(rewards):  # the least power that meets the requirements
        fixed_cost, power_costs = 0.0, scenario.power[users]
    elif isinstance(objective, RatioObjective):
        fixed_cost, power_costs = 1.0, objective.ratio(scenario.power).costs[users]
    else:
        fixed_cost, power_costs = 1.0, np.zeros(len(users))
    return Goal(np.concatenate([rewards, requirements]), len(rewards), psinr_weights, fixed_cost, power_costs)


def values_of(problems: Problems, goal: Goal, logarithms: np.ndarray) -> np.ndarray:
    """The objective, from the logarithms of what the goal maximises."""
    objective = problems.objective
    if not objective.maximised:
        return np.exp(-logarithms)
    if not goal.rewards:
        return np.zeros_like(logarithms)
    ratio = objective.ratio(problems.scenario.power) if isinstance(objective, RatioObjective) else None
    return np.exp(logarithms) * (ratio.scale * ratio.reward if ratio else 1.0)
