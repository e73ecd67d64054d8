"""The estimate, against runs that are played on two cores with known times."""

import re
from contextlib import nullcontext
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest

import igs
from igs.algorithms import registry
from igs.algorithms.outcome import solve_problems
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Setup
from igs.cli import progress
from igs.cli.forecast import Forecast
from igs.jobs import progress as job_progress
from igs.jobs.job import DONE, SOLVING
from igs.runner.feed import ExpectedJob


def play(folder, jobs, *, counting=False):
    """For jobs of (kind, guess, real seconds), return each second's word and estimate, with the real time left."""
    steps = [
        ExpectedJob(str(folder / f"{index}.log"), kind, guess, True) for index, (kind, guess, _) in enumerate(jobs)
    ]
    cores, spans = [0, 0], []
    for *_, seconds in jobs:
        spans.append((start := cores.pop(cores.index(min(cores))), start + seconds))
        cores.append(start + seconds)
    forecast, said = Forecast(steps), []
    for now in range(max(cores)):
        for index, (start, end) in enumerate(spans):
            if now in (start, end):
                (folder / f"{index}.log").write_text(f"{DONE} {end - start:.2f} s\n" * (now == end))
            elif counting and start < now < end:
                line = f"Solved {now - start} of {end - start} problems in {now - start:.1f} s\n"
                (folder / f"{index}.log").write_text(line)
        forecast.look(now)
        if "unknown" in forecast.text(now):
            said.append(("unknown", None, max(cores) - now))
        if found := re.fullmatch(r", (about|at least) 0:(\d+):(\d+) left", forecast.text(now)):
            said.append((found[1], 60 * int(found[2]) + int(found[3]), max(cores) - now))
    return said


def test_guesses_that_are_far_too_high_and_far_too_low(tmp_path):
    said = play(tmp_path, [("quick", 100, 2)] * 14 + [("slow", 0.1, 16)] * 8)
    assert {word for word, _, left in said if left < 48} == {"about"}
    for word, estimate, left in (one for one in said if one[0] != "unknown"):
        assert estimate <= left if word == "at least" else abs(estimate - left) <= 0.1 * left + 4


def test_a_job_that_is_overdue_ends_the_promise(tmp_path):
    said = play(tmp_path, [("one", 1, 2)] * 4 + [("one", 1, 60)] * 4)
    assert {word for word, _, left in said if 62 < left < 112} == {"at least", "unknown"}


def test_the_time_left_never_stands_still_behind_a_silent_job(tmp_path):
    said = play(tmp_path, [("quick", 1, 2)] * 4 + [("slow", 1, 540)] * 2 + [("quick", 1, 2)] * 20)
    assert max(len([*same]) for estimate, same in groupby(one[1] for one in said) if estimate) <= 12
    assert {word for word, _, left in said if 30 < left < 540} == {"unknown"}


def test_jobs_that_count_are_paced_before_any_has_finished(tmp_path):
    said = play(tmp_path, [("slow", 1, 300)] * 4, counting=True)
    assert len(said) >= 595
    assert all(word == "about" and abs(estimate - left) <= 2 for word, estimate, left in said)


def test_a_long_job_is_named_with_its_count(tmp_path, monkeypatch, capsys):
    log, clock = tmp_path / "job.log", [0]
    log.write_text(f"{SOLVING} [mine] at snr_db=10\n")
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock[0]))

    def ended(_):
        clock[0] += 10
        with log.open("a") as file:
            file.write(f"a user's own wordsSolved {clock[0]} of 100 problems in {clock[0]}.0 s\n")
        return clock[0] == 30

    progress.follow([ExpectedJob(str(log), "one", 1, True)], ended)
    assert capsys.readouterr().err.splitlines()[:2] == [
        "0 of 1 jobs in 0:00:20, about 0:01:20 left",
        "  0:00:10  20 of 100 solved  [mine] at snr_db=10",
    ]


def test_a_job_of_a_day_writes_few_lines(monkeypatch, capfd):
    clock = [0]
    monkeypatch.setattr(job_progress, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    with job_progress.in_log(86_400) as advance:
        for clock[0] in range(1, 86_401):
            advance(1)
    log = capfd.readouterr().err
    solved, total, seconds = job_progress.last_count(log)
    assert 100 < log.count("\n") < 500 and solved == seconds > 0.98 * total
    assert job_progress.without_counts(log + "Killed") == "Killed"


USES = [(name, backend) for name, method in registry.METHODS.items() for backend in method.backends]


@pytest.mark.parametrize(("name", "backend"), USES)
def test_every_method_counts_each_problem_once(name, backend):
    """In the last two problems, one user sends and none does."""
    channels = np.array([[[1, 0.5j], [0.3, 2]], [[2, 1], [1j, 1]], [[1, 1], [1, 0]], [[0, 1], [1, 0]]])
    method, counts = registry.METHODS[name], []
    objective = method.default_objective
    resolved = method.resolve({}, ProblemKind(2, objective), backend)
    objective = objective.with_profile(method.profile(resolved[1], ProblemKind(2)))
    problems = Problems.of_call(igs.Scenario(channels, 3), objective, None)
    solve_problems(problems, method, Setup(*resolved, progress=lambda total: nullcontext(counts.append)))
    assert sum(counts) == 4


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
