"""The rate for each unit of power that the whole network draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from igs.errors import InputError
from igs.model.arguments import numbers
from igs.model.rates import Rates
from igs.objectives.ratio import MinRates, Ratio, RatioObjective

_WIDEST = 1e30  # the most that the amplifiers may draw, in circuit powers


@dataclass(frozen=True)
class EnergyEfficiency(RatioObjective):
    """Maximise Σ a_k·R_k / (circuit_power + inefficiency·Σ p_k), where a = α / max α.

    Args:
        circuit_power: the power that the whole network consumes when nobody sends, in the budgets' unit; above 0.
        inefficiency: the power that an amplifier consumes for each unit of transmit power.
        min_rates: the rate that each user must get, in bit/s/Hz: a number, or one for each user.
    """

    circuit_power: float
    inefficiency: float = 1.0
    min_rates: MinRates = 0.0

    name = "energy-efficiency"
    description = "energy efficiency"
    unit = "bit/s/Hz per unit power"
    relative_tolerance = True
    power_is_free = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("circuit_power", "inefficiency"):
            value = numbers(name, getattr(self, name), float)
            if value.ndim:
                raise InputError(f"{name} must be one number, got {getattr(self, name)!r}")
            object.__setattr__(self, name, value.item() + 0.0)
        if self.circuit_power < 1e-100:
            raise InputError(f"circuit_power must be positive (at least 1e-100), got {self.circuit_power:g}")
        if self.inefficiency < 0:
            raise InputError(f"inefficiency must not be negative, got {self.inefficiency:g}")

    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return (weights * rates.bits).sum(axis=-1) / (self.circuit_power + self.inefficiency * power.sum(axis=-1))

    def ratio(self, power: np.ndarray) -> Ratio:
        if not self.inefficiency * float(power.max()) <= _WIDEST * self.circuit_power:
            raise InputError(f"inefficiency·power is over {_WIDEST:g} times circuit_power: check the units")
        return Ratio(1 / self.circuit_power, 1.0, np.zeros(len(power)), self.inefficiency * power / self.circuit_power)
