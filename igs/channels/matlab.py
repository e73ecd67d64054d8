"""MATLAB's .mat files, which are two formats under one name."""

from pathlib import Path

import numpy as np

from igs.channels.damage import damaged
from igs.channels.options import ReadOptions
from igs.errors import InputError

_HDF5 = b"\x89HDF\r\n\x1a\n"


def read(path: Path, options: ReadOptions) -> np.ndarray:
    """The channels in a K×K×N or K×K array."""
    with path.open("rb") as file:
        header = file.read(520)
    if header.startswith(b"MATLAB 7.3") or _HDF5 in (header[:8], header[512:]):
        from igs.channels import matlab73

        return matlab73.read(path, options, has_header=header.startswith(b"MATLAB"))
    if header[124:128] in (b"\0\1IM", b"\1\0MI"):
        from igs.channels import matlab5

        return matlab5.read(path, options, byte_order="<" if header[126:128] == b"IM" else ">")
    if header.startswith(b"MATLAB"):
        raise damaged("in its 128-byte header")
    raise InputError("this is not a MATLAB v5 to v7.3 file. In MATLAB or Octave, use save('-v7', 'name.mat', 'H')")
