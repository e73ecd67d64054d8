"""Rough guesses of a job's time and memory. They size cluster requests and progress bars, and never change a result."""

import math

from igs.store.specs import SolveSpec

PER_COPY = 1e-5  # seconds to copy or evaluate one row
PER_OWN_CHANNEL = 1e-3  # seconds for a user's model to draw one channel
CHANNEL_ROWS = 10_000  # a channel set is written, and read, this many rows at a time
START = 3  # seconds to start a job on a cluster's node, where Snakemake starts again for each
OUTPUT = 2.0  # seconds to make a summary, a figure, the exports or the report
SHORT = 30  # a job of fewer seconds is not worth a submission of its own

_LONGEST_FIRST_TRY = 12 * 60  # minutes; many partitions refuse a request of days


def per_solve(spec: SolveSpec) -> float:
    """Return the seconds that one solve may take."""
    return spec.solver.seconds(spec.point.problem_kind, spec.backend, spec.options)


def minutes(seconds: float, attempt: int) -> int:
    """Return the time to ask for: start-up and three times the guess, tripled with each retry."""
    return min(2 + math.ceil(3 * seconds / 60), _LONGEST_FIRST_TRY) * 3 ** (attempt - 1)


def megabytes(links: int, attempt: int) -> int:
    """Return the memory to ask for, for a job that holds this many channel gains. It doubles with each retry."""
    return (1000 + links // 1000) * 2 ** (attempt - 1)
