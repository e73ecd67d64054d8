"""The paper's objective: the rate of the worst-served user."""

from dataclasses import dataclass

import numpy as np

from igs.model.rates import Rates, rate_of_psinr
from igs.objectives.base import Objective


@dataclass(frozen=True)
class MaxMin(Objective):
    """Problem 11, in bits: ½·log₂(1 + min_k (E_k − 1)/a_k)."""

    name = "max-min"
    description = "max-min rate"
    unit = "bit/s/Hz"

    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return rate_of_psinr(least_share(rates.psinr, weights))

    def senders(self, heard: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """If a user with a weight cannot be heard, the value is 0 whatever the others do, and nobody sends."""
        served = weights > 0
        if np.count_nonzero(heard) == heard.size:
            return served
        return served & (heard | ~served).all(axis=-1, keepdims=True)

    def with_profile(self, profile: str) -> Objective:
        return _PROFILES[profile]


@dataclass(frozen=True)
class RateProfile(MaxMin):
    """Problem 10: min_k R_k/a_k. A method's option `profile` chooses it, so it has no name of its own."""

    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return least_share(rates.bits, weights)


_PROFILES = {"psinr": MaxMin(), "rate": RateProfile()}


def least_share(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The least of value/weight among the users who have a weight."""
    if np.count_nonzero(weights) == weights.size:
        return (values / weights).min(axis=-1)
    served = weights > 0
    return np.where(served, values / np.where(served, weights, 1), np.inf).min(axis=-1)
