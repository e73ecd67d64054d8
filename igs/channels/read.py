"""Read a user's channel file, in any format that we know."""

import importlib
import os
import stat
from pathlib import Path

import numpy as np

from igs.channels.options import MAX_MEGABYTES, ReadOptions
from igs.errors import InputError

# Modules by name, so that only the library that a file needs is imported. Each has `read(path, options)`.
_READERS = {
    ".mat": "matlab",
    ".npy": "npy",
    ".npz": "npy",
    ".parquet": "parquet",
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
}


def read_channels(
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    rows: str = "transmitters",
    users: int | None = None,
    realization_axis: str | None = None,
    max_megabytes: float = MAX_MEGABYTES,
) -> np.ndarray:
    """The channels in a MATLAB, NumPy, Parquet or CSV file: complex, `(N, K, K)`, `[n, transmitter, receiver]`.

    Args:
        path: a .mat, .npy, .npz, .parquet, .csv, .tsv or .txt file.
        variable: the array to read from a .mat or .npz file that has several.
        rows: "receivers" if the file's h12 is the link from transmitter 2 to receiver 1.
        users: K. It is checked against the file, and tells how to read a table without column names.
        realization_axis: "first" or "last", for a K×K×K array that does not follow its format's convention.
        max_megabytes: the most that the channels may take in memory, and a text file on disk.

    Raises:
        InputError: with the file, the place in it and the cause.
    """
    options = ReadOptions(
        variable=variable, rows=rows, users=users, realization_axis=realization_axis, max_megabytes=max_megabytes
    )
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a value of type {type(path).__name__}")
    try:
        channels = _read(Path(os.path.expanduser(path)), options)  # noqa: PTH111 (Path's raises on "~name.csv")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it. Save fewer realizations") from None
    return np.ascontiguousarray(channels.swapaxes(1, 2) if rows == "receivers" else channels)


def _read(path: Path, options: ReadOptions) -> np.ndarray:
    status, suffix = path.stat(), path.suffix.lower()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is a folder, not a file" if path.is_dir() else "this is not a regular file")
    if suffix not in _READERS:
        raise InputError(f"the format is unknown. Save the channels as one of {', '.join(_READERS)}")
    if not status.st_size:
        raise InputError("the file is empty")
    if options.variable is not None and suffix not in (".mat", ".npz"):
        raise InputError("variable is set, but only .mat and .npz files have variables")
    if options.realization_axis == "last" and _READERS[suffix] in ("parquet", "text"):
        raise InputError("realization_axis is last, but a table must have one realization a row")
    return importlib.import_module(f"igs.channels.{_READERS[suffix]}").read(path, options)
