"""Parquet files that say what made them, and that are checked against their digest whenever they are read.

The metadata key `igs` holds a `Record` as JSON. The key `igs.digest` holds a SHA-256 of that record and of the table's
values. A file of several row groups also has `igs.group_digests`, so that one group can be checked alone.
"""

import json
import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import igs
from igs import atomic
from igs.store import codec
from igs.store.digest import Digest
from igs.store.formats import ALTERED, FORMAT, DamagedError, canonical, check_format

_RECORD, _DIGEST, _GROUP_DIGESTS = b"igs", b"igs.digest", b"igs.group_digests"
_LIBRARIES = ("numpy", "pyarrow", "scipy", "pandas", "numba", "llvmlite", "cvxpy", "clarabel", "h5py")


@dataclass(frozen=True)
class Record:
    """What a file says of itself.

    Attributes:
        spec: what was asked for.
        fingerprint: a hash of the source that made it. It is provenance, and never causes a solve.
        versions: of the libraries that made it. `write` fills them in.
        user_files: for a user's own method, a digest of each helper and data file that it used.
        listing: for a user's own method, the `identity` of the `Listing` of all that its options named.
    """

    spec: Mapping[str, Any]
    fingerprint: str
    versions: Mapping[str, str] = field(default_factory=dict)
    user_files: Mapping[str, str] | None = None
    listing: str = ""


def write(path: Path, tables: pa.Table | Iterable[pa.Table], record: Record, scratch: Path | None = None) -> None:
    """Write a table atomically. Given in pieces, it is never held whole, and each piece becomes a row group."""
    pieces = iter([tables] if isinstance(tables, pa.Table) else tables)
    piece = next(pieces)  # before `_versions`, so that the libraries that made it are loaded
    text = canonical({"format": FORMAT, "versions": _versions(), **codec.encode(record)}).encode()
    schema = piece.schema.with_metadata({_RECORD: text})
    digest, groups = Digest(text, schema.names), []
    with (
        atomic.replacing(path, scratch) as temporary,
        temporary.open("wb") as sink,
        pq.ParquetWriter(sink, schema, compression="zstd") as writer,
    ):
        while piece is not None:
            digest.update(piece)
            if isinstance(tables, pa.Table):
                writer.write_table(piece)
            else:
                writer.write_table(piece, row_group_size=len(piece))
                groups.append(_digest(text, piece).decode())
            piece = next(pieces, None)
        each = {_GROUP_DIGESTS: json.dumps(groups)} if len(groups) > 1 else {}
        writer.add_key_value_metadata({_DIGEST: digest.text(), **each})


def record(path: Path) -> Record:
    """Return what the file says of itself. Like every function here, it raises `DamagedError` or `NewerFormatError`."""
    with _opened(path) as file:
        return codec.decode(Record, json.loads(file.metadata.metadata[_RECORD]))


def has_record(path: Path) -> bool:
    """Whether this is a Parquet file that igs wrote, or a copy of one."""
    with suppress(igs.InputError, OSError):
        record(path)
        return True
    return False


def column_names(path: Path) -> list[str]:
    with _opened(path) as file:
        return file.schema_arrow.names


def read(path: Path) -> pa.Table:
    """Return the whole table."""
    with _opened(path) as file:
        metadata, table = file.metadata.metadata, file.read(use_threads=False)
        if metadata.get(_DIGEST) != _digest(metadata[_RECORD], table):
            raise DamagedError(path, ALTERED)
    return table


def read_range(path: Path, start: int, stop: int) -> pa.Table:
    """Return the rows from `start` up to `stop`. Only the row groups that hold them are read, where the file allows."""
    with _opened(path) as file:
        metadata = file.metadata.metadata
        bounds = np.cumsum([0, *(file.metadata.row_group(group).num_rows for group in range(file.num_row_groups))])
        if stop > bounds[-1]:
            raise DamagedError(path, f"it has {bounds[-1]} rows, where {stop} were expected")
        groups = np.flatnonzero((bounds[:-1] < stop) & (bounds[1:] > start)).tolist()
        pieces = [file.read_row_group(group, use_threads=False) for group in groups]
        if _GROUP_DIGESTS in metadata:
            digests = json.loads(metadata[_GROUP_DIGESTS])
            if [digests[group] for group in groups] != [_digest(metadata[_RECORD], one).decode() for one in pieces]:
                raise DamagedError(path, ALTERED)
        else:
            _verify(path, file)
    return pa.concat_tables(pieces).slice(start - int(bounds[groups[0]]), stop - start)


def verify(path: Path) -> None:
    """Check the file's record and values against its digest, without holding them all."""
    with _opened(path) as file:
        _verify(path, file)


def _verify(path: Path, file: pq.ParquetFile) -> None:
    metadata = file.metadata.metadata
    digest, groups = Digest(metadata[_RECORD], file.schema_arrow.names), []
    for group in range(file.num_row_groups):
        digest.update(piece := file.read_row_group(group, use_threads=False))
        groups += [_digest(metadata[_RECORD], piece).decode()] if _GROUP_DIGESTS in metadata else []
    if metadata.get(_DIGEST) != digest.text() or groups != json.loads(metadata.get(_GROUP_DIGESTS, b"[]")):
        raise DamagedError(path, ALTERED)


def _digest(record: bytes, table: pa.Table) -> bytes:
    digest = Digest(record, table.column_names)
    digest.update(table)
    return digest.text()


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as source, pq.ParquetFile(source) as file:
            check_format(path, json.loads((file.metadata.metadata or {}).get(_RECORD, b"null")))
            yield file
    except FileNotFoundError:
        raise DamagedError(path, "the file is missing") from None
    except (PermissionError, igs.InputError):
        raise
    except (pa.ArrowException, OSError, ValueError, TypeError, LookupError) as error:
        raise DamagedError(path, f"it is truncated or corrupt ({str(error).strip().rstrip('.')})") from None


def _versions() -> dict[str, str]:
    loaded = {name: getattr(sys.modules[name], "__version__", "") for name in _LIBRARIES if name in sys.modules}
    compilers = getattr(sys.modules.get("igs.kernels.cache"), "VERSIONS", {})  # a kernel runs without its compiler
    return {"python": platform.python_version(), "igs": igs.__version__, **loaded, **compilers}
