"""The chain of log-det programs that papers use for antennas, in CVXPY with Clarabel.

A rate is ½·log₂ det T − ½·log₂ det S, where T and S are the real covariances of what its receiver hears with and
without the signal. Each step replaces log det S by its tangent, which lies above it, and solves the concave program
that remains. So the true objective never falls. It shares no arithmetic with `igs.algorithms.general`, which is
tested and timed against it.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.problems import Problems
from igs.algorithms.reference import common
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED
from igs.objectives import SumRate
from igs.objectives.max_min import RateProfile

_LN_4 = np.log(4)


class _Shape(NamedTuple):
    """All that decides the form of the program. It is compiled once for each, and the rest are its parameters."""

    rx_antennas: int
    tx_antennas: int
    proper: tuple[bool, ...]
    shared_power: bool
    max_min: bool


@dataclass(frozen=True)
class _Receiver:
    """T = I + to_all·x and S = I + to_floor·x, flattened, for the vector x of all covariances over their budgets."""

    to_all: np.ndarray
    to_floor: np.ndarray

    def matrices(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """T and S."""
        size = round(np.sqrt(len(self.to_all)))
        heard, floor = (np.eye(size) + (part @ x).reshape(size, size) for part in (self.to_all, self.to_floor))
        return heard, floor

    def rate(self, x: np.ndarray) -> float:
        heard, floor = self.matrices(x)
        return float(np.linalg.slogdet(heard)[1] - np.linalg.slogdet(floor)[1]) / _LN_4


def solve(
    problems: Problems, *, proper: bool = False, seed: int = 0, max_iterations: int = 200, tolerance: float = 1e-4
) -> Answer:
    """The end of the chain from one random start at full power. It stops at a step that gains under `tolerance` bits.

    It takes channels with antennas, and max-min with the profile `rate` or the sum rate, with no minimum rates.
    """
    scenario = problems.scenario
    if not scenario.antennas or problems.objective not in (RateProfile(), SumRate()):
        raise ValueError("the log-det chain takes antennas, and max-min over the rates or the plain sum rate")
    shape = _Shape(
        *scenario.antennas, (proper,) * scenario.users, scenario.shared_power, problems.objective != SumRate()
    )
    return Answer.stacked(_chain(problems, row, shape, seed, max_iterations, tolerance) for row in range(len(problems)))


def _chain(problems: Problems, row: int, shape: _Shape, seed: int, max_iterations: int, tolerance: float) -> Answer:
    users, tx = problems.scenario.users, shape.tx_antennas
    receivers, weights = [_receiver(problems, row, k) for k in range(users)], problems.weights[row]

    def objective(covariances: np.ndarray) -> float:
        rates = np.array([receiver.rate(covariances.ravel()) for receiver in receivers])
        return float(np.min(rates[weights > 0] / weights[weights > 0]) if shape.max_min else weights @ rates)

    factors = np.random.default_rng(seed).standard_normal((users, 2 * tx, 2 * tx))
    covariances = _feasible(shape, factors @ factors.mT)
    reached, status, trace = objective(covariances), ITERATION_LIMIT, []
    for _ in range(max_iterations):
        found = common.solve(_program(shape), _parameters(receivers, weights, covariances.ravel()), "x")
        if found is None:
            status = SOLVER_FAILED
            break
        step = _feasible(shape, found.reshape(covariances.shape))
        gain = objective(step) - reached
        if gain > 0:
            covariances, reached = step, reached + gain
        trace.append(reached)
        if gain < tolerance:
            status = CONVERGED
            break

    to_complex = np.hstack([np.eye(tx), 1j * np.eye(tx)])  # x = Re x + i·Im x
    sent = to_complex @ (problems.scenario.power[:, None, None] * covariances)
    return Answer.of_one(sent @ to_complex.conj().T, sent @ to_complex.T, status, trace)


def _receiver(problems: Problems, row: int, k: int) -> _Receiver:
    scenario, channel = problems.scenario, problems.for_each(problems.scenario.channel)[row]
    users, _, _, tx = channel.shape
    to_all, to_floor = [], []
    for j in range(users):
        h = channel[j, k] * np.sqrt(2 * scenario.power[j] / scenario.noise[k])
        gain = np.block([[h.real, -h.imag], [h.imag, h.real]])
        variance, tilde = scenario.hwd_variance[j, k], scenario.hwd_complementary[j, k]
        per_power = np.array([[variance + tilde.real, tilde.imag], [tilde.imag, variance - tilde.real]]) / 2
        distortion = sum(
            np.outer(np.kron(per_power, np.diag(antenna)), np.kron(np.eye(2), np.diag(antenna)))
            for antenna in np.eye(tx)
        )
        through = np.kron(gain, gain)  # G·C·Gᵀ, flattened
        to_all.append(through + through @ distortion)
        to_floor.append(through @ distortion if j == k else to_all[-1])
    return _Receiver(np.hstack(to_all), np.hstack(to_floor))


def _parameters(receivers: list[_Receiver], weights: np.ndarray, x: np.ndarray) -> dict[str, np.ndarray]:
    """The program's parameters for the tangents at x."""
    parameters, slopes, offsets = {"weights": weights}, [], []
    for k, receiver in enumerate(receivers):
        floor = receiver.matrices(x)[1]
        parameters[f"to_all_{k}"] = receiver.to_all
        slopes.append(np.linalg.inv(floor).ravel() @ receiver.to_floor)
        offsets.append(np.linalg.slogdet(floor)[1] - slopes[-1] @ x)
    return parameters | {"slopes": np.array(slopes), "offsets": np.array(offsets)}


