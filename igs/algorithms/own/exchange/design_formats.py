"""Read a .mat or CSV file of designs into arrays that have a row for each design."""

import csv
import math
import re
from collections.abc import Iterable
from itertools import islice, product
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
Place = tuple[int, ...]  # the numbers in a column's name
Group = dict[Place, np.ndarray]  # the columns of one stem
SCALARS, SIGNALS = ("id", "exitflag", "iterations", "seconds"), ("p", "q", "p_common", "q_common")
VECTORS = (*SIGNALS, "trace")
_REQUIRED = ("id", "p", "q")
_NO_STATUS = "`status` is not read. Give `exitflag`: 1 if it converged, 0 at a limit, and -1 if it failed"
_COLUMN = re.compile(r"([pq](?:_common)?|q(?:_common)?_(?:re|im)|trace)_?([1-9]\d{0,5})")
_MATRIX_COLUMN = re.compile(r"([pq](?:_common)?(?:_re|_im)?)_?([1-9]\d?)_([1-9])_([1-9])")  # user, row and column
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
    if values.size == 1 and name in (*SIGNALS[1:], "exitflag", "iterations"):
        return np.full((count, 1) if name in SIGNALS else count, values.item())
    if name in SCALARS:
        if values.size != count or len(variable.lengths) > 1:
            raise InputError(f"{variable.label} is {variable.size}, but must be a vector of {count:,} numbers")
        return values.ravel()
    if count == 1 and len(variable.lengths) < 2:
        return values.reshape(1, -1)
    if name != "trace" and values.ndim > 2:
        return _matrices(variable, values, count)
    values = values if variable.members else values.T  # an array of structs has the problems first
    if values.ndim != 2 or len(values) != count:
        advice = ": transpose it with .'" if values.ndim == 2 and values.shape[1] == count else ""
        raise InputError(f"{variable.label} is {variable.size}, but needs a column for each of {count:,} ids{advice}")
    return values


def _matrices(variable: Variable, values: np.ndarray, count: int) -> np.ndarray:
    """(N, K, Nt, Nt), from p(k, :, :, n), or from a cell or a struct for each problem."""
    if values.ndim == 3 and count == 1:  # MATLAB drops a last axis of length 1, and a cell array p{k} has k last
        values = (np.moveaxis(values, -1, 0) if variable.cell_indices == "last" else values)[..., None]
    elif values.ndim == 3 and values.shape[1] == 1:  # one antenna, as K×1×N
        values = values[:, None]
    fits = values.ndim == 4 and values.shape[1] == values.shape[2] and values.shape[3] == count
    if not fits or variable.cell_indices == "first":
        raise InputError(
            f"{variable.label} is {variable.size}, but matrices need the size K×Nt×Nt×{count}, so that "
            f"{variable.own_name}(k, :, :, n) belongs to user k in problem n. Save one array in that order"
        )
    return np.moveaxis(values, -1, 0)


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
    wanted = {at: name for at, name in enumerate(names) if name in SCALARS or _numbered(name)}
    _check_names([*names, *(name[0] for name in wanted.values() if name[0] in "pq" and "common" not in name)])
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
                if any(map(_numbered, plain)) and ("id" in plain or len(plain) > 2):
                    return Dialect(encoding, delimiter, number, names)
    raise InputError("it needs a first line of column names, such as id,p_1,p_2,q_re_1,q_re_2,q_im_1,q_im_2")


def _numbered(name: str) -> tuple[str, Place] | None:
    """The stem and the numbers of a column of a design, such as p and (2,) for p_2."""
    match = _COLUMN.fullmatch(name) or _MATRIX_COLUMN.fullmatch(name)
    return (match[1], tuple(map(int, match.groups()[1:]))) if match else None


def _gathered(columns: list[tuple[str, np.ndarray]]) -> Arrays:
    """Columns such as p_1 and p_2 become one array."""
    groups: dict[str, Group] = {}
    for name, values in columns:
        stem, place = _numbered(name) or (name, ())
        if place in groups.setdefault(stem, {}):
            raise InputError(f"it has two columns {quoted(name)}")
        groups[stem][place] = values
    found = {name: groups[name][()] for name in SCALARS if name in groups}
    found["p"] = _complex_array("p", groups, users=1)
    for name in SIGNALS[1:]:
        if name == "q" or any(stem.startswith(name) for stem in groups):
            found[name] = _complex_array(name, groups, users=found["p"].shape[1])
    return found | ({"trace": _array("trace", groups["trace"], 1)} if "trace" in groups else {})


def _complex_array(name: str, groups: dict[str, Group], users: int) -> np.ndarray:
    """p or q, from its complex columns or from those of its two parts."""
    real, imaginary = (groups.get(f"{name}_{part}", {}) for part in ("re", "im"))
    if name in groups:
        if real or imaginary:
            whole = _column_name(name, min(groups[name]))
            raise InputError(
                f"it has both {whole} and its parts. Keep either the complex columns or {name}_re and {name}_im"
            )
        return _array(name, groups[name], users)
    for place in sorted(real.keys() ^ imaginary.keys())[:1]:
        raise InputError(f"it has no column {_column_name(name + ('_im' if place in real else '_re'), place)}")
    parts = _array(f"{name}_re", real, users), _array(f"{name}_im", imaginary, users)
    if any(part.imag.any() for part in parts):
        raise InputError(f"{name}_re and {name}_im must be real, with a column for each user")
    return parts[0] + 1j * parts[1]


def _array(stem: str, group: Group, fewest: int) -> np.ndarray:
    """The columns of one stem, whose first number runs at least up to `fewest`."""
    if len({len(place) for place in group}) > 1:
        raise InputError(f"it has both {stem}_1 and {stem}_1_1_1. Keep either numbers or matrices")
    first, *others = np.max([*group] or [(1,)], axis=0).tolist()
    shape = max(first, fewest), *(max(others) for _ in others)  # a matrix is square
    places = list(product(*(range(1, length + 1) for length in shape)))
    if missing := [place for place in places if place not in group]:
        raise InputError(f"it has no column {_column_name(stem, missing[0])}")
    return np.column_stack([group[place] for place in places]).reshape(-1, *shape)


def _column_name(stem: str, place: Place) -> str:
    return "_".join([stem, *map(str, place)])
