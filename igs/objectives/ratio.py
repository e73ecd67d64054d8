"""What the sum rate, the energy efficiency and the least power share: least rates, and one form for the kernels."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.arguments import numbers, refuse
from igs.objectives.base import RATE_SHORTFALL, Objective

MinRates: TypeAlias = ArrayLike  # a number, or one for each user. An objective keeps it as a float or a tuple.


class Ratio(NamedTuple):
    """The objective as scale·(reward·Σ a_k·R_k − prices·x)/(1 + costs·x), where x is each power over its budget.

    The ratio is maximised, so `scale` is negative where the objective is minimised.
    """

    scale: float
    reward: float
    prices: np.ndarray
    costs: np.ndarray


@dataclass(frozen=True)
class RatioObjective(Objective):
    """An objective of the form of `Ratio`. Each subclass has a field `min_rates`."""

    def __post_init__(self) -> None:
        rates = numbers("min_rates", self._min_rates, float)
        if rates.ndim > 1 or rates.size == 0:
            raise InputError(f"min_rates must be a number, or a list with one for each user; got {self._min_rates!r}")
        refuse(rates < 0, "min_rates", "must not be negative", rates)
        rates = rates + 0.0  # −0 becomes 0
        object.__setattr__(self, "min_rates", tuple(rates.tolist()) if rates.ndim else rates.item())

    @property
    def _min_rates(self) -> Any:
        return vars(self)["min_rates"]

    @abstractmethod
    def ratio(self, power: np.ndarray) -> Ratio:
        """The objective for users with these budgets."""

    def least_rates(self, users: int) -> np.ndarray:
        if np.shape(self._min_rates) not in ((), (users,)):
            raise InputError(f"min_rates has {len(self._min_rates)} entries, and the channels have {users} users")
        return np.full(users, self._min_rates)

    def senders(self, heard: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Those with a weight or a minimum rate. If one with a minimum rate cannot be heard, nobody sends."""
        needed = self.least_rates(heard.shape[-1]) > RATE_SHORTFALL
        return heard & ((weights > 0) | needed) & (heard | ~needed).all(axis=-1, keepdims=True)
