"""MATLAB's v7.3 format: HDF5 behind a 512-byte header, with reversed axes and compound complex numbers."""

import math
from pathlib import Path

import h5py
import numpy as np

from igs.channels.arrays import Variable, from_variables
from igs.channels.damage import decoding
from igs.channels.options import ReadOptions
from igs.errors import InputError

_NUMERIC = ("double", "single", "int", "uint")


def read(path: Path, options: ReadOptions, has_header: bool) -> np.ndarray:
    """The channels in the file."""
    # Locks fail on many clusters' file systems, and we only read.
    with decoding("its HDF5 structure"), h5py.File(path, "r", locking=False) as file:
        # "#refs#" is MATLAB's own, and a link could lead to another file.
        names = [name for name in file if name[0] != "#" and isinstance(file.get(name, getlink=True), h5py.HardLink)]
        if not has_header and not any("MATLAB_class" in file[name].attrs for name in names):
            raise InputError(
                "this HDF5 file is not from MATLAB, so the order of its axes is unknown. Save it as -v7 or .npy"
            )
        variables = [_describe(name, file[name]) for name in names]
        return from_variables(variables, lambda chosen: _load(chosen, file[chosen.name]), options, matlab=True)


def _describe(name: str, item: h5py.Dataset | h5py.Group) -> Variable:
    kind = item.attrs.get("MATLAB_class", "double" if isinstance(item, h5py.Dataset) else "struct")
    kind = kind.decode("ascii") if isinstance(kind, bytes) else str(kind)
    if not isinstance(item, h5py.Dataset) or not kind.startswith(_NUMERIC):
        return Variable(name, (), f"a MATLAB {'sparse' if 'MATLAB_sparse' in item.attrs else kind} array")
    if item.attrs.get("MATLAB_empty") or not item.size:
        return Variable(name, (), "an empty array")
    if item.external or item.is_virtual:
        return Variable(name, (), "data kept in other files")
    if item.dtype.kind not in "iufc" and sorted(item.dtype.names or ()) != ["imag", "real"]:
        return Variable(name, (), f"values of type {item.dtype.name}")
    return Variable(name, item.shape[::-1])


def _load(variable: Variable, dataset: h5py.Dataset) -> np.ndarray:
    with decoding(variable.label):
        # HDF5 would give zeros for what an interrupted save never wrote.
        if not _complete(dataset):
            raise ValueError("some of its numbers were never written")
        stored = dataset[()]
        if not stored.dtype.names:
            return stored.T
        values = stored["real"].astype(complex)
        values.imag = stored["imag"]
        return values.T


def _complete(dataset: h5py.Dataset) -> bool:
    if not dataset.chunks:
        return dataset.id.get_storage_size() > 0
    along_axes = (math.ceil(size / chunk) for size, chunk in zip(dataset.shape, dataset.chunks, strict=True))
    return dataset.id.get_num_chunks() == math.prod(along_axes)
