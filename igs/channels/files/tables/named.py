"""A table with column names: one realization a row, or one link a row."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from igs.channels.files.links import LinkColumn, from_links, link_columns
from igs.channels.files.names import NAMING, is_scale, snake_case
from igs.channels.files.numbers import listed, quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.long import from_long, key_columns
from igs.channels.files.tables.table import Table
from igs.channels.files.variables import Variable
from igs.errors import InputError

# Ignoring a column such as h110 or imag would drop a part of the channel without a word.
_ABOUT_A_LINK = re.compile(r"(?:^|_)h_?\d|^(?:real|re|imaginary|imag|im|phase|angle|arg|phi|theta)[_\d]*$")


def from_named(table: Table, options: ReadOptions) -> Variable:
    """The channels in a table with a column for each link, or else in a long one."""
    columns = link_columns(table.names)
    found = key_columns(table.names) if len(columns) < 4 else None
    variable = from_long(table, found, options) if found else _from_wide(table, columns, options)
    units = [position for position, name in enumerate(table.names) if snake_case(name) in ("unit", "units")]
    if units and any(cell.strip().lower().startswith("db") for cell in next(table.texts(units), ())):
        return replace(variable, values="db")
    return variable


def _from_wide(table: Table, columns: list[LinkColumn], options: ReadOptions) -> Variable:
    understood = {column.position for column in columns}
    for position, name in enumerate(table.names):
        if position not in understood and _ABOUT_A_LINK.search(snake_case(name)):
            raise InputError(f"{table.names_place}the column name {quoted(name)} is not understood. {NAMING}")

    def read(chosen: list[LinkColumn]) -> Iterator[tuple[LinkColumn, np.ndarray]]:
        at = {column.position: column for column in chosen}
        for position, values in table.numbers({column.position: bool(column.part) for column in chosen}):
            yield at[position], values

    variable = from_links(columns, read, table.max_rows, options, place=table.names_place)
    others = [name.strip() for position, name in enumerate(table.names) if position not in understood and name.strip()]
    # As many columns again as there are links could be the other half of real channels.
    if variable.is_complex or len(others) < variable.shape[1] ** 2:
        others = list(filter(is_scale, others))
    note = f"these columns were ignored: {listed([quoted(name) for name in others], 8)}"
    return replace(variable, notes=(*variable.notes, note)) if others else variable
