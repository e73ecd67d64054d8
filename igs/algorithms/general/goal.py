"""Each objective in one form, as data: weighted sums of terms, and a cost of power."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.general.problems import Problems
from igs.algorithms.general.real_form import Links
from igs.algorithms.general.scheme import rate_sums
from igs.kernels.arrays import Array3, Vector
from igs.objectives.base import RATE_SHORTFALL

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
    return problems.least_rates > RATE_SHORTFALL


def goal_of(problems: Problems, links: Links, users: np.ndarray, weights: np.ndarray) -> Goal:
    """One problem's goal with interference as noise, when only these users send and have these weights."""
    rates, needed, served = rate_sums(len(users)), needed_users(problems)[users], weights > 0
    floored = np.maximum(weights[served], _LEAST_WEIGHT)
    # Whoever checks the rates rounds differently, and more so at a receiver that hears much.
    rounding = _ROUNDING * (links.gains**2).sum(axis=(0, 2, 3))
    least_rates = problems.least_rates[users] - RATE_SHORTFALL / 2 + rounding
    requirements = rates[needed] / least_rates[needed, None, None]

    if not served.any():
        rewards, psinr_weights = rates[:0], np.ones(0)
    elif problems.objective != "max-min":
        rewards, psinr_weights = (weights[:, None, None] * rates).sum(axis=0, keepdims=True), np.ones(1)
    elif problems.profile == "psinr":
        rewards, psinr_weights = rates[served], floored
    else:
        rewards, psinr_weights = rates[served] / floored[:, None, None], np.ones(served.sum())

    if not len(rewards):
        fixed_cost, cost_of_power = 0.0, 1.0
    elif problems.objective == "energy-efficiency":
        fixed_cost, cost_of_power = problems.circuit_power, problems.inefficiency
    else:
        fixed_cost, cost_of_power = 1.0, 0.0
    sums, power_costs = np.concatenate([rewards, requirements]), float(cost_of_power) * problems.power[users]
    return Goal(sums, len(rewards), psinr_weights.astype(float), fixed_cost, power_costs.astype(float))
