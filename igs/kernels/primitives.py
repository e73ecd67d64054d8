"""What kernels are written with: pointers, an arena, and `Lanes`, eight doubles that compute as one.

Kernels use pointers, or arrays that Python made (see `arrays`). They never allocate or raise, so their machine code
needs nothing from Python. No operation is fused or reordered: NaN checks hold, and the results do not depend on the
processor's vector width. Importing a kernel does not import numba: only `igs.kernels.build` does, in a process
of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

WIDTH = 8

Floats: TypeAlias = Any  # a pointer to doubles; `pointer + n` lies n further on
Lanes: TypeAlias = Any
LaneArray: TypeAlias = Any  # a pointer to Lanes
Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: set[Callable[..., Any]] = set()

# An arena begins with WIDTH numbers: the doubles taken, the doubles it has, and those to leave after each block.
TAKEN, CAPACITY, GUARD = range(3)


def kernel(function: Function) -> Function:
    """Mark a function as one to compile. Other kernels call it directly, and Python through `cache.load`."""
    KERNELS.add(function)
    return function


@dataclass(frozen=True)
class Instruction:
    """An operation that exists only in compiled code. `igs.kernels.lowering` defines it under this name."""

    name: str

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.name} can be called only by a compiled kernel")


lanes = Instruction("lanes")  # a number in every lane
larger = Instruction("larger")  # of two Lanes, lane by lane; NaN if either is
root, size = Instruction("root"), Instruction("size")  # the square root and the absolute value, lane by lane
total, largest = Instruction("total"), Instruction("largest")  # over the eight lanes, in a fixed order
as_floats, _as_lanes = Instruction("as_floats"), Instruction("as_lanes")  # the same address, as another pointer
peek = Instruction("peek")  # pointer[0], read afresh each time, as another thread may write it


@kernel
def take(arena: Floats, count: int) -> Floats:
    """The next `count` doubles of an arena, aligned as it is. Their values are undefined.

    A kernel can be run on an arena with no capacity, and on no problems, to learn how much memory it needs.
    """
    start = int(arena[TAKEN])
    if arena[GUARD]:  # the block's length goes before it, for `Arena.check`
        if start < arena[CAPACITY]:
            arena[WIDTH + start] = count
        start += WIDTH
    arena[TAKEN] = start + (count + WIDTH - 1) // WIDTH * WIDTH + arena[GUARD]
    return arena + (WIDTH + start)


@kernel
def take_lanes(arena: Floats, count: int) -> LaneArray:
    return _as_lanes(take(arena, WIDTH * count))


@kernel
def copy(target: Floats, source: Floats, count: int) -> None:
    for index in range(count):
        target[index] = source[index]
