"""NumPy's .npy and .npz files. Nothing in them is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from igs.channels.arrays import Variable, from_variables
from igs.channels.damage import damaged, decoding
from igs.channels.options import ReadOptions
from igs.errors import InputError


def read(path: Path, options: ReadOptions) -> np.ndarray:
    """The channels in an N×K×K or K×K array."""
    with path.open("rb") as file:
        start = file.read(len(npy.MAGIC_PREFIX))
        file.seek(0)
        if start == npy.MAGIC_PREFIX:
            variable = _describe("", file, path.stat().st_size)
            return from_variables([variable], lambda chosen: _load(chosen, file), options, matlab=False)
        if not start.startswith(b"PK"):
            raise InputError("this is not a NumPy file. Save the channels with numpy.save or numpy.savez")
        with decoding("the archive's index"), zipfile.ZipFile(file) as archive:
            return _read_archive(archive, options)


def _read_archive(archive: zipfile.ZipFile, options: ReadOptions) -> np.ndarray:
    variables = []
    for member in archive.infolist():
        if member.filename.endswith(".npy"):
            with archive.open(member) as file:
                variables.append(_describe(member.filename.removesuffix(".npy"), file, member.file_size))

    def load(variable: Variable) -> np.ndarray:
        with archive.open(variable.name + ".npy") as file:
            return _load(variable, file)

    return from_variables(variables, load, options, matlab=False)


def _describe(name: str, file: IO[bytes], size: int) -> Variable:
    with decoding("an array's header"):
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    if dtype.kind not in "iufc":
        holds = "pickled objects, which are never loaded" if dtype.hasobject else f"values of type {dtype.name}"
        return Variable(name, shape, holds)
    variable, needed = Variable(name, shape), file.tell() + math.prod(shape) * dtype.itemsize
    if size < needed:
        raise damaged(f"{variable.label} ends at byte {size:,} of {needed:,}")
    if size > needed:
        raise InputError(f"more data follows {variable.label}, from byte {needed:,}. Save all channels as one array")
    return variable


def _load(variable: Variable, file: IO[bytes]) -> np.ndarray:
    with decoding(variable.label):
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)
