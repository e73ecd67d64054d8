"""HDF5 files: plain ones, MATLAB's v7.3 and Octave's. The last two store every array with its axes reversed."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeAlias

import h5py
import numpy as np

from igs.channels.files.containers import Cell, Node, Struct, flatten
from igs.channels.files.formats.damage import decoding
from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.marks import may_matter
from igs.channels.files.variables import EMPTY, Variable
from igs.errors import InputError

Item: TypeAlias = h5py.Dataset | h5py.Group

_NUMERIC = ("double", "single", "int", "uint")
_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))
_REFERENCES_AT_ONCE = 1000
_REMARKS = ("description", "comment", "note", "notes", "title", "long_name", "layout", "axes", "dims")  # attributes


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The datasets in the file, in whatever group."""
    with path.open("rb") as raw:
        has_header = raw.read(6) == b"MATLAB"
    with decoding("its HDF5 structure"):
        file = h5py.File(path, "r", locking=False)  # Locks fail on many clusters' file systems, and we only read.
    with file:
        with decoding("its HDF5 structure"):
            items = dict(_children(file))
            if has_header or any("MATLAB_class" in item.attrs for item in items.values()):
                describe = _matlab
            elif any("OCTAVE_NEW_FORMAT" in item.attrs for item in items.values()):
                describe = _octave
            elif path.suffix.lower() != ".mat":
                describe = _plain
            else:
                raise InputError(
                    "this HDF5 file is not from MATLAB, so the order of its axes is unknown. "
                    "If Python wrote it, name it .h5"
                )
            links = [replace(link, name=name) for name, link in _links(file)]
        yield [variable for name, item in items.items() for variable in _listing(name, item, describe)] + links


def _listing(name: str, item: Item, describe: Callable[[Item], Node]) -> list[Variable]:
    try:
        with decoding(f"variable {quoted(name)}"):
            return flatten(name, describe(item))
    except InputError as error:
        return [Variable(name, problem=str(error))]


def _children(group: h5py.Group) -> Iterator[tuple[str, Item]]:
    for name in group:
        # "#refs#" is MATLAB's own, and a link could lead to another file.
        is_own = name[0] != "#" and isinstance(group.get(name, getlink=True), h5py.HardLink)
        if is_own and isinstance(item := group[name], h5py.Dataset | h5py.Group):
            yield name, item


def _links(group: h5py.Group) -> Iterator[tuple[str, Variable]]:
    """The names that only point elsewhere. They are not followed, but a message lists them with their targets."""
    for name in group:
        if isinstance(link := group.get(name, getlink=True), h5py.SoftLink):
            yield name, Variable("", holds=f"a soft link to {quoted(link.path)}")
        elif isinstance(link, h5py.ExternalLink):
            yield name, Variable("", holds=f"a link to the file {quoted(link.filename)}")


def _struct(group: h5py.Group, describe: Callable[[Item], Node], separator: str = ".") -> Struct:
    return Struct(lambda: chain(((name, describe(item)) for name, item in _children(group)), _links(group)), separator)


def _text(value: object) -> str:
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def _plain(item: Item) -> Node:
    if isinstance(item, h5py.Group):
        return _struct(item, _plain, "/")
    keys = {key.lower(): key for key in item.attrs}
    unit = next((_text(item.attrs[keys[key]]) for key in ("units", "unit") if key in keys), "")
    scales = [keys[key] for key in ("scale", "scale_factor", "add_offset") if key in keys]
    remarks = [keys[key] for key in _REMARKS if key in keys and may_matter(_text(item.attrs[keys[key]]))]
    notes = tuple(f"the attribute {key} = {quoted(_text(item.attrs[key]))} was not applied" for key in scales + remarks)
    return replace(_array(item), notes=notes, values="db" if unit.lower().startswith("db") else None)


