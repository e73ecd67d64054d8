"""Lemma 10: the bound that any two slopes prove in a cell, and the search for good slopes.

Only `tangent_bound` is part of the proof. The slopes come from a few control points, the *working set*: they are the
best ones for the hull of that set, and the point that lies highest under them joins it.
"""

from math import exp, inf, log, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.compiled.bernstein.designs import Goal
from igs.algorithms.compiled.bernstein.polynomials import DENOMINATOR, SAVING
from igs.kernels.arrays import Integers, Matrix, Vector, add_scaled, assign, fill, set_scaled
from igs.kernels.primitives import kernel

SUPPORT = 4  # the most points that have a share in a mixture
_WORKING_SET = 16
_FLATTEST, _STEEPEST = 1e-12, 1e6  # of a slope times E, as shares of all weights and prices
_PRECISION = 1 + 1e-5  # of a slope


class Hull(NamedTuple):
    """The working set, and the best mixture of its points."""

    rows: Integers
    ratios: Matrix  # for each point: E₁, E₂ and the saving
    shares: Vector
    slopes: Vector  # a₁ and a₂
    least: Vector  # the E that each user's minimum rate asks for, rounded down
    bracket: Matrix  # room for the shares at both ends of a bisection


def new_hull(floors: np.ndarray) -> Hull:
    rows, ratios, shares = np.zeros(_WORKING_SET, np.int64), np.zeros((_WORKING_SET, 3)), np.zeros(_WORKING_SET)
    least = np.array([max(exp(min(2 * floor, 200)) * (1 - 2.0**-44), 1) for floor in floors], float)
    return Hull(rows, ratios, shares, np.zeros(2), least, np.zeros((2, _WORKING_SET)))


@kernel
def tangent_bound(goal: Goal, hull: Hull, points: Matrix) -> tuple[float, int]:
    """Equation 15, rounded up, and the control point that sets it. Every denominator must be positive."""
    first, second, top, highest = hull.slopes[0], hull.slopes[1], -inf, 0
    for row in range(len(points)):
        height = first * points[row, 0] + second * points[row, 1] + points[row, SAVING]
        if height > top * points[row, DENOMINATOR]:
            top, highest = height / points[row, DENOMINATOR], row
    intercept, size = _intercept(goal, hull)
    return top + intercept + 2.0**-46 * (abs(top) + size), highest


@kernel
def _intercept(goal: Goal, hull: Hull) -> tuple[float, float]:
    """The terms of equation 15 that no control point enters, and the sum of their sizes."""
    total = size = 0.0
    for k in range(2):
        touch = touching_point(goal, hull, k, hull.slopes[k])
        earned, paid = goal.weights[k] / 2 * log(touch), hull.slopes[k] * touch + goal.prices[k]
        total, size = total + earned - paid, size + earned + paid
    return total, size


@kernel
def touching_point(goal: Goal, hull: Hull, k: int, slope: float) -> float:
    """The allowed E at which (μ_k/2)·ln E − slope·E is largest."""
    return max(goal.weights[k] / 2 / slope, hull.least[k])


@kernel
def bound_cell(goal: Goal, hull: Hull, points: Matrix, support: Integers, level: float) -> float:
    """A bound on the cell, improved until it is at most `level` or clearly cannot be.

    `support` has the rows to start from. It gets those of the best mixture, whose shares come first in `hull.shares`.
    """
    for place in range(SUPPORT):
        _put(hull, place, points, support[place])
    best = inf
    _mix(goal, hull, SUPPORT)
    for count in range(SUPPORT, _WORKING_SET):
        reached = _height(hull, _highest(hull, count)) + _intercept(goal, hull)[0]
        bound, highest = tangent_bound(goal, hull, points)
        best = bound if bound < best else best
        if best <= level:
            break
        _put(hull, count, points, highest)
        _mix(goal, hull, count + 1)
        if bound - reached <= (reached - level) / 2:
            break
    _keep_support(hull, support)
    return best


@kernel
def _put(hull: Hull, place: int, points: Matrix, row: int) -> None:
    hull.rows[place] = row
    for part in range(3):
        hull.ratios[place, part] = points[row, part] / points[row, DENOMINATOR]


