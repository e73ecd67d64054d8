"""Structs, cell arrays and HDF5 groups, opened into a flat list of variables."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeGuard

import numpy as np

from igs.channels.files.numbers import quoted
from igs.channels.files.variables import EMPTY, Variable
from igs.errors import InputError

MAX_DEPTH = 12
_MAX_VARIABLES = 20_000  # in one struct, cell array or group
_SAMPLE = 50  # The other items of a cell array are looked at only if it is loaded.


@dataclass(frozen=True)
class Struct:
    """Named fields. In an array of structs, each field is a `Cell`."""

    fields: Callable[[], Iterable[tuple[str, "Node"]]]
    separator: str = "."


@dataclass(frozen=True)
class Cell:
    """A cell array, whose items come in MATLAB's order: the first index runs fastest."""

    shape: tuple[int, ...]
    items: Callable[[], Iterable["Node"]]


Node = Variable | Struct | Cell


def flatten(name: str, node: Node) -> list[Variable]:
    """All the variables in one of a file's top-level entries."""
    found = list(islice(_flatten(name, "", node, 0), _MAX_VARIABLES + 1))
    if len(found) > _MAX_VARIABLES:
        found[0] = Variable(name, problem=f"{quoted(name)} has over {_MAX_VARIABLES:,} entries. Save one array")
    return found


def _flatten(name: str, parent: str, node: Node, depth: int) -> Iterator[Variable]:
    if isinstance(node, Variable):
        yield replace(node, name=name, parent=parent)
    elif depth > MAX_DEPTH:
        yield Variable(name, parent=parent, holds="entries that are nested too deeply", is_opaque=True)
    elif isinstance(node, Struct):
        yield Variable(name, parent=parent, holds="a struct" if node.separator == "." else "a group")
        for field, child in node.fields():
            yield from _flatten(name + node.separator + field, name + node.separator, child, depth + 1)
    else:
        yield from _flatten_cell(name, parent, node, depth)


def _flatten_cell(name: str, parent: str, cell: Cell, depth: int) -> Iterator[Variable]:
    sample = list(islice(cell.items(), _SAMPLE))
    if len(sample) == 1:
        yield from _flatten(name, parent, sample[0], depth + 1)
        return
    if sample and isinstance(first := sample[0], Struct) and all(isinstance(item, Struct) for item in sample):
        fields = [(field, Cell(cell.shape, partial(_field_of_each, cell, field))) for field, _ in first.fields()]
        yield from _flatten(name, parent, Struct(lambda: fields), depth + 1)
        return
    item_names = tuple(f"{name}{{{index}}}" for index in range(1, len(sample) + 1))
    yield replace(_whole_cell(name, cell, sample, item_names), name=name, parent=parent)
    for item_name, item in zip(item_names, sample, strict=True):
        yield from _flatten(item_name, name, item, depth + 1)


def _whole_cell(name: str, cell: Cell, sample: list[Node], item_names: tuple[str, ...]) -> Variable:
    """A cell array as one variable, judged by a `sample` of its first items."""
    arrays = [item for item in sample if _has_numbers(item)]
    if len(arrays) == len(sample) and len({array.lengths for array in arrays}) == 1:
        return replace(_stacked(name, cell, arrays), members=item_names)
    if any(array.lengths for array in arrays):
        odd = next(i for i, item in enumerate(sample) if not _has_numbers(item) or item.lengths != arrays[0].lengths)
        largest = max(arrays, key=lambda array: len(array.lengths))
        return replace(largest, problem=_uneven(name, odd), members=item_names)
    if all(isinstance(item, Variable) and 0 in item.shape for item in cell.items()):
        return EMPTY
    return Variable(name, holds="a cell array", is_opaque=math.prod(cell.shape) > _SAMPLE)


def _has_numbers(node: Node) -> TypeGuard[Variable]:
    return isinstance(node, Variable) and node.is_numeric and 0 not in node.shape


def _field_of_each(cell: Cell, field: str) -> Iterator[Node]:
    missing = Variable("", holds="nothing")
    for item in cell.items():
        yield dict(item.fields()).get(field, missing) if isinstance(item, Struct) else missing


def _uneven(name: str, index: int) -> str:
    return (
        f"item {index + 1:,} of {quoted(name)} is empty, or unlike the others in size or type. "
        "Give every item one size, or set variable to one item, such as " + quoted(f"{name}{{{1 if index else 2}}}")
    )


def _stacked(name: str, cell: Cell, sample: list[Variable]) -> Variable:
    """One array: H{n}(j, k) and H{j, k}(n) both become H(j, k, n), and H{j}(k) becomes H(j, k)."""
    inner, outer = sample[0].lengths, tuple(length for length in cell.shape if length != 1)
    items_last = len(outer) == 1 and len(inner) > 1
    shape = inner + outer if items_last else outer + inner

    def load() -> np.ndarray:
        stack = np.empty((math.prod(outer), *inner), complex)
        count = 0
        for count, item in enumerate(cell.items(), 1):
            if not (isinstance(item, Variable) and item.is_numeric and item.lengths == inner and count <= len(stack)):
                raise InputError(_uneven(name, count - 1))
            stack[count - 1] = item.load().reshape(inner)
        if count < len(stack):
            raise InputError(_uneven(name, count))
        return np.moveaxis(stack, 0, -1) if items_last else stack.reshape(shape, order="F")

    # In H{k}(j, n) the realizations are in the middle, and no other axis may be taken for them.
    fixed = "last" if len(shape) == 3 and inner and len(inner) < 3 else None
    is_complex = any(item.is_complex for item in sample)
    return Variable(
        name,
        shape,
        load,
        is_complex=is_complex,
        origin="matlab",
        realization_axis=fixed,
        cell_indices="last" if items_last else "first",
    )
