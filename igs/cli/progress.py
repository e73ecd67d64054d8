"""Follow a run by the files that it makes, which works the same on a cluster."""

import sys
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

_SECONDS_BETWEEN_LINES = 15


class Step:
    """A job, which is done once all its files have been written anew. `cost` is its rough time."""

    def __init__(self, files: Sequence[Path], cost: float) -> None:
        self.cost = cost
        self._before = {path: _stamp(path) for path in files}

    def done(self) -> bool:
        return all(_stamp(path) not in (None, before) for path, before in self._before.items())


def follow(steps: Sequence[Step], ended: Callable[[float], bool]) -> None:
    """Show a bar, or a line now and then in a log, until `ended`, which waits for up to the given seconds."""
    console, total, waiting = Console(stderr=True), sum(step.cost for step in steps), list(steps)
    columns = BarColumn(bar_width=30), TaskProgressColumn(), TextColumn("{task.description}")
    start = printed = time.monotonic()
    first: tuple[float, float] | None = None
    pause, over = 0.0, False
    with Progress(*columns, console=console, disable=not console.is_terminal, refresh_per_second=2) as bar:
        task = bar.add_task("", total=total)
        while not over:
            over, now = ended(pause), time.monotonic()
            waiting = [step for step in waiting if not step.done()]
            pause = max(0.5, 20 * (time.monotonic() - now))  # looking at many files must not slow the run
            left = sum(step.cost for step in waiting)
            text = f"{len(steps) - len(waiting):,} of {len(steps):,} jobs in {_clock(now - start)}"
            # The pace is measured from the first finished job, which leaves out the start-up and any queue.
            first = first or ((now, left) if left < total else None)
            if first and 0 < left < first[1] and not over:
                text += f", about {_clock(left * (now - first[0]) / (first[1] - left))} left"
            bar.update(task, completed=total - left, description=text)
            if not console.is_terminal and (over or now - printed >= _SECONDS_BETWEEN_LINES):
                print(text, file=sys.stderr, flush=True)
                printed = now


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def _clock(seconds: float) -> timedelta:
    return timedelta(seconds=round(seconds))
