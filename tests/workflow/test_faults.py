"""After a fault, the same command ends with the numbers of an undisturbed run, and no finished shard is lost."""

import os
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from igs.jobs import tasks
from igs.planning.orders import write_orders
from igs.planning.reconcile import reconcile_folder
from tests import jobs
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
    """A cluster's job does, when the run is killed."""
    diff, held = jobs.planned(project.folder / "config.yaml"), hold(project)
    reconcile_folder(diff)
    write_orders(diff.plan, diff.pending)
    name = next(job.name for job in diff.pending if job.name.startswith("own"))
    tasks.run("channels", diff.plan.results, diff.plan.jobs[name].needs.name, 1)
    with subprocess.Popen([sys.executable, "-m", "igs.jobs.job", project.results, "simulate", name, os.devnull]):
        try:
            wait_for(held)
            project.edit("[pgs, own]", "[pgs]")
            project.solve_here()
        finally:
            (project.folder / "hold").unlink()
    assert [*project.stamps("superseded/shards")] == [f"superseded/shards/{name}.parquet"]
    assert set(project.rows().algorithm) == {"pgs"}


def test_a_half_written_first_index_is_cleared_away(project):
    (project.results / "plan").mkdir(parents=True)
    for name in (f".{'a' * 32}.partial", ".mine.partial"):
        (project.results / "plan" / name).write_text("{")
    reconcile_folder(jobs.planned(project.folder / "config.yaml"))
    assert [path.name for path in project.results.glob("plan/.*")] == [".mine.partial"]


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
