"""Octave's text format, which its `save` writes unless told otherwise, whatever the file is called."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from igs.channels.files.containers import MAX_DEPTH, Cell, Node, Struct, flatten
from igs.channels.files.formats.damage import damaged, decoding
from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError

_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.M)
_SIZE = re.compile(r"[#%] rows: (\d+)\n[#%] columns: (\d+)\n|[#%] ndims: \d+\n([ \d]+)\n")
_LENGTH = re.compile(r"^[#%] length: (\d+)$", re.M)
_NUMERIC = re.compile(r"(float |u?int\d+ )?(complex )?(diagonal )?(matrix|scalar)")
_PAIRS = str.maketrans("(,)", "   ")

Entry = tuple[str, str, str]  # the name, the type, and the text up to the next name


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The variables in the file."""
    options.check_bytes(path.stat().st_size, "the file is")
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    if text.startswith("# Created by Octave") and not text.endswith("\n"):
        raise damaged("its last line is not finished")
    pieces = _START.split(text)[1:]
    entries = zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    with decoding("its list of variables"):
        latest = {entry[0]: _node(entry, entries, 0) for entry in entries}  # What was appended replaces what was there.
        found = [variable for name, node in latest.items() for variable in flatten(name, node)]
    if (
        len(found) == 1
        and options.users
        and found[0].shape[1:] == (options.users**2,)
        and path.suffix.lower() != ".mat"
    ):
        found = [replace(found[0], origin="table")]  # As in any text file, a row of K² values is a realization.
    yield found


def _node(entry: Entry, following: Iterator[Entry], depth: int) -> Node:
    """An entry's content. The fields of a struct and the items of a cell array are the entries that follow it."""
    name, kind, body = entry
    if depth > 4 * MAX_DEPTH:
        raise InputError(f"variable {quoted(name)} is nested too deeply. Save the channels as a plain array")
    size = _SIZE.match(body)
    shape = tuple(map(int, size[3].split() if size[3] else size.group(1, 2))) if size else ()

    def children(count: int) -> Iterator[tuple[str, Node]]:
        for _ in range(count):
            if (child := next(following, None)) is None:
                raise damaged(f"it ends inside variable {quoted(name)}")
            yield child[0], _node(child, following, depth + 1)

    if kind == "cell":
        items = [node for _, node in children(math.prod(shape))]
        return Cell(shape, lambda: items)
    fields = list(children(_count_fields(kind, body)))
    if kind.endswith("struct"):
        return Struct(lambda: fields)
    if not _NUMERIC.fullmatch(kind):
        return Variable("", holds=f"Octave's type {quoted(kind)}", is_opaque=kind == "class" or "sparse" in kind)
    by_rows = bool(size and not size[3])
    load = partial(_numbers, name, kind, body[size.end() if size else 0 :], shape, by_rows=by_rows)
    return Variable("", shape, load, is_complex="complex" in kind, origin="matlab")


def _count_fields(kind: str, body: str) -> int:
    """How many of the following entries belong to this one. One that is left over would pass as a variable."""
    if kind == "lazy_index":  # the result of `find`, which wraps its numbers
        return 1
    if kind == "function handle" and (size := _SIZE.search(body)) and size[1]:  # the names of the functions around it
        return int(size[1]) * int(size[2])
    length = _LENGTH.search(body)
    return int(length[1]) if length and not kind.endswith("string") else 0


def _numbers(name: str, kind: str, text: str, shape: tuple[int, ...], *, by_rows: bool) -> np.ndarray:
    """A matrix is written row by row, and an array with more axes in Octave's own order."""
    with decoding(f"variable {quoted(name)}"):
        if not re.search(r"^[ (]*[^#%\s(,)]", text, re.M):
            raise ValueError("it has no numbers")
        lines = io.StringIO(text.translate(_PAIRS).replace("NA", "NaN").replace("%", "#"))
        values = np.loadtxt(lines, ndmin=1).reshape(-1)
        values = values.view(complex) if "complex" in kind else values
        if len(values) != (count := min(shape) if "diagonal" in kind else math.prod(shape)):
            raise ValueError(f"it has {len(values):,} of {count:,} numbers")
        if "diagonal" in kind:
            matrix = np.zeros(shape, complex)
            np.fill_diagonal(matrix, values)
            return matrix
        return values.reshape(shape, order="C" if by_rows else "F")
