"""A long table: each row gives one link, by its realization, transmitter and receiver."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from igs.channels.files.cells import is_number, parse_cell
from igs.channels.files.links import LinkColumn, from_links
from igs.channels.files.names import is_channel_name, side_of, snake_case, split_part
from igs.channels.files.numbers import listed, quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.table import Table
from igs.channels.files.variables import Variable
from igs.channels.limits import check_counts
from igs.errors import InputError
from igs.model.scenario import MAX_USERS

_ID = r"(?:_?(?:id|idx|index|no|nr|num|number))?"
_REALIZATION = [
    re.compile(f"(?:{names}){_ID}")
    for names in (
        "reali[sz]ations?",
        "sample|snapshot|trial|drop|draw|instance|run|iter|iteration|n",
        "frame|slot|time|t",
    )
]
_BOOKKEEPING = re.compile(r"|id|idx|index|seed|row|unnamed_\d+|_*index_level_\d+|(time|date|freq).*")


class KeyColumns(NamedTuple):
    """The positions of the columns that say which link a row is about."""

    transmitter: int
    receiver: int
    realization: int | None


def key_columns(names: list[str]) -> KeyColumns | None:
    """The key columns among these column names, if they are those of a long table."""
    sides = [side_of(name) if not re.search(r"\d", name) else None for name in names]
    if len(names) < 3 or sides.count("transmitters") != 1 or sides.count("receivers") != 1:
        return None
    counters = (i for counter in _REALIZATION for i, name in enumerate(names) if counter.fullmatch(snake_case(name)))
    return KeyColumns(sides.index("transmitters"), sides.index("receivers"), next(counters, None))


def from_long(table: Table, found: KeyColumns, options: ReadOptions) -> Variable:
    """The channels in a long table. Users and numbered realizations are taken in rising order."""
    options.check_bytes(16 * table.max_rows, "in memory the channels take at least")
    check_counts(max(1, table.max_rows // MAX_USERS**2), 2)
    keys = [position for position in found if position is not None]
    labels, indices = _indices(table, keys)
    if len(labels[0]) <= MAX_USERS and set(labels[0]) == set(labels[1]):  # Users with names, met in another order.
        indices[1], labels[1] = np.array([labels[0].index(label) for label in labels[1]])[indices[1]], labels[0]
    users, count = len(labels[0]), len(labels[2]) if len(keys) > 2 else 1
    if len(labels[1]) != users:
        raise InputError(f"the table has {users:,} transmitters and {len(labels[1]):,} receivers. It needs K of each")
    options.check_size(count, users)
    slots = (indices[2] if len(keys) > 2 else 0) * users**2 + indices[0] * users + indices[1]
    _check_slots(table, slots, labels, count)
    order = np.argsort(slots)

    def read(chosen: list[LinkColumn]) -> Iterator[tuple[LinkColumn, np.ndarray]]:
        runs = defaultdict(list)
        for position, values in table.numbers({column.position: bool(column.part) for column in chosen}):
            runs[position].append(values)
        stacks = {position: np.concatenate(run)[order].reshape(count, users, users) for position, run in runs.items()}
        return ((column, stacks[column.position][:, *column.link]) for column in chosen)

    variable = from_links(_link_columns(table, keys, users), read, count, options, place=table.names_place)
    return replace(variable, rows="transmitters", notes=variable.notes + _notes_on_pairs(labels[0], labels[1]))


def _notes_on_pairs(transmitters: list[str], receivers: list[str]) -> tuple[str, ...]:
    """A note on which links are the direct ones, unless each pair shares a label or a number."""
    numbers = [[re.sub(r"\D", "", label) for label in labels] for labels in (transmitters, receivers)]
    if transmitters == receivers or (numbers[0] == numbers[1] and all(numbers[0])):
        return ()
    pairs = [f"{quoted(tx)} to {quoted(rx)}" for tx, rx in zip(transmitters, receivers, strict=True)]
    return (f"the direct links were taken to be {listed(pairs, 4)}",)


def _link_columns(table: Table, keys: list[int], users: int) -> list[LinkColumn]:
    """Each column of values once for every link, as a wide table would have them."""
    columns = []
    for position in _value_positions(table, keys):
        name = table.names[position]
        stem, part = split_part(name)
        columns += [LinkColumn(position, name.strip(), stem, (j, k), part) for j in range(users) for k in range(users)]
    return columns


def _value_positions(table: Table, keys: list[int]) -> list[int]:
    others = [i for i, name in enumerate(table.names) if i not in keys and not _BOOKKEEPING.fullmatch(snake_case(name))]
    first = dict(zip(others, next(table.texts(others), ()), strict=False))
    positions = [
        position
        for position, cell in first.items()
        if is_number(cell) or is_channel_name(name := table.names[position]) or split_part(name)[1] or "val" in name
    ]
    if not positions:
        raise InputError(f"{table.names_place}no column has the links' values. Name one h, or two re and im")
    return positions


def _indices(table: Table, keys: list[int]) -> tuple[list[list[str]], list[np.ndarray]]:
    """For each key column, its different labels in order, and each row's place among them."""
    seen: list[dict[str, int]] = [{} for _ in keys]
    runs: list[list[np.ndarray]] = [[] for _ in keys]
    rows = table.texts(keys)
    while block := list(islice(rows, 10_000)):
        for known, run, cells in zip(seen, runs, zip(*block, strict=True), strict=True):
            run.append(np.array([known.setdefault(cell.strip(), len(known)) for cell in cells]))
    if not runs[0]:
        raise InputError("there are no rows of numbers")
    labels, indices = [], []
    for position, known, run in zip(keys, seen, runs, strict=True):
        codes = np.concatenate(run)
        if blanks := [code for label, code in known.items() if not label.strip("-–?")]:
            row = int(np.argmax(codes == blanks[0]))
            raise InputError(f"{table.place(row)}, column {quoted(table.names[position])}: the value is missing")
        ordered = _ordered(list(known))
        labels.append(ordered)
        indices.append(np.argsort([known[label] for label in ordered])[codes])
    return labels, indices


def _ordered(labels: list[str]) -> list[str]:
    """By their numbers, as for 2 and 10 or Tx2 and Tx10. Other labels keep the order in which they first appear."""
    if all(map(is_number, labels)):
        return sorted(labels, key=lambda label: parse_cell(label).real)
    if len({re.sub(r"\d+", "", label) for label in labels}) == 1:
        return sorted(labels, key=lambda label: [(len(n), n) for n in re.findall(r"[1-9]\d*|0(?!\d)", label)])
    return labels


def _check_slots(table: Table, slots: np.ndarray, labels: list[list[str]], count: int) -> None:
    """Every link of every realization must be there once."""
    users = len(labels[0])
    times = np.bincount(slots, minlength=count * users**2)
    if (times == 1).all():
        return
    slot = int(np.argmax(times > 1) if times.max() > 1 else np.argmin(times))
    n, j, k = np.unravel_index(slot, (count, users, users))
    link = f"the link from {quoted(labels[0][j])} to {quoted(labels[1][k])}"
    link += f" in realization {quoted(labels[2][n])}" if len(labels) > 2 else ""
    if not times[slot]:
        raise InputError(f"no row gives {link}. Give every link a row, also one whose gain is 0")
    first, second = (table.place(int(row)) for row in np.flatnonzero(slots == slot)[:2])
    advice = "Keep one row for each" if len(labels) > 2 else "Number the realizations in a column named realization"
    raise InputError(f"{first} and {second} both give {link}. {advice}")
