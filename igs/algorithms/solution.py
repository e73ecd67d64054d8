"""What `igs.solve` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from igs.algorithms.outcome import Outcome
from igs.algorithms.result import Result, shaped
from igs.model.design import Design
from igs.objectives import Objective

_UPPER_BOUND = float("nan")  # stands for the value of `upper_bound`
_ZEROS = cast(np.ndarray, None)  # stands for zeros in the shape of p


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """A design and its rates. For a batch, every field has a leading axis of N, and `solution[i]` is one answer.

    A slice, a list or a mask gives a smaller batch. `print` shows one answer, or a batch's statuses and means.

    Attributes:
        p, q: the powers and complementary variances, (K,), with 0 ≤ p ≤ power and |q| ≤ p. With antennas they are the
            matrices E[x·xᴴ] and E[x·xᵀ], (K, Nt, Nt).
        rates: equation 3 at that design under the scenario's distortion, (K,), in bit/s/Hz. With a common layer, it
            is the pair that is best for the objective among those that the design allows.
        objective: the objective's value there. For max-min it is the rate promised to the most heavily weighted user.
            It is NaN if no design reaches the minimum rates; then nobody sends.
        upper_bound: `bound` where the objective is maximised, and NaN otherwise.
        status: `converged`; or `iteration_limit`, `node_limit` or `solver_failed`, with the best design so far; or
            `infeasible` (proved) or `not_found`, if no design reaches the minimum rates. More values may come.
        iterations: the number of outer iterations.
        trace: the objective after each. In a batch, shorter traces end in NaN.
        bound: a proved bound on the objective, or NaN if the method has none. It covers the designs among which the
            method searches: improper signals may beat that of `opt-pgs`, and time sharing or rate splitting that of
            `opt-igs`. That of `rs-igs` bounds the capacity, so nothing beats it.
        p_common, q_common: with rate splitting, the part of p and q that both receivers may decode. Otherwise zeros.
    """

    p: np.ndarray
    q: np.ndarray
    rates: np.ndarray
    objective: float | np.ndarray
    upper_bound: float | np.ndarray
    status: str | np.ndarray
    iterations: int | np.ndarray
    trace: np.ndarray
    bound: float | np.ndarray = _UPPER_BOUND
    p_common: np.ndarray = _ZEROS
    q_common: np.ndarray = _ZEROS

    def __post_init__(self) -> None:
        if self.bound is _UPPER_BOUND:
            object.__setattr__(self, "bound", self.upper_bound)
        for name, whole in (("p_common", self.p), ("q_common", self.q)):
            if getattr(self, name) is _ZEROS:
                object.__setattr__(self, name, np.zeros_like(whole))

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        self.__dict__.update(state)
        self.__post_init__()

    @classmethod
    def of(cls, outcome: Outcome, objective: Objective, *, batched: bool) -> Solution:
        answer = outcome.design.p, outcome.design.q, outcome.rates, outcome.value, outcome.upper_bound(objective)
        course = outcome.status, outcome.iterations, outcome.trace, outcome.bound.value
        common = outcome.design.common_layer
        return cls(*shaped((*answer, *course, common.p, common.q), batched=batched))

    def _unpadded(self, values: dict[str, Any]) -> dict[str, Any]:
        steps = np.flatnonzero(~np.isnan(values["trace"]))
        length = steps[-1] + 1 if len(steps) else values["iterations"]
        return values | {"trace": values["trace"][:length]}

    def _columns(self) -> tuple[tuple[str, ...], dict[str, np.ndarray]]:
        design = {"rate": self.rates, "p": Design(self.p, self.q).transmit_power}
        if self.p.shape == self.rates.shape:  # matrices do not fit into a table
            design |= {"q_re": np.real(self.q), "q_im": np.imag(self.q)}
        if np.any(self.p_common):
            design["p_common"] = Design(self.p_common, self.q_common).transmit_power
            if self.p.shape == self.rates.shape:
                design |= {"q_common_re": np.real(self.q_common), "q_common_im": np.imag(self.q_common)}
        return ("objective", "upper_bound", "bound", "status", "iterations"), design

    def _shown(self) -> dict[str, Any]:
        design = {"p": self.p, "q": self.q}
        if self.p.shape != self.rates.shape:
            design = {"trace of p": Design(self.p, self.q).transmit_power}
        if np.any(self.p_common):
            design["p_common"] = Design(self.p_common, self.q_common).transmit_power
        return {
            "objective": self.objective,
            "bound": self.bound,
            "rates": self.rates,
            **design,
            "iterations": self.iterations,
        }
