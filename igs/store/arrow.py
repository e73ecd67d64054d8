"""The passage of columns between numpy and Arrow.

`pa.array`, `pa.table` and `Array.to_numpy` import pandas, which would double the start-up of a job. So arrays are
built from buffers and read from buffers.
"""

from typing import Any

import numpy as np
import pyarrow as pa

TEXT, WHOLE, REAL, TRUTH = pa.string(), pa.int64(), pa.float64(), pa.bool_()
REALS = pa.list_(pa.field("element", REAL))

Cells = str | float | np.ndarray | list[str] | tuple[np.ndarray, np.ndarray]  # a column, as `column_of` takes it


def values(column: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Return a column of numbers as an array, or a column of lists as all their numbers end to end."""
    array = _single(column)
    if pa.types.is_list(array.type):
        bounds = offsets(array)
        return values(array.values)[bounds[0] : bounds[-1]]
    if array.type == TRUTH:
        return np.array(array.to_pylist(), bool)
    if array.null_count:  # an empty cell becomes NaN
        return array.to_numpy(zero_copy_only=False)
    kind = "f" if pa.types.is_floating(array.type) else "i"
    return _view(array, np.dtype(f"{kind}{array.type.byte_width}"), len(array))


def texts(column: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Return a column of texts as an array in which equal texts share one object."""
    encoded = _single(column).dictionary_encode(null_encoding="encode")
    return np.array(encoded.dictionary.to_pylist(), object)[values(encoded.indices)]


def offsets(column: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Return where each list or text starts, and where the last one ends."""
    array = _single(column)
    large = pa.types.is_large_string(array.type) or pa.types.is_large_list(array.type)
    return _view(array, np.dtype(np.int64 if large else np.int32), len(array) + 1)


def _single(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column, pa.Array):
        return column
    return pa.concat_arrays(column.chunks) if column.num_chunks else pa.nulls(0, column.type)


def _view(array: pa.Array, dtype: np.dtype, count: int) -> np.ndarray:
    if len(array) == 0:
        return np.zeros(count, dtype)
    return np.frombuffer(array.buffers()[1], dtype, count, array.offset * dtype.itemsize)


def column_of(kind: pa.DataType, rows: int, given: Any) -> pa.Array:
    """Return a column of `rows` rows.

    A plain column is given as one value for all rows, or one for each. A list column is given as an array with a
    leading axis of 1 or `rows`, or as a pair of a padded (rows, T) array and each row's length.
    """
    if kind == TEXT:
        cells = [given.encode()] * rows if isinstance(given, str) else [str(text).encode() for text in given]
        bounds = _bounds([len(text) for text in cells])
        return pa.Array.from_buffers(kind, rows, [None, bounds, pa.py_buffer(b"".join(cells))])
    if kind == REALS:
        if isinstance(given, tuple):
            padded, lengths = given
            flat = padded[np.arange(padded.shape[1]) < lengths[:, None]]
        else:
            flat = np.broadcast_to(given, (rows, *given.shape[1:])).ravel()
            lengths = np.full(rows, flat.size // max(rows, 1))
        return pa.Array.from_buffers(kind, rows, [None, _bounds(lengths)], children=[column_of(REAL, flat.size, flat)])
    if kind == TRUTH:
        bits = np.packbits(np.broadcast_to(given, rows), bitorder="little")
        return pa.Array.from_buffers(kind, rows, [None, pa.py_buffer(bits)])
    numbers = np.empty(rows, np.int64 if kind == WHOLE else np.float64)
    numbers[:] = given
    return pa.Array.from_buffers(kind, rows, [None, pa.py_buffer(numbers)])


def _bounds(lengths: list[int] | np.ndarray) -> pa.Buffer:
    return pa.py_buffer(np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32))
