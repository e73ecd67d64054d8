"""What the general solver is given, and what it returns. All of it is in the user's own units."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

ObjectiveName = Literal["max-min", "sum-rate", "energy-efficiency", "min-power"]


@dataclass(frozen=True, kw_only=True)
class Problems:
    """N problems that differ in their channels and weights. The caller has checked the values."""

    channel: np.ndarray  # (N, K, K, Nr, Nt), complex: [n, j, k] is from transmitter j to receiver k
    power: np.ndarray  # (K,): the budgets. With `shared_power`, every entry is the whole budget
    noise: np.ndarray  # (K,)
    hwd_variance: np.ndarray  # (K, K)
    hwd_complementary: np.ndarray  # (K, K), complex
    weights: np.ndarray  # (N, K): α over its largest entry
    least_rates: np.ndarray  # (K,), in bit/s/Hz. A user of weight 0 may have one
    proper: np.ndarray  # (K,), bool: the users who must send proper signals
    shared_power: bool = False
    objective: ObjectiveName = "max-min"
    profile: Literal["rate", "psinr"] = "rate"  # whether the weights of max-min divide R, or 4^R − 1
    circuit_power: float = 1.0  # of the energy efficiency
    inefficiency: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """How long the solver searches."""

    starts: int  # random starts beside the first one, among proper designs and again among all
    patience: int = 0  # stop after this many starts in a row gain under a thousandth; 0 never stops early
    max_iterations: int = 5000  # the steps of one ascent
    tolerance: float = 1e-6  # the accuracy at which an ascent ends, as a share of the value


def default_options(users: int, rx_antennas: int, tx_antennas: int, objective: ObjectiveName) -> Options:
    """Each user adds local optima, so the starts grow with the users, up to a limit that falls as a start gets slower.

    With one antenna and an objective that serves every user, most starts end at the best design, so it stops early.
    """
    most = max(256 // (rx_antennas * tx_antennas), 16)
    if objective in ("max-min", "min-power"):
        return Options(starts=min(12 * users, most, 64), patience=16 if rx_antennas == tx_antennas == 1 else 0)
    return Options(starts=min(12 * users, most))


class Answer(NamedTuple):
    """One problem's result."""

    p: np.ndarray  # (K, Nt, Nt): E[x·xᴴ]
    q: np.ndarray  # (K, Nt, Nt): E[x·xᵀ]
    status: int  # a code of `igs.algorithms.status`
    trace: np.ndarray


@dataclass(frozen=True)
class Answers:
    """A row for each problem. Where the status is `not_found` or `solver_failed`, nobody sends."""

    p: np.ndarray  # (N, K, Nt, Nt), complex
    q: np.ndarray
    status: np.ndarray  # (N,): `converged`, `iteration_limit`, `solver_failed` or `not_found`
    iterations: np.ndarray  # (N,): the length of each trace
    trace: np.ndarray  # (N, longest): the objective along the ascent that won, and NaN past `iterations`
