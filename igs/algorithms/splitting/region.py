"""The seven inequalities of rate splitting, and the objective's best value among the rates that they allow."""

from math import inf
from typing import Literal, NamedTuple

import numpy as np

from igs.kernels.arrays import Vector
from igs.kernels.primitives import kernel

ObjectiveName = Literal["max-min", "sum-rate"]

# Inequality i is RATE_FACTORS[i]·(R₁, R₂) ≤ INFORMATION_FACTORS[i]·(a₁, d₁, e₁, g₁, a₂, d₂, e₂, g₂). Its right side is
# its *limit*. A limit has as many informations of receiver k as its left side has R_k.
INEQUALITIES = 7
RATE_FACTORS = ((1, 0), (0, 1), (1, 1), (1, 1), (1, 1), (2, 1), (1, 2))
INFORMATION_FACTORS = (
    (0, 1, 0, 0, 0, 0, 0, 0),
    (0, 0, 0, 0, 0, 1, 0, 0),
    (0, 0, 0, 1, 1, 0, 0, 0),
    (1, 0, 0, 0, 0, 0, 0, 1),
    (0, 0, 1, 0, 0, 0, 1, 0),
    (1, 0, 0, 1, 0, 0, 1, 0),
    (0, 0, 1, 0, 1, 0, 0, 1),
)
ROUNDING = 2.0**-38  # in bits: more than the rounding error of any limit


class Goal(NamedTuple):
    """What is maximised. The largest weight is 1, and max-min has no least rates."""

    max_min: bool
    weights: Vector
    least_rates: Vector


def eased(least_rates: np.ndarray | None) -> np.ndarray:
    """The least rates that the proofs use: a little lower, so that a rate that a link carries exactly counts as met."""
    rates = np.zeros(2) if least_rates is None else np.asarray(least_rates, float)
    return rates - np.minimum(1e-7 * rates, 5e-10)


@kernel
def left_side(inequality: int, rates: Vector) -> float:
    return RATE_FACTORS[inequality][0] * rates[0] + RATE_FACTORS[inequality][1] * rates[1]


@kernel
def best_value(goal: Goal, limits: Vector) -> float:
    """The objective at the best pair of rates within the limits, or −∞ if they exclude the least rates."""
    if not goal.max_min:
        return _best_sum_rate(goal, limits)
    value = inf
    for i in range(INEQUALITIES):
        if left_side(i, goal.weights) > 0:
            value = min(value, limits[i] / left_side(i, goal.weights))
    return value


@kernel
def _best_sum_rate(goal: Goal, limits: Vector) -> float:
    """Try each corner of the region. The rates are counted from the least rates up."""
    least = goal.least_rates
    first, second = limits[0] - least[0], limits[1] - least[1]
    both = min(limits[2], limits[3], limits[4]) - left_side(2, least)
    first_twice, second_twice = limits[5] - left_side(5, least), limits[6] - left_side(6, least)
    highest = min(first, both, first_twice / 2, second_twice)
    if highest < 0 or second < 0:
        return -inf
    value = 0.0
    for corner in (
        0.0,
        highest,
        both - second,
        (first_twice - second) / 2,
        second_twice - 2 * second,
        first_twice - both,
        2 * both - second_twice,
        (2 * first_twice - second_twice) / 3,
    ):
        rate = min(max(corner, 0.0), highest)
        other = min(second, both - rate, first_twice - 2 * rate, (second_twice - rate) / 2)
        value = max(value, goal.weights[0] * rate + goal.weights[1] * other)
    return value + goal.weights[0] * least[0] + goal.weights[1] * least[1]
