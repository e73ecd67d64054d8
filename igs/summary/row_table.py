"""A study's rows as one pandas table, built a shard at a time so that only the result has to fit in memory."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from igs.axes import AXES
from igs.store import arrow, reader
from igs.store.columns import SHARD
from igs.store.formats import DamagedError
from igs.store.layout import Results
from igs.store.plan_files import Manifest, ShardEntry

_TYPES = {column.name: column.type for column in SHARD}
# An option that `vary` sweeps keeps its name against the columns that came after format 2, as it had it before them.
_RESERVED = list(_TYPES)[: list(_TYPES).index("power_prices") + 1]


def column_names(manifest: Manifest) -> list[str]:
    """A shard's columns, and then the study's other axes."""
    return list(dict.fromkeys([*_TYPES, *_other_axes(manifest)]))


def read(results: Results, manifest: Manifest, shards: Sequence[ShardEntry], names: Sequence[str]) -> pd.DataFrame:
    """The named columns of these shards. Each shard is read whole, since its digest covers all its columns."""
    counts = [shard.rows for shard in shards]
    texts: dict[str, list[pa.Array]] = {name: [] for name in names if _TYPES.get(name) == arrow.TEXT}
    stored = [name for name in names if name in _TYPES and name not in texts]
    arrays = {name: np.empty(sum(counts), _TYPES[name].to_pandas_dtype()) for name in stored}
    for shard, stop in zip(shards, np.cumsum(counts), strict=True):
        rows = reader.read(results.shards / shard.file)
        if rows.count != shard.rows:
            raise DamagedError(rows.path, f"it has {rows.count:,} rows, where {shard.rows:,} were planned")
        for name, pieces in texts.items():  # the copy lets go of the larger buffers that were decoded
            pieces.append(pa.concat_arrays(rows.table[name].cast(pa.large_string()).chunks))
        for name, array in arrays.items():
            column = rows.table[name]
            array[stop - rows.count : stop] = _cells(column) if column.type == arrow.REALS else arrow.values(column)
    found = arrays | {name: pa.chunked_array(pieces).to_pandas() for name, pieces in texts.items()}
    for name, axis in _other_axes(manifest).items():
        if name in names:
            found[name] = np.repeat([manifest.grid[shard.point][axis] for shard in shards], counts)
    return pd.DataFrame({name: found[name] for name in names}, copy=False)


def _other_axes(manifest: Manifest) -> dict[str, str]:
    """By column, what `vary` sweeps and the axes in another unit. Studies share a shard, so it cannot hold these."""
    point = manifest.grid[0]
    stored = {*AXES.keys() - point.derived.keys(), "users", *(("rx_antennas", "tx_antennas") if point.antennas else ())}
    axes = (axis for axis in manifest.axes if axis not in stored)
    return {f"vary_{axis}" if axis in _RESERVED else axis: axis for axis in axes}


def _cells(column: pa.ChunkedArray) -> np.ndarray:
    """An array for each row. An array costs far more than its few numbers, so equal rows share a read-only one."""
    lengths, numbers = np.diff(arrow.offsets(column)), arrow.values(column)
    count = len(lengths)
    if (lengths != lengths[0]).any():
        return np.fromiter(np.split(numbers.copy(), np.cumsum(lengths)[:-1]), object, count)
    matrix = numbers.reshape(count, lengths[0])
    if count == 1 or (matrix != matrix[0]).any():
        return np.fromiter(matrix.copy(), object, count)
    shared, cells = matrix[0].copy(), np.empty(count, object)
    shared.flags.writeable = False
    cells.fill(shared)
    return cells
