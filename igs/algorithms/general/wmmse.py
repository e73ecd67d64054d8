"""WMMSE for the weighted sum rate with proper signals, antennas and a shared budget.

It is the iteration of Shi, Razaviyayn, Luo and He (2011) in real vectors, so that improper distortion counts. With S_k
and T_k the matrices of receiver k without and with its signal, the receive filters and their weights combine to

    V_j ← (B_j + μ·I)⁻¹·A_j·V_j,    A_j = a_j·G_jjᵀ·S_j⁻¹·G_jj,    B_j = Σ_k a_k·∂tr((S_k⁻¹ − T_k⁻¹)·T_k)/∂C_j,

where the derivative is that of the last T_k in the covariance C_j, both matrices are made proper, and μ ≥ 0 is the
least number that keeps the budget. It starts at full power, spread evenly over the antennas and the users who share it.
"""

from functools import partial
from math import isnan, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.general.budget import Budgets, budgets_of, layers_of
from igs.algorithms.general.links import Links, real_links, signals_of
from igs.algorithms.general.matrices import invert_shifted, make_proper, multiply, unpack
from igs.algorithms.general.network import LN_4, Network, compute_terms, connect, differentiate, new_network
from igs.algorithms.general.rows import Kernel, answer_of, audible_users, silence, solve_rows
from igs.algorithms.general.scheme import FLOOR_TERM, SIGNAL_TERM, interference_as_noise, rate_sums
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED
from igs.kernels.arrays import Array3, Integers, Matrix, Vector, add_scaled, assign, dot, set_scaled
from igs.kernels.primitives import Floats, kernel, peek

_STATUS, _STEPS = range(2)
_DAMPING = 1e-14  # times tr(A + B), added to A and to B. It makes B invertible, and moves no fixed point
_NEWTON_STEPS = 100
_TINY = 1e-100


class Iteration(NamedTuple):
    """One problem, and room for the work on it."""

    network: Network
    budgets: Budgets
    rate_weights: Matrix  # (K, T): the weighted sum rate as a sum of terms
    factors: Array3  # V
    targets: Array3  # A·V
    costs: Array3  # B
    damping: Vector
    product: Matrix  # room for one factor


def answer(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    """A stationary point of the sum rate.

    It stops at a step that gains less than `tolerance` bits, or less than that share of a sum rate below one bit.
    """
    solve_row = partial(_solve_row, problems, setup.options["max_iterations"], setup.options["tolerance"])
    return solve_rows(problems, setup, entry, solve_row)


def _solve_row(
    problems: Problems, max_iterations: int, tolerance: float, row: int, kernel: Kernel, stop: np.ndarray
) -> Answer:
    users = np.flatnonzero(audible_users(problems, row) & (problems.weights[row] > 0))
    if not len(users):
        return silence(problems, CONVERGED, np.zeros(1))
    links, count = real_links(problems, row, users), len(users)
    budgets, size = budgets_of(count, shared=problems.scenario.shared_power), links.gains.shape[3]
    factors = np.tile(np.eye(size) / sqrt(size * budgets.layers_each), (count, 1, 1))
    iteration = Iteration(
        new_network(links, interference_as_noise(count)),
        budgets,
        rate_weights=(problems.weights[row, users, None, None] * rate_sums(count)).sum(axis=0),
        factors=factors,
        targets=np.zeros_like(factors),
        costs=np.zeros_like(factors),
        damping=np.zeros(count),
        product=np.zeros((size, size)),
    )
    trace, facts = np.empty(max_iterations), np.zeros(2, np.int64)
    kernel(links, iteration, tolerance, stop, trace, facts)
    if facts[_STATUS] == SOLVER_FAILED:
        return silence(problems, SOLVER_FAILED, np.empty(0))
    p, q = signals_of(factors)
    return answer_of(problems, users, p, np.zeros_like(q), int(facts[_STATUS]), trace[: facts[_STEPS]].copy())


@kernel
def entry(links: Links, iteration: Iteration, tolerance: float, stop: Floats, trace: Vector, facts: Integers) -> None:
    connect(iteration.network, links)
    reached, facts[_STATUS] = _sum_rate(iteration), ITERATION_LIMIT
    for step in range(len(trace)):
        _weigh(iteration)
        for budget in range(iteration.budgets.number):
            _update_factors(iteration, layers_of(iteration.budgets, budget))
        before, reached = reached, _sum_rate(iteration)
        trace[step], facts[_STEPS] = reached, step + 1
        if not reached - before > tolerance * min(reached, 1.0) or peek(stop):
            facts[_STATUS] = SOLVER_FAILED if isnan(reached) else CONVERGED
            break


@kernel
def _sum_rate(iteration: Iteration) -> float:
    compute_terms(iteration.network, iteration.factors)
    return dot(iteration.rate_weights, iteration.network.terms)


@kernel
def _weigh(iteration: Iteration) -> None:
    """Set A·V and B of every user, over ln 4. The slope of the sum rate in C_j is A_j − B_j."""
    network, matrix = iteration.network, iteration.network.sent
    differentiate(network, iteration.rate_weights)
    for j in range(len(iteration.factors)):
        cost, packed = iteration.costs[j], network.signal_slopes[j]
        add_scaled(packed, 1.0, network.floor_slopes[j])
        unpack(cost, packed)
        weight = iteration.rate_weights[j, SIGNAL_TERM] / LN_4
        for index in range(len(packed)):
            packed[index] = weight * dot(network.to_signals[j, 0, index], network.inverses[j, FLOOR_TERM])
        unpack(matrix, packed)
        set_scaled(cost, -1.0, cost)
        add_scaled(cost, 1.0, matrix)
        make_proper(matrix)
        make_proper(cost)

        iteration.damping[j] = _TINY
        for index in range(len(matrix)):
            iteration.damping[j] += _DAMPING * (matrix[index, index] + cost[index, index])
        multiply(iteration.targets[j], matrix, iteration.factors[j])
        add_scaled(iteration.targets[j], iteration.damping[j], iteration.factors[j])


@kernel
def _update_factors(iteration: Iteration, layers: slice) -> None:
    """The new V of the users on one budget. As 1/‖V‖ is concave in μ, Newton's method rises to its root from μ = 0."""
    inverse, price, power = iteration.network.sent, 0.0, 0.0
    for _ in range(_NEWTON_STEPS):
        power, fall = 0.0, 0.0  # ‖V‖², and −½ of its derivative in μ
        for j in range(layers.start, layers.stop):
            factor = iteration.factors[j]
            assign(inverse, iteration.costs[j])
            invert_shifted(inverse, price + iteration.damping[j])
            multiply(factor, inverse, iteration.targets[j])
            make_proper(factor)
            multiply(iteration.product, inverse, factor)
            power += dot(factor, factor)
            fall += dot(factor, iteration.product)
        if power <= 1 + 1e-12:
            break
        price += (sqrt(power) - 1) * power / fall
    if power > 1:
        set_scaled(iteration.factors[layers], 1 / sqrt(power), iteration.factors[layers])
