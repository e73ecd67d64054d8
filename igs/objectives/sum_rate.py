"""The weighted sum of the rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from igs.model.rates import Rates
from igs.objectives.ratio import MinRates, Ratio, RatioObjective


@dataclass(frozen=True)
class SumRate(RatioObjective):
    """Maximise Σ a_k·R_k, where a = α / max α.

    Args:
        min_rates: the rate that each user must get, in bit/s/Hz: a number, or one for each user.
    """

    min_rates: MinRates = 0.0

    name = "sum-rate"
    description = "sum rate"
    unit = "bit/s/Hz"

    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return (weights * rates.bits).sum(axis=-1)

    def ratio(self, power: np.ndarray) -> Ratio:
        return Ratio(1.0, 1.0, np.zeros(len(power)), np.zeros(len(power)))
