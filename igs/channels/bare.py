"""What a text table without column names is: one matrix, or one realization a row."""

import math

from igs.channels.columns import NAMING, Column, Layout
from igs.channels.dialect import Row
from igs.errors import InputError
from igs.model import MAX_USERS


def bare_columns(first: list[Row]) -> list[int]:
    """The positions of the values, without the empty margins that a spreadsheet leaves."""
    filled = [position for _, cells in first for position, cell in enumerate(cells) if cell.strip()]
    return list(range(min(filled), min(max(filled) + 1, len(first[0][1])))) or [0]


def bare_layout(first: list[Row], positions: list[int], users: int | None) -> Layout | None:
    """The layout of a table with one realization a row, or None if it is one matrix.

    `first` has all the rows of the table, or more of them than a matrix may have.
    """
    height, width = len(first), len(positions)
    root = math.isqrt(width)
    could_be_rows, could_be_matrix = root > 1 and root**2 == width, height == width <= MAX_USERS
    shape = f"{height}×{width}" if height <= MAX_USERS else f"{width:,}-column"
    if could_be_rows and users == root:
        line, cells = first[0]
        if [cells[position].strip() for position in positions] == list(map(str, range(width))):
            raise InputError(f"line {line} numbers the columns from 0, and is no realization. {NAMING}")
        return Layout(root, [Column(position, divmod(link, root)) for link, position in enumerate(positions)])
    if could_be_matrix and (users == width or not could_be_rows):
        return None
    if could_be_matrix:
        raise InputError(
            f"a bare {shape} table is ambiguous. Set users to {width} if it is one matrix, "
            f"or to {root} if each row is a realization in the order h11,h12,…"
        )
    advice = f"Set users to {root} if each row is a realization in the order h11,h12,…" if could_be_rows else NAMING
    raise InputError(f"a bare {shape} table is not one K×K matrix, with K from 2 to {MAX_USERS}. {advice}")
