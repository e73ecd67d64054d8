"""What `igs.schedule` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from igs.algorithms.outcome import Outcome
from igs.algorithms.result import Result, shaped
from igs.model.design import Design


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Result):
    """Designs that take turns, and their mean rates. For a batch, every field has a leading axis of N.

    Attributes:
        shares: the share of the time that each slot gets, (L,). They sum to 1. L is at most 2K + 1, and a
            batch is padded with zero shares.
        p, q: each slot's design, (L, K), with p ≤ peak·power. Each user's mean power is at most `power`. To score a
            slot with `igs.rates`, use a scenario whose budget is peak·power.
        rates: the mean over time of equation 3, (K,), in bit/s/Hz.
        objective: min_k R_k/a_k, the rate promised to the most heavily weighted user.
        upper_bound: a proved bound on the objective of every schedule of the method's kind, or NaN.
        status: `converged`; or `node_limit` or `iteration_limit` if the bound is wider than `tolerance`.
        iterations: the rounds of column generation.
        rate_prices, power_prices: μ and c, (K,), with μ·a = 1. What was proved is that no design within the peak has
            μ·R + c·(power − p) above `upper_bound`. They are NaN where no search was made.
    """

    shares: np.ndarray
    p: np.ndarray
    q: np.ndarray
    rates: np.ndarray
    objective: float | np.ndarray
    upper_bound: float | np.ndarray
    status: str | np.ndarray
    iterations: int | np.ndarray
    rate_prices: np.ndarray
    power_prices: np.ndarray

    @classmethod
    def of(cls, outcome: Outcome, *, batched: bool) -> Schedule:
        design, bound = outcome.design, outcome.bound
        answer = design.shares, design.p, design.q, outcome.rates, outcome.value, bound.value
        course = outcome.status, outcome.iterations, bound.rate_prices, bound.power_prices
        return cls(*shaped((*answer, *course), batched=batched))

    def _unpadded(self, values: dict[str, Any]) -> dict[str, Any]:
        used = np.flatnonzero(values["shares"])[-1] + 1
        return values | {name: values[name][:used] for name in ("shares", "p", "q")}

    def _columns(self) -> tuple[tuple[str, ...], dict[str, np.ndarray]]:
        means = {"rate": self.rates, "mean_p": Design(self.p, self.q, self.shares).transmit_power}
        return ("objective", "upper_bound", "status", "iterations"), means

    def _shown(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("objective", "upper_bound", "rates", "shares", "p", "q")}
