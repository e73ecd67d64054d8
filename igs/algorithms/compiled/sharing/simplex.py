"""The revised simplex method for a small, dense linear program whose columns come one at a time:

    maximise x₀  subject to  Σ_l x_l·column_l ≤ limits  and  x ≥ 0,   where limits ≥ 0.

No bound rests on it. Its solution is checked before it is used, and any duals give a true bound.
"""

from math import inf
from typing import NamedTuple

from igs.kernels.primitives import Floats, kernel, take

_TINY = 1e-11


class Simplex(NamedTuple):
    rows: int
    capacity: int
    count: Floats  # the columns that were ever added
    columns: Floats
    basis: Floats  # the column of each row, or −1 − i for the slack of row i
    values: Floats  # of the basis
    inverse: Floats  # of the basis's matrix
    duals: Floats
    direction: Floats


@kernel
def new_simplex(arena: Floats, rows: int, capacity: int) -> Simplex:
    count, columns, inverse = take(arena, 1), take(arena, rows * capacity), take(arena, rows * rows)
    basis, values, duals, direction = take(arena, rows), take(arena, rows), take(arena, rows), take(arena, rows)
    return Simplex(rows, capacity, count, columns, basis, values, inverse, duals, direction)


@kernel
def reset(simplex: Simplex, zeros: int) -> None:
    """Drop every column. The first `zeros` limits are 0, and the others 1."""
    simplex.count[0] = 0
    for i in range(simplex.rows):
        simplex.basis[i], simplex.values[i] = -1 - i, 0.0 if i < zeros else 1.0
        for j in range(simplex.rows):
            simplex.inverse[i * simplex.rows + j] = 1.0 if i == j else 0.0


@kernel
def next_place(simplex: Simplex) -> int:
    """The place for one more column. Once all are taken, an old one outside the basis goes, never the first."""
    while True:
        place = int(simplex.count[0]) % simplex.capacity
        simplex.count[0] += 1
        if simplex.count[0] <= simplex.capacity or (place > 0 and _row_of(simplex, place) < 0):
            return place


@kernel
def solve(simplex: Simplex) -> None:
    """Pivot from the last basis until no column gains, and leave its duals."""
    rows = simplex.rows
    for _ in range(50 * rows):
        top = _row_of(simplex, 0)
        entering, best = 0, 0.0
        for i in range(rows):
            simplex.duals[i] = simplex.inverse[top * rows + i] if top >= 0 else 0.0
            if -simplex.duals[i] > max(best, _TINY):
                entering, best = -1 - i, -simplex.duals[i]
        for place in range(min(int(simplex.count[0]), simplex.capacity)):
            gain = sizes = 1.0 if place == 0 else 0.0
            for i in range(rows):
                cost = simplex.duals[i] * simplex.columns[place * rows + i]
                gain, sizes = gain - cost, sizes + abs(cost)
            if gain > max(best, _TINY * sizes) and _row_of(simplex, place) < 0:
                entering, best = place, gain
        if best == 0 or not _pivot(simplex, entering):
            return


@kernel
def _row_of(simplex: Simplex, place: int) -> int:
    """The row in which this column is basic, or −1."""
    for i in range(simplex.rows):
        if simplex.basis[i] == place:
            return i
    return -1


@kernel
def _pivot(simplex: Simplex, entering: int) -> bool:
    """Bring a column into the basis. Of the rows that nearly tie to leave, Harris's rule takes the largest pivot."""
    rows, inverse, direction, values = simplex.rows, simplex.inverse, simplex.direction, simplex.values
    longest, leaving, pivot = inf, -1, _TINY
    for i in range(rows):
        direction[i] = inverse[i * rows - 1 - entering] if entering < 0 else 0.0
        for j in range(rows if entering >= 0 else 0):
            direction[i] += inverse[i * rows + j] * simplex.columns[entering * rows + j]
        if direction[i] > _TINY:
            longest = min(longest, (values[i] + _TINY / 100) / direction[i])
    for i in range(rows):
        if direction[i] > pivot and values[i] <= longest * direction[i]:
            leaving, pivot = i, direction[i]
    if leaving < 0:
        return False
    simplex.basis[leaving], values[leaving] = entering, values[leaving] / pivot
    for j in range(rows):
        inverse[leaving * rows + j] /= pivot
    for i in range(rows):
        if i != leaving:
            values[i] = max(values[i] - direction[i] * values[leaving], 0.0)
            for j in range(rows):
                inverse[i * rows + j] -= direction[i] * inverse[leaving * rows + j]
    return True
