"""How a text table is written, told from its first lines: the encoding, the delimiter and where the numbers start."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from igs.channels.files.cells import is_number
from igs.channels.files.names import is_channel_name, link_name
from igs.channels.files.tables.long import key_columns
from igs.channels.files.tables.marks import is_mark, scale_factor
from igs.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

# A tie goes to the earlier one: with semicolons or tabs, commas are decimal marks.
DELIMITERS = ";\t|, "
_SAMPLE_BYTES, _SAMPLE_LINES, _LONGEST_LINE = 1 << 20, 200, 1_000_000
_MOST_NAMES = 5000  # that are looked at to tell whether a line is the header
# The space keeps a spreadsheet's #N/A from passing as a comment.
_COMMENT = re.compile(r"\s*([#%](\s|$)|```)")
_SPACED_SIGN = re.compile(r" ([+-]) (?=\S*[ijIJ])")
NO_VALUE = re.compile(r"[+-]?(nan|inf)\b.*|#?n/?a|null|none|#+|#\S+[!?]|=[+-]?[\w($'].*", re.I)
_MODULUS = re.compile(r"\|\w+\|[\^²*,;\t]")  # The bars of |h11|² are no delimiters.
_WORD = re.compile(r"[^\W\d_eijEIJ]")  # a letter that is in no plain number
_BYTE_ORDER_MARKS = {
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
    above: tuple[tuple[int, str], ...] = ()  # the titles and comments before that, with the numbers of their lines
    printed: bool = False  # whether it is what MATLAB or Octave shows on the screen

    def open(self, path: Path) -> TextIO:
        """The file, at the first line of its rows."""
        file = path.open(encoding=self.encoding, errors="replace")
        for _ in range(self.skip):
            file.readline()
        return file

    def titles(self) -> list[Row]:
        """The lines above the table that are not comments."""
        return [(number, _split(line, self.delimiter)) for number, line in self.above if not _COMMENT.match(line)]

    def comments(self, path: Path) -> Iterator[tuple[int, str]]:
        """The comments anywhere in the file but its header, with the numbers of their lines."""
        yield from (line for line in self.above if _COMMENT.match(line[1]))
        with self.open(path) as file:
            yield from (line for line in enumerate(file, self.skip + 1) if _COMMENT.match(line[1]))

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


def sniff(path: Path, delimiters: str = DELIMITERS) -> Dialect:
    """The dialect of a file, which has one of these delimiters."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    encoding = encoding_of(start)
    text = start.decode(encoding, errors="replace")
    if "\0" in text[:1000] or start.startswith((b"PK\3\4", b"PAR1")):
        raise InputError(
            "this is not a text file. Export it as CSV, or give it the extension of its format. "
            "Raw binary numbers have no shape: save them with numpy.save or MATLAB's save"
        )
    numbered = enumerate(io.StringIO(text, newline=None), 1)
    lines = list(islice(((n, line) for n, line in numbered if line.strip().strip(DELIMITERS + '"')), _SAMPLE_LINES))
    header = _header(encoding, lines, delimiters, _count_links)
    if not header and (other := _header(encoding, lines, delimiters, _count_other_names)) and _fits_rows(other, lines):
        header = other
    if header:
        _check_above(header)
    return header or _without_header(encoding, lines, delimiters)


