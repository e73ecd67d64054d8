"""Channels from columns or vectors that are named after their links, such as h12, h12_re or deg12."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from igs.channels.files.names import NAMING, is_channel_name, is_other_quantity, is_scattering, letter_parts, link_name
from igs.channels.files.numbers import listed, quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError


@dataclass(frozen=True)
class LinkColumn:
    """Column `position` of a table holds `part` of the quantity `stem` for `link`. See `names.LinkName`."""

    position: int
    name: str
    stem: str
    link: tuple[int, int]
    part: str


# Given columns, it yields each of them with its numbers, a run of realizations at a time, in their order.
ColumnReader = Callable[[list[LinkColumn]], Iterable[tuple[LinkColumn, np.ndarray]]]


def link_columns(names: Sequence[str]) -> list[LinkColumn]:
    """The columns whose names have a link in them."""
    meanings = ((position, name, link_name(name)) for position, name in enumerate(names))
    return [LinkColumn(position, name.strip(), **vars(meaning)) for position, name, meaning in meanings if meaning]


def from_links(
    columns: list[LinkColumn],
    read: ColumnReader,
    max_rows: int,
    options: ReadOptions,
    noun: str = "column",
    parent: str = "",
    place: str = "",
) -> Variable:
    """The N×K×K variable that these columns make up. `max_rows` is at least N.

    For messages, `noun` is what a column is called, `parent` the struct that has them, and `place` where the names are.
    """
    columns = _with_letters_resolved(columns)
    try:
        stem = _main_stem(columns, options.variable, noun, parent)
        main = _main_columns(columns, stem)
        users = _check_complete(main, noun)
    except InputError as error:
        raise InputError(f"{place}{error}") from None
    options.check_size(max_rows, users)
    channels = np.zeros((max_rows, users, users), complex)
    channels = channels[: _fill(channels, main, read)]
    is_complex = bool(channels.imag.any()) or any(column.part == "im" for column in main)
    rest = _other_links(columns, main, users)
    second = _second_parts(rest, stem)
    if is_complex:
        _refuse_second_imaginary_parts(second, stem, noun)
        second = []
    elif second:
        _check_second_parts(second, users, noun)
        _fill(channels, second, read)
        rest = _other_links(rest, second, users)
    elif options.variable is None or options.variable.lower() != stem:
        _refuse_doubtful(rest, stem, users, noun, parent)
    variable = _variable(channels, main, second, is_complex=is_complex or bool(second))
    phases = "" if variable.is_complex else ". If they are phases, put deg or rad in place of their letters"
    return replace(variable, notes=(f"these {noun}s were passed over: {_names(rest)}{phases}",)) if rest else variable


def _variable(channels: np.ndarray, main: list[LinkColumn], second: list[LinkColumn], *, is_complex: bool) -> Variable:
    """The channels, with what the names of their columns say about them."""
    first, last = min(main, key=lambda column: column.link), max(main, key=lambda column: column.link)
    rows = "receivers" if is_scattering(first.stem) else None
    return Variable(
        first.name if first.name == last.name else f"{first.name}..{last.name}",
        channels.shape,
        lambda: channels,
        is_complex=is_complex,
        origin="table",
        realization_axis="first",
        rows="transmitters" if "tx" in first.name.lower() and "rx" in first.name.lower() else rows,
        values=first.part if first.part in ("db", "power") else None,
        angle_unit=second[0].part if second and second[0].part != "im" else None,
        names_links=True,
        members=tuple(column.name for column in main + second),
        alias=first.stem,
    )


def _other_links(columns: list[LinkColumn], used: list[LinkColumn], users: int) -> list[LinkColumn]:
    """The columns that were not used, although they name a link between these users."""
    taken = set(used)
    return [column for column in columns if column not in taken and 0 <= min(column.link) <= max(column.link) < users]


def _refuse_second_imaginary_parts(second: list[LinkColumn], stem: str, noun: str) -> None:
    if any(column.part == "im" and column.stem == stem for column in second):
        raise InputError(f"{noun} {quoted(second[0].name)} gives an imaginary part, but the links are complex already")


def _names(columns: list[LinkColumn]) -> str:
    return listed([quoted(name) for name in dict.fromkeys(column.name for column in columns)], 8)


def _with_letters_resolved(columns: list[LinkColumn]) -> list[LinkColumn]:
    parts = defaultdict(set)
    for column in columns:
        parts[column.stem].add(column.part)
    return [replace(c, part=letter_parts(parts[c.stem]).get(c.part, c.part)) for c in columns]


def _main_stem(columns: list[LinkColumn], variable: str | None, noun: str, parent: str) -> str:
    """Which quantity is the channel: the one asked for, h, or the only one with such a name."""
    stems = list(dict.fromkeys(column.stem for column in columns))
    if not stems:
        raise InputError(f"no {noun} is named after a link. {NAMING}")
    asked = [variable.lower()] if variable is not None else []
    for stem in (*asked, *(column.stem for column in columns if column.name == variable), "h"):
        if stem in stems:
            return stem
    likely = [stem for stem in stems if is_channel_name(stem) or stem in ("value", "val")]
    if len(likely) == 1 or (not likely and "" in stems):
        return likely[0] if likely else ""
    choices = " or ".join(quoted(parent + stem) for stem in (likely or stems)[:8])
    raise InputError(f"it is not clear which {noun}s are the channels: {_names(columns)}. Set variable to {choices}")


def _main_columns(columns: list[LinkColumn], stem: str) -> list[LinkColumn]:
    """The stem's values or their real and imaginary parts, and failing those its magnitudes."""
    own = [column for column in columns if column.stem == stem]
    # An imaginary part beside a plain h12 is added later, once h12 is known to be real.
    whole = {column.link for column in own if not column.part}
    cartesian = [c for c in own if c.part in ("", "re") or (c.part == "im" and c.link not in whole)]
    magnitudes = ([column for column in own if column.part == part] for part in ("abs", "db", "power"))
    for main in (cartesian, *magnitudes):
        if main:
            return main
    raise InputError(f"{_names(own)} give only a part of each link. {NAMING}")


