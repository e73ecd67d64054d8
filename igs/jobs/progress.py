"""A long job's progress, as lines in its log. `igs run` reads them there, which works the same on a cluster."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from igs.algorithms.progress import Advance, one_at_a_time

_LINE = re.compile(r"Solved (\d+) of (\d+) problems in (\d+\.\d) s\n")


class Count(NamedTuple):
    """A job has solved this many of its problems, in this many seconds."""

    solved: int
    total: int
    seconds: float

    @property
    def pause(self) -> float:
        """The seconds before the next line. They grow with the time, so a job of a day writes some 400 lines."""
        return max(1.0, self.seconds / 50)


@contextmanager
def in_log(total: int) -> Iterator[Advance]:
    """The meter of a job, whose standard error is its log. A job that ends within a second writes nothing."""
    started, solved, written = time.perf_counter(), 0, Count(0, total, 0.0)

    def advance(count: int) -> None:
        nonlocal solved, written
        solved, seconds = solved + count, time.perf_counter() - started
        if solved > written.solved and seconds >= written.seconds + written.pause:
            written = Count(solved, total, seconds)
            with suppress(OSError):  # a full disk must not cost the answers
                os.write(2, f"Solved {solved} of {total} problems in {seconds:.1f} s\n".encode())

    yield one_at_a_time(advance)


def last_count(log_text: str) -> Count | None:
    """The latest progress in the text of a log."""
    found = _LINE.findall(log_text)
    return Count(int(found[-1][0]), int(found[-1][1]), float(found[-1][2])) if found else None


def without_counts(log_text: str) -> str:
    """The rest of a log."""
    return _LINE.sub("", log_text)
