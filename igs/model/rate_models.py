"""How a design is scored. A rate model takes a scenario and a design, and gives the users' rates."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model import antennas, gaussian
from igs.model.arguments import numbers
from igs.model.constellations.points import GAUSSIAN, read_orders, refuse_antennas
from igs.model.design import Design
from igs.model.rates import Rates
from igs.model.real_form import moments, real_covariance
from igs.model.scenario import Scenario, Topology
from igs.model.slips import with_advice
from igs.model.splitting import RateRegion


class RateModel(ABC):
    """A subclass gives the rates in one time slot. The mean over the slots is the same for all."""

    @abstractmethod
    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        """The rates of a feasible design without time sharing."""

    def rates(self, scenario: Scenario, design: Design) -> Rates:
        """The mean rates of any feasible design, if each receiver treats all interference as noise."""
        if design.shares is None:
            return self.slot_rates(scenario, design)
        each = [self.slot_rates(scenario, slot).bits for slot in design.slots()]
        return Rates(design.mean(np.stack(each, axis=1)))

    @abstractmethod
    def region(self, scenario: Scenario, design: Design) -> RateRegion:
        """The rate pairs of a feasible design, if each receiver may decode the common layers."""


class GaussianInputs(RateModel):
    """Gaussian signals. Every solver designs for this model."""

    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        if scenario.antennas:
            return Rates(antennas.rates(scenario, design.p, design.q))
        return Rates.from_psinr(gaussian.psinr(scenario, design.p, design.q))

    def region(self, scenario: Scenario, design: Design) -> RateRegion:
        return RateRegion.of(scenario, design)


@dataclass(frozen=True)
class Constellations(RateModel):
    """Each user sends QAM of the order in `orders`, shaped by its p and q, or a Gaussian signal."""

    orders: tuple[int, ...]

    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        from igs.model.constellations.information import constellation_rates

        return Rates(constellation_rates(scenario, np.maximum(design.p, 0), design.q, self.orders))

    def region(self, scenario: Scenario, design: Design) -> RateRegion:
        raise InputError(
            "rate splitting is scored with Gaussian signals only, so with a constellation p_common must be 0"
        )


@dataclass(frozen=True)
class IqImbalance(RateModel):
    """Gaussian signals from transmitters whose quadrature branch has a wrong gain g and a wrong phase θ.

    Each antenna sends c·(Re x − g·sin θ·Im x + i·g·cos θ·Im x) in place of x, where c keeps the user's power.
    """

    gain_db: float
    phase_deg: float

    def slot_rates(self, scenario: Scenario, design: Design) -> Rates:
        return GAUSSIAN_INPUTS.slot_rates(scenario, self._sent(design))

    def region(self, scenario: Scenario, design: Design) -> RateRegion:
        return GAUSSIAN_INPUTS.region(scenario, self._sent(design))

    def _sent(self, design: Design) -> Design:
        given = design.as_matrices()
        mixed = self._mixed(given)
        power = mixed.transmit_power
        sent = mixed.times(np.divide(given.transmit_power, power, out=np.zeros_like(power), where=power > 0))
        return sent if design.has_matrices else sent.as_numbers()

    def _mixed(self, design: Design) -> Design:
        """The design before c is applied. The mixer is linear, so it acts on each layer by itself."""
        gain, phase = 10 ** (self.gain_db / 20), math.radians(self.phase_deg)
        mixer = np.kron([[1, -gain * math.sin(phase)], [0, gain * math.cos(phase)]], np.eye(design.p.shape[-1]))
        p, q = moments(mixer @ real_covariance(design.p, design.q) @ mixer.T)
        return Design(p, q, common=design.common and self._mixed(design.common))


GAUSSIAN_INPUTS = GaussianInputs()
MAX_IQ_GAIN_DB, MAX_IQ_PHASE_DEG = 40, 89  # at 90° the two branches would be one


def rate_model(
    topology: Topology,
    *,
    constellation: str | Sequence[str] = "gaussian",
    iq_gain_db: float = 0,
    iq_phase_deg: float = 0,
) -> RateModel:
    """The model for these keywords of `igs.rates`. In a study, they are the axes that are `scoring_only`."""
    orders = read_orders(constellation, topology.users)
    imbalance = (
        _within("iq_gain_db", iq_gain_db, MAX_IQ_GAIN_DB),
        _within("iq_phase_deg", iq_phase_deg, MAX_IQ_PHASE_DEG),
    )
    if set(orders) == {GAUSSIAN}:
        return IqImbalance(*imbalance) if any(imbalance) else GAUSSIAN_INPUTS
    if any(imbalance):
        raise InputError("an I/Q imbalance is scored with Gaussian inputs only. Study the constellation on its own")
    refuse_antennas(topology)
    return Constellations(orders)


def _within(name: str, given: float, limit: float) -> float:
    if type(given) in (int, float) and abs(given) <= limit:
        return given
    value = numbers(name, given, float)
    if value.ndim or abs(value) > limit:
        raise InputError(f"{name} must be one number from {-limit} to {limit}, got {given!r}")
    return value.item()


@with_advice
def rates(
    scenario: Scenario,
    p: ArrayLike,
    q: ArrayLike = 0.0,
    *,
    constellation: str | Sequence[str] = "gaussian",
    iq_gain_db: float = 0.0,
    iq_phase_deg: float = 0.0,
) -> np.ndarray:
    """The users' rates in bit/s/Hz at powers `p` and complementary variances `q`.

    Args:
        scenario: one channel or a batch of N.
        p, q: numbers, (K,) or (N, K), with 0 ≤ p ≤ power and |q| ≤ p. With antennas they are the matrices E[x·xᴴ] and
            E[x·xᵀ], (K, Nt, Nt) or (N, K, Nt, Nt), and q may be 0.
        constellation: `gaussian`, `qpsk`, `16-qam` or `64-qam`, for all users or in a list with one for each.
            The product of the numbers of points may be 4,096 at most.
        iq_gain_db, iq_phase_deg: the gain and the phase error of every transmitter's quadrature branch. The design is
            what the transmitters mean to send, and the imbalance changes it at the same power.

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
    model = rate_model(scenario.topology, constellation=constellation, iq_gain_db=iq_gain_db, iq_phase_deg=iq_phase_deg)
    return model.rates(scenario, design).bits