def _check_complete(columns: list[LinkColumn], noun: str) -> int:
    """The number of users, if every link is there once."""
    found: dict[tuple[int, int], dict[str, LinkColumn]] = {}
    for column in columns:
        if min(column.link) < 0:
            raise InputError(f"{noun} {quoted(column.name)} has a user 0, but users count from 1. {NAMING}")
        parts = found.setdefault(column.link, {})
        for other in parts.values():
            if {other.part, column.part} != {"re", "im"}:
                raise InputError(f"{noun}s {quoted(other.name)} and {quoted(column.name)} give the same link")
        parts[column.part] = column
    users = max(2, 1 + max(map(max, found)))
    for link in ((j, k) for j in range(users) for k in range(users)):
        name = (columns[0].stem or "h") + _digits(link, users)
        if link not in found:
            raise InputError(f"{noun} {name} is missing: {users} users have {users**2} links")
        if set(found[link]) in ({"re"}, {"im"}):
            raise InputError(f"{noun} {name}_{'im' if 're' in found[link] else 're'} is missing")
    return users


def _digits(link: tuple[int, int], users: int) -> str:
    return f"{link[0] + 1}{'_' if users > 9 else ''}{link[1] + 1}"


def _second_parts(columns: list[LinkColumn], stem: str) -> list[LinkColumn]:
    """The imaginary parts or the phases that make real columns complex."""
    for part in ("im", "deg", "rad"):
        if found := [column for column in columns if column.part == part and column.stem in (stem, "")]:
            return found
    return []


def _check_second_parts(columns: list[LinkColumn], users: int, noun: str) -> None:
    links = [column.link for column in columns]
    for link in np.ndindex(users, users):
        if (count := links.count(link)) != 1:
            fault = "repeat" if count else "leave out"
            name = (columns[0].stem or "h") + _digits((link[0], link[1]), users)
            raise InputError(f"the {noun}s {_names(columns)} {fault} the link {name}. Give every link once")


def _refuse_doubtful(columns: list[LinkColumn], stem: str, users: int, noun: str, parent: str) -> None:
    """Beside real values, another number for each link may be the missing half of the channel."""
    links = defaultdict(set)
    for column in columns:
        links[column.stem].add(column.link)
    doubtful = [
        column
        for column in columns
        if not _is_harmless(column.stem, stem)
        and not (column.part in ("db", "power") and column.stem in (stem, ""))
        and (column.part or stem in column.stem.split("_") or len(links[column.stem]) >= users * (users - 1))
    ]
    if doubtful:
        link = "" if len({column.position for column in columns}) < len(columns) else _digits(doubtful[0].link, users)
        way_out = f", or set variable to {parent}{stem}" if stem else ""
        raise InputError(
            f"the channels are real, and the {noun}s {_names(doubtful)} may be a part of them. "
            f"Name them like deg{link} or rad{link} if they are phases, or like im{link} if they are imaginary parts. "
            f"If they are something else, delete them{way_out}"
        )


def _is_harmless(other: str, stem: str) -> bool:
    """Whether `other` is plainly no part of the channel. Of the single letters, p may well be a phase."""
    return (other != stem and other in ("d", "g", "gain")) or (len(other) > 1 and is_other_quantity(other))


def _fill(channels: np.ndarray, columns: list[LinkColumn], read: ColumnReader) -> int:
    """Write the columns into `channels`, phases in place of imaginary parts, and return how many rows they have."""
    done = dict.fromkeys(columns, 0)
    for column, values in read(columns):
        start, done[column] = done[column], done[column] + len(values)
        target = channels.imag if column.part in ("im", "deg", "rad") else channels.real if column.part else channels
        target[start : done[column], *column.link] = values.real if column.part else values
    return done[columns[0]]
