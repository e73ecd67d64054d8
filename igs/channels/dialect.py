"""How a text table is written, told from its first lines: the encoding, the delimiter and where the numbers start."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from igs.channels.cells import is_number
from igs.channels.columns import NAMING, is_link
from igs.channels.numbers import quoted
from igs.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

# A tie goes to the earlier one: with semicolons or tabs, commas are decimal marks.
_DELIMITERS = ";\t|, "
_SAMPLE_BYTES, _SAMPLE_LINES, _LONGEST_LINE = 1 << 20, 200, 1_000_000
# The space keeps a spreadsheet's #N/A from passing as a comment.
_COMMENT = re.compile(r"\s*([#%](\s|$)|```)")
_SPACED_SIGN = re.compile(r"\s+([+-])\s+(?=\S*[ij])")
_NO_VALUE = re.compile(r"[+-]?(nan|inf)\b.*|#?n/?a|null|none|#+|#\S+[!?]", re.I)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Row = tuple[int, list[str]]  # a line's number, from 1, and its cells


@dataclass(frozen=True)
class Dialect:
    """A table's rows follow line `skip`. With a header, that is the line of the `names`."""

    encoding: str
    delimiter: str
    skip: int
    names: list[str] | None = None

    def open(self, path: Path) -> TextIO:
        """The file, at the first line of its rows."""
        file = path.open(encoding=self.encoding, errors="replace")
        for _ in range(self.skip):
            file.readline()
        return file

    def rows(self, file: TextIO) -> Iterator[Row]:
        """The rows, without blank ones, comments, and the repeated headers of joined files."""
        reader = _reader(self._lines(file), self.delimiter)
        line = self.skip + 1
        try:
            for cells in reader:
                if cells != self.names and "".join(cells).strip():
                    yield line, cells
                line = self.skip + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {line:,}: a quote is not closed, or the file is damaged ({error})") from None

    def _lines(self, file: TextIO) -> Iterator[str]:
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), self.skip + 1):
            if len(line) == _LONGEST_LINE:
                raise InputError(f"line {number:,} has over {_LONGEST_LINE:,} characters. Give one realization a row")
            yield "\n" if _COMMENT.match(line) else line


def sniff(path: Path) -> Dialect:
    """The dialect of a file."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    encoding = _encoding(start)
    text = start.decode(encoding, errors="replace")
    if "\0" in text[:1000] or start.startswith((b"PK\3\4", b"PAR1")):
        raise InputError("this is not a text file. Export it as CSV, or give it the extension of its format")
    numbered = enumerate(io.StringIO(text, newline=None), 1)
    lines = list(islice(((n, line) for n, line in numbered if line.strip().strip(_DELIMITERS + '"')), _SAMPLE_LINES))
    return _with_header(encoding, lines) or _without_header(encoding, lines)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1:200:2]), ("utf-16-be", start[:200:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _reader(lines: Iterable[str], delimiter: str, strict: bool = True) -> "Reader":
    if delimiter == " ":
        lines = (" ".join(_SPACED_SIGN.sub(r"\1", line).split()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split(line: str, delimiter: str) -> list[str]:
    return next(_reader([line[: csv.field_size_limit()]], delimiter, strict=False), [])


def _with_header(encoding: str, lines: list[tuple[int, str]]) -> Dialect | None:
    header, most = None, 1
    for number, line in lines:
        # numpy.savetxt writes the header as a comment.
        splits = {delimiter: _split(line.lstrip("#% "), delimiter) for delimiter in _DELIMITERS}
        links = {delimiter: sum(map(is_link, cells)) for delimiter, cells in splits.items()}
        delimiter = max(links, key=links.__getitem__)
        if header and not _COMMENT.match(line) and _share(_split(line, header.delimiter)) > 0:
            break
        # A title may mention the links too, so a later line with as many wins.
        if links[delimiter] > 1 and links[delimiter] >= most:
            header, most = Dialect(encoding, delimiter, number, splits[delimiter]), links[delimiter]
    if header:
        for number, line in lines:
            cells = _split(line, header.delimiter)
            if number < header.skip and sum(map(is_number, cells)) >= most and not _COMMENT.match(line):
                raise InputError(f"line {number} has a row of numbers above the column names of line {header.skip}")
    return header


def _without_header(encoding: str, lines: list[tuple[int, str]]) -> Dialect:
    lines = [(number, line) for number, line in lines if not _COMMENT.match(line)]
    shares = {delimiter: sum(_share(_split(line, delimiter)) for _, line in lines) for delimiter in _DELIMITERS}
    delimiter = max(shares, key=shares.__getitem__)
    if not shares[delimiter]:
        raise InputError("there is no table of numbers. Separate the values by commas, semicolons, tabs or spaces")
    rows = [(number, _filled(_split(line, delimiter))) for number, line in lines]
    width = len(max(rows, key=lambda row: _share(row[1]))[1])
    for number, cells in rows:
        # A first row with a typo in it must fail as a row, and not be skipped as a title.
        if _share(cells) > (0 if len(cells) == width else 0.5):
            break
        # Unlike a title's, the cells of a header are single words, or alike but for a number.
        alike = len({re.sub(r"\d", "", cell) for cell in cells}) == 1
        if len(cells) == width and (width > 2 or alike or not any(" " in cell for cell in cells)):
            raise InputError(f"line {number}: the column name {quoted(cells[0])} is not understood. {NAMING}")
    return Dialect(encoding, delimiter, number - 1)


def _filled(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def _share(cells: list[str]) -> float:
    """How much of a line is numbers, or stands where one is missing. A line that is not split counts for nothing."""
    sample = _filled(cells)[:12]
    numbers = sum(is_number(cell.strip("()")) or bool(_NO_VALUE.fullmatch(cell)) for cell in sample)
    return numbers / len(sample) if len(cells) > 1 and sample else 0
