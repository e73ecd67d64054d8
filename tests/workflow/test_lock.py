"""The lock on a file system whose `flock` sees one node only, or that has none."""

import errno
import fcntl
import os
import signal
import socket
import time

import pytest

from igs.errors import InputError
from igs.store import lock
from igs.store.layout import Results
from tests.workflow.project import wait_for


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    monkeypatch.setattr(socket, "gethostname", lambda: "login1")
    monkeypatch.setattr(lock, "_BEAT_SECONDS", 0.02)
    return Results(tmp_path)


def refuse(*_):
    raise OSError(errno.ENOSYS, "no locks")


@pytest.mark.parametrize("second", [(socket, "gethostname", lambda: "login2"), (fcntl, "flock", refuse)])
def test_a_second_run_is_refused_until_the_first_ends(results, monkeypatch, second):
    with lock.locked(results):
        monkeypatch.setattr(*second)
        with pytest.raises(InputError, match=f"process {os.getpid()} on login1"), lock.locked(results):
            pass
    monkeypatch.setattr(time, "sleep", None)  # it does not wait
    with lock.locked(results):
        assert lock.is_lock_file(results.lock)


@pytest.mark.parametrize(
    ("left", "waits"),
    [
        ("process 7 on login2\nbeat 3\n", True),
        ("process 7 on login1\nbeat 3\n", False),
        ("process 7 on login2\n", False),
    ],
)
def test_what_an_ended_run_left_blocks_nobody(results, monkeypatch, left, waits):
    monkeypatch.setattr(lock, "_SILENT_SECONDS", 0.1)
    results.lock.write_text(left)
    pauses, sleep = [], time.sleep
    monkeypatch.setattr(time, "sleep", lambda seconds: pauses.append(sleep(seconds)))
    with lock.locked(results):
        assert results.lock.read_text().startswith(f"process {os.getpid()} on login1\n")
    assert bool(pauses) == waits


def test_a_run_that_was_taken_for_dead_stops_itself(results, monkeypatch):
    sent, theirs = [], "process 7 on login2\nbeat 0\n"
    monkeypatch.setattr(os, "kill", lambda *arguments: sent.append(arguments))
    with lock.locked(results):
        wait_for(lambda: sent or not results.lock.write_text(theirs))
    assert sent == [(os.getpid(), signal.SIGTERM)]
