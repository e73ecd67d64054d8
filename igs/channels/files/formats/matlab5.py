"""MATLAB's v5 format, which `save -v6` and `save -v7` write.

SciPy is not used here. It loads a whole struct before a size can be checked, it does not notice a cut in a variable
that it skips, and a wrong type tag can crash it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from igs.channels.files.containers import Cell, Node, Struct, flatten
from igs.channels.files.formats.damage import damaged, decoding
from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import EMPTY, Variable
from igs.errors import InputError

_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_CELL, _STRUCT, _OPAQUE, _NUMERIC = 1, 2, 17, range(6, 16)  # classes of arrays
_OTHER_CLASSES = {4: "char array", 5: "sparse array", 16: "function"}
_LOGICAL, _COMPLEX = 0x200, 0x800
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_PREAMBLE = 4096  # Room for a variable's flags, shape and name.

Part = tuple[int, memoryview]  # a type, and the bytes


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The variables in the file. Each is decoded by itself, so that an odd one beside the channels is harmless."""
    with path.open("rb") as file:
        reader = _Reader(file, "<" if file.read(_HEADER)[126:] == b"IM" else ">", options)
        listings = filter(None, map(reader.listing, reader.offsets(path.stat().st_size)))
        latest = {listing[0].name: listing for listing in listings}  # What was appended replaces what was there.
        yield [variable for listing in latest.values() for variable in listing]


class _Reader:
    def __init__(self, file: IO[bytes], order: str, options: ReadOptions) -> None:
        self.file, self.order, self.options = file, order, options
        self.opened_bytes = 0  # of structs and cell arrays, which stay in memory

    def offsets(self, size: int) -> Iterator[int]:
        """Where each variable starts."""
        offset = _HEADER
        while offset < size:
            self.file.seek(offset)
            end = offset + 8 + struct.unpack(self.order + "II", self.file.read(8).ljust(8, b"\0"))[1]
            if end > size:
                raise damaged(f"it ends at byte {size:,}, inside a variable that runs to byte {end:,}")
            yield offset
            offset = end

    def listing(self, offset: int) -> list[Variable]:
        """The variable at `offset`, and all that it contains."""
        with decoding(f"the variable at byte {offset:,}"):
            start, size = self._body(offset, _PREAMBLE)
            name, node = self._decode(start)
        if not name:  # MATLAB's own data on the objects and functions in the file
            return []
        if isinstance(node, Variable):
            limit = _PREAMBLE + 16 * math.prod(node.shape)
            return [replace(node, name=name, load=partial(self._load, offset, limit, name))]
        if not (self.options.variable or name).lstrip("/").startswith(name):
            return [Variable(name, holds="a struct" if isinstance(node, Struct) else "a cell array")]
        try:
            self.options.check_bytes(self.opened_bytes + size, f"with {quoted(name)}, the structs and cell arrays take")
            self.opened_bytes += size
            with decoding(f"variable {quoted(name)}"):
                return flatten(name, self._decode(self._body(offset, size, whole=True)[0])[1])
        except InputError as error:
            return [Variable(name, problem=str(error))]

    def _load(self, offset: int, limit: int, name: str) -> np.ndarray:
        with decoding(f"variable {quoted(name)}"):
            _, node = self._decode(self._body(offset, limit, whole=True)[0])
            assert isinstance(node, Variable)
            return node.load()

    def _body(self, offset: int, limit: int, *, whole: bool = False) -> tuple[memoryview, int]:
        """Up to `limit` bytes of a variable, and its full size. With `whole`, its checksum must have been reached."""
        self.file.seek(offset)
        kind, size = struct.unpack(self.order + "II", self.file.read(8))
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            data = stream.decompress(self.file.read(min(size, 2 * limit + 1024)), limit + 16)
            if whole and not stream.eof:
                raise ValueError("the compressed data do not end")
            kind, size = struct.unpack_from(self.order + "II", data)
            body = memoryview(data)[8:]
        else:
            body = memoryview(self.file.read(min(size, limit)))
        if kind != _MATRIX:
            raise ValueError("it is not an array")
        return body, size

    def _parts(self, body: memoryview) -> Iterator[Part]:
        position = 0
        while position < len(body):
            kind, size = struct.unpack_from(self.order + "II", body, position)
            # Four bytes or fewer share their eight with the tag.
            kind, size, start = (kind & 0xFFFF, kind >> 16, position + 4) if kind >> 16 else (kind, size, position + 8)
            yield kind, body[start : start + size]
            position = (start + size + 7) // 8 * 8

    def _decode(self, body: memoryview) -> tuple[str, Node]:
        """An array's name and content. Its parts are the flags, the shape, the name, and then the data."""
        if not body:
            return "", EMPTY
        (_, flag_bytes), (_, second), (_, third) = islice(self._parts(body), 3)
        flags = struct.unpack_from(self.order + "I", flag_bytes)[0]
        if (kind := flags & 0xFF) == _OPAQUE:  # It has no shape, and its class comes after its name and "MCOS".
            class_name = "".join(_text(data) for _, data in islice(self._parts(body), 3, 4))
            holds = "a MATLAB table" if class_name.endswith("table") else "a MATLAB object"
            return _text(second), Variable("", holds=holds, is_opaque=class_name not in ("string", "datetime"))
        name, shape = _text(third), struct.unpack(f"{self.order}{len(second) // 4}I", second)
        if kind == _CELL:
            return name, Cell(shape, partial(self._items, body, 3, 1))
        if kind == _STRUCT:
            return name, Struct(partial(self._fields, body, shape))
        if kind in _NUMERIC and not flags & _LOGICAL:
            is_complex = bool(flags & _COMPLEX)
            load = partial(self._numbers, body, shape, is_complex=is_complex)
            return name, Variable("", shape, load, is_complex=is_complex, origin="matlab")
        holds = "logical array" if flags & _LOGICAL else _OTHER_CLASSES.get(kind, "object")
        return name, Variable("", holds=f"a MATLAB {holds}", is_opaque=holds in ("object", "sparse array"))

    def _items(self, body: memoryview, first: int, step: int) -> Iterator[Node]:
        with decoding("a struct or a cell array"):
            for _, item in islice(self._parts(body), first, None, step):
                yield self._decode(item)[1]

    def _fields(self, body: memoryview, shape: tuple[int, ...]) -> Iterator[tuple[str, Node]]:
        with decoding("a struct"):
            (_, width_bytes), (_, text) = islice(self._parts(body), 3, 5)
            width = max(struct.unpack(self.order + "I", width_bytes)[0], 1)
            names = [_text(text[start : start + width]) for start in range(0, len(text), width)]
            if math.prod(shape) == 1:
                yield from zip(names, self._items(body, 5, 1), strict=True)
            else:
                for index, name in enumerate(names):
                    yield name, Cell(shape, partial(self._items, body, 5 + index, len(names)))

    def _numbers(self, body: memoryview, shape: tuple[int, ...], *, is_complex: bool) -> np.ndarray:
        count = math.prod(shape)
        with decoding("an array"):
            parts = [(np.dtype(self.order + _TYPES.get(kind, "V0")), data) for kind, data in self._parts(body)][3:]
            if len(parts) != 1 + is_complex or any(len(data) != count * dtype.itemsize for dtype, data in parts):
                raise ValueError("the numbers do not match their header")
            values = np.zeros(count, complex)
            for target, (dtype, data) in zip((values.real, values.imag), parts, strict=False):
                target[:] = np.frombuffer(data, dtype)
            return values.reshape(shape, order="F")


def _text(data: memoryview) -> str:
    return bytes(data).partition(b"\0")[0].decode("latin-1")
