"""What passes between `solve` and a method's code."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from igs.objectives import MAX_MIN, Objective

STATUSES = ("converged", "iteration_limit", "node_limit", "solver_failed", "infeasible", "not_found")
CONVERGED, ITERATION_LIMIT, NODE_LIMIT, SOLVER_FAILED, INFEASIBLE, NOT_FOUND = range(6)


@dataclass(frozen=True)
class Batch:
    """N problems with unit budgets and unit noise, whose users all have a weight and a direct link."""

    channel: np.ndarray  # (N, K, K)
    variance: np.ndarray  # (K, K)
    complementary: np.ndarray  # (K, K)
    weights: np.ndarray  # (N, K): α over its largest entry
    options: Mapping[str, Any]
    seed: int
    proper: bool
    cores: int | None
    objective: Objective = MAX_MIN
    power: np.ndarray = field(default_factory=lambda: np.ones(1))  # (K,): the budgets, in the user's units
    least_rates: np.ndarray = field(default_factory=lambda: np.zeros(1))  # (K,)

    def with_floored_weights(self) -> "Batch":
        """The batch with no weight below 1e-250: a smaller one asks for a power that underflows."""
        return replace(self, weights=np.maximum(self.weights, 1e-250))


class Answer(NamedTuple):
    """One problem's result."""

    p: np.ndarray
    q: np.ndarray
    status: int
    trace: list[float]


@dataclass(frozen=True)
class Answers:
    """A batch's results, a row each. `trace` is NaN past `iterations`."""

    p: np.ndarray
    q: np.ndarray
    bound: np.ndarray
    status: np.ndarray
    iterations: np.ndarray
    trace: np.ndarray

    def times(self, factor: float) -> "Answers":
        """The same answers, with the objective in another unit."""
        return replace(self, bound=factor * self.bound + 0.0, trace=factor * self.trace)  # −0 becomes 0


@dataclass(frozen=True)
class Slots:
    """A batch's schedules, a row each. The slots in use come first."""

    shares: np.ndarray  # (N, L)
    p: np.ndarray  # (N, L, K)
    q: np.ndarray
    bound: np.ndarray
    status: np.ndarray
    iterations: np.ndarray
    rate_prices: np.ndarray  # (N, K)
    power_prices: np.ndarray


def one_by_one(batch: Batch, solve_row: Callable[[int], Answer]) -> Answers:
    """The answers of a method that takes one problem at a time."""
    p, q, status, traces = zip(*map(solve_row, range(len(batch.channel))), strict=True)
    iterations = np.array([len(trace) for trace in traces])
    trace = stack_traces(np.array([trace], dtype=float) for trace in traces)
    return Answers(np.array(p), np.array(q), np.full(len(p), np.nan), np.array(status), iterations, trace)


def stack_traces(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Blocks of traces below each other, padded with NaN to the widest."""
    parts = list(blocks)
    stacked = np.full((sum(map(len, parts)), max(part.shape[1] for part in parts)), np.nan)
    row = 0
    for part in parts:
        stacked[row : row + len(part), : part.shape[1]] = part
        row += len(part)
    return stacked