def encoding_of(start: bytes) -> str:
    """The encoding of a text that starts with these bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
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


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> "Reader":
    if delimiter == " ":
        lines = (_SPACED_SIGN.sub(r"\1", " ".join(line.split())) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split(line: str, delimiter: str) -> list[str]:
    return next(_reader([line[: csv.field_size_limit()]], delimiter, strict=False), [])


def _count_links(cells: list[str]) -> int:
    """How many of the cells are named h12 or the like."""
    names = (link_name(cell) for cell in cells if "h" in cell.lower())
    return sum(name.stem == "h" for name in names if name)


def _count_other_names(cells: list[str]) -> int:
    """How many of the cells are the names of a long table, or of links under another letter than h."""
    if key_columns(cells[:100]):
        return 3
    links = [name.link for name in map(link_name, cells) if name]
    numbered = any(re.fullmatch(r"\D*3", cell) for cell in cells)  # Rx1, Rx2, Rx3, …, Rx22 are users
    return len(links) if {(0, 0), (0, 1), (1, 0), (1, 1)} <= set(links) and not numbered else 0


def _header(
    encoding: str, lines: list[tuple[int, str]], delimiters: str, count: Callable[[list[str]], int]
) -> Dialect | None:
    header, most = None, 2
    for index, (number, line) in enumerate(lines):
        if header and not _COMMENT.match(line) and numeric_share(_split(line, header.delimiter)) > 0:
            break
        if not _WORD.search(line):
            continue
        # numpy.savetxt writes the header as a comment.
        possible = delimiters.replace("|", "") if _MODULUS.search(line) else delimiters
        splits = {delimiter: _split(line.lstrip("#% "), delimiter) for delimiter in possible}
        counts = {delimiter: count(cells[:_MOST_NAMES]) for delimiter, cells in splits.items()}
        delimiter = max(counts, key=counts.__getitem__)
        # A title may mention the links too, so a later line with as many wins.
        if counts[delimiter] >= most:
            header = Dialect(encoding, delimiter, number, splits[delimiter], tuple(lines[:index]))
            most = counts[delimiter]
    return header


def _fits_rows(header: Dialect, lines: list[tuple[int, str]]) -> bool:
    """Whether a line is the header, and not a remark such as "gain from tx to rx" above a matrix."""
    names = header.names or []
    rows = [_split(line, header.delimiter) for n, line in lines if n > header.skip and not _COMMENT.match(line)]
    if found := key_columns(names):
        users = [row[position].strip() for row in rows[:4] for position in found[:2] if position < len(row)]
        return len(users) == 8 and not any(
            is_number(user) and not re.fullmatch(r"\d+([.,]0*(e\+?\d+)?)?", user) for user in users
        )
    is_remark = _COMMENT.match(dict(lines)[header.skip])
    return not is_remark or any(name and is_channel_name(name.stem) for name in map(link_name, names))


def _check_above(header: Dialect) -> None:
    links = _count_links(header.names or []) or len(header.names or [])
    for number, cells in header.titles():
        if sum(map(is_number, cells)) >= links:
            raise InputError(f"line {number} has a row of numbers above the column names of line {header.skip}")
        if scale_factor(" ".join(cells)) is not None:
            raise InputError(
                f"line {number} has a scale factor above named columns. Multiply the values, and delete it"
            )


def _without_header(encoding: str, every_line: list[tuple[int, str]], delimiters: str) -> Dialect:
    lines = [(number, line) for number, line in every_line if not _COMMENT.match(line)]
    marks = [line for _, line in lines if is_mark(line)]
    delimiter = _best_delimiter(lines, marks, delimiters)
    if marks:
        return Dialect(encoding, delimiter, 0, printed=True)
    start = _first_row(lines, delimiter)
    return Dialect(encoding, delimiter, start - 1, above=tuple(line for line in every_line if line[0] < start))


def _best_delimiter(lines: list[tuple[int, str]], marks: list[str], delimiters: str) -> str:
    """The delimiter that splits the lines into the most numbers."""
    shares = {
        each: sum(numeric_share(_split(line, each)) for _, line in lines if line not in marks) for each in delimiters
    }
    delimiter = max(shares, key=shares.__getitem__)
    if not shares[delimiter]:
        raise InputError("there is no table of numbers. Separate the values by commas, semicolons, tabs or spaces")
    if delimiter == " ":  # The space in a label such as "Tx 1" splits off a number, but is no delimiter.
        delimiter = next((each for each in delimiters if _has_labels(_split(lines[-1][1], each))), " ")
    return delimiter


def _first_row(lines: list[tuple[int, str]], delimiter: str) -> int:
    """The number of the first line that is no title."""
    rows = [(number, nonempty(_split(line, delimiter))) for number, line in lines]
    width = len(max(rows, key=lambda row: numeric_share(row[1]))[1])
    # A first row with a typo in it must fail as a row, and not be skipped as a title.
    starts = (number for number, cells in rows if numeric_share(cells) > (0 if len(cells) == width else 0.5))
    return next(starts, rows[-1][0])


def _has_labels(cells: list[str]) -> bool:
    label, *values = nonempty(cells) or [""]
    return label[:1].isalpha() and " " in label and numeric_share(values) == 1


def nonempty(cells: list[str]) -> list[str]:
    """The cells that are not empty."""
    return [cell.strip() for cell in cells if cell.strip()]


def numeric_share(cells: list[str]) -> float:
    """The fraction of a line's cells that are numbers or stand for one, as NaN does. It is 0 for a single cell."""
    sample = nonempty(cells)[:12]
    numbers = sum(is_number(cell.strip("()")) or bool(NO_VALUE.fullmatch(cell)) for cell in sample)
    return numbers / len(sample) if len(cells) > 1 and sample else 0
