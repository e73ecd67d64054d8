"""Each objective in one form, as data: weighted sums of terms, and a cost of power."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from igs.algorithms.general.links import Links
from igs.algorithms.general.scheme import limit_sums, rate_splitting, rate_sums
from igs.algorithms.problems import Problems
from igs.algorithms.splitting.region import RATE_FACTORS
from igs.kernels.arrays import Array3, Vector
from igs.objectives.base import RATE_SHORTFALL
from igs.objectives.max_min import RateProfile
from igs.objectives.ratio import RatioObjective

_ROUNDING = 1e-16  # in bits, for each unit of received power over the noise
_LEAST_WEIGHT = 1e-250  # a rate over a smaller one would overflow
_SMALL_REWARD = 1e-3  # beside an offset


class Goal(NamedTuple):
    """Maximise (the least reward)/(fixed_cost + Σ power_costs·‖V‖²), while every requirement is at least 1.

    Rewards and requirements are weighted sums of terms. With no reward the numerator is 1.
    """

    sums: Array3  # (rewards + requirements, K, T): the weights of the terms, with the rewards first
    rewards: int
    psinr_weights: Vector  # (rewards,): a reward x counts as ½·log₂(1 + (4^x − 1)/this)
    fixed_cost: float
    power_costs: Vector  # (L,): the cost of a whole budget in each layer
    offsets: Vector  # (rewards + requirements,): a constant in each sum
    least_reward: float = 0.0  # if positive, a smaller reward is not refused, but has the tangent of ln there


def needed_users(problems: Problems) -> np.ndarray:
    """Who has a least rate that silence would miss, (K,)."""
    return problems.objective.least_rates(problems.scenario.users) > RATE_SHORTFALL


def goal_of(problems: Problems, links: Links, users: np.ndarray, weights: np.ndarray) -> Goal:
    """One problem's goal with interference as noise, when only these users send and have these weights."""
    rates, needed, served = rate_sums(len(users)), needed_users(problems)[users], weights > 0
    floored, objective = np.maximum(weights[served], _LEAST_WEIGHT), problems.objective
    requirements = rates[needed] / _aimed_rates(problems, links, users)[needed, None, None]

    if not served.any():
        rewards, psinr_weights = rates[:0], np.ones(0)
    elif isinstance(objective, RatioObjective):
        rewards, psinr_weights = (weights[:, None, None] * rates).sum(axis=0, keepdims=True), np.ones(1)
    elif isinstance(objective, RateProfile):
        rewards, psinr_weights = rates[served] / floored[:, None, None], np.ones(served.sum())
    else:
        rewards, psinr_weights = rates[served], floored

    sums, costs = np.concatenate([rewards, requirements]), _costs(problems, users, len(rewards))
    return Goal(sums, len(rewards), psinr_weights, *costs, offsets=np.zeros(len(sums)))


def splitting_goal_of(problems: Problems, links: Links, weights: np.ndarray) -> Goal:
    """One problem's goal when two users split their rates. The rates themselves are no variables of the search.

    With the seven inequalities as F·R ≤ L and the minimum rates r, max-min is the least of L_i/(F·a)_i. By the duality
    of linear programs, the sum rate is the least of a·r + λ·(L − F·r) over the corners λ of Fᵀ·λ ≥ a, λ ≥ 0.
    """
    limits, faces, users = limit_sums(), np.array(RATE_FACTORS, float), np.arange(2)
    least_rates = _aimed_rates(problems, links, users) * needed_users(problems)
    loads = faces @ least_rates
    requirements = limits[loads > 0] / loads[loads > 0, None, None]

    if not weights.any():
        prices = np.zeros((0, len(faces)))
    elif isinstance(problems.objective, RatioObjective):
        prices = _dual_corners(faces, weights)
    else:
        prices = np.diag(1 / np.maximum(faces @ weights, _LEAST_WEIGHT))
    offsets = -np.maximum(prices @ faces - weights, 0) @ least_rates
    # Where the minimum rates are missed, an offset can make a reward negative. Where they are met, it is a·r or more.
    least_reward = max(weights @ least_rates, -_SMALL_REWARD * offsets.min()) if offsets.any() else 0.0

    sums = np.concatenate([np.tensordot(prices, limits, 1), requirements])
    costs = _costs(problems, rate_splitting().sender, len(prices))
    return Goal(sums, len(prices), np.ones(len(prices)), *costs, np.pad(offsets, (0, len(requirements))), least_reward)


def _dual_corners(faces: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each corner prices one inequality that covers both weights, or two whose left sides add up to the weights."""
    corners, units = [], np.eye(len(faces))
    for unit, face in zip(units, faces, strict=True):
        if np.all(face[weights > 0] > 0):
            corners.append(unit * np.max(weights / np.maximum(face, 1)))
    for first, second in combinations(range(len(faces)), 2):
        (a, b), (c, d) = faces[first], faces[second]
        if a * d != b * c:
            prices = np.array([weights[0] * d - weights[1] * c, weights[1] * a - weights[0] * b]) / (a * d - b * c)
            if prices.min() > 0:
                corners.append(prices @ units[[first, second]])
    return np.array(corners)


def _aimed_rates(problems: Problems, links: Links, users: np.ndarray) -> np.ndarray:
    """The minimum rates. Whoever checks them rounds differently, and more so at a receiver that hears much."""
    rounding = _ROUNDING * (links.gains**2).sum(axis=(0, 2, 3))
    return problems.objective.least_rates(problems.scenario.users)[users] - RATE_SHORTFALL / 2 + rounding


def _costs(problems: Problems, senders: np.ndarray, rewards: int) -> tuple[float, np.ndarray]:
    """`fixed_cost` and `power_costs`, given the user who sends each layer."""
    objective, power = problems.objective, problems.scenario.power
    if not rewards:  # the least power that meets the requirements
        return 0.0, power[senders]
    if isinstance(objective, RatioObjective):
        return 1.0, objective.ratio(power).costs[senders]
    return 1.0, np.zeros(len(senders))


def values_of(problems: Problems, goal: Goal, logarithms: np.ndarray) -> np.ndarray:
    """The objective, from the logarithms of what the goal maximises."""
    objective = problems.objective
    if not objective.maximised:
        return np.exp(-logarithms)
    if not goal.rewards:
        return np.zeros_like(logarithms)
    ratio = objective.ratio(problems.scenario.power) if isinstance(objective, RatioObjective) else None
    return np.exp(logarithms) * (ratio.scale * ratio.reward if ratio else 1.0)
