"""Whatever is killed, and whenever, the same command ends with the numbers of an undisturbed run."""

import os
import random
import shutil
import signal
import time
from contextlib import suppress
from itertools import product

import pandas as pd
import psutil
import pytest

from igs.jobs.job import seconds_taken
from tests.workflow.project import Project, wait_for

# The smallest run that has every rule.
CONFIG = """\
channels:
  fading: {model: rayleigh, realizations: 2}
diagrams: {setup: channel-model}
studies:
  mean: {channels: fading, algorithms: [i-igs], snr_db: 10, hwd_variance: 0.5}
"""
WAYS = list(product((signal.SIGKILL, signal.SIGTERM, signal.SIGINT), ("driver", "job", "group")))


def strike(project, chance, number, target, finished):
    """Start a run, and signal it at a random moment once this many jobs are done. False if it ended first.

    The moment is counted in changes to the folder, so it falls near a write, and does not depend on the machine's load.
    """
    with project.started() as run, suppress(psutil.NoSuchProcess, ProcessLookupError):
        driver = psutil.Process(run.pid)

        def jobs():
            return [child for child in driver.children() if "igs.jobs.job" in " ".join(child.cmdline())]

        def until(condition):
            wait_for(lambda: run.poll() is not None or condition(), 900)

        def files():
            return {name: stamp for name, stamp in project.stamps().items() if name != ".lock"}

        until(lambda: f"process {run.pid} " in _holder(project))
        until(lambda: len(_done(project)) >= finished)
        for _ in range(chance.randint(0, 3)):
            until(lambda before=files(): files() != before)  # noqa: B008
        time.sleep(0.3 * chance.random() ** 3)
        if target == "job":
            until(jobs)
        if run.poll() is not None or not (victims := jobs() if target == "job" else [driver]):
            return False
        (os.killpg if target == "group" else os.kill)(chance.choice(victims).pid, number)
        run.wait(900)
        return True
    return False


def _done(project):
    return {log.parent.name for log in project.results.glob("logs/*/*.log") if seconds_taken(log) is not None}


def _holder(project):
    with suppress(FileNotFoundError):
        return (project.results / ".lock").read_text()
    return ""


@pytest.mark.full
def test_random_kills(call, tmp_path, toolkit):
    """IGS_KILLS sets how many, and IGS_KILLS_IN_A_ROW how many may hit one folder before a run is left to finish."""
    wanted, in_a_row = int(os.environ.get("IGS_KILLS", 3)), int(os.environ.get("IGS_KILLS_IN_A_ROW", 3))
    reference = Project.create(tmp_path / "reference", toolkit, CONFIG)
    reference.run()
    rules = {path.name for path in (reference.results / "logs").iterdir()}
    assert rules == {"channels", "compile", "design", "simulate", "summarize", "figure", "export", "diagram", "report"}
    chance, kills = random.Random(int(os.environ.get("IGS_KILLS_SEED", 2019))), 0
    while kills < wanted:
        project, kept, hits = Project.create(tmp_path / "killed", toolkit, CONFIG), {}, []
        for finished in sorted(chance.choices(range(len(rules)), k=min(in_a_row, wanted - kills))):
            number, target = WAYS[4 * kills % len(WAYS)]  # each of the nine in turn
            if not strike(project, chance, number, target, finished):
                break
            kills += 1
            hits.append(f"{number.name} to the {target} after {len(_done(project))} jobs")
            kept = {path: path.read_bytes() for path in project.results.glob("shards/*")} | kept
        project.run()
        assert {path: path.read_bytes() for path in kept} == kept, hits  # `seconds` would differ
        pd.testing.assert_frame_equal(project.numbers(), reference.numbers(), check_exact=True)
        pd.testing.assert_frame_equal(project.means("mean"), reference.means("mean"), check_exact=True)
        assert project.stamps().keys() - {"plan/set-aside.json"} >= reference.stamps().keys(), hits
        assert "all is up to date" in call("plan", project.folder / "config.yaml")[1], hits
        code, printed = call("audit", project.results)
        assert code == 0, (hits, printed)
        with (tmp_path / "kills.txt").open("a") as record:
            print(kills, *hits, *project.stamps().keys() - reference.stamps().keys(), sep="; ", file=record)
        shutil.rmtree(project.folder)
