"""The shipped profile on a real SLURM."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.workflow import slurm
from tests.workflow.project import CHECKOUT, Project, replace, wait_for

pytestmark = [pytest.mark.full, pytest.mark.skipif(bool(slurm.missing()), reason=f"needs {slurm.missing()}")]

CONFIG = """\
seed: 5
realizations_per_shard: 2
channels:
  fading: {model: rayleigh, users: 2, realizations: 3}
algorithms:
  own: {method: "mine:steered"}
studies:
  "l'été, $x": {kind: sweep, channels: fading, algorithms: [fp-igs, i-igs, own], snr_db: [10], x: snr_db}
"""


def queue(*flags):
    listing = subprocess.check_output(["squeue", "--noheader", "--format=%i|%T|%m|%l|%k", *flags], text=True)
    return [line.split("|") for line in listing.splitlines()]


def disturbed_run(folder, toolkit):
    """Inside the cluster: break the config while jobs are queued, then cancel one that runs."""
    project = Project(Path(folder), Path(toolkit))
    profile = shutil.copytree(f"{toolkit}/workflow/profiles/slurm", project.folder.parent / "profile")
    replace(profile / "config.yaml", "# slurm_partition", "slurm_partition")
    replace(profile / "config.yaml", "my-partition", "all")
    flags = ["--profile", str(profile), "--configfile", "config.yaml"]
    flags += ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
    (project.folder / "hold").touch()
    subprocess.run(["scontrol", "update", "PartitionName=all", "State=DOWN"], check=True)
    with project.started(*flags) as run:
        wait_for(lambda: queue("--states=PENDING"))
        project.edit("seed: 5", "seed: 6")
        project.edit("snr_db: [10]", "snr_db: [20")
        subprocess.run(["scontrol", "update", "PartitionName=all", "State=UP"], check=True)
        wait_for(lambda: (project.folder / "held").exists() or run.poll() is not None)
        subprocess.run(["scancel", *(job[0] for job in queue("--states=RUNNING"))], check=True)
        wait_for(lambda: queue("--states=CANCELLED"))
        (project.folder / "hold").unlink()
        assert run.wait(400) == 0, (project.folder / "background.log").read_text()
    print(json.dumps(queue("--states=all")))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, toolkit):
    project = Project.create(tmp_path_factory.mktemp("cluster") / "mes études", toolkit, CONFIG)
    code = f"import sys, {__name__} as module; module.disturbed_run(*sys.argv[1:])"
    command = [sys.executable, slurm.__file__, sys.executable, "-c", code, project.folder, toolkit]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    jobs = json.loads(done.stdout.splitlines()[-1])
    return project, pd.DataFrame(jobs, columns=["id", "state", "memory", "time", "comment"])


def test_the_numbers_are_the_local_ones_of_the_config_as_it_was_submitted(cluster, tmp_path):
    project, _ = cluster
    local = Project.create(tmp_path, project.toolkit, CONFIG)
    local.solve_here()
    pd.testing.assert_frame_equal(project.numbers(), local.numbers(), check_exact=True)
    assert (project.results / "report.html").is_file()


def test_a_cancelled_job_is_retried_with_more_memory_and_time(cluster):
    _, jobs = cluster
    cancelled = jobs[jobs.state == "CANCELLED"].iloc[0]
    retry = jobs[(jobs.comment == cancelled.comment) & (jobs.state == "COMPLETED")].iloc[0]
    assert (cancelled.memory, retry.memory) == ("1000M", "2000M")
    assert pd.Timedelta(f"0:{retry.time}"[-7:]) > pd.Timedelta(f"0:{cancelled.time}"[-7:])


def test_short_shards_share_a_submission(cluster):
    project, jobs = cluster
    assert len(project.stamps("shards")) == 6
    assert len(jobs[jobs.state == "COMPLETED"]) == 4  # the channels, the compiler, the designs and the shards
