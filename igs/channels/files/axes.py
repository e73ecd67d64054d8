"""Which axis of an array is which: from the shape in the file to N×K×K."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from igs.channels.files.names import NAMING, is_scattering
from igs.channels.files.options import PARTS, ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError
from igs.model.scenario import MAX_USERS


@dataclass(frozen=True)
class Arrangement:
    """How an array without axes of length 1 becomes channels."""

    realizations: int
    users: int
    end: str | None  # where the realizations are; None for one matrix
    flat: bool  # the links lie along one axis, in the order h11, h12, …
    parts_axis: int | None = None
    interleaved: bool = False

    def apply(self, stored: np.ndarray) -> np.ndarray:
        """The N×K×K array."""
        stored = stored.squeeze()
        if (axis := self.parts_axis) is not None:
            along = np.moveaxis(stored.real, axis, 0)
            real, imaginary = (along[::2], along[1::2]) if self.interleaved else np.split(along, 2)
            stored = np.moveaxis(real + 1j * imaginary, 0, axis).squeeze()
        if self.end == "last":
            stored = np.moveaxis(stored, -1, 0)
        return stored.reshape(self.realizations, self.users, self.users)


class _Reading(NamedTuple):
    """The options that decide how a shape is read."""

    parts: str | None
    users: int | None
    realization_axis: str | None


class _NoFit(Exception):
    """The shape does not fit these options. Which others it would fit is found by trying them."""


def arrange(variable: Variable, options: ReadOptions) -> Arrangement:
    """The one way to read a variable with these options, within the limits."""
    if options.parts and (variable.is_complex or variable.names_links):
        cause = "is complex already" if variable.is_complex else "has its links by name"
        raise InputError(f"parts is set, but {variable.label} {cause}")
    if (
        options.realization_axis == "last"
        and variable.origin == "table"
        and (variable.names_links or not options.users)
    ):
        raise InputError("realization_axis is last, but a table must then have K² rows of bare numbers")
    try:
        arrangement = _fit(variable, options)
    except _NoFit:
        raise InputError(_refusal(variable, options)) from None
    options.check_size(arrangement.realizations, arrangement.users)
    return arrangement


def notes_on_shape(variable: Variable, arrangement: Arrangement, options: ReadOptions) -> Iterator[str]:
    """Notes on the other things that this shape often means."""
    yield from _notes_on_direction(variable, arrangement, options)
    yield from _notes_on_rows(variable, arrangement, options)
    is_settled = options.parts or options.realization_axis or options.values in ("power", "db")
    if arrangement.realizations == 2 and not (is_settled or variable.is_complex or variable.realization_axis):
        yield from _notes_on_parts(variable, arrangement, options)


def _notes_on_direction(variable: Variable, arrangement: Arrangement, options: ReadOptions) -> Iterator[str]:
    """Whether transmitters and receivers may be swapped."""
    if arrangement.flat and variable.origin == "matlab":
        yield (
            "the links were taken in the order h11,h12,…. MATLAB's H(:) and reshape give h11,h21,…, "
            "which swaps the meaning of rows"
        )
    if options.rows == "receivers":
        return
    if _is_sionna(variable.shape):
        yield "this is the shape that Sionna gives. If the array is from there, set rows to receivers"
    name = (variable.alias or variable.name).removeprefix(variable.parent)
    if is_scattering(name) and variable.rows != "transmitters":
        advice = "They were read so" if variable.rows else "If these are S-parameters, set rows to receivers"
        yield f"in S-parameters, S21 is the link from transmitter 1 to receiver 2. {advice}"


def _notes_on_rows(variable: Variable, arrangement: Arrangement, options: ReadOptions) -> Iterator[str]:
    """Whether a row may be a realization where it was taken for a row of a matrix, or the reverse."""
    is_bare_matrix = len(variable.shape) == 2 and variable.origin != "table" and not options.users
    if is_bare_matrix and (users := _root(arrangement.users)):
        yield (
            f"{variable.label} was read as one matrix for {arrangement.users} users. Set users to {users} and "
            f"realization_axis to first if each row is a realization, or users to {arrangement.users} to confirm it"
        )
    by_columns = variable.origin == "table" and arrangement.end == "last"
    is_unusual = by_columns or arrangement.realizations == arrangement.users
    if arrangement.flat and is_unusual and not options.realization_axis:
        yield (
            f"it was taken that {_meaning(arrangement)}. If whole matrices follow each other, "
            "save them as one array with three axes"
        )


def _notes_on_parts(variable: Variable, arrangement: Arrangement, options: ReadOptions) -> Iterator[str]:
    """Whether two real realizations may be the real and the imaginary part of one."""
    if not arrangement.flat:
        ends = ["last", "first"] if arrangement.users == 2 else [arrangement.end]
        ways = [f"{end}-axis" for end in ends]
    else:
        ways = ["side-by-side", "interleaved"] if arrangement.end == "first" else ["last-axis", "stacked"]
    fitting = [way for way in ways if _fits(variable, options, _Reading(way, options.users, options.realization_axis))]
    if readings := [f"parts to {way} if {PARTS[way]}" for way in fitting]:
        yield f"{variable.label} was read as two real realizations. Set {', or '.join(readings)}"


def _fit(variable: Variable, options: ReadOptions) -> Arrangement:
    lengths = list(variable.lengths)
    if not options.parts:
        return _fit_lengths(variable, lengths, options)
    columns = 1 if len(lengths) == 3 and variable.origin == "matlab" else len(lengths) - 1
    whole_axes = {"first-axis": 0, "second-axis": 1, "last-axis": len(lengths) - 1}
    axis = whole_axes.get(options.parts, columns - (options.parts == "stacked"))
    if not 0 <= axis < len(lengths) or lengths[axis] % 2 or (options.parts in whole_axes) != (lengths[axis] == 2):
        raise _NoFit
    lengths[axis] //= 2
    arrangement = _fit_lengths(variable, [length for length in lengths if length != 1], options)
    return replace(arrangement, parts_axis=axis, interleaved=options.parts == "interleaved")


def _fit_lengths(variable: Variable, lengths: list[int], options: ReadOptions) -> Arrangement:
    if len(lengths) == 3:
        return _fit_stack(variable, lengths, options)
    users = options.users
    if users and lengths == [users**2]:
        return Arrangement(1, users, None, flat=True)
    if len(lengths) != 2:
        raise _NoFit
    if users and users**2 in lengths and not variable.rows:
        return _fit_flat(variable, lengths, users, options)
    # A square table with K² columns could as well have one realization a row.
    is_matrix = variable.rows or variable.realization_axis or users == lengths[0]
    could_be_flat = variable.origin == "table" and _root(lengths[0]) and not is_matrix
    if lengths[0] != lengths[1] or could_be_flat:
        raise _NoFit
    return Arrangement(1, lengths[0], None, flat=False)


def _fit_stack(variable: Variable, lengths: list[int], options: ReadOptions) -> Arrangement:
    """N×K×K or K×K×N."""
    stated, fixed = options.realization_axis, variable.realization_axis
    fitting = {"first": lengths[1] == lengths[2], "last": lengths[0] == lengths[1]}
    ends = [end for end, fits in fitting.items() if fits and stated in (None, end) and fixed in (None, end)]
    if len(ends) == 2:
        ends = _usual_ends(variable)
    if len(ends) != 1:
        raise _NoFit
    return Arrangement(lengths[0 if ends == ["first"] else 2], lengths[1], ends[0], flat=False)


def _fit_flat(variable: Variable, lengths: list[int], users: int, options: ReadOptions) -> Arrangement:
    """N×K² or K²×N. If both fit, only a table has a usual way: one realization a row."""
    fitting = {"first": lengths[1] == users**2, "last": lengths[0] == users**2}
    ends = [end for end, fits in fitting.items() if fits and options.realization_axis in (None, end)]
    if len(ends) != 1 and not (ends and variable.origin == "table"):
        raise _NoFit
    return Arrangement(lengths[0 if ends[0] == "first" else 1], users, ends[0], flat=True)


def _usual_ends(variable: Variable) -> list[str]:
    """Where a K×K×K array has its realizations: where its format has them, unless axes of length 1 speak against it."""
    shape, end = variable.shape, "last" if variable.origin == "matlab" else "first"
    if _is_sionna(shape):
        return ["first" if shape[0] > 1 else "last"]
    outer, *inner = (axis for axis, length in enumerate(shape[::-1] if end == "last" else shape) if length != 1)
    return [end] if outer == 0 and inner[-1] - inner[0] == len(inner) - 1 else []


def _root(length: int) -> int | None:
    root = math.isqrt(length)
    return root if root**2 == length and 2 <= root <= MAX_USERS else None


def _is_sionna(shape: tuple[int, ...]) -> bool:
    """Whether the axes could be Sionna's: batch, receiver, its antenna, transmitter, its antenna, and two more."""
    return len(shape) == 7 and shape[2] == shape[4] == 1 and shape[1] == shape[3] > 1


