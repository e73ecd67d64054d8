"""How Python's values reach a kernel. Both sides derive the order and the types from the kernel's annotations."""

import ctypes
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias, get_type_hints

import numpy as np

from igs.kernels.arrays import ArrayKind
from igs.kernels.primitives import Floats

Entry: TypeAlias = Callable[..., Any]


class Record(NamedTuple):
    """A NamedTuple class, and the names and kinds of its fields."""

    record: type
    names: tuple[str, ...]
    fields: tuple["Kind", ...]


Kind: TypeAlias = str | ArrayKind | Record

_NAMES = {float: "float", int: "int", bool: "bool", Floats: "Floats"}
_DOUBLE = np.dtype(float)
_C_TYPES = {"float": ctypes.c_double, "int": ctypes.c_int64, "bool": ctypes.c_bool, "Floats": ctypes.c_void_p}


@cache
def parameters(annotated: Any) -> tuple[Kind, ...]:
    """The kinds of a function's parameters, or of a NamedTuple's fields."""
    kinds: list[Kind] = []
    for name, hint in get_type_hints(annotated, include_extras=True).items():
        if hasattr(hint, "_fields"):
            kinds.append(Record(hint, hint._fields, parameters(hint)))
        elif hasattr(hint, "__metadata__"):
            kinds.append(hint.__metadata__[0])
        elif hint in _NAMES:
            kinds.append(_NAMES[hint])
        elif name != "return":
            raise TypeError(f"{annotated.__name__}: {name} must be a float, int, bool, Floats or NamedTuple of those")
    return tuple(kinds)


def c_types(entry: Entry) -> list[Any]:
    """The parameters of the machine code, to which numba passes a tuple field by field."""

    def leaves(kinds: tuple[Kind, ...]) -> Iterator[Any]:
        for kind in kinds:
            if isinstance(kind, ArrayKind):
                yield from [ctypes.c_ssize_t] * (5 + 2 * kind.dimensions)  # see `_array_fields`
            else:
                yield from [_C_TYPES[kind]] if isinstance(kind, str) else leaves(kind.fields)

    return [*leaves(parameters(entry))]


def flatten(kinds: tuple[Kind, ...], values: Any) -> list[Any]:
    """The arguments of the machine code. An array becomes its address, so the caller must keep it alive."""
    flat = []
    for kind, value in zip(kinds, values, strict=True):
        if kind == "int" or kind == "float":  # ctypes checks these
            flat.append(value)
        elif isinstance(kind, ArrayKind):
            flat += _array_fields(kind, value)
        elif kind == "Floats":
            flat.append(address(value))
        elif kind == "bool":
            if value.__class__ is not bool and value.__class__ is not np.bool_:  # ctypes would take any word as true
                raise TypeError(f"a kernel wants True or False, got {value!r}")
            flat.append(value)
        elif isinstance(kind, Record) and value.__class__ is kind.record:
            flat += flatten(kind.fields, value)
        else:
            raise TypeError(f"a kernel wants a {kind[0]}, got {value!r}")
    return flat


def _array_fields(kind: ArrayKind, array: np.ndarray) -> tuple[int, ...]:
    """An array as numba passes it. The first two fields name its owners, and a kernel's array has none."""
    if array.dtype != kind.dtype or array.ndim != kind.dimensions or not array.flags.c_contiguous:
        raise TypeError(f"a kernel wants a contiguous array of {kind.dtype} with {kind.dimensions} axes, got {array!r}")
    return 0, 0, array.size, array.itemsize, _start(array), *array.shape, *array.strides


def address(array: Any) -> int:
    """Where an array of doubles starts."""
    if not isinstance(array, np.ndarray) or array.dtype != _DOUBLE or not array.flags.c_contiguous:
        raise TypeError(f"a kernel wants a contiguous array of doubles, got {array!r}")
    return _start(array)


def _start(array: np.ndarray) -> int:
    if array.flags.writeable and array.size:  # three times as quick, which shows in a single small solve
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    return array.ctypes.data
