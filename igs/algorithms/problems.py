"""What a solver is asked: N problems that share their budgets, their devices and their objective."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model.arguments import refuse
from igs.model.scenario import Scenario, Topology, per_user
from igs.objectives import MAX_MIN, Objective


class ProblemKind(NamedTuple):
    """All that decides whether a solver accepts a problem, and what its options are by default."""

    users: int
    objective: Objective = MAX_MIN
    antennas: tuple[int, int] | None = None
    shared_power: bool = False
    constellation: bool = False  # the designs will be scored with one
    shares_time: bool = False  # the caller asks for a schedule

    @classmethod
    def of(cls, scenario: Scenario, objective: Objective) -> ProblemKind:
        return cls(scenario.users, objective, scenario.antennas, scenario.shared_power)

    @property
    def topology(self) -> Topology:
        return Topology(self.users, self.antennas, self.shared_power)

    @property
    def is_large(self) -> bool:
        """Whether it has more than two users, or several transmit antennas."""
        return self.users > 2 or (self.antennas or (1, 1))[1] > 1

    @property
    def weighs_rates(self) -> bool:
        """Whether max-min must mean min R_k/a_k. The PSINR belongs to one antenna and separate budgets."""
        return self.antennas is not None or self.shared_power


@dataclass(frozen=True)
class Problems:
    """N problems. The scenario has a channel for each, or one channel for all.

    Attributes:
        weights: the users' weights α over their largest, (N, K).
        realizations: the number of each problem's channel in its set, (N,).
        study_alpha: in a study, α to the last digit as it is stored.
        csi_error: in a study, the relative variance of the error in the scenario's channel.
    """

    scenario: Scenario
    objective: Objective
    weights: np.ndarray
    realizations: np.ndarray
    study_alpha: np.ndarray | None = None
    csi_error: float = 0.0

    @classmethod
    def of_call(cls, scenario: Scenario, objective: Objective, alpha: ArrayLike | None) -> Problems:
        """The problems of a call such as `igs.solve`, whose weights are checked here."""
        weights = _checked_weights(alpha, scenario)
        objective.check(weights)
        weights = weights.reshape(-1, scenario.users)
        if not scenario.is_batch:
            return cls(scenario, objective, weights, np.zeros(len(weights), int))
        count = len(scenario.channel)
        return cls(scenario, objective, np.broadcast_to(weights, (count, scenario.users)), np.arange(count))

    @classmethod
    def of_study(
        cls, scenario: Scenario, objective: Objective, alpha: np.ndarray, realizations: np.ndarray, csi_error: float = 0
    ) -> Problems:
        """The problems of a shard's rows, given each row's α."""
        return cls(scenario, objective, alpha / alpha.max(axis=1, keepdims=True), realizations, alpha, csi_error)

    @contextmanager
    def loaded(self, folder: Path | None) -> Iterator[Problems]:
        """The problems with an objective that can be computed. A user's own lies in `folder`."""
        with self.objective.loaded(folder) as objective:
            yield self if objective is self.objective else replace(self, objective=objective)

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def alpha(self) -> np.ndarray:
        """The weights as a user's method gets them: each row sums to 1."""
        if self.study_alpha is not None:
            return self.study_alpha
        return self.weights / np.array([math.fsum(row) for row in self.weights.tolist()])[:, None]

    def part(self, rows: np.ndarray) -> Problems:
        """The problems of these rows."""
        scenario = self.scenario.with_channel(self.scenario.channel[rows]) if self.scenario.is_batch else self.scenario
        alpha = None if self.study_alpha is None else self.study_alpha[rows]
        return replace(
            self, scenario=scenario, weights=self.weights[rows], realizations=self.realizations[rows], study_alpha=alpha
        )

    def for_each(self, channel: np.ndarray) -> np.ndarray:
        """An array that is shaped like the scenario's channel, with a leading axis of N."""
        channel = channel if self.scenario.is_batch else channel[None]
        return channel if len(channel) == len(self) else np.broadcast_to(channel, (len(self), *channel.shape[1:]))


def _checked_weights(alpha: ArrayLike | None, scenario: Scenario) -> np.ndarray:
    """The weights over their largest, (K,) or (N, K)."""
    if alpha is None:
        return np.ones(scenario.users)
    values = per_user("alpha", alpha, float, scenario)
    if (np.ndim(alpha) == 0 and scenario.users > 1) or values.size == 0:
        raise InputError(f"alpha must hold a weight for each of the {scenario.users} users, got {alpha!r}")
    refuse(values < 0, "alpha", "must not be negative", values)
    largest = values.max(axis=-1)
    refuse(largest == 0, "alpha", "must have a positive weight", largest)
    return values / largest[..., None]
