"""What a solver returns for N problems, before igs scores it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from igs.algorithms.bound import Bound
from igs.algorithms.status import statuses_of
from igs.model.design import Design


@dataclass(frozen=True)
class Answer:
    """A design for each problem, and what the solver says of it. igs computes the rates itself.

    Attributes:
        status: a `Status` for each problem, (N,).
        iterations: (N,).
        trace: the objective after each iteration, (N, T), padded with NaN. A row of NaN stands for the final value.
        seconds: the time that each problem took, if the solver knows that better than its caller's clock.
        notes: what the user should be told once.
        own_rates: the rates of a reference curve, (N, K), which igs takes as they are.
    """

    design: Design
    status: np.ndarray
    iterations: np.ndarray
    trace: np.ndarray
    bound: Bound
    seconds: float | np.ndarray | None = None
    notes: tuple[str, ...] = ()
    own_rates: np.ndarray | None = None

    @classmethod
    def of_one(cls, p: np.ndarray, q: np.ndarray, status_code: int, trace: Sequence[float]) -> Answer:
        """The answer to one problem, from a method that takes one at a time and proves nothing."""
        status, iterations = statuses_of(np.array([status_code])), np.array([len(trace)])
        return cls(Design(p[None], q[None]), status, iterations, np.array([trace], float), Bound.unproved(1))

    @classmethod
    def stacked(cls, answers: Iterable[Answer]) -> Answer:
        """Answers without bounds or time sharing, one below the other."""
        parts = list(answers)
        status = np.concatenate([part.status for part in parts])
        own_rates = [part.own_rates for part in parts if part.own_rates is not None]
        return cls(
            Design.stacked([part.design for part in parts]),
            status,
            np.concatenate([part.iterations for part in parts]),
            stack_traces(part.trace for part in parts),
            Bound.unproved(len(status)),
            notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            own_rates=np.concatenate(own_rates) if own_rates else None,
        )

    def with_rows(self, chosen: np.ndarray, other: Answer) -> Answer:
        """This answer with the `chosen` rows of another. The bound stays, since it holds whoever found the design."""
        both = Answer.stacked([self, other])
        rows = np.arange(len(chosen)) + len(chosen) * chosen
        design, status, iterations, trace = (
            both.design[rows],
            both.status[rows],
            both.iterations[rows],
            both.trace[rows],
        )
        return replace(
            self,
            design=design,
            status=status,
            iterations=iterations,
            trace=trace[:, : max(trace_lengths(trace).max(), 1)],
        )

    def times(self, factor: float) -> Answer:
        """The same answer, with the objective in another unit."""
        bound = replace(self.bound, value=factor * self.bound.value + 0.0)  # −0 becomes 0
        return replace(self, bound=bound, trace=factor * self.trace)


def stack_traces(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Blocks of traces below each other, padded with NaN to the widest."""
    parts = list(blocks)
    stacked = np.full((sum(map(len, parts)), max(part.shape[1] for part in parts)), np.nan)
    row = 0
    for part in parts:
        stacked[row : row + len(part), : part.shape[1]] = part
        row += len(part)
    return stacked


def trace_lengths(trace: np.ndarray) -> np.ndarray:
    """The length of each row without the NaN at its end."""
    return (~np.isnan(trace) * np.arange(1, trace.shape[1] + 1)).max(axis=1, initial=0)
