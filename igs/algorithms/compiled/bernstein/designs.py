"""The value of a design, and a local search for a better one. No bound rests on either."""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.compiled.bernstein.problem import AXES, FIRST_ARC, POWER, PROPRIETY, SECOND_ARC, PricedProblem
from igs.kernels.arrays import Array3, Matrix, Vector, assign
from igs.kernels.primitives import kernel

INFEASIBLE = -1e150
_FIRST_STEP, _LAST_STEP, _SWEEPS = 0.1, 1e-7, 300


class Goal(NamedTuple):
    """A `PricedProblem`, as a kernel takes it. A complex number is its real and its imaginary part."""

    weights: Vector
    prices: Vector
    floors: Vector
    gains: Matrix  # |h|²
    squares: Array3  # h²
    variance: Matrix
    complementary: Array3
    limits: Matrix
    offsets: Vector


class Incumbent(NamedTuple):
    """The best design so far, and room to look for a better one."""

    point: Vector
    value: Vector  # one number
    trial: Vector
    steps: Vector


def goal_of(problem: PricedProblem) -> Goal:
    squares, complementary = (np.stack([z.real, z.imag], -1) for z in (problem.channel**2, problem.complementary))
    links = np.abs(problem.channel) ** 2, squares, problem.variance, complementary
    fields = problem.weights, problem.prices, problem.floors, *links, problem.limits(), problem.offsets()
    return Goal(*(np.ascontiguousarray(field, float) for field in fields))


def new_incumbent() -> Incumbent:
    return Incumbent(np.zeros(AXES), np.full(1, -inf), np.zeros(AXES), np.zeros(AXES))


@kernel
def value_at(goal: Goal, point: Vector) -> float:
    """weights·R − prices·p, with each rate rounded down, or below `INFEASIBLE` if a minimum rate is not reached.

    It is then the lower the more is lacking, so that a climb first seeks the minimum rates.
    """
    total = lack = 0.0
    for k in range(2):
        received, received_error = _determinant(goal, point, k, -1)
        interference, interference_error = _determinant(goal, point, k, k)
        rate = log(max((received - received_error) / (interference + interference_error), 1.0)) / 2
        if not rate >= goal.floors[k]:
            lack += (1 - rate / goal.floors[k]) ** 2 + 1e-40
        total += goal.weights[k] * rate - goal.prices[k] * point[POWER + k]
    return total if lack == 0 else 1e50 * INFEASIBLE * lack


@kernel
def _determinant(goal: Goal, point: Vector, k: int, left_out: int) -> tuple[float, float]:
    """A² − |z|² at receiver k without the signal of user `left_out`, and a bound on its rounding error."""
    power, skew, turn = 1.0, 0j, _turn(point[FIRST_ARC])
    for j in range(2):
        p, signal = point[POWER + j], 0.0 if j == left_out else 1.0
        shape = signal * (1 - point[PROPRIETY + j]) * turn
        shape += complex(goal.complementary[j, k, 0], goal.complementary[j, k, 1])
        power += p * goal.gains[j, k] * (signal + goal.variance[j, k])
        skew += p * complex(goal.squares[j, k, 0], goal.squares[j, k, 1]) * shape
        turn *= _turn(point[SECOND_ARC])
    size = sqrt(skew.real * skew.real + skew.imag * skew.imag)
    return max(power - size, 1.0) * (power + size), 2.0**-48 * power * power


@kernel
def _turn(arc: float) -> complex:
    """e^(j·angle)."""
    rest = 1 - abs(arc)
    length = rest * rest + arc * arc
    return complex((rest * rest - arc * arc) / length, 2 * rest * arc / length)


@kernel
def climb(goal: Goal, incumbent: Incumbent) -> None:
    """A compass search from `incumbent.trial`. Its end replaces the incumbent if it is better."""
    point, steps = incumbent.trial, incumbent.steps
    value = value_at(goal, point)
    for axis in range(AXES):
        steps[axis] = _FIRST_STEP
    for _ in range(_SWEEPS):
        longest = 0.0
        for axis in range(AXES):
            before = point[axis]
            moved = before + steps[axis] * min(abs(before) + goal.offsets[axis], 1.0)
            point[axis] = min(max(moved, goal.limits[axis, 0]), goal.limits[axis, 1])
            tried = value_at(goal, point)
            if tried > value:
                value, steps[axis] = tried, min(max(3 * steps[axis], -1.0), 1.0)
            else:
                point[axis], steps[axis] = before, -steps[axis] / 2
            longest = max(longest, abs(steps[axis]))
        if longest < _LAST_STEP:
            break
    if value > max(incumbent.value[0], INFEASIBLE):
        incumbent.value[0] = value
        assign(incumbent.point, point)
