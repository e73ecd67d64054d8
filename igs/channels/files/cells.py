"""A table's cells as numbers: quickly when they are plain, and never with a guess at what a comma means."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from igs.channels.files.numbers import parse_complex, quoted
from igs.errors import InputError

# On these characters Python's complex() agrees with parse_complex, or fails.
_PLAIN = re.compile(r"[0-9e.+\-j() \n]*")
_BRACKETED_REAL = re.compile(r"\([0-9eE.,+\-\s]*\)")
_TWO_SIGNS = re.compile(r"\+-(?<=[0-9]..)")
_GROUPED = re.compile(r"[0-9][.,'\s][0-9]{3}[.,][0-9]")
_THOUSANDS = re.compile(r"(?<![0-9,])[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")


class CellReader:
    """Converts the cells of one table, a run at a time, and holds them all to one decimal mark."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}  # for each mark, where it was first seen
        self._comma_is_decimal = False

    def convert(self, cells: Sequence[str], place: Callable[[int], str], *, real: bool = False) -> np.ndarray:
        """The cells' complex values. `place` names a cell, given its index. With `real`, none may be complex."""
        text = "\n".join(cells)
        self._note_marks(text, cells, place)
        values = _convert_plain(text)
        if values is None or len(values) != len(cells):
            values = np.empty(len(cells), complex)
            for index, cell in enumerate(cells):
                try:
                    values[index] = parse_cell(cell)
                except InputError as error:
                    raise InputError(f"{place(index)}: {error}") from None
        if real and values.imag.any():
            index = int(np.flatnonzero(values.imag)[0])
            raise InputError(f"{place(index)}: {quoted(cells[index])} is complex, but the column is for a real number")
        return values

    def finish(self) -> None:
        """Refuse the table if nothing in it has shown that its commas are decimal marks."""
        if "," in self._first and not self._comma_is_decimal:
            raise InputError(
                f"{self._first[',']} may have a decimal comma or a thousands separator. "
                "Set the export to decimal points and no separators, as in 1.234 or 1234"
            )

    def _note_marks(self, text: str, cells: Sequence[str], place: Callable[[int], str]) -> None:
        for mark in ".,":
            if mark in text and mark not in self._first:
                numbers = (i for i, cell in enumerate(cells) if mark in cell and is_number(cell))
                if (index := next(numbers, None)) is not None:
                    self._first[mark] = f"{place(index)}: {quoted(cells[index].strip())}"
        if len(self._first) == 2:
            raise InputError(
                f"{self._first[',']} has a comma, but {self._first['.']} has a point. "
                "Use one decimal mark, and no thousands separators"
            )
        if "," in text and not self._comma_is_decimal:
            self._comma_is_decimal = "," in _THOUSANDS.sub("", text)


def parse_cell(cell: str) -> complex:
    """One cell's value, with either decimal mark."""
    shown = quoted(cell.strip())
    if _BRACKETED_REAL.fullmatch(cell.strip()):
        # Spreadsheets bracket a negative number, and C++ a pair of parts.
        raise InputError(f"the brackets of {shown} are ambiguous. Write a number as -0.5 or 1+2i")
    if cell.startswith("="):
        raise InputError(
            f"{shown} is not a number, but a formula that was never calculated. "
            "Open the file in a spreadsheet program, recalculate it and save it"
        )
    if _GROUPED.search(cell):
        raise InputError(f"{shown} has a thousands separator. Export the numbers without one")
    try:
        return parse_complex(cell.replace(",", "."))
    except InputError as error:
        raise InputError(str(error).replace(quoted(cell.strip().replace(",", ".")), shown)) from None


def is_number(cell: str) -> bool:
    """Whether `parse_cell` takes this cell."""
    try:
        parse_cell(cell)
    except InputError:
        return False
    return True


def _convert_plain(text: str) -> np.ndarray | None:
    text = text.lower().replace(",", ".").replace("i", "j").replace(" + ", "+").replace(" - ", "-")
    text = _TWO_SIGNS.sub("-", text)
    if _PLAIN.fullmatch(text) and not _BRACKETED_REAL.search(text):
        with suppress(ValueError):
            values = np.fromiter(map(complex, text.split("\n")), complex)
            return values if np.isfinite(values).all() else None
    return None
