"""Text tables: under column names, bare or labelled, or as MATLAB prints them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.dialect import DELIMITERS, Dialect, Row, sniff
from igs.channels.files.tables.grid import from_grid
from igs.channels.files.tables.marks import notes_on_skipped
from igs.channels.files.tables.named import from_named
from igs.channels.files.tables.printed import from_printed
from igs.channels.files.tables.rows import Columns
from igs.channels.files.variables import Variable
from igs.channels.limits import MAX_REALIZATIONS, check_counts
from igs.errors import InputError

_LIST = re.compile(rb"[\[{] *\(?[+-]?\.?\d[\d.ej+\-()]*[ ,;]+\(?[+-]?\.?\d")
_NO_LISTS = (
    "Note that cells which hold lists in brackets, as NumPy and Python print them, are not read. "
    "Give each number a cell of its own, or save the array with numpy.save"
)


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The table in the file."""
    options.check_bytes(path.stat().st_size, "the file is")
    yield tables(path, options)


def tables(path: Path, options: ReadOptions, delimiters: str = DELIMITERS) -> list[Variable]:
    """The one table of a text file, or each matrix that is printed in it."""
    try:
        return _tables(path, sniff(path, delimiters), options)
    except InputError as error:
        with path.open("rb") as file:
            has_lists = _LIST.search(file.read(1 << 16).replace(b"\0", b""))
        raise InputError(f"{error}. {_NO_LISTS}") if has_lists else error from None


def _tables(path: Path, dialect: Dialect, options: ReadOptions) -> list[Variable]:
    max_rows, may_be_cut = _survey(path, dialect)
    skipped = dialect.comments(path)
    if dialect.printed:
        found = from_printed(_rows(path, dialect), options, may_be_cut=may_be_cut)
    elif dialect.names:
        found = [from_named(_NamedTable(path, dialect, max_rows, may_be_cut=may_be_cut), options)]
        skipped = chain(((line, " ".join(cells)) for line, cells in dialect.titles()), skipped)
    else:
        if max_rows > MAX_REALIZATIONS + 1:
            check_counts(max_rows, 2)
        found = [from_grid(_rows(path, dialect), dialect.titles(), max_rows, options, may_be_cut=may_be_cut)]
    notes = notes_on_skipped(skipped)
    return [replace(variable, notes=notes + variable.notes) for variable in found]


def _rows(path: Path, dialect: Dialect) -> Iterator[Row]:
    with dialect.open(path) as file:
        yield from dialect.rows(file)


def _survey(path: Path, dialect: Dialect) -> tuple[int, bool]:
    """An upper bound on the number of rows, and whether the last line is unfinished."""
    count, last = 0, ""
    with dialect.open(path) as file:
        while lines := file.readlines(1 << 20):
            count, last = count + len(lines) - lines.count("\n"), lines[-1]
    return count, not last.endswith("\n")


class _NamedTable:
    """The file as a `tables.table.Table`."""

    def __init__(self, path: Path, dialect: Dialect, max_rows: int, *, may_be_cut: bool) -> None:
        self.names, self.names_place, self.max_rows = dialect.names or [], f"line {dialect.skip}: ", max_rows
        self._rows, self._may_be_cut = lambda: _rows(path, dialect), may_be_cut
        labels = {position: quoted(name.strip()) for position, name in enumerate(self.names) if name.strip()}
        # pandas leaves its index unnamed, on the left. Any later column without a name has to be empty.
        self._columns = Columns(labels, "the header", start=min(labels))
        if not any(self._rows()):
            raise InputError("there are no rows of numbers")

    def numbers(self, real: dict[int, bool]) -> Iterator[tuple[int, np.ndarray]]:
        for block in self._columns.blocks(self._rows()):
            for position in real:
                yield position, self._columns.values(block, position, real=real[position])
        self._columns.finish(list(real), may_be_cut=self._may_be_cut)

    def texts(self, positions: list[int]) -> Iterator[tuple[str, ...]]:
        for block in self._columns.blocks(self._rows()):
            yield from (tuple(cells[position] for position in positions) for _, cells in block)

    def place(self, row: int) -> str:
        return f"line {next(islice(self._rows(), row, None))[0]:,}"
