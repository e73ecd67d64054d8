"""The bound on one box, the design that it suggests, and the side that is most to blame for its error."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.boxes import HIGH, LOW, MOST_CORNERS, level, list_corners, middle, offset
from igs.algorithms.splitting.links import (
    BITS,
    PRIVATE,
    Links,
    decoded_powers,
    determinant,
    floor_determinant,
    floor_slopes,
    information,
    private_interference,
    set_limits,
)
from igs.algorithms.splitting.mixture import Mixture, mix, new_mixture
from igs.algorithms.splitting.region import (
    INEQUALITIES,
    INFORMATION_FACTORS,
    RATE_FACTORS,
    ROUNDING,
    Goal,
    best_value,
    left_side,
)
from igs.kernels.arrays import Matrix, Vector, assign, dot
from igs.kernels.primitives import kernel

_HIGHEST_RATE = 40.0  # in bits, at the 120 dB that a scenario allows
_SLIGHTLY_MORE = 1 + 2.0**-44


class Relaxation(NamedTuple):
    """What `relax` leaves behind about a box."""

    best_corner: Vector
    suggestion: Vector  # the design whose levels are the best mixture of the corners' levels
    centre: Vector
    corners: Matrix
    levels: Matrix  # of each corner, less those of the centre
    limits: Matrix  # at each corner, with tangents for the floors
    slopes: Matrix  # of each floor's tangent, in the levels
    probe: Vector
    true_limits: Vector  # at the suggestion
    blame: Vector  # how much an error in each limit matters
    mixture: Mixture


def new_relaxation() -> Relaxation:
    best_corner, suggestion, centre, probe = np.zeros((4, 4))
    corners, levels = np.zeros((2, MOST_CORNERS, 4))
    limits, slopes = np.zeros((MOST_CORNERS, INEQUALITIES)), np.zeros((2, 4))
    true_limits, blame = np.zeros((2, INEQUALITIES))
    return Relaxation(
        best_corner, suggestion, centre, corners, levels, limits, slopes, probe, true_limits, blame, new_mixture()
    )


@kernel
def single_user_bound(links: Links, goal: Goal, box: Matrix) -> float:
    """The bound of R_k ≤ d_k alone, with the signal at its top and the floor at its bottom. It suits tiny rates."""
    value = inf if goal.max_min else 0.0
    for k in range(2):
        rate = _SLIGHTLY_MORE * information(links, k, box[LOW], links.gains[k, k] * box[HIGH, k])
        if rate < goal.least_rates[k]:
            return -inf
        if not goal.max_min:
            value += goal.weights[k] * rate
        elif goal.weights[k] > 0:
            value = min(value, rate / goal.weights[k])
    return value


@kernel
def relax(relaxation: Relaxation, links: Links, goal: Goal, box: Matrix) -> float:
    """A bound on the value of the box's designs. It is −∞ if none of them has the least rates."""
    count, best, highest = list_corners(box, relaxation.corners), 0, -inf
    limits = relaxation.limits[:count]
    for corner in range(count):
        set_limits(links, relaxation.corners[corner], limits[corner])
        value = best_value(goal, limits[corner])
        if value > highest:
            best, highest = corner, value
    assign(relaxation.best_corner, relaxation.corners[best])
    _replace_floors(relaxation, links, box, count)
    mix(relaxation.mixture, goal, limits, best)
    _suggest(relaxation, links, count)
    return proved_by(relaxation.mixture.multipliers, goal, limits)


@kernel
def _replace_floors(relaxation: Relaxation, links: Links, box: Matrix, count: int) -> None:
    """Lemma 3: raise each corner's limits by the height of the floors above their tangents at the centre."""
    centre, corners = relaxation.centre, relaxation.corners
    for axis in range(4):
        centre[axis] = middle(links, box, axis)
        shift = offset(links, axis)
        for corner in range(count):
            relaxation.levels[corner, axis] = log((corners[corner, axis] + shift) / (centre[axis] + shift))
    for k in range(2):
        slopes, at_centre = relaxation.slopes[k], floor_determinant(links, k, centre)
        floor_slopes(links, k, centre, slopes)
        for axis in range(4):
            slopes[axis] *= centre[axis] + offset(links, axis)
        for corner in range(count):
            rise = log(floor_determinant(links, k, corners[corner]) / at_centre)
            height = BITS * (rise - dot(slopes, relaxation.levels[corner]))
            for i in range(INEQUALITIES):
                relaxation.limits[corner, i] += RATE_FACTORS[i][k] * height


