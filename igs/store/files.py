"""Parquet files that say what made them, and that show when they were altered.

The metadata key `igs` holds a JSON record: `format`, `spec`, `fingerprint` and `versions`. The key `igs.digest` holds
a SHA-256 of that record and of the table's values.
"""

import hashlib
import json
import platform
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import igs
from igs import atomic
from igs.store.formats import FORMAT, DamagedError, canonical, check_format
from igs.study import schema as columns

RECORD_KEY = b"igs"
DIGEST_KEY = b"igs.digest"
_LIBRARIES = ("numpy", "pyarrow", "scipy", "pandas", "numba", "llvmlite", "cvxpy", "clarabel", "h5py")


def write(
    path: Path,
    tables: pa.Table | Iterable[pa.Table],
    *,
    spec: dict[str, Any],
    fingerprint: str,
    scratch: Path | None = None,
) -> None:
    """Write a table atomically. Given in pieces, it is never held whole, and each piece becomes a row group."""
    pieces = iter([tables] if isinstance(tables, pa.Table) else tables)
    piece = next(pieces)  # before `_versions`, so that the libraries that made it are loaded
    text = canonical({"format": FORMAT, "spec": spec, "fingerprint": fingerprint, "versions": _versions()}).encode()
    schema = piece.schema.with_metadata({RECORD_KEY: text})
    digest = _Digest(text, schema.names)
    with (
        atomic.replacing(path, scratch) as temporary,
        temporary.open("wb") as sink,
        pq.ParquetWriter(sink, schema, compression="zstd") as writer,
    ):
        while piece is not None:
            digest.update(piece)
            writer.write_table(piece)
            piece = next(pieces, None)
        writer.add_key_value_metadata({DIGEST_KEY: digest.text()})


def record(path: Path) -> dict[str, Any]:
    """Return what the file says of itself: `format`, `spec`, `fingerprint` and `versions`."""
    with _opened(path) as file:
        return json.loads(file.metadata.metadata[RECORD_KEY])


def read(path: Path, names: Sequence[str] | None = None) -> pa.Table:
    """Return the named columns, or all. Raises `DamagedError` or `NewerFormatError`, as every reader here does."""
    with _opened(path) as file:
        return file.read(names, use_threads=False)


def read_block(path: Path, start: int, stop: int, users: int) -> np.ndarray:
    """Return a channel set's realizations from `start` up to `stop`, reading only the row groups that hold them."""
    with _opened(path) as file:
        bounds = np.cumsum([0, *(file.metadata.row_group(group).num_rows for group in range(file.num_row_groups))])
        if stop > bounds[-1]:
            raise DamagedError(path, f"it has {bounds[-1]} rows, where {stop} were expected")
        groups = np.flatnonzero((bounds[:-1] < stop) & (bounds[1:] > start)).tolist()
        table = file.read_row_groups(groups, use_threads=False).slice(start - int(bounds[groups[0]]), stop - start)
    return (columns.values(table["channel_re"]) + 1j * columns.values(table["channel_im"])).reshape(-1, users, users)


def verify(path: Path) -> None:
    """Raise `DamagedError` unless the file's record and values are those that were written."""
    with _opened(path) as file:
        metadata = file.metadata.metadata
        digest = _Digest(metadata[RECORD_KEY], file.schema_arrow.names)
        for group in range(file.num_row_groups):
            digest.update(file.read_row_group(group, use_threads=False))
    if metadata.get(DIGEST_KEY) != digest.text():
        raise DamagedError(path, "it was altered after it was written (its digest does not match)")


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as source, pq.ParquetFile(source) as file:
            check_format(path, json.loads((file.metadata.metadata or {}).get(RECORD_KEY, b"null")))
            yield file
    except FileNotFoundError:
        raise DamagedError(path, "the file is missing") from None
    except PermissionError:
        raise
    except (pa.ArrowException, OSError, json.JSONDecodeError, UnicodeDecodeError) as error:
        raise DamagedError(path, f"it is truncated or corrupt ({str(error).strip().rstrip('.')})") from None


def _versions() -> dict[str, str]:
    loaded = {name: getattr(sys.modules[name], "__version__", "") for name in _LIBRARIES if name in sys.modules}
    compilers = getattr(sys.modules.get("igs.kernels.cache"), "VERSIONS", {})  # a kernel runs without its compiler
    return {"python": platform.python_version(), "igs": igs.__version__, **loaded, **compilers}


class _Digest:
    """A hash of a table that does not depend on how its rows are split into pieces."""

    def __init__(self, record: bytes, names: Sequence[str]) -> None:
        self._head = record + canonical(list(names)).encode()
        self._streams: dict[str, Any] = {}

    def update(self, table: pa.Table) -> None:
        for name, column in zip(table.column_names, table.columns, strict=True):
            for chunk in column.chunks:
                self._add(name, chunk)

    def text(self) -> bytes:
        parts = [self._streams[name].digest() for name in sorted(self._streams)]
        return hashlib.sha256(self._head + b"".join(parts)).hexdigest().encode()

    def _feed(self, stream: str, data: Any) -> None:
        self._streams.setdefault(stream, hashlib.sha256()).update(data)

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
            numbers = columns.values(array)
            self._feed(name, np.where(np.isnan(numbers), np.nan, numbers + 0.0).astype("<f8"))
        elif pa.types.is_integer(kind):
            self._feed(name, columns.values(array).astype("<i8"))
        elif pa.types.is_list(kind) or pa.types.is_large_list(kind):
            first, last = self._add_lengths(name, array)
            self._add(f"{name}/element", array.values.slice(first, last - first))
        elif pa.types.is_string(kind) or pa.types.is_large_string(kind):
            first, last = self._add_lengths(name, array)
            self._feed(name, memoryview(array.buffers()[2] or b"")[first:last])
        else:
            self._feed(name, "".join(f"{value!r}," for value in array.to_pylist()).encode())

    def _add_lengths(self, name: str, array: pa.Array) -> tuple[int, int]:
        bounds = columns.offsets(array)
        self._feed(f"{name}/length", np.diff(bounds).astype("<i8"))
        return int(bounds[0]), int(bounds[-1])
