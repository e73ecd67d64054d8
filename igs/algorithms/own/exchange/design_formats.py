"""Read a .mat or CSV file of designs into arrays that have a row for each design."""

import csv
import math
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np

from igs.channels.files.formats.detect import open_variables
from igs.channels.files.numbers import listed, quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.dialect import Dialect, Row, encoding_of
from igs.channels.files.tables.rows import Columns
from igs.channels.files.variables import Variable
from igs.errors import InputError

Arrays = dict[str, np.ndarray]
SCALARS, VECTORS = ("id", "exitflag", "iterations", "seconds"), ("p", "q", "trace")
_REQUIRED = ("id", "p", "q")
_NO_STATUS = "`status` is not read. Give `exitflag`: 1 if it converged, 0 at a limit, and -1 if it failed"
_COLUMN = re.compile(r"(p|q|q_re|q_im|trace)_?([1-9]\d{0,5})")
_EMPTY = ("", "nan", "na", "nan+nani", "nan+0i")


def from_mat(path: Path) -> Arrays:
    """The arrays may be variables, the fields of one struct, or those of an array of structs."""
    with open_variables(path, ReadOptions()) as variables:
        named = _beside_p(variables)
        _check_names(named)
        count = math.prod(named["id"].shape)
        if not count:
            raise InputError("`id` is empty, so it holds no design")
        given = [name for name in (*SCALARS, *VECTORS) if name in named]
        return {name: _rows(named[name], count) for name in given if name in _REQUIRED or 0 not in named[name].shape}


def _beside_p(variables: list[Variable]) -> dict[str, Variable]:
    """The variables of the struct that has `p`, or those outside any struct if `p` is there, by their own names."""
    places = [one.parent for one in variables if one.own_name == "p"]
    if not places:
        found = listed([one.summary for one in variables if not one.parent]) or "nothing"
        raise InputError(f"it has no `p`, but {found}. Save the designs with save('-v7', name, 'id', 'p', 'q')")
    if len(places) > 1:
        raise InputError(f"it has both {places[0]}p and {places[1]}p. Save only the designs")
    named = {one.own_name: one for one in variables if one.parent == places[0]}
    if "id" not in named and len(ids := [one for one in variables if one.own_name == "id"]) == 1:
        named["id"] = ids[0]  # A saved workspace has the ids in the struct of the problems.
    return named


def _numbers(variable: Variable) -> np.ndarray:
    if variable.problem and variable.members:
        raise InputError(f"the items of {variable.label} differ in size. Save one matrix, padded with NaN")
    if not variable.is_numeric:
        raise InputError(variable.problem or f"{variable.label} must hold numbers, but is {variable.holds}")
    return np.asarray(variable.load(), complex)


def _rows(variable: Variable, count: int) -> np.ndarray:
    """The variable's numbers, with a row for each of `count` designs."""
    values, name = _numbers(variable), variable.own_name
    if values.size == 1 and name in ("q", "exitflag", "iterations"):
        return np.full((count, 1) if name == "q" else count, values.item())
    if name in SCALARS:
        if values.size != count or len(variable.lengths) > 1:
            raise InputError(f"{variable.label} is {variable.size}, but must be a vector of {count:,} numbers")
        return values.ravel()
    if count == 1 and len(variable.lengths) < 2:
        return values.reshape(1, -1)
    values = values if variable.members else values.T  # an array of structs has the problems first
    if values.ndim != 2 or len(values) != count:
        advice = ": transpose it with .'" if values.ndim == 2 and values.shape[1] == count else ""
        raise InputError(f"{variable.label} is {variable.size}, but needs a column for each of {count:,} ids{advice}")
    return values


def _check_names(names: Iterable[str]) -> None:
    given = set(names)
    for name in _REQUIRED:
        if name not in given:
            advice = {"id": ". Copy it from the exported problems", "q": ". For proper signals it is 0"}.get(name, "")
            raise InputError(f"it has no `{name}`{advice}")
    if "status" in given and "exitflag" not in given:
        raise InputError(_NO_STATUS)


