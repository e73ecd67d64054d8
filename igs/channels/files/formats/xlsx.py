"""Excel workbooks. Each sheet is a variable, and is read by the rules of a text table."""

import csv
import re
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

import openpyxl
from openpyxl.worksheet._read_only import ReadOnlyWorksheet as Sheet

from igs.channels.files.cells import is_number
from igs.channels.files.formats.damage import decoding
from igs.channels.files.formats.text import tables
from igs.channels.files.names import is_channel_name, link_name
from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.dialect import DELIMITERS
from igs.channels.files.tables.long import key_columns
from igs.channels.files.tables.marks import notes_on_skipped
from igs.channels.files.variables import Variable
from igs.errors import InputError

_MAX_ROWS = 1 << 20  # Excel's own limit
_ALL_ZERO = "the stored result of every formula is 0. If they were never calculated, recalculate and save the workbook"


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The sheets."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            raise InputError("this is not an .xlsx workbook, or it has a password. Save it as .xlsx without one")
    with decoding("the archive's index"), zipfile.ZipFile(path) as archive:
        options.check_bytes(sum(member.file_size for member in archive.infolist()), "unpacked, the workbook is")
        # A library that writes formulas stores 0 as their results, and asks the next program to calculate them.
        parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        is_uncalculated = any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it lacks

        @cache
        def workbook(*, results: bool) -> openpyxl.Workbook:
            with decoding("the workbook"):
                file = stack.enter_context(path.open("rb"))
                opened = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
                return stack.enter_context(closing(opened))

        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "sheet.csv"
        sheets, found = workbook(results=False).worksheets, []
        # Even if one is named, all are read: another may hold its imaginary parts.
        for sheet in sheets:
            results: set[bool] = set()
            with decoding(f"sheet {quoted(sheet.title)}"):
                start, widest = _write(
                    _rows(sheet, lambda title: workbook(results=True)[title], results), copy, options
                )
                if results == {False} and is_uncalculated:
                    start, widest = _write(_rows(sheet, workbook(results=False).__getitem__, results), copy, options)
            variable = _variable(sheet.title, start, widest, copy, options, is_alone=len(sheets) == 1)
            found.append(replace(variable, notes=(*variable.notes, _ALL_ZERO)) if results == {False} else variable)
    # A sheet without numbers may say how to read the others.
    remarks = tuple(note for variable in found if variable.holds for note in variable.notes)
    yield [replace(variable, notes=variable.notes + remarks) for variable in found]


def _variable(
    title: str, start: list[list[str]], widest: int, copy: Path, options: ReadOptions, *, is_alone: bool
) -> Variable:
    """The table in a sheet's `copy` as text. `start` and `widest` are what `_write` returned."""
    names_links = any(sum(bool(link_name(cell)) for cell in row) > 2 or key_columns(row) for row in start)
    try:
        # A CSV file that Excel did not split has whole lines in its first column.
        found = tables(copy, options, "\t" if widest > 1 else DELIMITERS)
    except InputError as error:
        has_numbers = any(sum(is_number(cell) or _is_formula(cell) for cell in row) > 1 for row in start) or (
            widest == 1 and any(map(_has_digits, start))
        )
        if not (is_alone or names_links or has_numbers or is_channel_name(title)):
            lines = enumerate(map(" ".join, start), 1)
            return Variable(title, holds="no table of numbers", notes=notes_on_skipped(lines, f"{quoted(title)}: text"))
        problem = f"sheet {quoted(title)}: {_by_rows(str(error))}"
        return Variable(title, origin="table", problem=problem, names_links=names_links)
    if len(found) != 1:
        return Variable(title, problem=f"sheet {quoted(title)} has {len(found)} matrices. Keep one")
    return replace(found[0], name=title, members=(), notes=tuple(map(_by_rows, found[0].notes)))


def _has_digits(row: list[str]) -> bool:
    return bool(re.search(r"\d[,;\s]+[\d(+-]", "".join(row)))


def _by_rows(message: str) -> str:
    return re.sub(r"\bline (?=\d)", "row ", message)


def _rows(sheet: Sheet, results_of: Callable[[str], Sheet], are_nonzero: set[bool]) -> Iterator[list[str]]:
    """The cells as text. A formula gives its stored result, or else itself, so that it never passes as empty.

    `are_nonzero` collects whether each stored result is other than 0.
    """
    results = None
    for number, row in enumerate(_values(sheet)):
        if results is None and any(map(_is_formula, row)):
            results = islice(_values(results_of(sheet.title)), number, None)
        if results is not None:
            pairs = list(zip(row, next(results), strict=True))
            are_nonzero.update(result != 0 for own, result in pairs if _is_formula(own) and result is not None)
            row = [own if result is None else result for own, result in pairs]
        yield ["" if value is None else " ".join(str(getattr(value, "text", value)).splitlines()) for value in row]


def _values(sheet: Sheet) -> Iterator[Sequence[object]]:
    sheet.reset_dimensions()  # Some programs state a size that is too small.
    return sheet.iter_rows(values_only=True)


def _is_formula(value: object) -> bool:
    return (isinstance(value, str) and value.startswith("=")) or type(value).__name__.endswith("Formula")


def _write(rows: Iterator[list[str]], copy: Path, options: ReadOptions) -> tuple[list[list[str]], int]:
    """Write the rows as text. Return the first of them, and the most cells that a row fills."""
    start: list[list[str]] = []
    widest = width = size = 0
    with copy.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter="\t")
        for number, row in enumerate(rows):
            if number > _MAX_ROWS:
                raise ValueError("it has more rows than Excel allows")
            while row and not row[-1]:
                row.pop()
            widest, width = max(widest, sum(map(bool, row))), max(width, len(row))
            size += width + sum(map(len, row))
            options.check_bytes(size, "as text, a sheet is")
            if len(row) == 1 and "\t" not in row[0] and widest == 1:
                file.write(row[0] + "\n" if row[0].count('"') % 2 == 0 else row[0].replace('"', "") + "\n")
            else:
                # A workbook leaves out the empty cells at the end of a row.
                writer.writerow(row + [""] * (width - len(row)) if row else [])
            if row and len(start) < 50:
                start.append(row)
    return start, widest
