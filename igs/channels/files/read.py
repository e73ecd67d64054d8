"""Read a user's channel file, in any format that we know."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from igs.channels.files.amplitudes import convert
from igs.channels.files.axes import arrange, notes_on_shape
from igs.channels.files.choose import choose
from igs.channels.files.description import Description, mean_gains_db
from igs.channels.files.formats.detect import open_variables
from igs.channels.files.named_axes import name_axes, notes_on_cells
from igs.channels.files.options import MAX_MEGABYTES, ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError


class _Content(NamedTuple):
    """The channels of a file, the name of their variable, what its rows were, and the notes for the user."""

    channels: np.ndarray
    variable: str
    rows: str
    notes: tuple[str, ...]


def read_channels(
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    rows: str = "transmitters",
    users: int | None = None,
    realization_axis: str | None = None,
    max_megabytes: float = MAX_MEGABYTES,
    values: str | None = None,
    parts: str | None = None,
    axes: Sequence[str] | None = None,
) -> np.ndarray:
    """The channels in a file: complex amplitudes, `(N, K, K)`, `[n, transmitter, receiver]`.

    If `axes` names an antenna, they are `(N, K, K, Nr, Nt)`.

    What was passed over or assumed is reported as a `UserWarning`.

    Args:
        path: a .mat, .npy, .npz, .h5, .hdf5, .parquet, .xlsx, .csv, .tsv, .txt or .dat file.
        variable: the array to read, where there are several: "H", "data.H", "run1/H" or a sheet's name.
        rows: "receivers" if the file's h12 is the link from transmitter 2 to receiver 1.
        users: K. It is checked against the file, and tells how to read an N×K² or K²×N array.
        realization_axis: "first" or "last", where the shape leaves that open.
        max_megabytes: the most that the channels may take in memory, and a text file on disk.
        values: "amplitude", "power" (|h|²) or "db" (10·log₁₀|h|²). Amplitudes unless they are plainly in dB.
        parts: where a real array has the real and imaginary parts: "last-axis", "first-axis", "second-axis",
            "side-by-side", "interleaved" or "stacked".
        axes: a name for each axis of the array, from "realization", "transmitter", "receiver", "rx_antenna" and
            "tx_antenna". With no "transmitter" it is a downlink: `channels[:, j]` is the same for every j.

    Raises:
        InputError: with the file, the place in it and the cause.
    """
    options = ReadOptions(
        variable=variable,
        rows=rows,
        users=users,
        realization_axis=realization_axis,
        max_megabytes=max_megabytes,
        values=values,
        parts=parts,
        axes=axes,
    )
    content = _read(path, options)
    for note in content.notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return content.channels


def read_described(path: str | os.PathLike[str], options: ReadOptions) -> tuple[np.ndarray, Description]:
    """The channels and what they are. The caller shows the notes."""
    content = _read(path, options)
    direct_gain_db, cross_gain_db = mean_gains_db(content.channels)
    return content.channels, Description(
        file=os.fspath(path),
        variable=content.variable or None,
        realizations=len(content.channels),
        users=content.channels.shape[1],
        rows=content.rows,
        values=options.values or "amplitude",
        direct_gain_db=direct_gain_db,
        cross_gain_db=cross_gain_db,
        notes=content.notes,
        axes=tuple(options.axes or ()),
        antennas=content.channels.shape[3:],
    )


def _read(path: str | os.PathLike[str], options: ReadOptions) -> _Content:
    with _naming_the_file(path), np.errstate(all="ignore"):
        file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises on "~name.csv")
        with open_variables(file, options) as variables:
            variable = choose(variables, options)
            if variable.rows == "transmitters" and options.rows == "receivers":
                raise InputError("rows is receivers, but the file's labels say which user transmits. Leave rows out")
            to_channels, shape_notes = _arranged(variable, options)
            stored = variable.load()
        stored = np.asarray(stored, complex if np.iscomplexobj(stored) else float)
        _check_finite(stored, variable, options)
        channels, unit_notes = convert(to_channels(stored), variable, options.values, file.name)
        rows = "transmitters" if options.axes else variable.rows or options.rows
        channels = np.require(channels.swapaxes(1, 2) if rows == "receivers" else channels, complex, ["C", "W"])
    notes = (*variable.notes, *shape_notes, *unit_notes)
    return _Content(channels, variable.name, rows, notes)


def _arranged(variable: Variable, options: ReadOptions) -> tuple[Callable[[np.ndarray], np.ndarray], list[str]]:
    """The function that brings the variable's axes into our order, and the notes on that."""
    if options.axes:
        return name_axes(variable, tuple(options.axes), options).apply, notes_on_cells(variable)
    if variable.names_links and len(variable.shape) == 5:  # a stored table, which has columns for its antennas
        return np.asarray, []
    arrangement = arrange(variable, options)
    return arrangement.apply, list(notes_on_shape(variable, arrangement, options))


@contextmanager
def _naming_the_file(path: object) -> Iterator[None]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a value of type {type(path).__name__}")
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it. Save fewer realizations") from None


def _check_finite(stored: np.ndarray, variable: Variable, options: ReadOptions) -> None:
    finite = np.isfinite(stored)
    if options.values == "db":  # A link that is absent has a gain of −∞ dB.
        finite |= np.isneginf(stored.real) & np.isfinite(stored.imag)
    if not finite.all():
        index = tuple(int(i) for i in np.unravel_index(finite.argmin(), finite.shape))
        place = f"element {tuple(i + 1 for i in index) if variable.origin != 'numpy' else list(index)}"
        if variable.names_links:
            place = f"link ({index[1] + 1}, {index[2] + 1}) in realization {index[0] + 1:,}"
        cause = "NaN" if np.isnan(stored[index]) else "infinite"
        advice = ". If the values are in dB, set values to db" if stored[index] == -np.inf else ""
        raise InputError(f"{place} of {variable.label} is {cause}, not a finite number{advice}")
