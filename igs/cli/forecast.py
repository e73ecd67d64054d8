"""The time that a run has left, from the logs of its jobs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from igs.jobs.job import count_in, seconds_taken
from igs.jobs.progress import Count
from igs.runner.feed import ExpectedJob

_START_SECONDS = 0.5  # of any job
_OVERDUE = 2  # work that has taken this many times its expected time may take any time
_SECONDS_WITHOUT_NEWS = 10  # after these, an estimate that rests on overdue work is withdrawn


@dataclass
class RunningJob:
    """When a job's log first showed, the latest count in it, and when that first showed."""

    began: float
    count: Count | None = None
    counted: float = 0.0

    def own_estimate(self) -> float | None:
        """The job's whole time, if its other problems take as long as those that it has solved."""
        if not self.count:
            return None
        solved, total, seconds = self.count
        return self.counted - self.began + seconds * (total - solved) / solved

    def is_overdue(self, expected: float, now: float) -> bool:
        """Whether its next count is long overdue or, if it has given none, its end."""
        if not self.count:
            return now - self.began > _OVERDUE * expected + 2
        return now - self.counted > _OVERDUE * (self.count.seconds / self.count.solved + self.count.pause) + 2


class Forecast:
    """A guess can be wrong a hundredfold, so each kind of job is paced by those that have finished or are under way."""

    def __init__(self, jobs: Sequence[ExpectedJob]) -> None:
        self.unfinished = list(jobs)
        self.running: dict[ExpectedJob, RunningJob] = {}
        self._taken: dict[str, float] = defaultdict(float)  # by the finished jobs of each kind
        self._guessed: dict[str, float] = defaultdict(float)  # for the same jobs
        self._work = 0.0  # the seconds of all finished jobs since the solving began
        self._work_began = float("inf")
        self._last_news = 0.0  # when a job last began, counted or ended

    def look(self, now: float) -> None:
        """Read the logs."""
        unfinished = []
        for job in self.unfinished:
            log = Path(job.log)
            if not log.exists():
                unfinished.append(job)
            elif (seconds := seconds_taken(log)) is None:
                self._note_running(job, count_in(log), now)
                unfinished.append(job)
            else:
                self._note_finished(job, seconds, now)
        self.unfinished = unfinished

    def _note_running(self, job: ExpectedJob, count: Count | None, now: float) -> None:
        if job not in self.running:
            self.running[job], self._last_news = RunningJob(now), now
        running = self.running[job]
        if count and count != running.count:
            running.count, running.counted, self._last_news = count, now, now

    def _note_finished(self, job: ExpectedJob, seconds: float, now: float) -> None:
        self._taken[job.kind] += seconds
        self._guessed[job.kind] += _START_SECONDS + job.guess
        self._last_news = now
        began = min(self.running.pop(job, RunningJob(now)).began, now - seconds)
        if job.solves or self._work:  # what comes before runs alone, and says nothing of the cores
            self._work, self._work_began = self._work + seconds, min(self._work_began, began)

    def _paces(self) -> dict[str, float]:
        """For each kind of job that we know something of, its real time over its guessed time."""
        taken, guessed = self._taken.copy(), self._guessed.copy()
        for job, running in self.running.items():
            if estimate := running.own_estimate():
                taken[job.kind] += estimate
                guessed[job.kind] += _START_SECONDS + job.guess
        return {kind: taken[kind] / guessed[kind] for kind in taken}

    def _jobs_at_a_time(self, now: float) -> float:
        starts = [running.began for running in self.running.values()]
        busy = self._work + sum(now - began for began in starts)
        return max(busy, 1e-3) / max(now - min([self._work_began, *starts]), 1e-3)

    def text(self, now: float) -> str:
        """`about` so long, or `at least` so long while some job has nothing to be compared with, or `unknown`."""
        if not self.unfinished or not (self._work or any(running.count for running in self.running.values())):
            return ""
        paces, is_sure, is_stuck, left = self._paces(), True, False, []
        for job in self.unfinished:
            expected = (_START_SECONDS + job.guess) * paces.get(job.kind, 1)
            if job.solves and job.kind not in paces:
                is_sure, expected = False, _START_SECONDS
            if running := self.running.get(job):
                expected = running.own_estimate() or expected
                is_stuck |= running.is_overdue(expected, now)
                expected -= now - running.began
            left.append(max(expected, 0))
        if is_stuck and now - self._last_news > _SECONDS_WITHOUT_NEWS:
            return ", time left unknown"
        seconds = max(sum(left) / self._jobs_at_a_time(now), *left)
        return f", {'about' if is_sure and not is_stuck else 'at least'} {clock(seconds)} left" if seconds >= 1 else ""


def clock(seconds: float) -> timedelta:
    """A time that prints as hours, minutes and seconds."""
    return timedelta(seconds=round(seconds))
