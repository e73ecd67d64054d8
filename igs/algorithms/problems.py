"""A call's problems, checked, scaled to unit budgets and noise, and grouped by who sends."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.algorithms.batch import Batch
from igs.algorithms.progress import bar, pieces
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
    scenario: Scenario
    objective: Objective
    seed: int
    cores: int | None
    progress: bool = False

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        alpha: ArrayLike | None,
        objective: Objective,
        seed: int,
        cores: int | None,
        progress: bool = False,
    ) -> "Problems":
        seed = whole_number("seed", seed, 0)
        cores = None if cores is None else whole_number("cores", cores, 1)
        users, weights = scenario.users, _weights(alpha, scenario)
        objective.check(weights)
        batched = scenario.channel.ndim == 3 or weights.ndim == 2
        channel, weights = unit_channel(scenario).reshape(-1, users, users), weights.reshape(-1, users)
        if len(weights) < len(channel):
            weights = np.broadcast_to(weights, (len(channel), users))
        elif len(channel) < len(weights):
            channel = np.broadcast_to(channel, (len(weights), users, users))
        return cls(channel, weights, batched, scenario, objective, seed, cores, progress)

    def batches(self, options: Mapping[str, Any], proper: bool) -> Iterator[tuple[np.ndarray, np.ndarray, Batch]]:
        """The rows in which the same users send, those users, and their batch. Where nobody sends there is none."""
        scenario, objective = self.scenario, self.objective
        heard = np.abs(self.channel.diagonal(0, 1, 2)) >= _SILENT
        senders, least_rates = objective.senders(heard, self.weights), objective.least_rates(scenario.users)
        if not self.progress and np.count_nonzero(senders) == senders.size:  # the usual call, which needs no copies
            batch = Batch(
                self.channel, scenario.hwd_variance, scenario.hwd_complementary, self.weights, options,
                self.seed, proper, self.cores, objective, scenario.power, least_rates,
            )  # fmt: skip
            yield np.arange(len(senders)), np.arange(scenario.users), batch
            return
        for rows in self._groups(senders @ (1 << np.arange(scenario.users))):
            users = np.flatnonzero(senders[rows[0]])
            links = np.ix_(users, users)
            channel, weights = self.channel[np.ix_(rows, users, users)], self.weights[np.ix_(rows, users)]
            batch = Batch(
                channel, scenario.hwd_variance[links], scenario.hwd_complementary[links], weights, options,
                self.seed, proper, self.cores, objective, scenario.power[users], least_rates[users],
            )  # fmt: skip
            yield rows, users, batch

    def _groups(self, patterns: np.ndarray) -> Iterator[np.ndarray]:
        """The rows of each pattern but 0. Under a progress bar they come in pieces, which changes no answer."""
        with bar(len(patterns), self.progress) as advance:
            advance(int(np.count_nonzero(patterns == 0)))
            for pattern in sorted(set(patterns.tolist()) - {0}):
                rows = np.flatnonzero(patterns == pattern)
                yield from pieces(rows, advance) if self.progress else [rows]

    def shaped(self, fields: Iterable[np.ndarray]) -> list[Any]:
        """A result's fields as the caller expects them: without the leading axis, unless the call is batched."""
        if self.batched:
            return list(fields)
        return [field[0] if field.ndim > 1 else field.item() for field in fields]


def lone_link(batch: Batch, proper: bool) -> tuple[complex, np.ndarray]:
    """The best q of a user alone at full power, and how far in bits rounding can move its rate.

    q cancels as much of the distortion's impropriety as |q| ≤ p allows. Rounding matters under strong
    improper distortion, where B − |w| cancels.
    """
    variance, complementary = batch.variance.item(), batch.complementary.item()
    gain, size = np.abs(batch.channel[:, 0, 0]) ** 2, min(abs(complementary), variance)
    rounding = 8 * np.finfo(float).eps * (1 + gain * (variance + size)) / (1 + gain * (variance - size))
    return 0j if proper else -complementary, rounding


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
    if not isinstance(value, (int, Integral)) or isinstance(value, bool) or int(value) < low:
        raise InputError(f"{name} must be a whole number of at least {low}, got {value!r}")
    return int(value)
