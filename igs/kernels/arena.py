"""The memory that a kernel divides with `take`, and the test mode that watches its blocks' ends."""

import os

import numpy as np

from igs.kernels.primitives import CAPACITY, GUARD, TAKEN, WIDTH
from igs.kernels.signature import address

_GUARD = 16 * WIDTH
_UNTOUCHED = np.uint64(0x7FF4_0000_0BAD_F00D)  # a signalling NaN: no sum gives it, and reading it spoils a result


def guarded() -> bool:
    """Whether the test mode is on."""
    return bool(os.environ.get("IGS_GUARD_ARENA"))


def new(capacity: int, guard: bool) -> np.ndarray:
    """An arena of this many doubles, aligned for Lanes. With a capacity of 0 it only counts what is taken."""
    memory = np.empty(capacity + 2 * WIDTH)
    arena = memory[-address(memory) // 8 % WIDTH :][: WIDTH + capacity] if capacity else memory
    if guard:
        mark(arena)
    arena[TAKEN], arena[CAPACITY], arena[GUARD] = 0, capacity, _GUARD * guard
    return arena


def mark(memory: np.ndarray) -> None:
    """Fill memory so that `untouched` can tell whether it was written."""
    memory.view(np.uint64)[...] = _UNTOUCHED


def untouched(memory: np.ndarray) -> bool:
    return bool(np.all(memory.view(np.uint64) == _UNTOUCHED))


def check(arena: np.ndarray) -> None:
    """Raise an error if the kernel took more than it asked for or, in the test mode, wrote just outside a block."""
    taken, capacity, guard = arena[:3].tolist()
    if taken > capacity:
        raise RuntimeError("a kernel took more memory than it had asked for: it must take all before its first problem")
    at, number = WIDTH, 1
    while guard and at < WIDTH + taken:
        start, count = at + WIDTH, int(arena[at])
        end = start + -(-count // WIDTH) * WIDTH + _GUARD
        if not (untouched(arena[at + 1 : start]) and untouched(arena[start + count : end])):
            raise RuntimeError(f"a kernel wrote outside block {number} of its arena, which has {count} doubles")
        at, number = end, number + 1
