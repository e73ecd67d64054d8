"""Which axis of a cell to split. Any choice is sound."""

from math import inf, log
from typing import NamedTuple

import numpy as np

from igs.algorithms.compiled.bernstein.cells import Grid, cut_of, fibre_row, index_on
from igs.algorithms.compiled.bernstein.designs import Goal
from igs.algorithms.compiled.bernstein.hull import SUPPORT, Hull, touching_point
from igs.algorithms.compiled.bernstein.polynomials import DENOMINATOR, SAVING
from igs.algorithms.compiled.bernstein.problem import AXES, FIRST_ARC, SECOND_ARC
from igs.kernels.arrays import Integers, Matrix, Vector, add_scaled, fill
from igs.kernels.primitives import kernel

_LONGEST_FIBRE = 6
_SHORT_ARC, _WIDE_RATIO = 0.125, 4.0


class Blame(NamedTuple):
    """Room for the choice."""

    total: Vector  # for each axis, the part of the bound that a split may take away
    changes: Vector  # for each axis, how much the rates change along it
    fibre: Matrix  # the numerators and the denominators of one fibre


def new_blame() -> Blame:
    return Blame(np.zeros(AXES), np.zeros(AXES), np.zeros((_LONGEST_FIBRE, 2)))


@kernel
def axis_for_bound(
    goal: Goal, hull: Hull, grid: Grid, box: Matrix, points: Matrix, support: Integers, blame: Blame
) -> int:
    """The axis that is most to blame for the bound, at the points of the best mixture.

    A point may lie above the function, and a split lowers it. The tangent may also lie above the point, because the
    mixture's other points have other rates. That gap is shared among the axes along which those rates change.
    """
    fill(blame.total, 0.0)
    for place in range(SUPPORT):
        row, share, all_changes = support[place], hull.shares[place], 1e-300
        if share == 0:
            continue
        for axis in range(AXES):
            for index in range(grid.lengths[axis]):
                point = points[fibre_row(grid, row, axis, index)]
                blame.fibre[index, 0] = hull.slopes[0] * point[0] + hull.slopes[1] * point[1] + point[SAVING]
                blame.fibre[index, 1] = point[DENOMINATOR]
            blame.total[axis] += share * _fall(blame.fibre, grid.lengths[axis], cut_of(box, goal.offsets, axis))
            blame.changes[axis] = _change_towards_others(goal, hull, grid, points, support, row, axis)
            all_changes += blame.changes[axis]
        add_scaled(blame.total, share * _tangent_gap(goal, hull, points, row) / all_changes, blame.changes)
    return _most_blamed(grid, blame)


@kernel
def widest_axis(goal: Goal, grid: Grid, box: Matrix, blame: Blame) -> int:
    """The axis of the longest side, by its angle or its ratio."""
    for axis in range(AXES):
        side = abs(box[axis, 1] - box[axis, 0])
        blame.total[axis] = side if axis >= FIRST_ARC else side / (box[axis, 1] + goal.offsets[axis])
    return _most_blamed(grid, blame)


@kernel
def axis_for_sign(goal: Goal, grid: Grid, box: Matrix, points: Matrix, row: int, blame: Blame) -> int:
    """The axis that does most to raise the denominator of this control point, which is not positive.

    Only short arcs cure that. Before they get very short, the parts of the other sides that need no cure are cut off.
    """
    if max(abs(box[FIRST_ARC, 1] - box[FIRST_ARC, 0]), abs(box[SECOND_ARC, 1] - box[SECOND_ARC, 0])) <= _SHORT_ARC:
        chosen, widest = -1, _WIDE_RATIO
        for axis in range(FIRST_ARC):
            first, last = fibre_row(grid, row, axis, 0), fibre_row(grid, row, axis, grid.lengths[axis] - 1)
            ratio = (box[axis, 1] + goal.offsets[axis]) / (box[axis, 0] + goal.offsets[axis])
            if ratio > widest and max(points[first, DENOMINATOR], points[last, DENOMINATOR]) > 0:
                chosen, widest = axis, ratio
        if chosen >= 0:
            return chosen
    for axis in range(AXES):
        if axis >= FIRST_ARC and abs(box[axis, 1] - box[axis, 0]) == 1:  # a half circle has no weight in its middle
            return axis
        for index in range(grid.lengths[axis]):
            blame.fibre[index, 0], blame.fibre[index, 1] = -points[fibre_row(grid, row, axis, index), DENOMINATOR], 1.0
        blame.total[axis] = _fall(blame.fibre, grid.lengths[axis], cut_of(box, goal.offsets, axis))
    return _most_blamed(grid, blame)


@kernel
def _most_blamed(grid: Grid, blame: Blame) -> int:
    chosen, most = 0, -inf
    for axis in range(AXES):
        if grid.lengths[axis] > 1 and not blame.total[axis] <= most:
            chosen, most = axis, blame.total[axis]
    return chosen


@kernel
def _fall(fibre: Matrix, length: int, cut: float) -> float:
    """By how much a split lowers the largest ratio of a fibre's two columns. It overwrites the fibre."""
    before = after = -inf
    for index in range(length):
        before = max(before, fibre[index, 0] / fibre[index, 1])
    for last in range(length - 1, -1, -1):
        after = max(after, fibre[0, 0] / fibre[0, 1], fibre[last, 0] / fibre[last, 1])
        for index in range(last):
            for column in range(2):
                fibre[index, column] = (1 - cut) * fibre[index, column] + cut * fibre[index + 1, column]
    return before - after


@kernel
def _change_towards_others(
    goal: Goal, hull: Hull, grid: Grid, points: Matrix, support: Integers, row: int, axis: int
) -> float:
    """How much a point's weighted rates change, if it takes the index that the mixture's others have on the axis."""
    change = 0.0
    for place in range(SUPPORT):
        moved = fibre_row(grid, row, axis, index_on(grid, support[place], axis))
        for k in range(2 if moved != row else 0):
            weight = hull.shares[place] * hull.slopes[k] * touching_point(goal, hull, k, hull.slopes[k])
            change += weight * abs(log(_ratio(points, moved, k) / _ratio(points, row, k)))
    return change


@kernel
def _tangent_gap(goal: Goal, hull: Hull, points: Matrix, row: int) -> float:
    """How far the tangents lie above the logarithms that they touch, at a control point."""
    gap = 0.0
    for k in range(2):
        touch = touching_point(goal, hull, k, hull.slopes[k])
        ratio = _ratio(points, row, k) / touch
        gap += hull.slopes[k] * touch * (ratio - 1 - log(ratio))
    return gap


@kernel
def _ratio(points: Matrix, row: int, k: int) -> float:
    """A control point's E_k, kept positive. That of a design is at least 1."""
    return max(points[row, k] / points[row, DENOMINATOR], 0.5)
