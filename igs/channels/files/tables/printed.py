"""Matrices as MATLAB and Octave print them: under a name, in pages and runs of columns, with a scale factor."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from igs.channels.files.cells import is_number
from igs.channels.files.options import ReadOptions
from igs.channels.files.tables.dialect import Row, nonempty, numeric_share
from igs.channels.files.tables.grid import from_grid
from igs.channels.files.tables.marks import first_column, heading, notes_on_skipped, scale_factor
from igs.channels.files.variables import Variable
from igs.errors import InputError

_ASIDE = re.compile(r"(?P<prompt>K?>>|octave:\d+>)|[A-Za-z_]\w* = \S")  # a command, or a number beside its name


@dataclass
class _Run:
    """Some columns of a matrix."""

    line: int
    column: int = 1
    titles: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


@dataclass
class _Page:
    """One matrix, or one page of an array."""

    name: str
    number: int | None
    runs: list[_Run]
    scale: float | None = None


def from_printed(rows: Iterator[Row], options: ReadOptions, *, may_be_cut: bool) -> list[Variable]:
    """A variable for each name."""
    pages, asides = _pages(rows, options)
    stacks: list[list[tuple[_Page, Variable]]] = []
    for page in pages:
        if matrix := _matrix(page, options, may_be_cut=may_be_cut and page is pages[-1]):
            if page.number in (None, 1) or not stacks:
                stacks.append([])
            stacks[-1].append((page, matrix))
    notes = notes_on_skipped(asides + _lone_titles(pages))
    if any(page.scale and not matrix.load().all() for page, matrix in chain(*stacks)):
        notes += ("under a scale factor, weak links are printed as 0. To keep them, save the variable to a .mat file",)
    found = [replace(variable, notes=variable.notes + notes) for variable in map(_stacked, stacks)]
    names = [variable.name for variable in found if variable.lengths]
    if len(set(names)) < len(names):
        raise InputError("two matrices are printed under one name. Keep one, or print them as one K×K×N array")
    return found


def _lone_titles(pages: list[_Page]) -> list[tuple[int, str]]:
    """The lines of text that no numbers follow. `from_grid` looks at the others."""
    empty_runs = [run for page in pages for run in page.runs if not run.rows]
    return [(line, " ".join(cells)) for run in empty_runs for line, cells in run.titles]


def _pages(rows: Iterator[Row], options: ReadOptions) -> tuple[list[_Page], list[tuple[int, str]]]:
    """The pages, and the commands and single numbers between them."""
    pages, asides, count = [_Page("", None, [_Run(1)])], [], 0
    for line, cells in rows:
        page, text = pages[-1], " ".join(nonempty(cells))
        run = page.runs[-1]
        count += len(cells)
        options.check_bytes(16 * count, "in memory the table takes")
        if named := heading(text):
            pages.append(_Page(*named, [_Run(line)]))
        elif (scale := scale_factor(text)) is not None:
            if page.scale is not None or any(run.rows for run in page.runs):
                raise InputError(f"line {line:,} has a scale factor, but not at the start of a matrix")
            page.scale = scale
        elif (column := first_column(text)) is not None:
            page.runs.append(_Run(line, column))
        elif aside := _ASIDE.match(text):
            asides.append((line, text.removeprefix(aside["prompt"] or "")))
        else:
            is_row = run.rows or numeric_share(cells) > 0 or is_number(text)
            (run.rows if is_row else run.titles).append((line, cells))
    return pages, asides


def _grids(page: _Page, options: ReadOptions, *, may_be_cut: bool) -> list[Variable]:
    """The numbers in each run of a page's columns. Each run must continue those before it."""
    grids: list[Variable] = []
    for run in (run for run in page.runs if run.rows or run.column > 1):
        if not run.rows:
            raise InputError(f"no numbers follow line {run.line:,}. Is the file cut short?")
        is_last = run is page.runs[-1]
        grid = from_grid(iter(run.rows), run.titles, len(run.rows), options, may_be_cut=may_be_cut and is_last)
        follows = run.column == 1 + sum(earlier.shape[1] for earlier in grids)
        if not follows or (grids and (len(grid.shape) > 2 or grid.shape[0] != grids[0].shape[0])):
            raise InputError(f"the columns from line {run.line:,} do not continue those before. Copy the whole matrix")
        grids.append(grid)
    return grids


def _matrix(page: _Page, options: ReadOptions, *, may_be_cut: bool) -> Variable | None:
    grids = _grids(page, options, may_be_cut=may_be_cut)
    if not grids:
        if page.scale is not None or page.number is not None:
            raise InputError(f"no matrix follows line {page.runs[0].line:,}. Is the file cut short?")
        return None
    values = np.hstack([grid.load() for grid in grids]) * (1 if page.scale is None else page.scale)
    return replace(
        grids[0], name=page.name, shape=values.shape, load=lambda: values, is_complex=bool(values.imag.any())
    )


def _stacked(pages: list[tuple[_Page, Variable]]) -> Variable:
    first = pages[0][1]
    if len(pages) == 1:
        return first
    for number, (page, matrix) in enumerate(pages, 1):
        if (page.name, page.number, matrix.shape) != (first.name, number, first.shape):
            raise InputError(f"line {page.runs[0].line:,} does not start page {number:,} of a {first.size} matrix")
    values = np.stack([matrix.load() for _, matrix in pages], axis=-1)
    return Variable(
        first.name, values.shape, lambda: values, is_complex=bool(values.imag.any()), origin="matlab", notes=first.notes
    )
