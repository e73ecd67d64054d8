"""How a design is scored. A rate model takes a scenario and a design, and gives the users' rates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from igs.model import gaussian
from igs.model.constellations.points import GAUSSIAN, read_orders
from igs.model.design import Design
from igs.model.rates import Rates
from igs.model.scenario import Scenario


class RateModel(ABC):
    """A subclass gives the rates in one time slot. The mean over the slots is the same for all."""

    @abstractmethod
    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        """The rates of a feasible design without time sharing."""

    def rates(self, scenario: Scenario, design: Design) -> Rates:
        """The mean rates of any feasible design."""
        if design.shares is None:
            return self.slot_rates(scenario, design)
        each = [self.slot_rates(scenario, slot).bits for slot in design.slots()]
        return Rates(design.mean(np.stack(each, axis=1)))


class GaussianInputs(RateModel):
    """Gaussian signals, and receivers that treat interference as noise. Every solver designs for this model."""

    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        return Rates.from_psinr(gaussian.psinr(scenario, design.p, design.q))


@dataclass(frozen=True)
class Constellations(RateModel):
    """Each user sends QAM of the order in `orders`, shaped by its p and q, or a Gaussian signal."""

    orders: tuple[int, ...]

    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        from igs.model.constellations.information import constellation_rates

        return Rates(constellation_rates(scenario, np.maximum(design.p, 0), design.q, self.orders))


GAUSSIAN_INPUTS = GaussianInputs()


def rate_model(users: int, *, constellation: str | Sequence[str] = "gaussian") -> RateModel:
    """The model for these keywords of `igs.rates`. In a study, they are the axes that are `scoring_only`."""
    orders = read_orders(constellation, users)
    return GAUSSIAN_INPUTS if set(orders) == {GAUSSIAN} else Constellations(orders)


def rates(
    scenario: Scenario, p: ArrayLike, q: ArrayLike = 0.0, *, constellation: str | Sequence[str] = "gaussian"
) -> np.ndarray:
    """The users' rates in bit/s/Hz at powers `p` and complementary variances `q`.

    Args:
        scenario: one channel or a batch of N.
        p, q: numbers, (K,) or (N, K), with 0 ≤ p ≤ power and |q| ≤ p.
        constellation: `gaussian`, `qpsk`, `16-qam` or `64-qam`, for all users or in a list with one for each.
            The product of the numbers of points may be 4,096 at most.

    Returns:
        (K,) or (N, K). With Gaussian signals this is the paper's equation 3. Otherwise it is the mutual information
        I(x_k; y_k) of a receiver that knows the other users' constellations, but not their symbols.

    >>> scenario = Scenario([[1, 0], [0, 1]], power=1023)
    >>> rates(scenario, p=[1, 3]).round(9)
    array([1., 2.])
    >>> rates(scenario, p=1023, constellation=["16-qam", "gaussian"]).round(5)
    array([ 4., 10.])
    """
    design = Design.checked(scenario, p, q)
    return rate_model(scenario.users, constellation=constellation).rates(scenario, design).bits
