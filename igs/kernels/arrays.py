"""What array kernels are written with: the types of their arrays, and sums over whole arrays.

Python makes every array, and a kernel only indexes it or takes a view such as `matrices[k]`. The functions here take
contiguous arrays of any one shape, and work on eight entries at a time in a fixed order.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from igs.kernels.primitives import WIDTH, Instruction, kernel, lanes, total


class ArrayKind(NamedTuple):
    """What the compiler must know of a contiguous array."""

    dtype: str
    dimensions: int


Vector: TypeAlias = Annotated[np.ndarray, ArrayKind("float64", 1)]
Matrix: TypeAlias = Annotated[np.ndarray, ArrayKind("float64", 2)]
Array3: TypeAlias = Annotated[np.ndarray, ArrayKind("float64", 3)]
Array4: TypeAlias = Annotated[np.ndarray, ArrayKind("float64", 4)]
Integers: TypeAlias = Annotated[np.ndarray, ArrayKind("int64", 1)]
IntegerTable: TypeAlias = Annotated[np.ndarray, ArrayKind("int64", 2)]

load, store = Instruction("load"), Instruction("store")  # eight entries of an array as Lanes, from a flat index on


@kernel
def dot(first: np.ndarray, second: np.ndarray) -> float:
    """The sum of the products of the entries."""
    blocks, sums = first.size // WIDTH, lanes(0.0)
    for block in range(blocks):
        sums += load(first, WIDTH * block) * load(second, WIDTH * block)
    result = total(sums) if blocks else 0.0
    for index in range(WIDTH * blocks, first.size):
        result += first.flat[index] * second.flat[index]
    return result


@kernel
def add_scaled(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    """target += factor·source."""
    blocks = target.size // WIDTH
    for block in range(blocks):
        store(target, WIDTH * block, load(target, WIDTH * block) + factor * load(source, WIDTH * block))
    for index in range(WIDTH * blocks, target.size):
        target.flat[index] += factor * source.flat[index]


@kernel
def set_scaled(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    """target = factor·source. The two may be the same array."""
    blocks = target.size // WIDTH
    for block in range(blocks):
        store(target, WIDTH * block, factor * load(source, WIDTH * block))
    for index in range(WIDTH * blocks, target.size):
        target.flat[index] = factor * source.flat[index]


@kernel
def assign(target: np.ndarray, source: np.ndarray) -> None:
    """target = source."""
    set_scaled(target, 1.0, source)


@kernel
def fill(target: np.ndarray, value: float) -> None:
    """Set every entry to one value."""
    for index in range(target.size):
        target.flat[index] = value
