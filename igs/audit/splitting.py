"""Rows with a common layer, by a second derivation of the seven inequalities of Han and Kobayashi.

Each inequality adds up mutual informations I(S; y_k | the other decoded layers), for sets S of the layers that receiver
k decodes. Each of those is a difference of log-determinants of augmented covariances, as in `derivation`.
"""

from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from igs.audit import derivation
from igs.audit.derivation import Network

# A receiver always decodes its user's private layer. The names say which common layers it decodes with it.
_NONE, _OWN, _OTHER, _BOTH = (), ("own",), ("other",), ("own", "other")
_Sets = list[tuple[str, ...]]
# The sets at receiver 1 and at receiver 2. The left side has R_k once for each set at receiver k.
_INEQUALITIES: tuple[tuple[_Sets, _Sets], ...] = (
    ([_OWN], []),
    ([], [_OWN]),
    ([_BOTH], [_NONE]),
    ([_NONE], [_BOTH]),
    ([_OTHER], [_OTHER]),
    ([_BOTH, _NONE], [_OTHER]),
    ([_OTHER], [_BOTH, _NONE]),
)
_LEFT_SIDES = np.array([[len(sets) for sets in inequality] for inequality in _INEQUALITIES], float)
_SHORTFALL = 1e-9


class Region(NamedTuple):
    """The right sides of the inequalities, (N, 7), and how far rounding may move one information, (N,)."""

    limits: np.ndarray
    slack: np.ndarray

    @property
    def faces(self) -> np.ndarray:
        """The limits with only the least of the three on R₁ + R₂, (N, 5)."""
        return np.column_stack([self.limits[:, :2], self.limits[:, 2:5].min(axis=1), self.limits[:, 5:]])

    def holds(self, pairs: np.ndarray) -> np.ndarray:
        """Whether it has these rate pairs, (N, M, 2), up to rounding."""
        slack = self.slack[:, None, None]
        within = pairs @ _LEFT_SIDES.T <= self.limits[:, None] + slack * _LEFT_SIDES.sum(axis=1)
        return np.logical_and(within.all(axis=-1), (pairs >= -slack).all(axis=-1))


def region(network: Network, sent: np.ndarray, common: np.ndarray) -> Region:
    """The region of two users, from the augmented covariances of all that each sends and of its common layer."""
    with np.errstate(all="ignore"):
        limits, conditioning = np.zeros((len(sent), len(_INEQUALITIES))), np.zeros(len(sent))
        distortion = derivation.distortion(network, sent)
        commons, privates = (
            [derivation.received(network, user, layer[:, user, None]) for user in (0, 1)]
            for layer in (common, sent - common)
        )
        distorted = sum(derivation.received(network, user, distortion[:, user]) for user in (0, 1))
        for k in (0, 1):
            undecoded = np.eye(2 * network.channel.shape[-2]) + (distorted + privates[1 - k])[:, k]
            floor, layers = derivation.eigenvalues(undecoded), {"own": commons[k], "other": commons[1 - k]}
            conditioning += derivation.gross_power(network, sent)[:, k] * (2 / np.maximum(floor, 1)).sum(axis=-1)
            for place, inequality in enumerate(_INEQUALITIES):
                for decoded in inequality[k]:
                    heard = undecoded + privates[k][:, k] + sum(layers[name][:, k] for name in decoded)
                    limits[:, place] += np.log2(derivation.eigenvalues(heard) / floor).sum(axis=-1) / 2
    return Region(limits, 1e-10 + 16 * np.finfo(float).eps * conditioning)


def best_pairs(allowed: Region, goal: Mapping[str, Any], alpha: np.ndarray) -> np.ndarray:
    """A pair, (N, 2), that is best for the built-in objective with this JSON.

    Max-min has it on the ray of the weights. The other objectives are linear in the rates, so they have it at a corner
    of the region, or of its part that meets the minimum rates.
    """
    with np.errstate(all="ignore"):
        if goal["name"] == "max-min":
            loads = alpha @ _LEFT_SIDES.T
            return alpha * np.where(loads > 0, allowed.limits / loads, np.inf).min(axis=1, keepdims=True)
        least = np.broadcast_to(goal.get("min_rates", 0.0), 2)
        lines = np.vstack([_LEFT_SIDES, np.eye(2), np.eye(2)])
        heights = np.hstack([allowed.limits, np.broadcast_to([0, 0, *least], (len(alpha), 4))])
        crossing = [
            list(two) for two in combinations(range(len(lines)), 2) if abs(np.linalg.det(lines[list(two)])) > 0.5
        ]
        corners = np.stack([heights[:, two] @ np.linalg.inv(lines[two]).T for two in crossing], axis=1)
        missed = np.maximum(least - corners, 0).max(axis=-1)
        missed = np.where(allowed.holds(corners), missed, np.inf)
        nearest = missed <= missed.min(axis=1, keepdims=True) + _SHORTFALL
        values = np.where(nearest, (corners * alpha[:, None]).sum(axis=-1), -np.inf)
    return corners[np.arange(len(corners)), values.argmax(axis=1)]
