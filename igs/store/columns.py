"""The columns of stored tables. docs/reference/results.md says what each means.

To add a column, add a row with the value that it has in older files. The reader supplies that value, and a run writes
it into the shards that lack it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from igs.axes import AXES, Axis
from igs.store import arrow
from igs.store.arrow import REAL, REALS, TEXT, TRUTH, WHOLE


@dataclass(frozen=True)
class Column:
    """`older` is a value, or a function of the older file's table.

    `entries` says what a row's list has a number for: each `user`, each `link`, each `gain` from an antenna to an
    antenna, or each entry of each user's `signal` matrix.
    """

    name: str
    type: pa.DataType = REALS
    entries: Literal["user", "link", "gain", "signal", "any"] = "user"
    older: Any = None


def _axis(axis: Axis) -> Column:
    kind = TEXT if axis.choices else REAL
    return Column(axis.name, kind, older=None if axis.always_stored else axis.default)


_REALIZATION = Column("realization", WHOLE)
_CHANNEL = (Column("channel_re", entries="gain"), Column("channel_im", entries="gain"))
_DESIGN = (Column("p"), Column("q_re", entries="signal"), Column("q_im", entries="signal"))
_COURSE = (Column("status", TEXT), Column("iterations", WHOLE), Column("seconds", REAL), Column("trace", entries="any"))
_EMPTY = np.empty((1, 0))
_SLOTS = tuple(Column(name, entries="any", older=_EMPTY) for name in ("shares", "slot_p", "slot_q_re", "slot_q_im"))
_ANTENNAS = (Column("rx_antennas", WHOLE, older=1), Column("tx_antennas", WHOLE, older=1))
_COVARIANCE = tuple(Column(name, entries="any", older=_EMPTY) for name in ("covariance_re", "covariance_im"))


def _zeros_like(name: str) -> Callable[[pa.Table], arrow.Cells]:
    def zeros(table: pa.Table) -> arrow.Cells:
        lengths = np.diff(arrow.offsets(table[name]))
        return np.zeros((len(lengths), lengths.max(initial=0))), lengths

    return zeros


_COMMON_LAYER = (
    Column("p_common", older=_zeros_like("p")),
    *(Column(name, entries="signal", older=_zeros_like("q_re")) for name in ("q_common_re", "q_common_im")),
    *(Column(name, entries="any", older=_EMPTY) for name in ("covariance_common_re", "covariance_common_im")),
)

SHARD = (
    # Where the row belongs
    Column("kind", TEXT),
    Column("algorithm", TEXT),
    Column("channel_set", TEXT),
    _REALIZATION,
    *(_axis(axis) for axis in AXES.values() if axis.always_stored),
    # What solved it
    Column("method", TEXT),
    Column("backend", TEXT),
    Column("options", TEXT),
    Column("seed", WHOLE),
    Column("fingerprint", TEXT),
    Column("shard", TEXT),
    # The problem, with matrices row by row and the cross gain already in the channel
    Column("alpha"),
    *_CHANNEL,
    Column("power"),
    Column("noise"),
    Column("link_variance", entries="link"),
    Column("link_complementary_re", entries="link"),
    Column("link_complementary_im", entries="link"),
    # The answer
    *_DESIGN,
    Column("rates"),
    Column("objective", REAL),
    Column("upper_bound", REAL),
    *_COURSE,
    # Format 1 ends here. Later columns follow, so that the earlier ones keep their places.
    Column("revision", WHOLE, older=1),
    Column("users", WHOLE, older=lambda table: np.diff(arrow.offsets(table["p"]))),
    *(_axis(axis) for axis in AXES.values() if not (axis.always_stored or axis.optional)),
    Column("objective_json", TEXT, older='{"name": "max-min"}'),
    Column("bound", REAL, older=lambda table: arrow.values(table["upper_bound"])),
    *(Column(name, entries="any", older=_EMPTY) for name in ("estimate_re", "estimate_im")),
    *_SLOTS,
    *(Column(name, entries="any", older=_EMPTY) for name in ("rate_prices", "power_prices")),
    # Format 2 ends here.
    *_ANTENNAS,
    Column("shared_power", TRUTH, older=False),
    *_COVARIANCE,
    *(_axis(axis) for axis in AXES.values() if axis.optional),
    *_COMMON_LAYER,
)
CHANNELS = (_REALIZATION, *_CHANNEL, *_ANTENNAS)
DESIGNS = (_REALIZATION, *_DESIGN, *_COURSE, *_SLOTS, *_ANTENNAS, *_COVARIANCE, *_COMMON_LAYER)


def build(layout: Sequence[Column], rows: int, values: Mapping[str, Any]) -> pa.Table:
    """Return a table of `rows` rows, from values as `arrow.column_of` takes them."""
    return _table(layout, [arrow.column_of(column.type, rows, values[column.name]) for column in layout])


def complete(layout: Sequence[Column], table: pa.Table) -> pa.Table:
    """Return the table with today's columns, in today's order. Raises `KeyError` if it lacks one of format 1."""
    found, names = [], set(table.column_names)
    for column in layout:
        if column.name in names or column.older is None:
            stored = table[column.name]
            found.append(stored if stored.type == column.type else stored.cast(column.type))
        else:
            value = column.older(table) if callable(column.older) else column.older
            found.append(arrow.column_of(column.type, len(table), value))
    return _table(layout, found)


def _table(layout: Sequence[Column], arrays: list[pa.Array]) -> pa.Table:
    return pa.Table.from_arrays(arrays, schema=pa.schema([(column.name, column.type) for column in layout]))
