"""The labels above and beside a matrix, such as Rx1 and Tx1, or the numbers that pandas writes."""

import re
from dataclasses import dataclass

from igs.channels.files.cells import is_number, parse_cell
from igs.channels.files.names import NAMING, link_name, side_of
from igs.channels.files.numbers import quoted
from igs.channels.files.tables.dialect import NO_VALUE, Row, nonempty
from igs.errors import InputError

_NAMING = f"{NAMING}, or realization,tx,rx,h if each row is one link"
_USER = re.compile(r"(u|user|ue|bs|ap|node|pair)[ _]?\d+", re.I)


@dataclass(frozen=True)
class Labels:
    """Where a table without column names has its values, and what stands around them."""

    positions: list[int]
    index: int | None = None  # the position of the rows' labels
    header: Row | None = None
    columns: tuple[str, ...] = ()
    corner: str = ""


def find_labels(first: list[Row], titles: list[Row], users: int | None) -> Labels:
    """The labels of a table that starts with the rows `first`. The header is the first of them, or the last title."""
    labels = _numbered_header(first, users) or _text_header(first, titles[-1] if titles else None)
    for title in titles:
        # Unlike a title's, the cells of a header are single words, or alike but for a number.
        cells = nonempty(title[1])
        is_header = len(cells) > 2 or differ_in_one_number(cells) or not any(" " in cell for cell in cells)
        if title != labels.header and is_header and len(cells) == len(labels.positions) + (labels.index is not None):
            raise InputError(f"line {title[0]}: the column name {quoted(cells[0])} is not understood. {_NAMING}")
    return labels


def differ_in_one_number(labels: list[str] | tuple[str, ...]) -> bool:
    """Whether the labels differ, and only in one number: Rx1, Rx2, …"""
    matches = [re.fullmatch(r"(\D*)\d{1,9}(\D*)", label) for label in labels]
    forms = {match and match.groups() for match in matches}
    return len(forms) == 1 and None not in forms and len(set(labels)) == len(labels)


def order(labels: list[str] | tuple[str, ...]) -> list[int]:
    """The places of the labels by their numbers, if they are alike, and else as they stand."""
    places = range(len(labels))
    return (
        sorted(places, key=lambda i: int(re.sub(r"\D", "", labels[i])))
        if differ_in_one_number(labels)
        else list(places)
    )


def orientation(labels: Labels, rows: list[str]) -> str | None:
    """Whether the labels call the rows `transmitters` or `receivers`."""
    opposite = {"transmitters": "receivers", "receivers": "transmitters", None: None}
    said = {side_of(label) for label in rows} | {opposite[side_of(label)] for label in labels.columns}
    said = said - {None} or {side_of(re.split(r"[\\/]", labels.corner)[0])}
    if len(said) > 1:
        raise InputError("the labels do not have transmitters on one side and receivers on the other. Correct them")
    return said.pop()


def are_users(labels: Labels, rows: list[str]) -> bool:
    """Whether both edges are labelled with users, so that a 4×4 table is one matrix."""
    same = _are_words(rows) and set(rows) == set(labels.columns)
    return bool(rows and labels.columns) and (same or all(map(_USER.fullmatch, [*rows, *labels.columns])))


def _positions(rows: list[Row]) -> list[int]:
    """The positions of the cells, without the empty margins that a spreadsheet leaves."""
    used = [position for _, cells in rows for position, cell in enumerate(cells) if cell.strip()]
    return list(range(min(used), min(max(used) + 1, len(rows[0][1])))) or [0]


def _column(rows: list[Row], position: int) -> list[str]:
    return [cells[position].strip() if position < len(cells) else "" for _, cells in rows]


def _whole_numbers(cells: list[str]) -> list[int]:
    """Their values, or none unless all are whole and not negative."""
    if not all(map(is_number, cells)):
        return []
    values = [parse_cell(cell) for cell in cells]
    return [int(value.real) for value in values] if all(value == abs(int(value.real)) for value in values) else []


def _counts(numbers: list[int]) -> bool:
    return bool(numbers) and any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))


def _are_words(cells: list[str]) -> bool:
    are_words = all(cell[:1].isalpha() and not is_number(cell) and not NO_VALUE.fullmatch(cell) for cell in cells)
    return are_words and len(set(cells)) == len(cells)


def _is_index(cells: list[str]) -> bool:
    return _are_words(cells) or _counts(sorted(_whole_numbers(cells)))


def _numbered_header(first: list[Row], users: int | None) -> Labels | None:
    """Columns that are numbered 0, 1, … or, beside an index, 1, 2, …"""
    if len(first) < 2 or len(positions := _positions(first[1:])) < 2:
        return None
    header, (index, *values) = first[0], positions
    names = nonempty(header[1])
    corner = names.pop(0) if _are_words(names[:1]) else ""
    has_corner = len(header[1]) < len(first[1][1]) or not is_number(header[1][index])
    if not _counts(numbers := _whole_numbers(names)):
        return None
    # The index of a table that pandas has filtered has gaps.
    row_labels = _column(first[1:], index)
    has_index = _is_index(row_labels) or (numbers[0] == 0 and _whole_numbers(row_labels))
    columns = tuple(map(str, numbers))
    if has_corner and has_index and len(names) == len(values) > 1:
        return Labels(values, index, header, columns, corner)
    is_matrix = len(first) == len(positions) and users in (None, len(positions))
    if not corner and _count_from_zero(names, len(positions)) and not is_matrix:
        return Labels(positions, None, header, columns)
    return None


def _count_from_zero(names: list[str], width: int) -> bool:
    """Whether counting names are written as pandas writes them: plain digits from 0, one for each column."""
    return names[0] == "0" and names[-1].isdigit() and len(names) == width


def _are_column_labels(columns: list[str], row_labels: list[str]) -> bool:
    """Whether these names only tell users or realizations apart, and so say nothing that we would miss."""
    are_letters = all(len(name) == 1 for name in columns)
    return (
        differ_in_one_number(columns)
        or set(columns) == set(row_labels)
        or are_letters
        or all(map(link_name, row_labels))
    )


def _text_header(first: list[Row], title: Row | None) -> Labels:
    """The labels of a table whose header, if it has one, is the last title."""
    index, *values = positions = _positions(first)
    row_labels = _column(first, index)
    has_words = bool(values) and len(first) > 1 and _are_words(row_labels)
    names = nonempty(title[1]) if title else []
    if len(names) == len(positions) and differ_in_one_number(names) and not has_words:
        return Labels(positions, None, title, tuple(names))
    if len(values) > 1 and len(names) - len(values) in (0, 1) and _is_index(row_labels):
        corner, columns = names[0] if len(names) > len(values) else "", names[-len(values) :]
        if _are_column_labels(columns, row_labels):
            return Labels(values, index, title, tuple(columns), corner)
        if title and (has_words or not corner) and len(title[1]) == len(first[0][1]):
            raise InputError(f"line {title[0]}: the column name {quoted(columns[0])} is not understood. {_NAMING}")
    return Labels(values, index) if has_words else Labels(positions)
