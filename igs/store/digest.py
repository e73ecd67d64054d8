"""The hash that shows whether a table was altered."""

import hashlib
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from igs.store import arrow
from igs.store.formats import canonical


class Digest:
    """A hash of a table that does not depend on how its rows are split into pieces."""

    def __init__(self, record: bytes, names: Sequence[str]) -> None:
        self._head = record + canonical(list(names)).encode()
        self._streams: dict[str, hashlib._Hash] = {}

    def update(self, table: pa.Table) -> None:
        for name, column in zip(table.column_names, table.columns, strict=True):
            for chunk in column.chunks:
                self._add(name, chunk)

    def text(self) -> bytes:
        parts = [self._streams[name].digest() for name in sorted(self._streams)]
        return hashlib.sha256(self._head + b"".join(parts)).hexdigest().encode()

    def _feed(self, stream: str, data: bytes | memoryview | np.ndarray) -> None:
        self._streams.setdefault(stream, hashlib.sha256()).update(data.data if isinstance(data, np.ndarray) else data)

    def _add(self, name: str, array: pa.Array) -> None:
        if len(array) == 0:
            return
        if pa.types.is_dictionary(array.type):
            array = array.dictionary_decode()
        self._feed(f"{name}/null", bytes(array.is_null().to_pylist()) if array.null_count else bytes(len(array)))
        if array.null_count:
            array = array.drop_null()
        kind = array.type
        if len(array) == 0:
            return
        if pa.types.is_floating(kind):
            # Parquet's dictionaries may merge the two zeros, and all NaNs.
            numbers = arrow.values(array)
            self._feed(name, np.where(np.isnan(numbers), np.nan, numbers + 0.0).astype("<f8"))
        elif pa.types.is_integer(kind):
            self._feed(name, arrow.values(array).astype("<i8"))
        elif pa.types.is_list(kind) or pa.types.is_large_list(kind):
            first, last = self._add_lengths(name, array)
            self._add(f"{name}/element", array.values.slice(first, last - first))
        elif pa.types.is_string(kind) or pa.types.is_large_string(kind):
            first, last = self._add_lengths(name, array)
            self._feed(name, memoryview(array.buffers()[2] or b"")[first:last])
        else:
            self._feed(name, "".join(f"{value!r}," for value in array.to_pylist()).encode())

    def _add_lengths(self, name: str, array: pa.Array) -> tuple[int, int]:
        bounds = arrow.offsets(array)
        self._feed(f"{name}/length", np.diff(bounds).astype("<i8"))
        return int(bounds[0]), int(bounds[-1])