def _fits(variable: Variable, options: ReadOptions, reading: _Reading) -> Arrangement | None:
    with suppress(_NoFit, InputError):
        tried = replace(options, **reading._asdict())
        arrangement = _fit(variable, tried)
        if (
            2 <= arrangement.users <= MAX_USERS
            and arrangement.realizations
            and tried.users in (None, arrangement.users)
        ):
            return arrangement
    return None


def _refusal(variable: Variable, options: ReadOptions) -> str:
    settings = {"users": options.users, "realization_axis": options.realization_axis, "parts": options.parts}
    stated = " and ".join(f"{name} set to {value}" for name, value in settings.items() if value)
    end = options.realization_axis or variable.realization_axis or ("last" if variable.origin == "matlab" else "first")
    readings = list(_readings(variable, options))
    fault = "is ambiguous" if len(readings) > 1 else f"is not {'K×K×N' if end == 'last' else 'N×K×K'} or one K×K matrix"
    advice = f". Set {'; or '.join(readings)}" if readings else f". {NAMING}" if variable.origin == "table" else ""
    if variable.origin != "table" and (len(variable.lengths) > 3 or not readings):
        advice += ". If it has antennas or is a downlink, name its axes with the option axes"
    if variable.origin == "table":  # How the table was understood may be the cause.
        advice += "".join(f". Note that {note}" for note in variable.notes)
    return f"{variable.label} is {variable.size}, which{f' with {stated}' if stated else ''} {fault}{advice}"


