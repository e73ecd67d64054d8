"""A signal ends a solve, or a run with all that it started, and keeps finished work."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from igs.store.layout import Results
from igs.store.lock import locked
from tests.workflow.project import CHECKOUT, Project, wait_for

CONFIG = """\
channels:
  fading: {model: rayleigh, realizations: 2}
algorithms:
  own: {method: "stubborn:f"}
studies:
  mean: {channels: fading, algorithms: [pgs], snr_db: 0}
"""
# It starts a process that heeds no signal, and sleeps through every exception.
STUBBORN = """\
import pathlib, subprocess, time

def f(scenario, alpha):
    subprocess.Popen(["sh", "-c", "trap '' INT TERM HUP; sleep 600"], start_new_session=True)
    pathlib.Path(__file__).with_name("held").touch()
    while True:
        try:
            time.sleep(600)
        except BaseException:
            pass
"""
full = pytest.mark.full


def heed_signals():
    """A background shell ignores Ctrl-C, and nohup a hang-up. Their children inherit that."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def stop(command, folder, is_ready, number):
    """Send Ctrl-C to the whole group, as a terminal does, and any other signal to the command alone."""
    with (folder / "printed").open("w") as log:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdout=log,
            stderr=log,
            start_new_session=True,
            preexec_fn=heed_signals,
        )
    everyone = [psutil.Process(process.pid)]

    def alive():
        return [one for one in everyone if one.is_running() and _status(one) != psutil.STATUS_ZOMBIE]

    try:
        wait_for(lambda: process.poll() is not None or is_ready(everyone[0]))
        assert process.poll() is None, (folder / "printed").read_text()
        everyone += everyone[0].children(recursive=True)
        sent = time.monotonic()
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        wait_for(lambda: not alive(), 20)
        print(f"{len(everyone)} processes ended in {time.monotonic() - sent:.2f} s")
    finally:
        for one in alive():
            one.kill()
    printed = (folder / "printed").read_text()
    assert "Traceback" not in printed
    return process.wait(), printed


def _status(process):
    try:
        return process.status()
    except psutil.NoSuchProcess:
        return psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    ("way", "number"),
    [
        ("igs run", signal.SIGINT),
        ("snakemake", signal.SIGTERM),
        pytest.param("igs run", signal.SIGTERM, marks=full),
        pytest.param("igs run", signal.SIGKILL, marks=full),
        pytest.param("igs run --verbose", signal.SIGHUP, marks=full),
        pytest.param("snakemake", signal.SIGINT, marks=full),
        pytest.param("snakemake", signal.SIGKILL, marks=full),
        pytest.param("make", signal.SIGINT, marks=full),
        pytest.param("make", signal.SIGTERM, marks=full),
    ],
)
def test_a_run(tmp_path, toolkit, way, number):
    project = Project.create(tmp_path, toolkit, CONFIG)
    (tmp_path / "stubborn.py").write_text(STUBBORN)
    project.solve_here()
    finished = project.stamps("shards")
    project.edit("[pgs]", "[pgs, own]")
    if way == "make":
        if not shutil.which("make"):
            pytest.skip("needs make")
        command = ["make", "-f", CHECKOUT / "Makefile", "-o", ".venv/installed", f"BIN={Path(sys.executable).parent}"]
        command.append("CORES=1")
    else:
        command = project.command() if way == "snakemake" else [sys.executable, "-m", *way.split(), "config.yaml"]

    code, printed = stop(command, tmp_path, lambda _: (tmp_path / "held").exists(), number)
    if number != signal.SIGKILL:
        assert printed.count("Interrupted. Finished work is kept") == 1
        assert code == 128 + number or (way == "make" and code)
    with locked(Results(project.results)):
        assert project.stamps("shards") == finished


@pytest.mark.parametrize("number", [signal.SIGTERM, pytest.param(signal.SIGINT, marks=full)])
def test_a_solve(tmp_path, number):
    chance = np.random.default_rng(0)
    np.save(tmp_path / "h.npy", chance.normal(size=(200, 5, 5)) + 1j * chance.normal(size=(200, 5, 5)))
    command = [sys.executable, "-m", "igs", "solve", "h.npy", "--snr-db", "30", "--algorithm", "opt-igs"]
    code, printed = stop(command, tmp_path, lambda process: process.cpu_times().user > 2, number)
    assert code == 128 + number
    assert printed.splitlines()[-1].startswith("Interrupted.")
