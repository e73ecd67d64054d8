"""Parquet tables: a column for each link as in a CSV file, or the list columns of our own results."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from igs.channels.cells import CellReader
from igs.channels.columns import named_layout
from igs.channels.damage import decoding
from igs.channels.numbers import quoted
from igs.channels.options import ReadOptions
from igs.errors import InputError

_LISTS = ("channel_re", "channel_im")


def read(path: Path, options: ReadOptions) -> np.ndarray:
    """The channels in a table with one realization a row."""
    with (
        path.open("rb") as source,
        decoding("its Parquet structure"),
        pq.ParquetFile(source, page_checksum_verification=True) as file,
    ):
        has_lists = any(name in file.schema_arrow.names for name in _LISTS)
        return _from_lists(file, options) if has_lists else _from_columns(file, options)


def _from_columns(file: pq.ParquetFile, options: ReadOptions) -> np.ndarray:
    names, cells = file.schema_arrow.names, CellReader()
    layout = named_layout(names)
    options.check_size(file.metadata.num_rows, layout.users)
    channels = np.zeros((file.metadata.num_rows, layout.users, layout.users), complex)
    for column in layout.columns:
        name = names[column.position]
        stored = _column(file, name)
        if pa.types.is_string(stored.type) or pa.types.is_large_string(stored.type):
            values = cells.convert(stored.to_pylist(), partial(_place, name), real=bool(column.part))
        else:
            values = _numbers(stored, name)
        column.fill(channels, values)
    cells.finish()
    return channels


def _from_lists(file: pq.ParquetFile, options: ReadOptions) -> np.ndarray:
    names, count = file.schema_arrow.names, file.metadata.num_rows
    options.check_size(count, options.users or 2)
    options.check_bytes(8 * _list_items(file.metadata), "in memory the channels take at least")
    parts: list[np.ndarray] = []
    users = 0
    for name in _LISTS:
        if name not in names:
            raise InputError(f"column {name} is missing")
        stored = _column(file, name)
        if not isinstance(stored, pa.ListArray | pa.LargeListArray | pa.FixedSizeListArray):
            raise InputError(f"column {name} must hold a list of K² numbers in each row, not {stored.type}")
        lengths = stored.value_lengths().to_numpy()
        items = stored.flatten()
        if pa.types.is_nested(items.type):
            raise InputError(f"column {name} holds nested lists. Give each matrix as one list, row by row")
        users = users or math.isqrt(lengths[0])
        if (wrong := np.flatnonzero(lengths != users**2)).size:
            wanted = f"{users**2}" if parts or wrong[0] else "K² for K users"
            raise InputError(f"{_place(name, wrong[0])}: the list has {lengths[wrong[0]]:,} numbers, not {wanted}")
        options.check_size(count, users)
        parts.append(_numbers(items, name, users**2).reshape(count, users, users))
    channels = parts[0] + 1j * parts[1]
    return channels[_order(file)] if "realization" in names else channels


def _list_items(metadata: pq.FileMetaData) -> int:
    """How many numbers the two list columns hold, from the footer alone."""
    leaves = [i for i in range(metadata.num_columns) if metadata.schema.column(i).path.split(".")[0] in _LISTS]
    return sum(metadata.row_group(g).column(i).num_values for g in range(metadata.num_row_groups) for i in leaves)


def _order(file: pq.ParquetFile) -> np.ndarray:
    numbers = _numbers(_column(file, "realization"), "realization")
    order = np.argsort(numbers, kind="stable")
    if (repeats := np.flatnonzero(np.diff(numbers[order]) == 0)).size:
        first, second = order[repeats[0] : repeats[0] + 2]
        raise InputError(
            f"rows {first + 1:,} and {second + 1:,} are both realization {numbers[first]:.15g}. Keep one row for each"
        )
    return order


def _column(file: pq.ParquetFile, name: str) -> pa.Array:
    with decoding(f"column {quoted(name)}"):
        stored = file.read([name], use_threads=False).column(name).combine_chunks()
        if len(stored) != file.metadata.num_rows:
            raise ValueError(f"it has {len(stored):,} of {file.metadata.num_rows:,} rows")
    if stored.null_count:
        # pandas stores NaN as null.
        raise InputError(f"{_place(name, stored.is_null().index(True).as_py())}: the value is missing or NaN")
    return stored.dictionary_decode() if pa.types.is_dictionary(stored.type) else stored


def _numbers(stored: pa.Array, name: str, per_row: int = 1) -> np.ndarray:
    if not any(test(stored.type) for test in (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal)):
        raise InputError(f"column {quoted(name)} holds {stored.type}, not numbers")
    values = stored.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        cause = "missing or NaN" if np.isnan(values[bad[0]]) else "infinite"
        raise InputError(f"{_place(name, bad[0] // per_row)}: a value is {cause}")
    return values


def _place(name: str, row: int) -> str:
    return f"row {row + 1:,}, column {quoted(name)}"
