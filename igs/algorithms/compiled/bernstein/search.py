"""The kernel: branch and bound in one root cell, depth first."""

from math import inf
from typing import NamedTuple

from igs.algorithms.compiled.bernstein.branching import Blame, axis_for_bound, axis_for_sign, widest_axis
from igs.algorithms.compiled.bernstein.cells import Grid, cut_of, index_on, split
from igs.algorithms.compiled.bernstein.designs import INFEASIBLE, Goal, Incumbent, climb, value_at
from igs.algorithms.compiled.bernstein.hull import SUPPORT, Hull, bound_cell
from igs.algorithms.compiled.bernstein.polynomials import DENOMINATOR, MOST_SPLITS
from igs.algorithms.compiled.bernstein.problem import AXES
from igs.kernels.arrays import Array3, Integers, IntegerTable, Matrix, Vector, assign
from igs.kernels.primitives import Floats, kernel, peek

# The progress of a search: the level that would close the proof; the bound on all cells so far; and their number.
AIM, BOUND, EXAMINED = range(3)
_REPAIR_EVERY = 8  # splits
_LEAST_BLAME = 1e-3  # an axis that explains a smaller share of the excess could be split for ever
_PATIENT_SHARE, _DOUBLINGS = 0.75, 20  # after this share of its cells, the search doubles the gap so many times


class Settings(NamedTuple):
    """The aim is at least the incumbent's value v, plus `margin` + `relative_margin`·|v|."""

    margin: float
    relative_margin: float
    enough: float  # a value above this ends the search with no proof
    max_cells: int


class Stack(NamedTuple):
    """The cells that are still open. The root is the first."""

    points: Array3
    boxes: Array3
    supports: IntegerTable  # the control points that set the parent's bound
    splits: Integers  # since the root
    blame: Blame


@kernel
def entry(
    goal: Goal,
    settings: Settings,
    starts: Matrix,
    grid: Grid,
    stack: Stack,
    hull: Hull,
    incumbent: Incumbent,
    progress: Vector,
    stop: Floats,
) -> None:
    for start in range(len(starts)):
        assign(incumbent.trial, starts[start])
        climb(goal, incumbent)
    top = 0
    while top >= 0:
        if progress[EXAMINED] >= settings.max_cells or incumbent.value[0] > settings.enough or peek(stop):
            progress[BOUND] = inf
            return
        progress[EXAMINED] += 1
        points, box, support = stack.points[top], stack.boxes[top], stack.supports[top]
        bound, lowest = inf, _lowest_denominator(points)
        if points[lowest, DENOMINATOR] > 0:
            bound = bound_cell(goal, hull, points, support, _level(settings, incumbent, progress))
            if not bound <= progress[BOUND]:
                _try_designs(goal, hull, grid, box, support, incumbent, stack.splits[top])
        if bound <= _level(settings, incumbent, progress) or stack.splits[top] == MOST_SPLITS:
            progress[BOUND] = max(progress[BOUND], bound)
            top -= 1
            continue
        if points[lowest, DENOMINATOR] > 0:
            axis = axis_for_bound(goal, hull, grid, box, points, support, stack.blame)
            if stack.blame.total[axis] < _LEAST_BLAME * (bound - progress[BOUND]):
                axis = widest_axis(goal, grid, box, stack.blame)
        else:
            axis = axis_for_sign(goal, grid, box, points, lowest, stack.blame)
        cut = cut_of(box, goal.offsets, axis)
        _push_part(grid, stack, top, axis, cut, int(_place(hull, grid, support, axis) > 0.5))
        top += 1


@kernel
def _level(settings: Settings, incumbent: Incumbent, progress: Vector) -> float:
    """Raise the aim and the bound as far as the incumbent allows, and the bound further if the cells run out."""
    best = incumbent.value[0]
    if best > -inf:
        progress[AIM] = max(progress[AIM], best + settings.margin + settings.relative_margin * abs(best))
    lateness = max(progress[EXAMINED] / settings.max_cells - _PATIENT_SHARE, 0.0) / (1 - _PATIENT_SHARE)
    gap = settings.margin + settings.relative_margin * abs(progress[AIM])
    progress[BOUND] = max(progress[BOUND], progress[AIM] + gap * (2.0 ** (_DOUBLINGS * lateness) - 1))
    return progress[BOUND]


@kernel
def _lowest_denominator(points: Matrix) -> int:
    lowest, least = 0, 0.0
    for row in range(len(points)):
        if points[row, DENOMINATOR] <= least:
            lowest, least = row, points[row, DENOMINATOR]
    return lowest


@kernel
def _place(hull: Hull, grid: Grid, support: Integers, axis: int) -> float:
    """Where the best mixture lies on a side of the cell, from 0 to 1."""
    index = 0.0
    for place in range(SUPPORT):
        index += hull.shares[place] * index_on(grid, support[place], axis)
    return min(index / max(grid.lengths[axis] - 1, 1), 1.0)


@kernel
def _try_designs(
    goal: Goal, hull: Hull, grid: Grid, box: Matrix, support: Integers, incumbent: Incumbent, splits: int
) -> None:
    """Climb from the place of the best mixture, and from that of each of its points, if it beats the incumbent.

    The mixture's place may just miss the minimum rates however small the cell is, so now and then a climb starts there.
    """
    for place in range(SUPPORT + 1):
        for axis in range(AXES):
            if place == SUPPORT:
                share = _place(hull, grid, support, axis)
            else:
                share = index_on(grid, support[place], axis) / max(grid.lengths[axis] - 1, 1)
            incumbent.trial[axis] = (1 - share) * box[axis, 0] + share * box[axis, 1]
        value, is_due = value_at(goal, incumbent.trial), place == SUPPORT and splits % _REPAIR_EVERY == 0
        if (value > incumbent.value[0]) if value > INFEASIBLE else is_due:
            climb(goal, incumbent)


@kernel
def _push_part(grid: Grid, stack: Stack, top: int, axis: int, cut: float, end: int) -> None:
    """Split the top cell. Its part at this end of the axis goes above the other, to be examined first."""
    box, part = stack.boxes[top], stack.boxes[top + 1]
    split(grid, axis, cut, end, stack.points[top], stack.points[top + 1])
    assign(part, box)
    box[axis, end] = part[axis, 1 - end] = (1 - cut) * box[axis, 0] + cut * box[axis, 1]
    stack.splits[top] = stack.splits[top + 1] = stack.splits[top] + 1
    for place in range(SUPPORT):
        stack.supports[top + 1, place] = stack.supports[top, place]
