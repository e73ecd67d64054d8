"""Show how far a run has got: a bar for all its jobs, and a line for each job that takes long."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from itertools import islice
from pathlib import Path

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from igs.cli.forecast import Forecast, clock
from igs.jobs.job import work_in
from igs.runner.feed import ExpectedJob

_SECONDS_BETWEEN_LINES = 15
_LONG_SECONDS = 3  # a job is named once it has run for this long
_JOBS_NAMED = 4


def follow(jobs: Sequence[ExpectedJob], ended: Callable[[float], bool]) -> None:
    """Show a bar, or a line now and then in a log, until `ended`, which waits for up to the given seconds."""
    console, forecast = Console(stderr=True), Forecast(jobs)
    start = printed = time.monotonic()
    pause, is_over = 0.0, False
    with Live(console=console, auto_refresh=False) if console.is_terminal else nullcontext() as live:
        while not is_over:
            is_over, now = ended(pause), time.monotonic()
            forecast.look(now)
            done = len(jobs) - len(forecast.unfinished)
            summary = f"{done:,} of {len(jobs):,} jobs in {clock(now - start)}{'' if is_over else forecast.text(now)}"
            long_jobs = [] if is_over else _long_jobs(forecast, now)
            pause = max(0.5, 20 * (time.monotonic() - now))  # looking at many files must not slow the run
            if live:
                live.update(_with_bar(_share_done(forecast, len(jobs)), summary, long_jobs), refresh=True)
            elif is_over or now - printed >= _SECONDS_BETWEEN_LINES:
                print(summary, *long_jobs, sep="\n", file=sys.stderr, flush=True)
                printed = now


def _share_done(forecast: Forecast, jobs: int) -> float:
    """The share of the jobs that is done, with the solved part of those that run."""
    counts = [running.count for running in forecast.running.values() if running.count]
    return (jobs - len(forecast.unfinished) + sum(count.solved / count.total for count in counts)) / jobs


def _long_jobs(forecast: Forecast, now: float) -> list[str]:
    """A line for each of the jobs that have run longest."""
    lines = []
    for job, running in islice(forecast.running.items(), _JOBS_NAMED):  # they are in the order of their starts
        if now - running.began >= _LONG_SECONDS:
            solved = f"  {running.count.solved:,} of {running.count.total:,} solved" if running.count else ""
            lines.append(f"  {clock(now - running.began)}{solved}  {_job_name(Path(job.log))}")
    return lines


def _job_name(log: Path) -> str:
    rule, name = log.parent.name, log.stem
    if rule == "compile":
        return "compiling the solvers, which later runs reuse"
    return work_in(log) or (rule if rule == name else f"{rule} {name}")


def _with_bar(share: float, summary: str, long_jobs: list[str]) -> Group:
    top = Table.grid(padding=(0, 1))
    top.add_row(ProgressBar(total=1, completed=share, width=24), f"{int(100 * share):3}%", summary)
    return Group(top, *(Text(line, style="dim", no_wrap=True, overflow="ellipsis") for line in long_jobs))
