"""Write .mat files as MATLAB's `save -v7.3` does."""

from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

_HEADER = b"MATLAB 7.3 MAT-file, Platform: GLNXA64, Created on: Mon Jan  6 10:00:00 2025 HDF5 schema 1.00 ."
_CLASSES = {"float64": "double", "float32": "single", "bool": "logical"}


def write_v73(path: Path | str, **arrays: ArrayLike | dict) -> None:
    """Save arrays that are shaped as in MATLAB, so channels are K×K×N.

    A str is a char array, a dict a struct, and an array of objects a cell array.
    """
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            _add(file, name, value)
    with Path(path).open("r+b") as file:
        file.write(_HEADER.ljust(116) + bytes(8) + b"\0\2IM")


def _add(group: h5py.Group, name: str, value: ArrayLike | dict) -> None:
    if isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for field, content in value.items():
            _add(item, field, content)
    elif np.asarray(value).dtype == object:
        stored, cell = group.file.require_group("#refs#"), np.atleast_2d(value).T
        item, kind = group.create_dataset(name, cell.shape, h5py.ref_dtype), "cell"
        for index in np.ndindex(cell.shape):
            _add(stored, key := str(len(stored)), cell[index])
            item[index] = stored[key].ref
    elif isinstance(value, str):
        item, kind = group.create_dataset(name, data=np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]), "char"
    else:
        array = np.atleast_2d(value).T
        part = array.real.dtype
        kind = _CLASSES.get(part.name, part.name)
        if not array.size:
            item = group.create_dataset(name, data=np.array(array.shape[::-1], "u8"))
            item.attrs["MATLAB_empty"] = np.uint8(1)
        else:
            stored = np.ascontiguousarray(array, "u1" if kind == "logical" else None)
            stored = stored.view([("real", part), ("imag", part)]) if np.iscomplexobj(array) else stored
            item = group.create_dataset(name, data=stored, compression="gzip")
    item.attrs["MATLAB_class"] = np.bytes_(kind)
