"""MATLAB's v5 format, which `save -v6` and `save -v7` write."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import scipy.io

from igs.channels.arrays import Variable, from_variables
from igs.channels.damage import damaged, decoding
from igs.channels.options import ReadOptions

_HEADER, _COMPRESSED, _OPAQUE, _COMPLEX = 128, 15, 17, 0x800
_NUMERIC = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
_BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_PREAMBLE = 4096  # Room for a variable's flags, shape and name.


def read(path: Path, options: ReadOptions, byte_order: str) -> np.ndarray:
    """The channels in the file. SciPy is shown one variable at a time, so that an odd one beside them is harmless."""
    with path.open("rb") as file:
        header, offsets = file.read(_HEADER), {}
        for offset in _offsets(file, path.stat().st_size, byte_order):
            with decoding(f"the variable at byte {offset:,}"):
                start = _element(file, offset, _PREAMBLE, byte_order)
                if struct.unpack_from(byte_order + "I", start, 16)[0] & 0xFF == _OPAQUE:
                    # Strings, tables and the like have no shape, and whosmat fails on them.
                    _, text = next(islice(_parts(start, byte_order), 1, None))
                    offsets[Variable(bytes(text).decode("latin-1"), (), "a MATLAB object")] = offset
                    continue
                name, shape, kind = scipy.io.whosmat(io.BytesIO(header + start))[0]
            if name != "__function_workspace__":
                offsets[Variable(name, shape, None if kind in _NUMERIC else f"a MATLAB {kind} array")] = offset

        def load(variable: Variable) -> np.ndarray:
            count = math.prod(variable.shape)
            with decoding(variable.label):
                element = _element(file, offsets[variable], _PREAMBLE + 16 * count, byte_order, whole=True)
                _check_numbers(element, count, byte_order)
                return scipy.io.loadmat(io.BytesIO(header + element))[variable.name]

        return from_variables(list(offsets), load, options, matlab=True)


def _offsets(file: IO[bytes], size: int, order: str) -> Iterator[int]:
    """Where each variable starts. SciPy alone would not notice a cut in one that it skips."""
    offset = _HEADER
    while offset < size:
        file.seek(offset)
        end = offset + 8 + struct.unpack(order + "II", file.read(8).ljust(8, b"\0"))[1]
        if end > size:
            raise damaged(f"it ends at byte {size:,}, inside a variable that runs to byte {end:,}")
        yield offset
        offset = end


def _element(file: IO[bytes], offset: int, limit: int, order: str, whole: bool = False) -> bytes:
    """Up to `limit` bytes of a variable, decompressed. With `whole`, its checksum must have been reached."""
    file.seek(offset)
    tag = file.read(8)
    kind, length = struct.unpack(order + "II", tag)
    if kind != _COMPRESSED:
        return tag + file.read(min(length, limit))
    stream = zlib.decompressobj()
    data = stream.decompress(file.read(min(length, 2 * limit)), limit)
    if whole and not stream.eof:
        raise ValueError("the compressed data do not end")
    return data


def _parts(element: bytes, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of a variable's parts: flags, shape, name, real and imaginary numbers."""
    position = 8
    while position < len(element):
        kind, length = struct.unpack_from(order + "II", element, position)
        # Four bytes or fewer share their eight with the tag.
        kind, length, start = (kind & 0xFFFF, kind >> 16, position + 4) if kind >> 16 else (kind, length, position + 8)
        yield kind, memoryview(element)[start : start + length]
        position = (start + length + 7) // 8 * 8


def _check_numbers(element: bytes, count: int, order: str) -> None:
    """SciPy trusts these tags, and a wrong one can crash the interpreter."""
    (_, flags), _, _, *numbers = _parts(element, order)
    expected = 2 if struct.unpack_from(order + "I", flags)[0] & _COMPLEX else 1
    if len(numbers) != expected or any(len(data) != count * _BYTES_OF_TYPE.get(kind, -1) for kind, data in numbers):
        raise ValueError("the numbers do not match their header")
