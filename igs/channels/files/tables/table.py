"""What the readers need of a table with column names, in whatever format."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np


class Table(Protocol):
    """What a format with named columns offers."""

    names: list[str]
    names_place: str  # where the names are, to start a message with
    max_rows: int  # an upper bound on the number of rows

    def numbers(self, real: dict[int, bool]) -> Iterator[tuple[int, np.ndarray]]:
        """The columns at these positions, a run of rows at a time. `real` says which may not be complex."""

    def texts(self, positions: list[int]) -> Iterator[tuple[str, ...]]:
        """For each row, its cells at these positions."""

    def place(self, row: int) -> str:
        """Where a user finds this row, which is counted from 0."""
