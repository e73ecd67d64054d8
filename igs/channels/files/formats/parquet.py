"""Parquet tables: named columns as in a CSV file, or the list columns of our own results."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from igs.channels.files.cells import CellReader
from igs.channels.files.formats.damage import decoding
from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.named import from_named
from igs.channels.files.variables import Variable
from igs.channels.limits import check_antennas
from igs.errors import InputError

_LISTS = ("channel_re", "channel_im")


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The table in the file."""
    with (
        path.open("rb") as source,
        decoding("its Parquet structure"),
        pq.ParquetFile(source, page_checksum_verification=True) as file,
    ):
        if any(name in file.schema_arrow.names for name in _LISTS):
            channels = _from_lists(file, options)
            variable = Variable(
                "+".join(_LISTS),
                channels.shape,
                lambda: channels,
                is_complex=True,
                origin="table",
                realization_axis="first",
                names_links=True,
                rows="transmitters" if channels.ndim == 5 else None,
                notes=_notes_on_budget(file, channels),
            )
        else:
            variable = from_named(_NamedTable(file), options)
    yield [variable]


class _NamedTable:
    """The file as a `tables.table.Table`."""

    def __init__(self, file: pq.ParquetFile) -> None:
        self.names, self.names_place, self.max_rows = file.schema_arrow.names, "", file.metadata.num_rows
        self._file = file

    def numbers(self, real: dict[int, bool]) -> Iterator[tuple[int, np.ndarray]]:
        cells = CellReader()
        for position in real:
            name = self.names[position]
            stored = _column(self._file, name)
            if stored.type in (pa.string(), pa.large_string(), pa.string_view()):
                yield position, cells.convert(stored.to_pylist(), partial(_place, name), real=real[position])
            else:
                yield position, _numbers(stored, name)
        cells.finish()

    def texts(self, positions: list[int]) -> Iterator[tuple[str, ...]]:
        names = [self.names[position] for position in positions]
        for batch in self._file.iter_batches(columns=names, use_threads=False):
            columns = (["" if cell is None else str(cell) for cell in batch[name].to_pylist()] for name in names)
            yield from zip(*columns, strict=True)

    def place(self, row: int) -> str:
        return f"row {row + 1:,}"


def _from_lists(file: pq.ParquetFile, options: ReadOptions) -> np.ndarray:
    schema, count = file.schema_arrow, file.metadata.num_rows
    for name in _LISTS:
        if name not in schema.names:
            raise InputError(f"column {name} is missing")
        kind = schema.field(name).type
        if not isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
            raise InputError(f"column {name} must hold a list of K² numbers in each row, not {kind}")
        if pa.types.is_nested(kind.value_type):
            raise InputError(f"column {name} holds nested lists. Give each matrix as one list, row by row")
    antennas = _antennas(file) if count else ()
    users = _users(file, math.prod(antennas)) if count else 2
    options.check_size(count, users, math.prod(antennas))
    channels = np.empty((count, users, users, *antennas), complex)
    gains = math.prod(channels.shape[1:])
    for name, part in zip(_LISTS, (channels.real, channels.imag), strict=True):
        stored = _column(file, name)
        lengths = stored.value_lengths().to_numpy()
        if (wrong := np.flatnonzero(lengths != gains)).size:
            raise InputError(f"{_place(name, wrong[0])}: the list has {lengths[wrong[0]]:,} numbers, not {gains}")
        part[...] = _numbers(stored.flatten(), name, gains).reshape(part.shape)
    return channels[_order(file)] if "realization" in schema.names else channels


def _antennas(file: pq.ParquetFile) -> tuple[int, ...]:
    """(Nr, Nt) as the columns of these names give them, or () for one antenna at each end."""
    counts = []
    for name in ("rx_antennas", "tx_antennas"):
        values = _numbers(_column(file, name), name) if name in file.schema_arrow.names else np.ones(1)
        for row in np.flatnonzero(values != values[0])[:1]:
            raise InputError(f"{_place(name, row)}: it is {values[row]:g}, but {values[0]:g} in row 1. Keep one size")
        counts.append(int(values[0]) if values[0] % 1 == 0 else values[0].item())
    check_antennas(*counts)
    return tuple(counts) if max(counts) > 1 else ()


def _users(file: pq.ParquetFile, antenna_pairs: int) -> int:
    """K, from the first row. The footer counts the numbers too, but PyArrow aborts if that part is damaged."""
    length = len(next(file.iter_batches(1, columns=[_LISTS[0]], use_threads=False)).column(0).flatten())
    users = math.isqrt(length // antenna_pairs)
    if not length or users**2 * antenna_pairs != length:
        wanted = "K²" if antenna_pairs == 1 else "K²·Nr·Nt"
        raise InputError(f"{_place(_LISTS[0], 0)}: the list has {length:,} numbers, not {wanted} for K users")
    return users


def _notes_on_budget(file: pq.ParquetFile, channels: np.ndarray) -> tuple[str, ...]:
    """A stored downlink repeats its one transmitter, and only its channels are read."""
    if "tx_antennas" not in file.schema_arrow.names or (channels != channels[:, :1]).any():
        return ()
    return ("all transmitters have the same links, as on a downlink, but this file does not make them share a budget",)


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
        raise InputError(f"{_place(name, stored.is_null().index(value=True).as_py())}: the value is missing or NaN")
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
