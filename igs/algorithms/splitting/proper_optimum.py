"""The proved optimum of rate splitting with proper signals, for a batch of channels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from igs.algorithms.progress import Advance, ignore
from igs.algorithms.splitting.links import PRIVATE, Links, product_range, unit_channels
from igs.algorithms.splitting.region import Goal, ObjectiveName, eased
from igs.algorithms.splitting.search import LONGEST_TRACE, Problem, Search, new_search, prove
from igs.kernels import cache, signature, threads
from igs.kernels.arrays import Array3, Array4, Integers, Matrix, Vector, assign
from igs.kernels.primitives import kernel, peek
from igs.model import Scenario

_LARGEST_CHUNK = 32  # a proof takes about as long as a call does, so a call takes several


@dataclass(frozen=True)
class Optima:
    """A row for each problem. With the status `infeasible` or `not_found`, nobody sends and the value is NaN."""

    p: np.ndarray  # (N, 2): each user's total power, in the scenario's units
    p_common: np.ndarray  # (N, 2): the part of it that is common
    value: np.ndarray  # (N,): the objective at the best rates that this design allows
    bound: np.ndarray  # (N,): no proper design has a higher value, whatever the status. NaN if `infeasible`
    status: np.ndarray  # (N,): the code of `converged`, `node_limit`, `infeasible` or `not_found`
    iterations: np.ndarray  # (N,): the length of each trace
    trace: np.ndarray  # (N, longest): the best value each time that the boxes had doubled, and NaN past `iterations`
    boxes: np.ndarray  # (N,): how many were examined


class _Problems(NamedTuple):
    """The fields of `Links` and `Goal`, with a row for each problem."""

    gains: Array3
    distortions: Array3
    low_products: Array4
    high_products: Array4
    max_min: bool
    weights: Matrix
    least_rates: Vector


class _Rows(NamedTuple):
    """What the kernel writes. `designs` holds the starting designs until then."""

    designs: Matrix
    values: Vector
    bounds: Vector
    statuses: Integers
    iterations: Integers
    boxes: Integers
    traces: Matrix


def solve(
    scenario: Scenario,
    weights: np.ndarray,
    objective: ObjectiveName,
    *,
    least_rates: np.ndarray | None = None,
    tolerance: float = 1e-3,
    max_nodes: int = 500_000,
    start: tuple[np.ndarray, np.ndarray] | None = None,
    cores: int | None = None,
    advance: Advance = ignore,
) -> Optima:
    """Search until the bound is within `tolerance` bit of the value, or `max_nodes` boxes have been examined.

    One channel may come with N rows of weights. `start` is a design (p, p_common), each (N, 2), that the answer is not
    worse than. The search needs none. `advance` is told how many rows have just been solved, from any thread.
    """
    weights, least = np.array(weights, float, order="C", ndmin=2), eased(least_rates)
    if objective == "max-min" and least.any():
        raise ValueError("max-min takes no least rates")
    count = len(weights)
    channels = np.broadcast_to(unit_channels(scenario), (count, 2, 2))
    # Any other user can only disturb, so it is silent.
    sends = ((weights > 0) | (least > 0)) & (channels.diagonal(0, 1, 2) != 0)
    channels = np.ascontiguousarray(channels * sends[:, :, None])
    gains = np.abs(channels) ** 2
    low, high = product_range(scenario, channels)
    problems = _Problems(gains, gains * scenario.hwd_variance, low, high, objective == "max-min", weights, least)

    (values, bounds), (statuses, iterations, boxes) = np.zeros((2, count)), np.zeros((3, count), np.int64)
    designs, traces = _starting_designs(scenario, start, count), np.full((count, LONGEST_TRACE), np.nan)
    rows = _Rows(designs, values, bounds, statuses, iterations, boxes, traces)
    _run(problems, rows, tolerance, max_nodes, cores or threads.usable_cores(), advance)

    budgets = scenario.power * sends
    total, common = budgets * designs[:, :PRIVATE], budgets * (designs[:, :PRIVATE] - designs[:, PRIVATE:])
    return Optima(total, common, values, bounds, statuses, iterations, traces[:, : iterations.max()], boxes)


def _starting_designs(scenario: Scenario, start: tuple[np.ndarray, np.ndarray] | None, count: int) -> np.ndarray:
    designs = np.zeros((count, 4))
    if start is not None:
        total, common = (np.nan_to_num(part / np.where(scenario.power > 0, scenario.power, 1)) for part in start)
        designs[:, :PRIVATE] = np.clip(total, 0, 1)
        designs[:, PRIVATE:] = np.clip(total - common, 0, designs[:, :PRIVATE])
    return designs


def _run(problems: _Problems, rows: _Rows, tolerance: float, max_nodes: int, cores: int, advance: Advance) -> None:
    """The calling thread only waits, so that it hears Ctrl-C."""
    compiled, kinds, stop = cache.load(entry), signature.parameters(entry), np.zeros(1)
    count = len(rows.values)
    chunk = min(1 + count // (4 * cores), _LARGEST_CHUNK)

    def solve_chunk(first: int) -> None:
        search, end = new_search(tolerance, max_nodes, stop), min(first + chunk, count)
        compiled(*signature.flatten(kinds, (problems, rows, search, first, end)))
        advance(end - first)

    with threads.pool(cores, stop) as each:
        each(solve_chunk, range(0, count, chunk))


@kernel
def entry(problems: _Problems, rows: _Rows, search: Search, first: int, end: int) -> None:
    for row in range(first, end):
        if peek(search.stop):
            return
        favoured = Links(problems.gains[row], problems.distortions[row], problems.low_products[row])
        harmed = Links(problems.gains[row], problems.distortions[row], problems.high_products[row])
        goal = Goal(problems.max_min, problems.weights[row], problems.least_rates)
        outcome = prove(search, Problem(favoured, harmed, goal), rows.designs[row], rows.traces[row])
        assign(rows.designs[row], search.incumbent)
        rows.values[row], rows.bounds[row], rows.statuses[row], rows.iterations[row], rows.boxes[row] = outcome