@kernel
def _keep_support(hull: Hull, support: Integers) -> None:
    kept = 0
    for place in range(_WORKING_SET):
        if hull.shares[place] > 0 and kept < SUPPORT:
            support[kept], hull.shares[kept] = hull.rows[place], hull.shares[place]
            kept += 1
    for place in range(kept, SUPPORT):
        support[place], hull.shares[place] = support[0], 0.0


@kernel
def _height(hull: Hull, place: int) -> float:
    return hull.slopes[0] * hull.ratios[place, 0] + hull.slopes[1] * hull.ratios[place, 1] + hull.ratios[place, SAVING]


@kernel
def _highest(hull: Hull, count: int) -> int:
    highest, top = 0, -inf
    for place in range(count):
        if _height(hull, place) > top:
            highest, top = place, _height(hull, place)
    return highest


@kernel
def _best_slope(goal: Goal, hull: Hull, k: int, ratio: float) -> float:
    """The slope for one point whose E_k is `ratio`. It is steep if that point does not reach the minimum rate."""
    scale = goal.weights[0] + goal.weights[1] + goal.prices[0] + goal.prices[1]
    if ratio < hull.least[k]:
        return _STEEPEST * scale / hull.least[k]
    return max(goal.weights[k] / 2, _FLATTEST * scale) / ratio


@kernel
def _slope_range(goal: Goal, hull: Hull, count: int, k: int) -> tuple[float, float]:
    low, high = inf, 0.0
    for place in range(count):
        slope = _best_slope(goal, hull, k, hull.ratios[place, k])
        low, high = min(low, slope), max(high, slope)
    return low, high


@kernel
def _mix(goal: Goal, hull: Hull, count: int) -> None:
    """Set the best slopes and shares. Bisection finds the a₁ at which the mixture's E₁ is the touching point."""
    low, high = _slope_range(goal, hull, count, 0)
    hull.slopes[0] = low
    below = _mix_at_first_slope(goal, hull, count, hull.bracket[0])
    hull.slopes[0] = high
    above = _mix_at_first_slope(goal, hull, count, hull.bracket[1])
    while high > low * _PRECISION:
        hull.slopes[0] = sqrt(low) * sqrt(high)
        mixed = _mix_at_first_slope(goal, hull, count, hull.shares)
        if mixed < touching_point(goal, hull, 0, hull.slopes[0]):
            low, below = hull.slopes[0], mixed
            assign(hull.bracket[0], hull.shares)
        else:
            high, above = hull.slopes[0], mixed
            assign(hull.bracket[1], hull.shares)
    share = _share(below, above, touching_point(goal, hull, 0, hull.slopes[0]))
    set_scaled(hull.shares, 1 - share, hull.bracket[0])
    add_scaled(hull.shares, share, hull.bracket[1])


@kernel
def _mix_at_first_slope(goal: Goal, hull: Hull, count: int, shares: Vector) -> float:
    """The same for a₂, with a₁ fixed. The mixture then has one or two points. Return its E₁."""
    low, high = _slope_range(goal, hull, count, 1)
    hull.slopes[1] = low
    below = _highest(hull, count)
    hull.slopes[1] = high
    above = _highest(hull, count)
    while below != above and high > low * _PRECISION:
        hull.slopes[1] = sqrt(low) * sqrt(high)
        highest = _highest(hull, count)
        if hull.ratios[highest, 1] < touching_point(goal, hull, 1, hull.slopes[1]):
            low, below = hull.slopes[1], highest
        else:
            high, above = hull.slopes[1], highest
    if below == above:
        hull.slopes[1] = min(max(_best_slope(goal, hull, 1, hull.ratios[below, 1]), low), high)
    share = _share(hull.ratios[below, 1], hull.ratios[above, 1], touching_point(goal, hull, 1, hull.slopes[1]))
    fill(shares, 0.0)
    shares[below] += 1 - share
    shares[above] += share
    return (1 - share) * hull.ratios[below, 0] + share * hull.ratios[above, 0]


@kernel
def _share(below: float, above: float, wanted: float) -> float:
    """The share of `above` in the mixture of the two that comes closest to `wanted`."""
    return min(max((wanted - below) / (above - below), 0.0), 1.0) if above > below else 0.0
