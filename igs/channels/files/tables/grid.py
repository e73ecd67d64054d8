"""A table of numbers without the names of links above it, with or without labels."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from igs.channels.files.links import LinkColumn, from_links, link_columns
from igs.channels.files.names import is_channel_name, is_scattering, link_name, side_of, split_part
from igs.channels.files.numbers import listed, quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.dialect import Row
from igs.channels.files.tables.labels import Labels, are_users, find_labels, order, orientation
from igs.channels.files.tables.marks import notes_on_skipped
from igs.channels.files.tables.rows import Columns
from igs.channels.files.variables import Variable
from igs.errors import InputError
from igs.model.scenario import MAX_USERS


def from_grid(
    rows: Iterator[Row], titles: list[Row], max_rows: int, options: ReadOptions, *, may_be_cut: bool
) -> Variable:
    """The numbers as they stand, but in the order of their labels. `max_rows` is at least the number of rows."""
    first = list(islice(rows, MAX_USERS + 2))
    if not first:
        raise InputError("there are no rows of numbers")
    labels = find_labels(first, titles, options.users)
    if labels.header == first[0]:
        first = first[1:]
    options.check_bytes((8 if options.parts else 16) * max_rows * len(labels.positions), "in memory the table takes")
    values, row_labels = _read_rows(chain(first, rows), labels, first[0][0], may_be_cut=may_be_cut)
    notes = _notes_on_titles(titles, labels)
    if _are_links(row_labels) and len(row_labels) == len(values):
        variable = _by_link_labels(values, row_labels, labels, options)
        return replace(variable, notes=(*notes, *variable.notes))
    if not labels.header and (names := _index_columns(values)):
        raise InputError(
            f"the first columns count users, so each row seems to be one link. Put names such as {names},h or "
            f"{names},re,im above the columns, in their order"
        )
    values = _in_order(values, row_labels, labels, options.users)
    notes += _notes_on_counting(values, labels)
    units = {split_part(label)[1] for label in (labels.corner, *labels.columns[:1])}
    return Variable(
        "",
        values.shape,
        lambda: values,
        is_complex=bool(values.imag.any()),
        origin="table",
        notes=tuple(notes),
        realization_axis="first" if are_users(labels, row_labels) else None,
        rows=orientation(labels, row_labels),
        values="db" if "db" in units else None,
    )


def _read_rows(
    rows: Iterator[Row], labels: Labels, first_line: int, *, may_be_cut: bool
) -> tuple[np.ndarray, list[str]]:
    """The numbers, and the labels of as many rows as could be users or links."""
    used = labels.positions if labels.index is None else [labels.index, *labels.positions]
    columns = Columns({position: str(position + 1) for position in used}, f"line {first_line}")
    blocks = []
    row_labels: list[str] = []
    for block in columns.blocks(rows):
        blocks.append(_values(columns, block, labels.positions))
        if labels.index is not None and len(row_labels) <= 2 * MAX_USERS**2:
            row_labels += [cells[labels.index].strip() for _, cells in block]
    columns.finish(labels.positions, may_be_cut=may_be_cut)
    return np.concatenate(blocks), row_labels


def _notes_on_counting(values: np.ndarray, labels: Labels) -> list[str]:
    """A note if a row or a column counts 1, 2, …, since it could be either labels or values."""
    if labels.header and labels.index is None and labels.columns[0] == "0":
        return [f"line {labels.header[0]} was taken to number the columns: {listed(labels.columns, 4)}"]
    if not labels.header and len(values) > 2 and values.shape[1] > 2 and _counts_along_both_edges(values):
        return ["the first row and column count 1, 2, … and were read as values. If they are labels, empty the corner"]
    if labels.index is None and 2 < len(values) != values.shape[1] and _is_counting(values[:, 0]):
        return ["the first column counts the rows, but was read as values. If it is an index, delete it"]
    return []


def _notes_on_titles(titles: list[Row], labels: Labels) -> list[str]:
    """Notes on the titles that are not the header, and on a corner that says more than which side transmits."""
    notes = notes_on_skipped((line, " ".join(cells)) for line, cells in titles if (line, cells) != labels.header)
    if labels.header and not all(
        side_of(piece) and piece.strip().isalpha() for piece in re.split(r"[\\/]", labels.corner)
    ):
        notes += notes_on_skipped([(labels.header[0], labels.corner)], "the corner of line")
    return list(notes)


def _values(columns: Columns, block: list[Row], positions: list[int]) -> np.ndarray:
    if len(block) >= len(positions):
        return np.stack([columns.values(block, position) for position in positions], axis=1)
    return np.stack([columns.row_values(row, positions) for row in block])


def _index_columns(values: np.ndarray) -> str | None:
    """Names for the first columns, if they run through every link once, as those of a long table do."""
    for names in (["tx", "rx"], ["realization", "tx", "rx"]):
        keys = values[:, : len(names)].real
        if values.shape[1] - len(names) not in (1, 2) or not np.array_equal(keys, keys.round()):
            continue
        counts = [len(np.unique(column)) for column in keys.T]
        counting = all(key.min() in (0, 1) and np.ptp(key) == n - 1 for key, n in zip(keys.T, counts, strict=True))
        is_grid = counts[-1] == counts[-2] > 1 and math.prod(counts) == len(keys) == len(np.unique(keys, axis=0))
        if counting and is_grid:
            return ",".join(names)
    return None


def _counts_along_both_edges(values: np.ndarray) -> bool:
    return _is_counting(values[0, 1:]) and _is_counting(values[1:, 0])


def _is_counting(values: np.ndarray) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _in_order(values: np.ndarray, row_labels: list[str], labels: Labels, users: int | None) -> np.ndarray:
    if len(values) == values.shape[1] == len(row_labels) and users in (None, len(values)):
        values, row_labels = values[order(row_labels)], [row_labels[i] for i in order(row_labels)]
        if len(set(labels.columns)) == len(values) and set(labels.columns) == set(row_labels):
            return values[:, [labels.columns.index(label) for label in row_labels]]
    return values[:, order(labels.columns)] if labels.columns else values


def _are_links(row_labels: list[str]) -> bool:
    stems = [name.stem for name in map(link_name, row_labels) if name]
    return len(stems) == len(row_labels) > 2 and any(is_channel_name(stem) or is_scattering(stem) for stem in stems)


def _by_link_labels(values: np.ndarray, row_labels: list[str], labels: Labels, options: ReadOptions) -> Variable:
    """A row for each link. The columns are realizations, or the parts of one, such as re and im."""
    if any(split_part(label)[1] for label in labels.columns):
        row_labels = [f"{row} {column}" for row in row_labels for column in labels.columns]
        values = values.reshape(-1, 1)
    columns = link_columns(row_labels)
    if len(columns) < len(row_labels):
        raise InputError(f"the column names {listed([quoted(name) for name in labels.columns], 4)} are not understood")

    def read(chosen: list[LinkColumn]) -> Iterator[tuple[LinkColumn, np.ndarray]]:
        for column in chosen:
            if column.part and values[column.position].imag.any():
                raise InputError(f"row {quoted(column.name)} is complex, but its name is that of a real number")
            yield column, values[column.position]

    return from_links(columns, read, values.shape[1], options, "row")