@lru_cache(maxsize=16)
def _program(shape: _Shape) -> cp.Problem:
    users, rx, tx = len(shape.proper), 2 * shape.rx_antennas, 2 * shape.tx_antennas
    covariances = [_covariance_variable(shape.tx_antennas, proper=proper) for proper in shape.proper]
    stack = cp.hstack([cp.vec(covariance, order="C") for covariance in covariances])
    powers = cp.hstack([cp.trace(covariance) for covariance in covariances])
    constraints = [covariance >> 0 for covariance in covariances]
    constraints.append((cp.sum(powers) if shape.shared_power else powers) <= 1)

    weights, rates = cp.Parameter(users, name="weights"), cp.Variable(users)
    slopes, offsets = cp.Parameter((users, users * tx**2), name="slopes"), cp.Parameter(users, name="offsets")
    for k in range(users):
        to_all = cp.Parameter((rx**2, users * tx**2), name=f"to_all_{k}")
        heard = np.eye(rx) + cp.reshape(to_all @ stack, (rx, rx), order="C")
        constraints.append(_LN_4 * rates[k] <= cp.log_det(heard) - offsets[k] - slopes[k] @ stack)
    constraints.append(cp.Variable(users * tx**2, name="x") == stack)
    if not shape.max_min:
        return cp.Problem(cp.Maximize(weights @ rates), constraints)
    level = cp.Variable()
    return cp.Problem(cp.Maximize(level), [*constraints, level * weights <= rates])


def _covariance_variable(antennas: int, *, proper: bool) -> cp.Expression:
    if not proper:
        return cp.Variable((2 * antennas, 2 * antennas), symmetric=True)
    re, free = cp.Variable((antennas, antennas), symmetric=True), cp.Variable((antennas, antennas))
    upper = cp.multiply(np.triu(np.ones((antennas, antennas)), 1), free)
    return cp.bmat([[re, upper.T - upper], [upper - upper.T, re]])


def _feasible(shape: _Shape, covariances: np.ndarray) -> np.ndarray:
    """The covariances made proper where they must be, semidefinite and within their budgets."""
    turn = np.kron([[0, -1], [1, 0]], np.eye(shape.tx_antennas))  # multiplies the signal by i
    proper = np.array(shape.proper)[:, None, None]
    values, vectors = np.linalg.eigh(np.where(proper, (covariances + turn @ covariances @ turn.T) / 2, covariances))
    values = np.maximum(values, 0)
    used = values.sum() if shape.shared_power else values.sum(axis=1, keepdims=True)
    return (vectors * (values / np.maximum(used, 1))[:, None, :]) @ vectors.mT
