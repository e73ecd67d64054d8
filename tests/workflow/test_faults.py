"""After a fault, the same command ends with the numbers of an undisturbed run, and no finished shard is lost."""

import os
import random
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.workflow.project import Project, replace, wait_for

CONFIG = """\
realizations_per_shard: 2
channels:
  lab: {file: lab.npy}
algorithms:
  own: {method: "mine:steered"}
studies:
  mean: {kind: sweep, channels: lab, algorithms: [pgs, own], snr_db: [10], x: snr_db}
"""
SUMMARY = "results/summary/mean.parquet"


def create(folder, toolkit, config=CONFIG):
    project = Project.create(folder, toolkit, config)
    np.save(folder / "lab.npy", [[[index, 0.5j], [0.3, 2]] for index in range(4)])
    return project


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, toolkit):
    project = create(tmp_path_factory.mktemp("undisturbed"), toolkit)
    project.solve_here("summarize")
    return project


@pytest.fixture
def project(tmp_path, toolkit):
    return create(tmp_path, toolkit)


def assert_mended(project, undisturbed, *targets):
    kept = project.stamps("shards")
    content = {name: (project.results / name).read_bytes() for name in kept}
    project.run(*targets)
    assert {name: (project.results / name).read_bytes() for name in kept} == content  # `seconds` would differ
    pd.testing.assert_frame_equal(project.numbers(), undisturbed.numbers(), check_exact=True)
    pd.testing.assert_frame_equal(project.means("mean"), undisturbed.means("mean"), check_exact=True)


def start_with_finished_shards(project):
    """Finish PGS, so that there is something to lose."""
    project.edit("[pgs, own]", "[pgs]")
    assert len(project.solve_here()) == 4
    project.edit("[pgs]", "[pgs, own]")


def hold(project):
    (project.folder / "hold").touch()
    return lambda: (project.folder / "held").exists()


def test_a_second_run_is_refused_and_after_kill_9_a_plain_rerun_ends_well(project, undisturbed):
    start_with_finished_shards(project)
    held = hold(project)
    with project.started(SUMMARY) as first:
        wait_for(held)
        refusal = project.run(SUMMARY, fails=True)
        assert f"in use by another run (process {first.pid} " in refusal and "Wait for that run" in refusal
        assert first.poll() is None
    (project.folder / "hold").unlink()
    assert_mended(project, undisturbed, SUMMARY)


def test_a_job_that_outlives_its_run_cannot_enter_a_later_plan(project):
    held = hold(project)
    with project.started(SUMMARY, "--cores", "1") as first:
        wait_for(held)
        first.kill()
        first.wait()
        project.edit("[pgs, own]", "[pgs]")
        project.solve_here()
        aside = project.stamps("superseded/shards")
        (project.folder / "hold").unlink()
        wait_for(lambda: project.stamps("superseded/shards") != aside)
    assert set(project.rows().algorithm) == {"pgs"}


def test_code_edited_during_a_job_stores_nothing(project):
    held = hold(project)
    with project.started(SUMMARY) as run:
        wait_for(held)
        replace(project.folder / "mine.py", "power / 2", "power / 4")
        (project.folder / "hold").unlink()
        assert run.wait() == 1
    assert "the code of mine:steered has changed" in (project.folder / "background.log").read_text()
    assert not list(project.results.rglob("own_*.parquet"))


def test_a_methods_failure_ends_the_output_and_no_summary_is_made_without_it(project):
    (project.folder / "break").touch()
    ending = project.run(SUMMARY, "--keep-going", fails=True).split("\nError: ")[1]
    assert ending.startswith("mine:steered failed on realization 3") and "no luck" in ending
    assert len(project.stamps("shards")) == 3
    assert not project.stamps("summary")


@pytest.mark.full
def test_a_write_that_hits_a_quota(project, undisturbed):
    (project.folder / "quota").touch()
    assert "Free some space" in project.run(SUMMARY, "--keep-going", fails=True)
    assert set(project.rows().algorithm) == {"pgs"}
    (project.folder / "quota").unlink()
    assert_mended(project, undisturbed, SUMMARY)


@pytest.mark.full
@pytest.mark.skipif(os.geteuid() != 0, reason="mounting a small disk needs root")
@pytest.mark.parametrize("kilobytes", [8, 64, 104])
def test_a_disk_that_fills_up(project, undisturbed, kilobytes):
    """The results lie on a small file system of a private mount namespace, and are then copied to a large one."""
    project.results.mkdir()
    script = (
        f"mount -t tmpfs -o size={kilobytes}k none results && ! {shlex.join(project.command(SUMMARY))} 2>&1"
        " && cp -a results saved"
    )
    done = subprocess.run(
        ["unshare", "--mount", "sh", "-c", script], cwd=project.folder, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Traceback" not in done.stdout, done.stdout + done.stderr
    assert "Free some space" in done.stdout.splitlines()[-1]
    (project.folder / "saved").replace(project.results)
    assert_mended(project, undisturbed, SUMMARY)


@pytest.mark.full
def test_random_kills(tmp_path, toolkit):
    """IGS_KILLS sets how many. Each hits a fresh run; every other one spares the jobs, which then race the rerun."""
    config = CONFIG.replace("[pgs, own], snr_db: [10]", "[fp-igs, i-igs, own], snr_db: [0, 10]")
    reference = create(tmp_path / "reference", toolkit, config)
    create(tmp_path / "warm-up", toolkit, config).solve_here()
    started = time.monotonic()
    reference.run()
    duration, chance, kills = time.monotonic() - started, random.Random(2019), 0
    while kills < int(os.environ.get("IGS_KILLS", 3)):
        project, moment = create(Path(tmp_path, f"{chance.random()}"), toolkit, config), chance.uniform(0, duration)
        with project.started() as run:
            try:
                run.wait(moment)
            except subprocess.TimeoutExpired:
                (os.kill if kills % 2 else os.killpg)(run.pid, signal.SIGKILL)
                run.wait()
                kills += 1
                print(f"kill {kills} at {moment:.1f} of {duration:.1f} s, {len(project.stamps('shards'))} shards")
                assert_mended(project, reference)
                assert (project.results / "report.html").is_file()
                audited = subprocess.run([sys.executable, "-m", "igs", "audit", project.results], capture_output=True)
                assert audited.returncode == 0, audited.stdout + audited.stderr
