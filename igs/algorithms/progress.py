"""The progress bar of a call. It is plain text on standard error, so it shows in a terminal and in a notebook."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

Advance = Callable[[int], object]
_PIECE_SECONDS = 0.5  # long enough that the threads seldom wait for each other at the end of a piece


@contextmanager
def bar(total: int, shown: bool) -> Iterator[Advance]:
    """Yield the function that counts solved problems."""
    if not shown:
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc="Solving", unit=" problems", miniters=1) as meter:
        yield meter.update


def pieces(rows: np.ndarray, advance: Advance) -> Iterator[np.ndarray]:
    """The rows in pieces that grow until the caller takes a while over each."""
    start, size = 0, 2
    while start < len(rows):
        began, piece = time.perf_counter(), rows[start : start + size]
        yield piece
        advance(len(piece))
        start += size
        size *= 2 if time.perf_counter() - began < _PIECE_SECONDS else 1
