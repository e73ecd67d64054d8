"""CSV, TSV and TXT files: one realization a row under named columns, or a bare table of numbers."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from igs.channels.bare import bare_columns, bare_layout
from igs.channels.cells import CellReader
from igs.channels.columns import Layout, named_layout
from igs.channels.dialect import Dialect, Row, sniff
from igs.channels.numbers import quoted
from igs.channels.options import ReadOptions
from igs.errors import InputError
from igs.model import MAX_USERS

_BLOCK_CELLS = 50_000
_SUMMARY = re.compile(r"\s*(grand |sub)?(totals?|sum|mean|average)\W*", re.I)
# What all the numbers from one program may end in: an imaginary unit, or a two-digit exponent.
_ENDINGS = (re.compile(r"[ij]\)?$", re.I), re.compile(r"e[+-]\d\d+$", re.I))


def read(path: Path, options: ReadOptions) -> np.ndarray:
    """The channels in a text table."""
    options.check_bytes(path.stat().st_size, "the file is")
    dialect = sniff(path)
    with dialect.open(path) as file:
        rows = dialect.rows(file)
        first = list(islice(rows, MAX_USERS + 1))
        if not first:
            raise InputError("there are no rows of numbers")
        table = _Table(dialect.names, first)
        try:
            layout = named_layout(dialect.names) if dialect.names else None
        except InputError as error:
            raise InputError(f"line {dialect.skip}: {error}") from None
        table.check_widths(first)
        layout = layout or bare_layout(first, table.named, options.users)
        count, ends_in_newline = _survey(path, dialect, options, layout.users if layout else len(first))
        if layout:
            channels = table.realizations(chain(first, rows), layout, count)
        else:
            channels = np.stack([table.values(first, position) for position in table.named], axis=1)[None]
    table.cells.finish()
    if not ends_in_newline:
        table.check_last_value([column.position for column in layout.columns] if layout else table.named)
    return channels


def _survey(path: Path, dialect: Dialect, options: ReadOptions, users: int) -> tuple[int, bool]:
    """At least as many as there are rows, checked against the limits, and whether the last line is finished."""
    count, last = 0, ""
    with dialect.open(path) as file:
        while lines := file.readlines(1 << 20):
            count, last = count + len(lines) - lines.count("\n"), lines[-1]
            options.check_size(max(count, 1), users)
    return count, last.endswith("\n")


class _Table:
    """The columns of a table, which all of its rows must fit."""

    def __init__(self, header: list[str] | None, first: list[Row]) -> None:
        self.cells, self.recent = CellReader(), first
        if header:
            self.labels = {position: quoted(name.strip()) for position, name in enumerate(header) if name.strip()}
        else:
            self.labels = {position: str(position + 1) for position in bare_columns(first)}
        self.named = list(self.labels)
        self.width = self.named[-1] + 1
        self.model = "the header" if header else f"line {first[0][0]}"
        # pandas leaves its index unnamed, on the left. Any later column without a name has to be empty.
        self.gaps = [i for i in range(self.named[0] if header else 0, self.width) if i not in self.labels]

    def check_widths(self, rows: list[Row]) -> None:
        for line, cells in rows:
            if len(cells) != self.width and (len(cells) < self.width or "".join(cells[self.width :]).strip()):
                hint = "Is the file cut short?" if len(cells) < self.width else "Does a value have a comma in it?"
                count = f"{len(cells):,} values" if len(cells) > 1 else f"only {quoted(cells[0])}"
                raise InputError(f"line {line:,} has {count}, but {self.model} has {self.width} columns. {hint}")
            for position in self.gaps:
                if cells[position].strip():
                    raise InputError(f"line {line:,} has a value in column {position + 1}, but {self.model} has none")

    def values(self, rows: list[Row], position: int, real: bool = False) -> np.ndarray:
        column = [cells[position] for _, cells in rows]
        return self.cells.convert(column, lambda row: f"line {rows[row][0]:,}, column {self.labels[position]}", real)

    def realizations(self, rows: Iterator[Row], layout: Layout, most: int) -> np.ndarray:
        channels, done = np.zeros((most, layout.users, layout.users), complex), 0
        while block := list(islice(rows, max(100, _BLOCK_CELLS // self.width))):
            self.check_widths(block)
            for column in layout.columns:
                column.fill(channels[done : done + len(block)], self.values(block, column.position, bool(column.part)))
            done, self.recent = done + len(block), self.recent[-5:] + block if done else block
        line, cells = self.recent[-1]
        if label := next(filter(_SUMMARY.fullmatch, cells), None):
            raise InputError(f"line {line:,} is labelled {quoted(label)}, so it is no realization. Delete it")
        return channels[:done]

    def check_last_value(self, positions: list[int]) -> None:
        """A number that is cut short is still a number, but it is unlike the long ones that a program wrote above."""
        line, cells = self.recent[-1]
        *others, last = [row[position].strip() for _, row in self.recent[-50:] for position in sorted(positions)]
        if max(positions) != len(cells) - 1 or len(others) < 7 or (shortest := min(map(len, others))) < 8:
            return
        unlike = any(all(map(ending.search, others)) and not ending.search(last) for ending in _ENDINGS)
        if unlike or len(last) < shortest - 3:
            raise InputError(
                f"line {line:,}: the file seems cut short in its last value, {quoted(last)}. "
                "If that value is right, end the line with a line break"
            )
