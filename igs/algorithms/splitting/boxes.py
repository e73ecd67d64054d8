"""Boxes of designs: their coordinates, their corners, and the heap of those that are still open.

A box is a matrix whose rows LOW and HIGH are the ends of the four powers. Only its points with x ≤ p are designs. The
*level* of a power is ln(power + offset), with one offset for each user.
"""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.links import PRIVATE, Links
from igs.kernels.arrays import Array3, Integers, Matrix, Vector, assign
from igs.kernels.primitives import kernel

LOW, HIGH = range(2)
MOST_CORNERS = 10  # one user's total power is fixed, so it has two corners, and the other user has up to five


@kernel
def offset(links: Links, axis: int) -> float:
    """Nearly the largest offset that Lemma 2 allows."""
    j = axis % 2
    heard = max(links.gains[j, 0] + 2 * links.distortions[j, 0], links.gains[j, 1] + 2 * links.distortions[j, 1])
    return 0.49 / max(heard, 1e-3)


@kernel
def level(links: Links, axis: int, power: float) -> float:
    return log(power + offset(links, axis))


@kernel
def middle(links: Links, box: Matrix, axis: int) -> float:
    """The power whose level is halfway along a side."""
    low, high, shift = box[LOW, axis], box[HIGH, axis], offset(links, axis)
    return min(max(sqrt((low + shift) * (high + shift)) - shift, low), high)


@kernel
def trim(box: Matrix) -> None:
    """Cut off the ends at which every point has x > p."""
    for j in range(2):
        box[HIGH, PRIVATE + j] = min(box[HIGH, PRIVATE + j], box[HIGH, j])
        box[LOW, j] = max(box[LOW, j], box[LOW, PRIVATE + j])


@kernel
def list_corners(box: Matrix, corners: Matrix) -> int:
    """Write the corners of a trimmed box's designs, and return their number."""
    first, second, count = _polygon(box, 0), _polygon(box, 1), 0
    for i in range(5):
        for j in range(5):
            if _is_new(first, i) and _is_new(second, j):
                corners[count, 0], corners[count, PRIVATE] = first[i]
                corners[count, 1], corners[count, PRIVATE + 1] = second[j]
                count += 1
    return count


@kernel
def _polygon(box: Matrix, j: int) -> tuple[tuple[float, float], ...]:
    """The corners (p, x) of user j's rectangle, cut by x ≤ p. Some may be equal."""
    p_low, p_high, x_low, x_high = box[LOW, j], box[HIGH, j], box[LOW, PRIVATE + j], box[HIGH, PRIVATE + j]
    return (p_low, x_low), (p_high, x_low), (p_high, x_high), (max(p_low, x_high), x_high), (p_low, min(p_low, x_high))


@kernel
def _is_new(polygon: tuple[tuple[float, float], ...], index: int) -> bool:
    first_equal = 0
    while polygon[first_equal] != polygon[index]:
        first_equal += 1
    return first_equal == index


class Heap(NamedTuple):
    """A binary heap whose first box has the highest bound."""

    boxes: Array3
    bounds: Vector
    axes: Integers  # the side of each box to cut
    size: Integers  # one number


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty((capacity, 2, 4)), np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@kernel
def push(heap: Heap, box: Matrix, bound: float, axis: int) -> None:
    place = heap.size[0]
    heap.size[0] += 1
    while place > 0 and heap.bounds[(place - 1) // 2] < bound:
        _move(heap, place, (place - 1) // 2)
        place = (place - 1) // 2
    assign(heap.boxes[place], box)
    heap.bounds[place], heap.axes[place] = bound, axis


@kernel
def drop_first(heap: Heap) -> None:
    heap.size[0] -= 1
    last, place, child = heap.size[0], 0, 1
    while child < last:
        if child + 1 < last and heap.bounds[child + 1] > heap.bounds[child]:
            child += 1
        if heap.bounds[child] <= heap.bounds[last]:
            break
        _move(heap, place, child)
        place, child = child, 2 * child + 1
    _move(heap, place, last)


@kernel
def _move(heap: Heap, target: int, source: int) -> None:
    assign(heap.boxes[target], heap.boxes[source])
    heap.bounds[target], heap.axes[target] = heap.bounds[source], heap.axes[source]
