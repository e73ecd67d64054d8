"""A cell's control points, and de Casteljau's steps that split it.

The points are the rows of a matrix, in the order of their six indices. Those that differ only in the index of one axis
form a *fibre*.
"""

from math import sqrt
from typing import NamedTuple

from igs.algorithms.compiled.bernstein.polynomials import PARTS
from igs.algorithms.compiled.bernstein.problem import FIRST_ARC
from igs.kernels.arrays import Integers, Matrix, Vector, load, store
from igs.kernels.primitives import WIDTH, kernel

_CUTS = 2**20  # a cut is a multiple of 1/_CUTS, so that 1 − cut is exact


class Grid(NamedTuple):
    """How the control points are numbered."""

    lengths: Integers  # the degree of each axis, plus 1
    strides: Integers  # the rows from one point of a fibre to the next


@kernel
def index_on(grid: Grid, row: int, axis: int) -> int:
    """A control point's index on an axis."""
    return row // grid.strides[axis] % grid.lengths[axis]


@kernel
def fibre_row(grid: Grid, row: int, axis: int, index: int) -> int:
    """The point that has this index in the fibre through `row`."""
    return row + (index - index_on(grid, row, axis)) * grid.strides[axis]


@kernel
def cut_of(box: Matrix, offsets: Vector, axis: int) -> float:
    """The share of a side at which to cut it: the middle of an arc, and otherwise the middle in decibels."""
    if axis >= FIRST_ARC:
        return 0.5
    ratio = (box[axis, 1] + offsets[axis]) / (box[axis, 0] + offsets[axis])
    return max(int(_CUTS / (1 + sqrt(ratio)) + 0.5), 1) / _CUTS


@kernel
def split(grid: Grid, axis: int, cut: float, end: int, points: Matrix, part: Matrix) -> None:
    """Give `part` the control points of the part at one `end` of the axis, 0 or 1, and leave the rest in `points`."""
    degree, run = grid.lengths[axis] - 1, grid.strides[axis] * PARTS  # a run of entries shares its index on the axis
    step, share = (-run, 1 - cut) if end else (run, cut)
    for block in range(points.size // (run * (degree + 1))):
        first = (block * (degree + 1) + end * degree) * run
        _copy_run(part, points, first, first, run)
        for level in range(1, degree + 1):
            for index in range(degree + 1 - level):
                _blend_runs(points, first + index * step, first + (index + 1) * step, share, run)
            _copy_run(part, points, first + level * step, first, run)


@kernel
def _blend_runs(points: Matrix, target: int, source: int, share: float, length: int) -> None:
    """Move the run of entries from `target` on by this share of the way to the run from `source` on."""
    rest, whole = 1 - share, length // WIDTH * WIDTH
    for entry in range(0, whole, WIDTH):
        store(points, target + entry, rest * load(points, target + entry) + share * load(points, source + entry))
    for entry in range(whole, length):
        points.flat[target + entry] = rest * points.flat[target + entry] + share * points.flat[source + entry]


@kernel
def _copy_run(part: Matrix, points: Matrix, target: int, source: int, length: int) -> None:
    whole = length // WIDTH * WIDTH
    for entry in range(0, whole, WIDTH):
        store(part, target + entry, load(points, source + entry))
    for entry in range(whole, length):
        part.flat[target + entry] = points.flat[source + entry]
