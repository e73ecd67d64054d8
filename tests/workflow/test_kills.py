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


def strike(project, chance, number, target, progress):
    """Start a run, and signal it at a random moment after it has begun this many jobs. False if it ended first."""

    def logs():
        return set(project.stamps("logs").values())

    before = logs()
    with project.started() as run, suppress(psutil.NoSuchProcess, ProcessLookupError):
        driver = psutil.Process(run.pid)

        def jobs():
            return [child for child in driver.children() if "igs.runner.job" in " ".join(child.cmdline())]

        if progress:
            wait_for(lambda: run.poll() is not None or len({inode for inode, _ in logs() - before}) >= progress, 900)
            time.sleep(chance.uniform(0, 1) ** 2)
        else:  # while it takes the folder in hand
            wait_for(lambda: run.poll() is not None or f"process {run.pid} " in _holder(project), 900)
            time.sleep(chance.uniform(0, 0.3))
        if target == "job":
            wait_for(lambda: run.poll() is not None or jobs(), 900)
        if run.poll() is not None or not (victims := jobs() if target == "job" else [driver]):
            return False
        (os.killpg if target == "group" else os.kill)(chance.choice(victims).pid, number)
        run.wait(900)
        return True
    return False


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
        for _ in range(min(in_a_row, wanted - kills)):
            (number, target), progress = WAYS[kills % len(WAYS)], chance.randint(0, -(-len(rules) // in_a_row) + 1)
            if not strike(project, chance, number, target, progress):
                break
            kills += 1
            hits.append(f"{number.name} to the {target} with {len(project.stamps('logs'))} logs")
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
