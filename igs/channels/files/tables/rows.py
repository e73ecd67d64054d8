"""The rows of a text table: all of one width, converted a block at a time."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from igs.channels.files.cells import CellReader
from igs.channels.files.numbers import quoted
from igs.channels.files.tables.dialect import Row
from igs.errors import InputError

_BLOCK_CELLS = 50_000
_SUMMARY = re.compile(r"\s*(grand |sub)?(totals?|sum|mean|average)\W*", re.I)
# What all the numbers from one program may end in: an imaginary unit, or a two-digit exponent.
_ENDINGS = (re.compile(r"[ij]\)?$", re.I), re.compile(r"e[+-]\d\d+$", re.I))


class Columns:
    """The columns that all rows must fit. `labels` names each for messages, and `model` is the line that set them.

    Any other column from `start` on has to be empty.
    """

    def __init__(self, labels: dict[int, str], model: str, start: int = 0) -> None:
        self.labels, self.model, self.width = labels, model, max(labels) + 1
        self.cells = CellReader()
        self._gaps = [position for position in range(start, self.width) if position not in labels]
        self._recent: list[Row] = []

    def blocks(self, rows: Iterator[Row]) -> Iterator[list[Row]]:
        """The rows, once their widths are checked."""
        self._recent = []
        while block := list(islice(rows, max(100, _BLOCK_CELLS // self.width))):
            self._check_widths(block)
            self._recent = (self._recent + block[-50:])[-50:]
            yield block
        for line, cells in self._recent[-1:]:
            if label := next(filter(_SUMMARY.fullmatch, cells), None):
                raise InputError(f"line {line:,} is labelled {quoted(label)}, so it is no realization. Delete it")

    def values(self, rows: list[Row], position: int, *, real: bool = False) -> np.ndarray:
        """The numbers in one column of these rows."""
        column = [cells[position] for _, cells in rows]
        return self.cells.convert(
            column, lambda row: f"line {rows[row][0]:,}, column {self.labels[position]}", real=real
        )

    def row_values(self, row: Row, positions: list[int]) -> np.ndarray:
        """The numbers at these positions of one row."""
        line, cells = row
        wanted = [cells[position] for position in positions]
        return self.cells.convert(wanted, lambda index: f"line {line:,}, column {self.labels[positions[index]]}")

    def finish(self, positions: list[int], *, may_be_cut: bool) -> None:
        """The checks that need the whole table, of which these columns were read."""
        self.cells.finish()
        if may_be_cut:
            self._check_last_value(positions)

    def _check_widths(self, rows: list[Row]) -> None:
        for line, cells in rows:
            if len(cells) != self.width and (len(cells) < self.width or "".join(cells[self.width :]).strip()):
                hint = "Is the file cut short?" if len(cells) < self.width else "Does a value have a comma in it?"
                count = f"{len(cells):,} values" if len(cells) > 1 else f"only {quoted(cells[0])}"
                raise InputError(f"line {line:,} has {count}, but {self.model} has {self.width} columns. {hint}")
            for position in self._gaps:
                if cells[position].strip():
                    raise InputError(f"line {line:,} has a value in column {position + 1}, but {self.model} has none")

    def _check_last_value(self, positions: list[int]) -> None:
        """Refuse a last value that is much shorter than those above it, since the file was probably cut inside it."""
        line, cells = self._recent[-1]
        *others, last = [row[position].strip() for _, row in self._recent for position in sorted(positions)]
        if max(positions) != len(cells) - 1 or len(others) < 7 or (shortest := min(map(len, others))) < 8:
            return
        unlike = any(all(map(ending.search, others)) and not ending.search(last) for ending in _ENDINGS)
        if unlike or len(last) < shortest - 3:
            raise InputError(
                f"line {line:,}: the file seems cut short in its last value, {quoted(last)}. "
                "If that value is right, end the line with a line break"
            )
