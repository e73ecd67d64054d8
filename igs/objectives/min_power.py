"""The least total power that gives every user a rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from igs.model.rates import Rates
from igs.objectives.ratio import MinRates, Ratio, RatioObjective


@dataclass(frozen=True)
class MinPower(RatioObjective):
    """Minimise Σ p_k. It takes no weights, so it refuses an `alpha` whose entries differ.

    Args:
        min_rates: the rate that each user must get, in bit/s/Hz: a number, or one for each user.
    """

    min_rates: MinRates

    name = "min-power"
    description = "total power"
    unit = "units of power"
    maximised = False
    relative_tolerance = True
    takes_weights = False
    power_is_free = False

    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return np.broadcast_to(power, rates.bits.shape).sum(axis=-1)

    def senders(self, heard: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A user with no least rate stays silent: its signal would cost power, and could only hinder the others."""
        return super().senders(heard, weights) & (self.least_rates(heard.shape[-1]) > 0)

    def ratio(self, power: np.ndarray) -> Ratio:
        return Ratio(-float(power.max()), 0.0, power / power.max(), np.zeros(len(power)))
