"""An entry under `channels:`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from igs.channels.files.amplitudes import to_amplitudes
from igs.channels.files.numbers import parse_complex
from igs.channels.files.options import MAX_MEGABYTES, PARTS, VALUES, ReadOptions
from igs.channels.limits import AXIS_NAMES, MAX_ANTENNAS, MAX_REALIZATIONS
from igs.channels.own_model import FunctionSource
from igs.channels.sources import FileSource, MatrixSource, RandomSource, Source
from igs.config import values as read
from igs.config.mistake import Mistake, under
from igs.config.values import Matrix, Reader, Section, key
from igs.functions.function import OwnFunction, is_reference
from igs.functions.roles import MODEL
from igs.model.scenario import MAX_USERS

Matrices = tuple[tuple[tuple[complex, ...], ...], ...]
PerLink = float | tuple[float, ...] | Matrix

_ANTENNA_KEYS = ("rx_antennas", "tx_antennas", "downlink")
_PER_LINK_KEYS = ("mean_gain", "mean_gain_db", "rician_factor")
_FILE_KEYS = ("variable", "rows", "values", "parts", "realization_axis", "axes", "max_megabytes")
# Each way to give channels, and the other keys that go with it.
_WAYS = {
    "model": ("users", "realizations", *_ANTENNA_KEYS, *_PER_LINK_KEYS),
    "file": ("users", "realizations", *_FILE_KEYS),
    "matrix": ("rows", "values"),
}


def _count(low: int, high: int) -> read.Reader[int]:
    """A reader of a size that a study can also sweep."""

    def count(value: object) -> int:
        if isinstance(value, list) and len(value) > 1:
            raise Mistake("expected a number, got a list; to sweep it, give this key and its list in the study")
        return read.whole(low, high)(value)

    return count


def _per_link(number: Reader[float]) -> Reader[PerLink]:
    """A reader of one number, a K×K matrix, or the K numbers of a downlink."""

    def read_numbers(value: object) -> PerLink:
        is_flat = isinstance(value, list) and not any(isinstance(entry, list) for entry in value)
        return read.several(number)(value) if is_flat else read.number_or(read.square, number)(value)

    return read_numbers


def _model(value: object) -> str:
    return read.text(value) if is_reference(read.text(value)) else read.choice("rayleigh", "rician")(value)


def _matrices(value: object) -> Matrices:
    matrix = read.square(lambda entry: parse_complex(read.text(entry)))
    first_row = value[0] if isinstance(value, list) and value else None
    if isinstance(first_row, list) and first_row and isinstance(first_row[0], list):
        return read.several(matrix)(value)
    return (matrix(value),)


class ChannelSet(Section):
    """A set has one of `model`, `file` and `matrix`. Row j, column k of a matrix is transmitter j to receiver k."""

    synonyms: ClassVar = {"path": "file", "matrices": "matrix", "k_factor": "rician_factor", "type": "model"}

    model: str | None = key(
        _model,
        "Random fading: `rayleigh`, `rician`, or your own as `module:function`. Your own gets any key but `users`, "
        "`realizations`, the antennas and `downlink` as an option.",
        None,
    )
    file: Path | None = key(read.path, "A [channel file](channel-files.md), relative to the config.", None)
    matrix: Matrices | None = key(
        _matrices,
        "A K×K matrix, or a list of them. Entries are like `0.5`, `1+2i`, `1.4@15deg`, `1.4@0.27rad` or "
        "`1.4*exp(j*pi/4)`.",
        None,
    )
    users: int | None = key(
        _count(2, MAX_USERS), "K. A model has 2 unless told. For a file, it settles an ambiguous table.", None
    )
    realizations: int | None = key(
        read.whole(1, MAX_REALIZATIONS), "How many to draw (required), or to take from the start of a file.", None
    )
    rx_antennas: int | None = key(_count(1, MAX_ANTENNAS), "Model: the antennas of each receiver.", None)
    tx_antennas: int | None = key(_count(1, MAX_ANTENNAS), "Model: the antennas of each transmitter.", None)
    downlink: bool = key(read.flag, "Model: one transmitter serves all users, with a shared budget.", default=False)
    mean_gain: PerLink = key(
        _per_link(read.number(0)),
        "Model: E|h|², linear. A number or K×K; on a downlink, a number or one for each receiver.",
        1.0,
    )
    mean_gain_db: PerLink | None = key(
        _per_link(read.number(-300, 300)), "Model: E|h|² in dB, in place of `mean_gain`.", None
    )
    rician_factor: PerLink | None = key(
        _per_link(read.number(0)),
        "Required by `rician`: line-of-sight over scattered power, linear. Given like `mean_gain`.",
        None,
    )
    variable: str | None = key(
        read.text, "File: the variable to read, where there are several: `H`, `data.H`, `run1/H` or a sheet.", None
    )
    rows: str = key(
        read.choice("transmitters", "receivers"),
        "File or matrix: whether rows are `transmitters` or `receivers`.",
        "transmitters",
    )
    values: str | None = key(
        read.choice(*VALUES),
        "File or matrix: `amplitude`, `power` (|h|²) or `db` (10·log₁₀|h|²). Amplitudes unless told.",
        None,
    )
    parts: str | None = key(
        read.choice(*PARTS), "File: where a real array has the real and imaginary parts, such as `last-axis`.", None
    )
    realization_axis: str | None = key(
        read.choice("first", "last"), "File: `first` or `last`, where the shape leaves it open.", None
    )
    axes: tuple[str, ...] | None = key(
        read.several(read.choice(*AXIS_NAMES)),
        "File: a name for each axis of the array, from `realization`, `transmitter`, `receiver`, `rx_antenna` and "
        "`tx_antenna`. With no `transmitter` it is a downlink.",
        None,
    )
    max_megabytes: float = key(read.number(positive=True), "File: the largest size to accept.", MAX_MEGABYTES)

    _function: OwnFunction | None = PrivateAttr(None)

    @model_validator(mode="wrap")
    @classmethod
    def _take_options(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """Set the options of a user's model aside, and read the other keys as usual."""
        if not (isinstance(given, dict) and isinstance(given.get("model"), str) and is_reference(given["model"])):
            return validate(given)
        own = {word: value for word, value in given.items() if word in (*_WAYS, *MODEL.entry_keys)}
        found = validate(own)
        options = read.option({word: value for word, value in given.items() if word not in own})
        found._function = OwnFunction(str(given["model"]), options)
        return found

    @property
    def function(self) -> OwnFunction | None:
        """The user's own model, if the set has one."""
        return self._function

    @model_validator(mode="after")
    def _check_way(self) -> Self:
        ways = [way for way in _WAYS if way in self.model_fields_set]
        if not ways:
            raise Mistake("a channel set needs one of `model`, `file` and `matrix`")
        for stray in sorted(self.model_fields_set - {ways[0], *_WAYS[ways[0]]}):
            advice = "; a file has antennas or is a downlink by its `axes`" if stray in _ANTENNA_KEYS else ""
            raise Mistake(f"this key does not go with `{ways[0]}`{advice}", stray)
        if self.model:
            self._check_model()
        if self.matrix and len({len(matrix) for matrix in self.matrix}) > 1:
            raise Mistake("the matrices of one set must have one size", "matrix")
        return self

    def _check_model(self) -> None:
        if self.realizations is None:
            raise Mistake("a model needs `realizations`, the number of channels to draw")
        if self.model == "rician" and self.rician_factor is None:
            raise Mistake("the model 'rician' needs `rician_factor`")
        if self.model == "rayleigh" and self.rician_factor is not None:
            raise Mistake("this key needs `model: rician`", "rician_factor")
        if {"mean_gain", "mean_gain_db"} <= self.model_fields_set:
            raise Mistake("give `mean_gain` or `mean_gain_db`, not both", "mean_gain_db")
        for name in _PER_LINK_KEYS:
            if isinstance(numbers := getattr(self, name), tuple):
                with under(name):
                    self._check_per_link(numbers)

    def _check_per_link(self, numbers: tuple[float, ...] | Matrix) -> None:
        is_matrix, users = isinstance(numbers[0], tuple), self.users or 2
        if not is_matrix and not self.downlink:
            raise Mistake("expected a matrix as a list of rows, as in [[1, 0.5], [0.5, 1]]")
        if len(numbers) != users:
            size = f"the matrix has {len(numbers)} rows" if is_matrix else f"the list has {len(numbers)} entries"
            raise Mistake(f"{size}, but `users` is {users}")
        if is_matrix and self.downlink and len(set(numbers)) > 1:
            raise Mistake("a downlink has one transmitter, so give one number for each receiver, as in [1, 0.5]")

    @property
    def way(self) -> str:
        """Which of `model`, `file` and `matrix` the set has."""
        return next(way for way in _WAYS if way in self.model_fields_set)

    def source(
        self, folder: Path, users: int | None = None, *, rx_antennas: int | None = None, tx_antennas: int | None = None
    ) -> Source:
        """The channels, for a config that lies in `folder`. A model can be drawn for other users and antennas."""
        if self.function and self.realizations:
            antennas = rx_antennas or self.rx_antennas, tx_antennas or self.tx_antennas
            count = users or self.users or 2
            return FunctionSource(self.function, folder, count, self.realizations, *antennas, self.downlink)
        if self.model and self.realizations:
            return RandomSource(
                self.model,
                users or self.users or 2,
                self.realizations,
                mean_gain=self.mean_gain if self.mean_gain_db is None else 10 ** (np.array(self.mean_gain_db) / 10),
                rician_factor=self.rician_factor or 0.0,
                rx_antennas=rx_antennas or self.rx_antennas,
                tx_antennas=tx_antennas or self.tx_antennas,
                downlink=self.downlink,
            )
        if self.file:
            options = self.model_dump(include=set(_WAYS["file"]) - {"realizations"})
            return FileSource(folder / self.file, ReadOptions(**options), self.realizations)
        matrices = to_amplitudes(np.array(self.matrix), self.values, "the matrix")
        return MatrixSource(matrices.swapaxes(1, 2) if self.rows == "receivers" else matrices)
