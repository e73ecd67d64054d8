"""Variables that are channels only together: H_real with H_imag, and the vectors h11 … h22."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from igs.channels.files.links import LinkColumn, from_links, link_columns
from igs.channels.files.names import is_channel_name, is_other_quantity, letter_parts, split_part
from igs.channels.files.numbers import quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError


def combinations(variables: list[Variable], options: ReadOptions) -> Iterator[Variable]:
    """What the variables of each struct, and those outside any, make up together."""
    siblings = defaultdict(list)
    for variable in variables:
        if variable.is_numeric and 0 not in variable.shape:
            siblings[variable.parent].append(variable)
    for parent, group in siblings.items():
        vectors = [variable for variable in group if len(variable.lengths) < 2]
        if links := _from_vectors(parent, vectors, options):
            yield links
        taken = set(links.members if links else ())
        yield from _pairs([v for v in group if not v.is_complex and v.lengths and v.name not in taken])


def _pairs(variables: list[Variable]) -> Iterator[Variable]:
    stems: dict[tuple[str, tuple[int, ...]], dict[str, Variable]] = defaultdict(dict)
    for variable in variables:
        stem, part = split_part(variable.own_name)
        stems[stem, variable.shape].setdefault(part, variable)
    for (stem, shape), named in stems.items():
        letters = letter_parts(set(named))
        # A variable called only phase_deg or imag belongs to the channels of its shape.
        loose = stems.get(("", shape), {}) if is_channel_name(stem) else {}
        parts = {part: v for part, v in loose.items() if part in ("im", "deg", "rad", "phase")}
        parts |= {letters.get(part, part): variable for part, variable in named.items()}
        first = next((part for part in ("re", "", "abs", "db", "power") if part in parts), None)
        seconds = {"re": ["im"], "": ["im", "deg", "rad", "phase"]}.get(first or "", ["deg", "rad", "phase"])
        second = next((part for part in seconds if part in parts), None)
        if first is not None and second:
            yield _pair(parts[first], parts[second], stem, first, second)


def _pair(first: Variable, second: Variable, stem: str, first_part: str, part: str) -> Variable:
    def load() -> np.ndarray:
        values = first.load().astype(complex)
        values.imag = second.load().real
        return values

    problem = None
    if part == "phase":
        problem = (
            f"the phases in {quoted(second.name)} have no unit. Add _deg or _rad to that name, "
            f"or set variable to {quoted(first.name)} to leave them out"
        )
    return replace(
        first,
        name=f"{first.name}+{second.own_name}",
        load=load,
        is_complex=True,
        notes=first.notes + second.notes,
        problem=problem,
        values=first_part if first_part in ("db", "power") else first.values,
        angle_unit=part if part in ("deg", "rad") else None,
        members=(first.name, second.name),
        alias=first.parent + stem,
    )


def _read_vectors(
    vectors: list[Variable], realizations: int, chosen: list[LinkColumn]
) -> Iterator[tuple[LinkColumn, np.ndarray]]:
    for column in chosen:
        vector = vectors[column.position]
        if (length := math.prod(vector.shape)) != realizations:
            raise InputError(f"{vector.label} has {length:,} values, but another link has {realizations:,}")
        if column.part and vector.is_complex:
            raise InputError(f"{vector.label} is complex, but its name is that of a real number")
        yield column, vector.load().reshape(-1)


def _from_vectors(parent: str, vectors: list[Variable], options: ReadOptions) -> Variable | None:
    columns = link_columns([vector.own_name for vector in vectors])
    counts = Counter(column.stem for column in columns if not is_other_quantity(column.stem))
    stem, count = max(counts.items(), key=lambda item: (item[0] == "h", item[1]), default=("", 0))
    if count < (2 if stem == "h" else 4):
        return None
    wanted = options.variable.removeprefix(parent) if options.variable else None
    realizations = max(math.prod(vectors[column.position].shape) for column in columns if column.stem == stem)
    read = partial(_read_vectors, vectors, realizations)
    try:
        links = from_links(columns, read, realizations, replace(options, variable=wanted), "variable", parent)
    except InputError as error:
        members = tuple(parent + column.name for column in columns)
        first = min((column for column in columns if column.stem == stem), key=lambda column: column.link)
        name, alias = f"{parent}{first.name}..", parent + stem
        return Variable(name, parent=parent, problem=str(error), names_links=True, members=members, alias=alias)
    return replace(
        links,
        name=parent + links.name,
        parent=parent,
        members=tuple(parent + member for member in links.members),
        alias=f"{parent}{links.alias}",
    )