def _matlab(item: Item) -> Node:
    kind = _text(item.attrs.get("MATLAB_class", "double" if isinstance(item, h5py.Dataset) else "struct"))
    if "MATLAB_sparse" in item.attrs:
        return Variable("", holds="a MATLAB sparse array", is_opaque=kind != "logical")
    if item.attrs.get("MATLAB_empty"):
        return EMPTY
    if isinstance(item, h5py.Group) and kind == "struct":
        return _struct(item, _matlab)
    # A cell array, or one field of an array of structs.
    if isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is h5py.Reference:
        return Cell(item.shape[::-1], partial(_referenced, item))
    if isinstance(item, h5py.Dataset) and kind.startswith(_NUMERIC):
        return _reversed(_array(item))
    is_opaque = kind not in ("char", "logical", "string", "datetime", "function_handle")
    return Variable("", holds=f"a MATLAB {quoted(kind)[1:-1]} array", is_opaque=is_opaque)


def _referenced(cell: h5py.Dataset) -> Iterator[Node]:
    with decoding("a cell array"):
        file = cell.file
        for start in range(0, len(cell), _REFERENCES_AT_ONCE):
            for reference in cell[start : start + _REFERENCES_AT_ONCE].flat:
                yield _matlab(file[reference])


def _octave(item: Item) -> Node:
    """Each variable is a group of its `type` and its `value`."""
    entries = dict(_children(item)) if isinstance(item, h5py.Group) else {}
    if "type" not in entries or "value" not in entries:
        return Variable("", holds="something that Octave did not finish writing", is_opaque=True)
    kind, value = _text(entries["type"][()]), entries["value"]
    if "OCTAVE_EMPTY_MATRIX" in value.attrs or "OCTAVE_EMPTY_MATRIX" in item.attrs:
        return EMPTY
    if kind.endswith("struct"):
        return _struct(value, _octave)
    if kind == "cell":
        items = dict(_children(value))
        shape = tuple(map(int, items.pop("dims")[()][::-1]))
        return Cell(shape, lambda: (_octave(items[name]) for name in sorted(items, key=lambda name: (len(name), name))))
    if kind.endswith(("matrix", "scalar")) and "bool" not in kind and isinstance(value, h5py.Dataset):
        return _reversed(_array(value))
    return Variable("", holds=f"Octave's type {quoted(kind)}", is_opaque="sparse" in kind)


def _reversed(variable: Variable) -> Variable:
    return replace(variable, shape=variable.shape[::-1], load=lambda: variable.load().T, origin="matlab")


def _array(dataset: h5py.Dataset) -> Variable:
    if not dataset.size:
        return EMPTY
    if dataset.external or dataset.is_virtual:
        return Variable("", holds="data kept in other files", is_opaque=True)
    names = {name.lower(): name for name in dataset.dtype.names or ()}
    fields = next(([names[part] for part in pair] for pair in _COMPLEX_FIELDS if set(pair) == set(names)), [])
    if dataset.dtype.kind not in "iufc" and not fields:
        return Variable("", holds=f"values of type {dataset.dtype.name}", is_opaque=bool(names))
    return Variable(
        "", dataset.shape, partial(_load, dataset, fields), is_complex=bool(fields) or dataset.dtype.kind == "c"
    )


def _load(dataset: h5py.Dataset, fields: list[str]) -> np.ndarray:
    with decoding("an array"):
        # HDF5 would give zeros for what an interrupted save never wrote.
        if not _complete(dataset):
            raise ValueError("some of its numbers were never written")
        stored = dataset[...]
        if not fields:
            return stored
        values = stored[fields[0]].astype(complex)
        values.imag = stored[fields[1]]
        return values


def _complete(dataset: h5py.Dataset) -> bool:
    if not dataset.chunks:
        return dataset.id.get_storage_size() > 0
    along_axes = (math.ceil(size / chunk) for size, chunk in zip(dataset.shape, dataset.chunks, strict=True))
    return dataset.id.get_num_chunks() == math.prod(along_axes)
