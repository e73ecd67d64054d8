"""The order of the searches: the priced search briefly, then this one, then the priced search in full.

Each of the two closes some proofs that the other does not, and the priced search is the quicker one on easy problems.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from igs.algorithms.answer import Answer, stack_traces
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.bernstein.problem import PricedProblem
from igs.algorithms.compiled.bernstein.search import entry
from igs.algorithms.progress import ignore
from igs.algorithms.status import CLOSED, Status, has_design
from igs.kernels import cache, threads
from igs.model import Scenario
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS

_WEAK_DISTORTION = 0.05  # σ²_η, an EVM of 22%
NODES_PER_CELL = 5  # a cell here is slower than one of the priced search, and counts as this many in `max_nodes`


class Finding(NamedTuple):
    """What is known of one problem. Both numbers are negated if the objective is minimised."""

    design: Design  # of one row
    value: float  # −∞ if there is no design
    bound: float  # −∞ if it is proved that there is none
    prices: tuple[np.ndarray, np.ndarray] | None  # with time sharing, those of the rates and the powers that prove it
    rounds: int = 0  # of column generation

    def joined(self, other: "Finding") -> "Finding":
        """The better design with the lower bound."""
        best, lowest = other if other.value > self.value else self, other if other.bound < self.bound else self
        return Finding(best.design, best.value, lowest.bound, lowest.prices, self.rounds + other.rounds)

    def is_closed(self, batch: Batch) -> bool:
        if self.value == -inf:
            return self.bound == -inf
        allowed = batch.objective.allowed_gap(self.value, batch.options["tolerance"])
        return bool(self.bound - self.value <= 0.999 * allowed)  # leaves room for the rounding of the final objective


Search = Callable[[Batch], Answer]
SecondStage = Callable[[Batch, Finding, np.ndarray], Finding]  # of one problem, what is known, and the flag to stop


def run_stages(batch: Batch, priced_search: Search, second_stage: SecondStage, *, has_prices: bool) -> Answer:
    """The answer of the priced search, in which each row that is open after a while has gone on to the others."""
    first_nodes = _first_nodes(batch, has_prices=has_prices)
    if batch.weights.shape[1] != 2 or batch.options["max_nodes"] <= first_nodes:
        return priced_search(batch)
    answer = priced_search(replace(with_max_nodes(batch, first_nodes), counts_open_proofs=False))
    rows = np.flatnonzero(~np.isin(answer.status, CLOSED))
    if not len(rows):
        return answer

    def go_on(row: int) -> Finding:
        one = _part(batch, [row])
        found = second_stage(one, finding_of(one, answer, row), stop)
        batch.advance(int(found.is_closed(batch)))
        return found

    cache.load(entry)  # it may compile, so this is done on the thread that hears signals
    with threads.pool(batch.cores or threads.usable_cores(), stop := np.zeros(1)) as each:
        findings = dict(zip(rows.tolist(), each(go_on, rows), strict=True))
    if left := [row for row, found in findings.items() if not found.is_closed(batch)]:
        last = priced_search(replace(_part(batch, left), advance=batch.advance))
        for place, row in enumerate(left):
            findings[row] = findings[row].joined(finding_of(_part(batch, [row]), last, place))
    return _with_findings(answer, findings, batch)


def _first_nodes(batch: Batch, *, has_prices: bool) -> int:
    """Weak improper distortion defeats the priced search, so it then gets only about the time that this one takes."""
    if batch.complementary.any() and batch.variance.max() < _WEAK_DISTORTION:
        return 8_000 if has_prices else 2_000
    return 32_000


def with_max_nodes(batch: Batch, nodes: int) -> Batch:
    return replace(batch, options={**batch.options, "max_nodes": nodes})


def priced_problem(one: Batch, weights: np.ndarray, prices: np.ndarray, floors: np.ndarray) -> PricedProblem:
    """The priced problem on the channel of a batch of one."""
    return PricedProblem(one.channel[0], one.variance, one.complementary, weights, prices, floors, one.proper_users)


def finding_of(one: Batch, answer: Answer, row: int) -> Finding:
    """What a row of the answer says of the problem `one`."""
    design, bound, status = answer.design[np.array([row])], answer.bound, answer.status[row]
    design.q[..., one.proper_users] = 0  # the priced search may leave any value there
    value = value_of(one, design) if has_design(status) else -inf
    level = -inf if status == Status.INFEASIBLE else _sign(one) * bound.value[row]
    if bound.rate_prices is None or bound.power_prices is None:
        return Finding(design, value, level, None)
    return Finding(design, value, level, (bound.rate_prices[row], bound.power_prices[row]), answer.iterations[row])


def value_of(one: Batch, design: Design) -> float:
    """The objective, negated if it is minimised."""
    scenario = Scenario(
        one.channel[0] * (1 - 2.0**-50), 1, 1, one.variance, one.complementary
    )  # not past the SNR limit
    rates = GAUSSIAN_INPUTS.rates(scenario, design)
    return _sign(one) * one.objective.value(rates, design.transmit_power * one.power, one.weights).item()


def _sign(batch: Batch) -> int:
    return 1 if batch.objective.maximised else -1


def _part(batch: Batch, rows: list[int]) -> Batch:
    return replace(batch.part(np.array(rows), np.arange(2)), advance=ignore)


def _with_findings(answer: Answer, findings: dict[int, Finding], batch: Batch) -> Answer:
    """Write the findings into their rows. A trace gets one more entry, the final value."""
    design, bound, sign, traces = answer.design, answer.bound, _sign(batch), list(answer.trace[:, None])
    for row, found in findings.items():
        design.p[row], design.q[row] = found.design.p[0], found.design.q[0]
        bound.value[row] = sign * found.bound if found.bound > -inf else np.nan
        if found.value == -inf:
            answer.status[row] = Status.INFEASIBLE if found.is_closed(batch) else Status.NOT_FOUND
        elif found.is_closed(batch):
            answer.status[row] = Status.CONVERGED
        elif answer.status[row] == Status.NOT_FOUND:
            answer.status[row] = Status.NODE_LIMIT
        if found.prices is None:
            last = sign * found.value if found.value > -inf else np.nan
            traces[row] = np.append(answer.trace[row, : answer.iterations[row]], last)[None]
            answer.iterations[row] += 1
        else:
            assert design.shares is not None and found.design.shares is not None
            assert bound.rate_prices is not None and bound.power_prices is not None
            bound.rate_prices[row], bound.power_prices[row] = found.prices
            design.shares[row], answer.iterations[row] = found.design.shares[0], found.rounds
    return replace(answer, trace=stack_traces(traces))