def _readings(variable: Variable, options: ReadOptions) -> Iterator[str]:
    """Every way to read the variable, each with the fewest options that give it."""
    found: dict[Arrangement, _Reading] = {}
    for reading in _readings_to_try(variable, options):
        if arrangement := _fits(variable, options, reading):
            found.setdefault(arrangement, reading)
    # With other readings at hand, two unusual things at once would only lengthen the message.
    simple = {one: reading for one, reading in found.items() if not (one.flat and reading.parts != options.parts)}
    for arrangement, reading in (simple or found).items():
        changes = [f"{name} to {value}" for name, value in reading._asdict().items() if value != getattr(options, name)]
        parts_clause = f"{PARTS[reading.parts]}, and " if reading.parts else ""
        yield f"{' and '.join(changes)} if {parts_clause}{_meaning(arrangement)}"


def _readings_to_try(variable: Variable, options: ReadOptions) -> Iterator[_Reading]:
    """Each option as the user set it, or else with all its values, starting with the default."""
    is_real = not (variable.is_complex or variable.names_links)
    all_parts = [options.parts] if options.parts else [None, *PARTS] if is_real else [None]
    all_ends = [options.realization_axis] if options.realization_axis else [None, "first", "last"]
    sizes = [size for length in variable.lengths for size in (length, length // 2)]
    all_users = [options.users] if options.users else [None, *sizes, *filter(None, map(_root, sizes))]
    for parts, end, users in product(all_parts, all_ends, all_users):
        yield _Reading(parts, users, end)


def _meaning(arrangement: Arrangement) -> str:
    if arrangement.flat:
        line = {None: "it is one", "first": "each row is a", "last": "each column is a"}[arrangement.end]
        return f"{line} realization in the order h11,h12,…"
    if arrangement.end:
        return f"the {arrangement.realizations:,} realizations come {arrangement.end}"
    return "it is one matrix"
