"""Which format a file has."""

import importlib
import re
import stat
import struct
from contextlib import AbstractContextManager
from pathlib import Path

from igs.channels.files.formats.damage import damaged
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError

# Modules by name, so that only the library that a file needs is imported. Several formats go by .mat and .dat.
_MODULES = {
    ".mat": None,
    ".npy": "npy",
    ".npz": "npy",
    ".h5": "hdf5",
    ".hdf5": "hdf5",
    ".parquet": "parquet",
    ".xlsx": "xlsx",
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
    ".dat": None,
}
_HDF5 = b"\x89HDF\r\n\x1a\n"
_OCTAVE_TEXT = re.compile(rb"(?:[#%][^\n]*\n|\r?\n)*?[#%] name: \S+\r?\n[#%] type: ")
_POINTER = re.compile(rb"version https://git-lfs|(?:\.\./|\.git|/)*annex/objects/")
# The line of options, such as "# GHz S RI R 50", and then the numbers of the first frequency.
_TOUCHSTONE = re.compile(
    rb"^ *#(?:[ \t,;]*(?:[kmg]?hz|[syz]|ri|ma|db|r[ \t,;]+[\d.]+)\b){3,5}[ \t,;]*(?:!.*)?\r?\n(?:!.*\n|\s)*[\d.\[]",
    re.I | re.M,
)
_NOT_TOUCHSTONE = (
    "this is a Touchstone file, with a frequency and S-parameters in each row, which is not read. "
    "Save the links as a table with columns such as h12_re and h12_im, where h12 is S21"
)
_SAVE_V7 = "In MATLAB or Octave, use save('-v7', 'name.mat', 'H')"


def open_variables(path: Path, options: ReadOptions) -> AbstractContextManager[list[Variable]]:
    """The variables of a file, which can be loaded until the context ends."""
    status, suffix = path.stat(), path.suffix.lower()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is a folder, not a file" if path.is_dir() else "this is not a regular file")
    with path.open("rb") as file:
        start = file.read(2048)
        if re.fullmatch(r"\.s\d+p", suffix) or _TOUCHSTONE.search(start + file.read(1 << 16)):
            raise InputError(_NOT_TOUCHSTONE)
    if _POINTER.match(start):
        raise InputError("this is only a pointer of Git LFS or git-annex. Fetch the data, as with `git lfs pull`")
    if suffix not in _MODULES:
        raise InputError(f"the format is unknown. Save the channels as one of {', '.join(_MODULES)}")
    if not status.st_size:
        raise InputError("the file is empty")
    module = _MODULES[suffix] or _by_content(start, suffix)
    if module == "text" and _OCTAVE_TEXT.match(start.removeprefix(b"\xef\xbb\xbf")):
        module = "octave"
    return importlib.import_module(f"igs.channels.files.formats.{module}").variables(path, options)


def _by_content(start: bytes, suffix: str) -> str:
    if start.startswith(b"MATLAB 7.3") or _HDF5 in (start[:8], start[512:520]):
        return "hdf5"
    if start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "matlab5"
    if start.startswith(b"MATLAB") and (suffix == ".mat" or b"MAT-file" in start[:20]):
        raise damaged("in its 128-byte header")
    if _is_matlab4(start):
        return "matlab4"
    if suffix == ".dat" and start.startswith(b"\x93NUMPY"):
        return "npy"
    if start.startswith((b"Octave-1-", b"\x1f\x8b")):
        raise InputError(f"this is Octave's own binary format, or a gzip file. {_SAVE_V7}")
    if suffix == ".mat" and not start.decode("latin-1").translate(dict.fromkeys(b"\t\r\n")).isprintable():
        raise InputError(f"this is not a MATLAB file. {_SAVE_V7}")
    return "text"


def _is_matlab4(start: bytes) -> bool:
    """It has no signature. Its header is five integers: a type, rows, columns, 0 or 1, and the length of a name."""
    for order, machine in (("<", 0), (">", 1000)):
        kind, _, _, imaginary, length = struct.unpack_from(order + "5I", start.ljust(20))
        name = start[20 : 20 + length]
        if 0 <= kind - machine <= 52 and imaginary < 2 and re.fullmatch(rb"\w+\0", name):
            return True
    return False
