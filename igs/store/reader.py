"""The one reader of shards, designs and channel sets. It supplies the columns that an older file lacks."""

from collections.abc import Iterator, Mapping, Sequence
from math import isqrt
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from igs.store import arrow, codec, columns, files
from igs.store.columns import Column
from igs.store.formats import DamagedError
from igs.store.specs import ChannelSpec


class Rows(Mapping[str, np.ndarray]):
    """A stored table's columns as arrays, each decoded when it is first used.

    A vector is (N, K) and a matrix (N, K, K). Several antennas add two axes to the channel, and several transmit
    antennas add two to q. Lists of any length are padded with NaN. A name without its `_re` and `_im`, such as `q`,
    gives the complex numbers.
    """

    def __init__(self, path: Path, table: pa.Table, layout: Sequence[Column]) -> None:
        try:
            self.table = columns.complete(layout, table)
        except (pa.ArrowException, KeyError) as error:
            raise DamagedError(path, f"its rows cannot be read ({str(error).strip()})") from None
        self.path, self.count = path, len(table)
        self._layout = {column.name: column for column in layout}
        self._arrays: dict[str, np.ndarray] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._arrays:
            whole = name in self._layout
            self._arrays[name] = self._decode(name) if whole else self._decode(f"{name}_re") + 1j * self[f"{name}_im"]
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._layout)

    def __len__(self) -> int:
        return len(self._layout)

    def lengths(self, name: str) -> np.ndarray:
        """The number of entries in each row's list."""
        return np.diff(arrow.offsets(self.table[name]))

    def _decode(self, name: str) -> np.ndarray:
        column, stored = self._layout[name], self.table[name]
        if column.type == arrow.TEXT:
            return arrow.texts(stored)
        if column.type != arrow.REALS:
            return arrow.values(stored)
        lengths = self.lengths(name)
        if column.entries == "any":
            padded = np.full((self.count, lengths.max(initial=0)), np.nan)
            padded[np.arange(padded.shape[1]) < lengths[:, None]] = arrow.values(stored)
            return padded
        shape = self._shape(column.entries)
        if len(wrong := np.flatnonzero(lengths != np.prod(shape))):
            raise DamagedError(self.path, f"in row {wrong[0]}, `{name}` does not have {np.prod(shape)} entries")
        return arrow.values(stored).reshape(self.count, *shape)

    def _shape(self, entries: str) -> tuple[int, ...]:
        """Of one row's list. The sizes are those of the usual row, so that a damaged one is the one that is named."""
        first = next(column for column in self._layout.values() if column.type == arrow.REALS)
        length, rx, tx = (
            int(np.sort(values)[self.count // 2]) if self.count else 0
            for values in (self.lengths(first.name), self["rx_antennas"], self["tx_antennas"])
        )
        users = isqrt(length // max(rx * tx, 1)) if first.entries == "gain" else length
        if entries == "gain" and rx * tx > 1:
            return users, users, rx, tx
        if entries == "signal" and tx > 1:
            return users, tx, tx
        return (users, users) if entries in ("link", "gain") else (users,)


def read(path: Path, layout: Sequence[Column] = columns.SHARD) -> Rows:
    """The rows of a file that matches its digest."""
    return Rows(path, files.read(path), layout)


def read_unchecked(path: Path) -> Rows:
    """A shard's rows even if it was edited and has lost its record, so that the audit can name the edit."""
    try:
        with path.open("rb") as source:
            table = pq.ParquetFile(source).read(use_threads=False)
            table.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise DamagedError(path, f"its rows cannot be read ({str(error).strip()})") from None
    return Rows(path, table, columns.SHARD)


def read_channels(path: Path, start: int, stop: int) -> np.ndarray:
    """A channel set's realizations from `start` up to `stop`, (N, K, K)."""
    return Rows(path, files.read_range(path, start, stop), columns.CHANNELS)["channel"]


def read_mean_gain(path: Path) -> np.ndarray | None:
    """Each link's mean gain, if the channel set comes from a model."""
    gain = codec.decode(ChannelSpec, files.record(path).spec).source.get("mean_gain")
    return None if gain is None else np.array(gain)
