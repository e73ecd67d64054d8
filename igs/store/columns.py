"""The columns of stored tables, and their passage to and from numpy.

`pa.array`, `pa.table` and `Array.to_numpy` import pandas, which would double the start-up of a job. So arrays are
built from buffers and read from buffers.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
_REALS = pa.list_(pa.field("element", _REAL))

_DESIGN = [("p", _REALS), ("q_re", _REALS), ("q_im", _REALS)]
_COURSE = [("status", _TEXT), ("iterations", _WHOLE), ("seconds", _REAL)]
_CHANNEL = [("channel_re", _REALS), ("channel_im", _REALS)]

SHARD = pa.schema(
    [
        # Where the row belongs
        ("kind", _TEXT),
        ("algorithm", _TEXT),
        ("channel_set", _TEXT),
        ("realization", _WHOLE),
        ("snr_db", _REAL),
        ("hwd_variance", _REAL),
        ("kappa", _REAL),
        ("cross_gain_db", _REAL),
        # What solved it
        ("method", _TEXT),
        ("backend", _TEXT),
        ("options", _TEXT),
        ("seed", _WHOLE),
        ("fingerprint", _TEXT),
        ("shard", _TEXT),
        # The problem, with matrices row by row and the cross gain already in the channel
        ("alpha", _REALS),
        *_CHANNEL,
        ("power", _REALS),
        ("noise", _REALS),
        ("link_variance", _REALS),
        ("link_complementary_re", _REALS),
        ("link_complementary_im", _REALS),
        # The answer
        *_DESIGN,
        ("rates", _REALS),
        ("objective", _REAL),
        ("upper_bound", _REAL),
        *_COURSE,
        ("trace", _REALS),
    ]
)
CHANNELS = pa.schema([("realization", _WHOLE), *_CHANNEL])
DESIGNS = pa.schema([("realization", _WHOLE), *_DESIGN, *_COURSE, ("trace", _REALS)])


def build(schema: pa.Schema, rows: int, columns: Mapping[str, Any]) -> pa.Table:
    """Return a table of `rows` rows.

    A plain column is given as one value for all rows, or one for each. A list column is given as an array with a
    leading axis of 1 or `rows`, or as a pair of a padded (rows, T) array and each row's length.
    """
    return pa.Table.from_arrays([_column(field.type, rows, columns[field.name]) for field in schema], schema=schema)


def values(column: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Return a column of numbers as an array, or a column of lists as all their numbers end to end."""
    array = _single(column)
    if pa.types.is_list(array.type):
        bounds = offsets(array)
        return values(array.values)[bounds[0] : bounds[-1]]
    kind = "f" if pa.types.is_floating(array.type) else "i"
    return _view(array, np.dtype(f"{kind}{array.type.byte_width}"), len(array))


def matrix(column: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Return a column of equally long lists as a (rows, length) array."""
    return values(column).reshape(len(column), -1)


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


def _column(kind: pa.DataType, rows: int, given: Any) -> pa.Array:
    if kind == _TEXT:
        texts = [given.encode()] * rows if isinstance(given, str) else [str(text).encode() for text in given]
        bounds = _bounds([len(text) for text in texts])
        return pa.Array.from_buffers(kind, rows, [None, bounds, pa.py_buffer(b"".join(texts))])
    if kind == _REALS:
        if isinstance(given, tuple):
            padded, lengths = given
            flat = padded[np.arange(padded.shape[1]) < lengths[:, None]]
        else:
            flat = np.broadcast_to(given, (rows, *given.shape[1:])).ravel()
            lengths = np.full(rows, flat.size // rows)
        return pa.Array.from_buffers(kind, rows, [None, _bounds(lengths)], children=[_column(_REAL, flat.size, flat)])
    numbers = np.empty(rows, np.int64 if kind == _WHOLE else np.float64)
    numbers[:] = given
    return pa.Array.from_buffers(kind, rows, [None, pa.py_buffer(numbers)])


def _bounds(lengths: Any) -> pa.Buffer:
    return pa.py_buffer(np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32))
