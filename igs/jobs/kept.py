"""When only the open proofs of a file are solved again, its other rows are kept."""

import numpy as np
import pyarrow as pa

from igs.algorithms.status import CLOSED
from igs.store.reader import Rows


def open_rows(older: Rows) -> np.ndarray:
    return np.flatnonzero(~np.isin(older["status"], CLOSED))


def with_closed_rows(solved: pa.Table, older: Rows) -> pa.Table:
    """The older rows, with the newly `solved` ones in place of the open ones.

    Every row gets the name and the fingerprint of the new file. Its `revision` says what solved it.
    """
    places = np.arange(older.count)
    places[open_rows(older)] = older.count + np.arange(len(solved))
    table = pa.concat_tables([older.table, solved]).take(places)
    for index, field in enumerate(solved.schema):
        if field.name in ("shard", "fingerprint"):
            table = table.set_column(index, field, pa.repeat(solved[index][0], len(table)))
    return table
