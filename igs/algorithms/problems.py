"""A call's problems, checked, scaled to unit budgets and noise, and grouped by who sends."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model import Scenario, per_user, refuse, unit_channel
from igs.objectives import Objective

_SILENT = 1e-100  # a direct link this far below the noise carries no rate that a double could show beside another


@dataclass(frozen=True)
class Problems:
    """N problems, a row each. A call with one channel and one set of weights has one, and is not `batched`."""

    channel: np.ndarray  # (N, K, K)
    weights: np.ndarray  # (N, K): α over its largest entry
    batched: bool

    @classmethod
    def of(cls, scenario: Scenario, alpha: ArrayLike | None) -> "Problems":
        users, weights = scenario.users, _weights(alpha, scenario)
        shape = np.broadcast_shapes(scenario.channel.shape[:-1], weights.shape)
        weights = np.broadcast_to(weights, shape).reshape(-1, users)
        return cls(np.broadcast_to(unit_channel(scenario), (len(weights), users, users)), weights, len(shape) == 2)

    @property
    def heard(self) -> np.ndarray:
        """Which users have a direct link and a budget, (N, K)."""
        return np.abs(np.diagonal(self.channel, axis1=1, axis2=2)) >= _SILENT

    def groups(self, objective: Objective) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The rows in which the same users send, and those users. Rows in which nobody sends are left out."""
        senders = objective.senders(self.heard, self.weights)
        patterns = senders @ (1 << np.arange(senders.shape[1]))
        for pattern in sorted(set(patterns.tolist()) - {0}):
            rows = np.flatnonzero(patterns == pattern)
            yield rows, np.flatnonzero(senders[rows[0]])


def _weights(alpha: ArrayLike | None, scenario: Scenario) -> np.ndarray:
    """The weights over their largest."""
    if alpha is None:
        return np.ones(scenario.users)
    values = per_user("alpha", alpha, float, scenario)
    if (np.ndim(alpha) == 0 and scenario.users > 1) or values.size == 0:
        raise InputError(f"alpha must hold a weight for each of the {scenario.users} users, got {alpha!r}")
    refuse(values < 0, "alpha", "must not be negative", values)
    largest = values.max(axis=-1)
    refuse(largest == 0, "alpha", "must have a positive weight", largest)
    return values / largest[..., None]


def whole_number(name: str, value: object, low: int) -> int:
    """The argument `name`, which must be a whole number of at least `low`."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < low:
        raise InputError(f"{name} must be a whole number of at least {low}, got {value!r}")
    return int(value)
