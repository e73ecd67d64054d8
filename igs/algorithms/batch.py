"""What the code of a built-in method gets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from igs.algorithms.bound import Scope
from igs.algorithms.progress import Advance, ignore
from igs.algorithms.solver import Options
from igs.objectives import MAX_MIN, Objective


@dataclass(frozen=True)
class Batch:
    """N problems, scaled so that every budget and every noise power is 1. In each of them all K users send.

    The method's answer has p and q in the same unit, and the objective in the user's own.
    """

    channel: np.ndarray  # (N, K, K)
    variance: np.ndarray  # of the distortion, (K, K)
    complementary: np.ndarray  # (K, K)
    weights: np.ndarray  # (N, K): α over its largest entry
    options: Options
    seed: int
    proper: bool
    cores: int | None
    objective: Objective = MAX_MIN
    power: np.ndarray = field(default_factory=lambda: np.ones(1))  # (K,): the budgets, in the user's unit
    least_rates: np.ndarray = field(default_factory=lambda: np.zeros(1))  # (K,)
    proper_users: np.ndarray = field(default_factory=lambda: np.zeros(1, bool))  # (K,): who must send q = 0
    bound_scope: Scope | None = None
    advance: Advance = ignore  # to be told of each solved problem
    counts_open_proofs: bool = True  # as solved; they are not if another search goes on with them

    def rows(self) -> Iterator[int]:
        """The rows, for a method that solves one at a time. Each is counted as solved when the next is asked for."""
        for row in range(len(self.channel)):
            yield row
            self.advance(1)

    def part(self, rows: np.ndarray, users: np.ndarray) -> Batch:
        """The problems of these rows, without the other users."""
        links = np.ix_(users, users)
        return replace(
            self,
            channel=self.channel[np.ix_(rows, users, users)],
            variance=self.variance[links],
            complementary=self.complementary[links],
            weights=self.weights[np.ix_(rows, users)],
            power=self.power[users],
            least_rates=self.least_rates[users],
            proper_users=self.proper_users[users],
        )

    def with_floored_weights(self) -> Batch:
        """The batch with no weight below 1e-250: a smaller one asks for a power that underflows."""
        return replace(self, weights=np.maximum(self.weights, 1e-250))
