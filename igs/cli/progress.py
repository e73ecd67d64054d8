"""Follow a run by the logs of its jobs, which works the same on a cluster."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from igs.jobs.job import seconds_taken
from igs.runner.feed import ExpectedJob

_SECONDS_BETWEEN_LINES = 15
_START_SECONDS = 0.5  # of any job
_OVERDUE = 2  # a job that has taken this many times its due may take any time


class Forecast:
    """The time left. A guess can be wrong a hundredfold, so each kind of job is paced by its own finished jobs."""

    def __init__(self, steps: Sequence[ExpectedJob]) -> None:
        self.waiting = list(steps)
        self._seen: dict[ExpectedJob, float] = {}  # when a job's log first showed
        self._taken, self._guessed = Counter[str](), Counter[str]()
        self._work, self._first = 0.0, float("inf")

    def look(self, now: float) -> None:
        waiting = []
        for step in self.waiting:
            log = Path(step.log)
            if not log.exists():
                waiting.append(step)
            elif (seconds := seconds_taken(log)) is None:
                self._seen.setdefault(step, now)
                waiting.append(step)
            else:
                self._taken[step.kind] += seconds  # type: ignore[assignment]
                self._guessed[step.kind] += _START_SECONDS + step.guess  # type: ignore[assignment]
                began = min(self._seen.pop(step, now), now - seconds)
                if step.solves or self._work:  # what comes before runs alone, and says nothing of the cores
                    self._work, self._first = self._work + seconds, min(self._first, began)
        self.waiting = waiting

    def text(self, now: float) -> str:
        """`about` so long, or `at least` so long while some job has nothing to be compared with."""
        if not self.waiting or not self._work:
            return ""
        sure, left = True, []
        for step in self.waiting:
            due, spent = _START_SECONDS + step.guess, now - self._seen.get(step, now)
            if step.kind in self._taken:
                due *= self._taken[step.kind] / self._guessed[step.kind]
            elif step.solves:
                sure, due = False, _START_SECONDS
            sure &= spent <= _OVERDUE * due + 2
            left.append(max(due - spent, 0))
        running = sum(now - began for began in self._seen.values())
        side_by_side = (self._work + running) / max(now - min([self._first, *self._seen.values()]), 1e-3)
        seconds = max(sum(left) / side_by_side, *left)
        return f", {'about' if sure else 'at least'} {_clock(seconds)} left" if seconds >= 1 else ""


def follow(steps: Sequence[ExpectedJob], ended: Callable[[float], bool]) -> None:
    """Show a bar, or a line now and then in a log, until `ended`, which waits for up to the given seconds."""
    console, forecast = Console(stderr=True), Forecast(steps)
    columns = BarColumn(bar_width=30), TaskProgressColumn(), TextColumn("{task.description}")
    start = printed = time.monotonic()
    pause, over = 0.0, False
    with Progress(*columns, console=console, disable=not console.is_terminal, refresh_per_second=2) as bar:
        task = bar.add_task("", total=len(steps))
        while not over:
            over, now = ended(pause), time.monotonic()
            forecast.look(now)
            done = len(steps) - len(forecast.waiting)
            text = f"{done:,} of {len(steps):,} jobs in {_clock(now - start)}{'' if over else forecast.text(now)}"
            pause = max(0.5, 20 * (time.monotonic() - now))  # looking at many files must not slow the run
            bar.update(task, completed=done, description=text)
            if not console.is_terminal and (over or now - printed >= _SECONDS_BETWEEN_LINES):
                print(text, file=sys.stderr, flush=True)
                printed = now


def _clock(seconds: float) -> timedelta:
    return timedelta(seconds=round(seconds))
