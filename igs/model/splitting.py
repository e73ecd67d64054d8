"""The rates that a design with common layers allows two users: the region of Han and Kobayashi.

docs/theory/rate-splitting.md states its seven inequalities. Receiver k never decodes the other user's private layer.
That layer, all distortion and the noise are its floor.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from igs.model import antennas
from igs.model.design import Design
from igs.model.scenario import Scenario

# The left sides of the inequalities: R₁, R₂, R₁ + R₂, 2·R₁ + R₂ and R₁ + 2·R₂. Three of the seven limit R₁ + R₂.
FACES = np.array([[1.0, 0], [0, 1], [1, 1], [2, 1], [1, 2]])


@dataclass(frozen=True)
class RateRegion:
    """For each of N designs, the pairs R ≥ 0 with FACES·R ≤ `limits`, (N, 5), in bit/s/Hz."""

    limits: np.ndarray

    @classmethod
    def of(cls, scenario: Scenario, design: Design) -> RateRegion:
        """The region of a feasible design with Gaussian layers."""
        (a1, a2), (d1, d2), (e1, e2), (g1, g2) = (values.T for values in _informations(scenario, design))
        both = np.minimum.reduce([g1 + a2, a1 + g2, e1 + e2])
        return cls(np.stack([d1, d2, both, g1 + a1 + e2, g2 + a2 + e1], axis=-1))

    def most(self, user: int, other_rate: np.ndarray) -> np.ndarray:
        """The highest rate of this user, (N, M), for each of M rates of the other one that the region allows."""
        faces = FACES[:, user] > 0
        room = self.limits[:, faces, None] - FACES[faces, 1 - user, None] * other_rate[:, None]
        return np.maximum((room / FACES[faces, user, None]).min(axis=1), 0)

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the largest R₁, each (N, 1), among the pairs in which neither rate can rise."""
        silent = np.zeros((len(self.limits), 1))
        return self.most(0, self.most(1, silent)), self.most(0, silent)

    def along(self, direction: np.ndarray) -> np.ndarray:
        """The pair, (N, 2), at which the ray from 0 in this direction, (N, 2), leaves the region."""
        load = (direction[:, None] * FACES).sum(axis=-1)
        with np.errstate(over="ignore"):
            lengths = np.divide(self.limits, load, out=np.full(self.limits.shape, np.inf), where=load > 0)
        return direction * lengths.min(axis=1, keepdims=True)

    def excess(self, rates: np.ndarray) -> np.ndarray:
        """By how much both of these rates, (N, 2) or (2,), would have to fall to meet every inequality, (N,)."""
        return np.maximum((((rates[..., None, :] * FACES).sum(axis=-1) - self.limits) / FACES.sum(axis=1)).max(1), 0)


def _informations(scenario: Scenario, design: Design) -> list[np.ndarray]:
    """What each receiver learns above its floor, (N, 2), from four sets of the layers that it decodes.

    The sets are its private layer (a), both of its own (d), its private one and the other user's common one (e), and
    all three (g). A decoded layer that is not in the set is known.
    """
    design, own, other = design.as_matrices(), np.arange(2), np.arange(2)[::-1]
    gains = antennas.unit_gains(scenario, scenario.channel if scenario.antennas else scenario.channel[..., None, None])
    common, private = (antennas.received(gains, layer.p, layer.q) for layer in design.layers())
    floor = antennas.covariance_of(antennas.distortions(scenario, gains, design.p)).sum(axis=1)
    floor += antennas.covariance_of(private[:, other, own])
    own_private, own_common, other_common = private[:, own, own], common[:, own, own], common[:, other, own]
    sets: list[list[np.ndarray]] = [[], [own_common], [other_common], [own_common, other_common]]
    return [antennas.information(np.concatenate([own_private, *more], axis=-1), floor) for more in sets]
