"""The open cells, the one with the highest bound first."""

from typing import NamedTuple

from igs.kernels.primitives import Floats, copy, kernel, take


class Heap(NamedTuple):
    width: int  # of a record
    counts: Floats  # the records that it holds, and the places that were ever used
    entries: Floats  # a key and a place for each. Those past the last name the places that are free again.
    records: Floats


@kernel
def new_heap(arena: Floats, capacity: int, width: int) -> Heap:
    return Heap(width, take(arena, 2), take(arena, 2 * capacity), take(arena, capacity * width))


@kernel
def empty(heap: Heap) -> None:
    heap.counts[0] = heap.counts[1] = 0.0


@kernel
def has_above(heap: Heap, level: float) -> bool:
    return heap.counts[0] > 0 and heap.entries[0] > level


@kernel
def push(heap: Heap, key: float, record: Floats) -> None:
    at, entries = int(heap.counts[0]), heap.entries
    if at == heap.counts[1]:
        entries[2 * at + 1], heap.counts[1] = at, at + 1
    heap.counts[0], place = at + 1, entries[2 * at + 1]
    copy(heap.records + int(place) * heap.width, record, heap.width)
    while at > 0 and entries[2 * ((at - 1) // 2)] < key:
        copy(entries + 2 * at, entries + 2 * ((at - 1) // 2), 2)
        at = (at - 1) // 2
    entries[2 * at], entries[2 * at + 1] = key, place


@kernel
def pop(heap: Heap, record: Floats) -> float:
    """Take out the record with the highest key, and return the key."""
    last, entries, at = int(heap.counts[0]) - 1, heap.entries, 0
    highest, freed, key, place = entries[0], entries[1], entries[2 * last], entries[2 * last + 1]
    copy(record, heap.records + int(freed) * heap.width, heap.width)
    while 2 * at + 1 < last:
        child = 2 * at + 1
        if child + 1 < last and entries[2 * child + 2] > entries[2 * child]:
            child += 1
        if entries[2 * child] <= key:
            break
        copy(entries + 2 * at, entries + 2 * child, 2)
        at = child
    entries[2 * at], entries[2 * at + 1] = key, place
    heap.counts[0], entries[2 * last + 1] = last, freed
    return highest
