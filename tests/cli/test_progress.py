"""The estimate, against runs that are played on two cores with known times."""

import re

from igs.cli import progress
from igs.jobs.job import DONE
from igs.runner.feed import ExpectedJob


def play(folder, jobs):
    """For jobs of (kind, guess, real seconds), return each second's word and estimate, with the real time left."""
    steps = [
        ExpectedJob(str(folder / f"{index}.log"), kind, guess, True) for index, (kind, guess, _) in enumerate(jobs)
    ]
    cores, spans = [0, 0], []
    for *_, seconds in jobs:
        spans.append((start := cores.pop(cores.index(min(cores))), start + seconds))
        cores.append(start + seconds)
    forecast, said = progress.Forecast(steps), []
    for now in range(max(cores)):
        for index, (start, end) in enumerate(spans):
            if now in (start, end):
                (folder / f"{index}.log").write_text(f"{DONE} {end - start:.2f} s\n" * (now == end))
        forecast.look(now)
        if found := re.fullmatch(r", (about|at least) 0:(\d+):(\d+) left", forecast.text(now)):
            said.append((found[1], 60 * int(found[2]) + int(found[3]), max(cores) - now))
    return said


def test_guesses_that_are_far_too_high_and_far_too_low(tmp_path):
    said = play(tmp_path, [("quick", 100, 2)] * 14 + [("slow", 0.1, 16)] * 8)
    assert {word for word, _, left in said if left < 48} == {"about"}
    for word, estimate, left in said:
        assert estimate <= left if word == "at least" else abs(estimate - left) <= 0.1 * left + 4


def test_a_job_that_is_overdue_ends_the_promise(tmp_path):
    said = play(tmp_path, [("one", 1, 2)] * 4 + [("one", 1, 60)] * 4)
    assert {word for word, _, left in said if 62 < left < 112} == {"at least"}


def test_a_log_gets_a_line_now_and_then(tmp_path, monkeypatch, capsys):
    steps, clock = [ExpectedJob(str(tmp_path / name), "one", 1, True) for name in "abcd"], [0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])

    def ended(_):
        (tmp_path / "abcd"[clock[0] // 60]).write_text(f"{DONE} 60.00 s\n")
        clock[0] += 60
        return clock[0] == 180

    progress.follow(steps, ended)
    assert capsys.readouterr().err.splitlines() == [
        "1 of 4 jobs in 0:01:00, about 0:03:00 left",
        "2 of 4 jobs in 0:02:00, about 0:02:00 left",
        "3 of 4 jobs in 0:03:00",
    ]
