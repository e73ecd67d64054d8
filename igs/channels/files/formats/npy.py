"""NumPy's .npy and .npz files. Nothing in them is ever unpickled."""

import math
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from igs.channels.files.formats.damage import damaged, decoding
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The arrays in the file."""
    with path.open("rb") as file:
        start = file.read(len(npy.MAGIC_PREFIX))
    if start == npy.MAGIC_PREFIX:
        yield [_describe("", lambda: path.open("rb"), path.stat().st_size)]
        return
    if not start.startswith(b"PK"):
        raise InputError("this is not a NumPy file. Save the channels with numpy.save or numpy.savez")
    with decoding("the archive's index"):
        archive = zipfile.ZipFile(path)
    with archive:
        members = {member.filename: member for member in archive.infolist() if member.filename.endswith(".npy")}
        yield [
            _describe(name.removesuffix(".npy"), partial(archive.open, member), member.file_size)
            for name, member in members.items()
        ]


def _describe(name: str, open_file: Callable[[], IO[bytes]], size: int) -> Variable:
    with decoding("an array's header"), open_file() as file:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
        needed = file.tell() + math.prod(shape) * dtype.itemsize
    if dtype.kind not in "iufc":
        holds = "pickled objects, which are never loaded" if dtype.hasobject else f"values of type {dtype.name}"
        return Variable(name, shape, holds=holds, is_opaque=dtype.kind in "OV")

    def load() -> np.ndarray:
        with decoding(variable.label), open_file() as file:
            return npy.read_array(file, allow_pickle=False)

    variable = Variable(name, shape, load, is_complex=dtype.kind == "c")
    if size < needed:
        raise damaged(f"{variable.label} ends at byte {size:,} of {needed:,}")
    if size > needed:
        raise InputError(f"more data follows {variable.label}, from byte {needed:,}. Save all channels as one array")
    return variable