@kernel
def proved_by(multipliers: Vector, goal: Goal, limits: Matrix) -> float:
    """Lemma 4: what any multipliers that are not negative prove, given the corners' limits."""
    room = -inf
    for corner in range(len(limits)):
        weighted = 0.0
        for i in range(INEQUALITIES):
            weighted += multipliers[i] * (limits[corner, i] + ROUNDING - left_side(i, goal.least_rates))
        if not weighted < inf:
            return inf
        room = max(room, weighted)
    if room < 0:
        return -inf

    first = second = 0.0  # the multipliers' total weight on each rate
    for i in range(INEQUALITIES):
        first += multipliers[i] * RATE_FACTORS[i][0] / _SLIGHTLY_MORE
        second += multipliers[i] * RATE_FACTORS[i][1] / _SLIGHTLY_MORE
    if goal.max_min:
        uncovered = max(1 - first * goal.weights[0] - second * goal.weights[1], 0.0)
    else:
        uncovered = max(goal.weights[0] - first, 0.0) + max(goal.weights[1] - second, 0.0)
    return _SLIGHTLY_MORE * (dot(goal.weights, goal.least_rates) + room + uncovered * _HIGHEST_RATE)


@kernel
def _suggest(relaxation: Relaxation, links: Links, count: int) -> None:
    shares, design = relaxation.mixture.shares, relaxation.suggestion
    for axis in range(4):
        mean, whole, low, high = level(links, axis, relaxation.centre[axis]), 0.0, 1.0, 0.0
        for corner in range(count):
            if shares[corner] > 0:
                mean += shares[corner] * relaxation.levels[corner, axis]
                whole += shares[corner]
                low, high = min(low, relaxation.corners[corner, axis]), max(high, relaxation.corners[corner, axis])
        power = exp(mean) - offset(links, axis)
        design[axis] = min(max(power, low), high) if 0 < whole < inf else relaxation.centre[axis]
    for j in range(2):
        design[PRIVATE + j] = min(design[PRIVATE + j], design[j])


@kernel
def side_to_cut(relaxation: Relaxation, links: Links, goal: Goal, box: Matrix) -> int:
    """The side along which the limits that matter bend most, or −1 if no side can be halved."""
    _assign_blame(relaxation, links, goal)
    chosen, most = -1, -inf
    for axis in range(4):
        centre = relaxation.centre[axis]
        if box[LOW, axis] < centre < box[HIGH, axis]:
            ends = _terms(relaxation, links, axis, box[LOW, axis]) + _terms(relaxation, links, axis, box[HIGH, axis])
            width = level(links, axis, box[HIGH, axis]) - level(links, axis, box[LOW, axis])
            bend = ends - 2 * _terms(relaxation, links, axis, centre) + 1e-9 * width  # the width decides a tie
            if bend > most or chosen < 0:
                chosen, most = axis, bend
    return chosen


@kernel
def _assign_blame(relaxation: Relaxation, links: Links, goal: Goal) -> None:
    """A limit matters if it has a multiplier, or if it is the one that the mixture's rates really exceed most."""
    assign(relaxation.blame, relaxation.mixture.multipliers)
    set_limits(links, relaxation.suggestion, relaxation.true_limits)
    worst, most, its_weight = 0, 0.0, 0.0
    for i in range(INEQUALITIES):
        weight = 1 / left_side(i, goal.weights) if goal.max_min else 1.0
        excess = weight * (left_side(i, relaxation.mixture.rates) - relaxation.true_limits[i])
        if excess > most:
            worst, most, its_weight = i, excess, weight
    relaxation.blame[worst] = max(relaxation.blame[worst], its_weight)


@kernel
def _terms(relaxation: Relaxation, links: Links, axis: int, power: float) -> float:
    """The logarithms of all determinants, weighted by their blame, at the centre with one power changed."""
    design, total = relaxation.probe, 0.0
    assign(design, relaxation.centre)
    design[axis] = power
    for k in range(2):
        decoded, floor = decoded_powers(links, k, design), floor_determinant(links, k, design)
        for layers in range(4):
            weight = 0.0
            for i in range(INEQUALITIES):
                weight += relaxation.blame[i] * INFORMATION_FACTORS[i][4 * k + layers]
            if weight > 0:
                signals = private_interference(links, k, design) + decoded[layers]
                total += weight * log(determinant(links, k, design, signals) * floor)
    return total
