"""MATLAB's v4 format, which has only matrices."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import scipy.io

from igs.channels.files.formats.damage import decoding
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable


@contextmanager
def variables(path: Path, options: ReadOptions) -> Iterator[list[Variable]]:
    """The matrices in the file. It is not compressed, so its size bounds theirs."""
    options.check_bytes(path.stat().st_size, "the file is")
    with path.open("rb") as file, decoding("its matrices"), warnings.catch_warnings(action="error"):
        saved = [(name, kind) for name, _, kind in scipy.io.whosmat(file)]
        kinds = dict(saved)
        # A name that was appended is asked for as often as it was saved, or SciPy would stop at the first.
        arrays = scipy.io.loadmat(file, variable_names=[name for name, _ in saved if kinds[name] == "double"])
    yield [
        _matrix(name, arrays[name])
        if kind == "double"
        else Variable(name, holds=f"a MATLAB {kind} array", is_opaque=kind == "sparse")
        for name, kind in kinds.items()
    ]


def _matrix(name: str, values: np.ndarray) -> Variable:
    return Variable(name, values.shape, lambda: values, is_complex=np.iscomplexobj(values), origin="matlab")