def from_csv(path: Path) -> Arrays:
    """Columns of other names are passed over, so designs may be added to the exported table."""
    dialect = _dialect(path)
    names = [name.strip().lower() for name in dialect.names or []]
    wanted = {at: name for at, name in enumerate(names) if name in SCALARS or _COLUMN.fullmatch(name)}
    _check_names([*names, *(name[0] for name in wanted.values() if name[0] in "pq")])
    table = Columns({at: quoted(name) for at, name in enumerate(names)}, "the header")
    parts: dict[int, list[np.ndarray]] = {at: [] for at in wanted}
    with dialect.open(path) as file:
        for block in table.blocks(dialect.rows(file)):
            for at, pieces in parts.items():
                pieces.append(_column_values(table, block, at))
    if not all(parts.values()):
        raise InputError("there are no rows of numbers")
    with path.open("rb") as raw:
        raw.seek(-2, 2)
        table.finish([at for at in wanted if wanted[at] not in SCALARS], may_be_cut=not set(raw.read()) & set(b"\r\n"))
    return _gathered([(wanted[at], np.concatenate(pieces)) for at, pieces in parts.items()])


def _column_values(table: Columns, block: list[Row], position: int) -> np.ndarray:
    """The numbers in one column of these rows, with NaN for an empty cell."""
    filled = [row for row, (_, cells) in enumerate(block) if cells[position].strip().lower() not in _EMPTY]
    values = np.full(len(block), np.nan, complex)
    if filled:
        values[filled] = table.values([block[row] for row in filled], position)
    return values


def _dialect(path: Path) -> Dialect:
    with path.open("rb") as raw:
        encoding = encoding_of(raw.read(4096))
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(islice(iter(lambda: file.readline(csv.field_size_limit()), ""), 50), 1):
            for delimiter in ",;\t ":
                names = next(csv.reader([line.lstrip("#% ").rstrip()], delimiter=delimiter, skipinitialspace=True), [])
                plain = [name.strip().lower() for name in names]
                if any(map(_COLUMN.fullmatch, plain)) and ("id" in plain or len(plain) > 2):
                    return Dialect(encoding, delimiter, number, names)
    raise InputError("it needs a first line of column names, such as id,p_1,p_2,q_re_1,q_re_2,q_im_1,q_im_2")


def _numbered_groups(columns: list[tuple[str, np.ndarray]]) -> dict[str, dict[int, np.ndarray]]:
    """The columns by their stem and their number: p_2 is number 2 of p."""
    groups: dict[str, dict[int, np.ndarray]] = {}
    for name, values in columns:
        stem, number = match.groups() if (match := _COLUMN.fullmatch(name)) else (name, "1")
        if int(number) in groups.setdefault(stem, {}):
            raise InputError(f"it has two columns {quoted(name)}")
        groups[stem][int(number)] = values
    return groups


def _gathered(columns: list[tuple[str, np.ndarray]]) -> Arrays:
    """Columns such as p_1 and p_2 become one array."""
    groups = _numbered_groups(columns)
    if "q" in groups and {"q_re", "q_im"} & groups.keys():
        raise InputError("it has both q_1 and its parts. Keep either the complex columns or q_re and q_im")
    found = {name: groups[name][1] for name in SCALARS if name in groups}
    stems = ["p", "q"] if "q" in groups else ["p", "q_re", "q_im"]
    if "trace" in groups:
        stems.append("trace")
    for stem in stems:
        group, last = groups.get(stem, {}), max(groups["trace" if stem == "trace" else "p"])
        if missing := set(range(1, last + 1)) - group.keys():
            raise InputError(f"it has no column {stem}_{min(missing)}")
        found[stem] = np.column_stack([group[number] for number in sorted(group)])
    if "q" not in found:
        real, imaginary = found.pop("q_re"), found.pop("q_im")
        if real.shape != imaginary.shape or real.imag.any() or imaginary.imag.any():
            raise InputError("q_re and q_im must be real, with a column for each user")
        found["q"] = real + 1j * imaginary
    return found
