"""What goes wrong on a real SLURM. Each scene runs inside a private cluster of its own."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.workflow import slurm
from tests.workflow.project import CHECKOUT, Project, replace, wait_for
from tests.workflow.test_faults import CONFIG, create, hold
from tests.workflow.test_slurm import queue

pytestmark = [pytest.mark.full, pytest.mark.skipif(bool(slurm.missing()), reason=f"needs {slurm.missing()}")]

SCENES = []


def scene(function):
    SCENES.append(function.__name__)
    return function


def flags(project, *more, retries=0):
    """The shipped profile, looking at the queue more often."""
    quick = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
    profile = ["--profile", str(project.toolkit / "workflow/profiles/slurm")]
    return ["results/summary/mean.parquet", *profile, *quick, "--retries", str(retries), *more]


def failure(project, *more):
    """The run's last words."""
    with project.started(*more) as run:
        assert run.wait(300) == 1
    return (project.folder / "background.log").read_text().split("\nError: ", 1)[1]


@scene
def refusals(project):
    add_partition("short", "MaxTime=1")
    stand_in = project.folder / "bin/sacctmgr"  # a cluster without accounting takes any account
    stand_in.parent.mkdir()
    stand_in.write_text("#!/bin/sh\necho ours\n")
    stand_in.chmod(0o755)
    os.environ["PATH"] = f"{stand_in.parent}:{os.environ['PATH']}"
    for resource, words in {
        "slurm_partition='absent'": "invalid partition specified: absent",
        "slurm_partition='short'": ": Partition",  # sbatch takes it, then PartitionConfig or PartitionTimeLimit
        "slurm_account='nobody'": "account nobody appears to be invalid",
    }.items():
        text = failure(project, *flags(project, "--default-resources", resource))
        assert text.startswith("SLURM refused a job") and words in text and "(log:" not in text, text
    text = failure(project, *flags(project, "--set-resources", "simulate:runtime=240", "simulate:mem_mb=99000"))
    assert "Memory specification can not be satisfied" in text and "asked for 240 minutes" in text, text
    assert not queue()


def add_partition(name, *limits):
    subprocess.run(["scontrol", "create", f"PartitionName={name}", "Nodes=ALL", *limits], check=True)


def in_partition(project, names, *more, retries=0):
    return flags(project, "--default-resources", f"slurm_partition='{names}'", *more, retries=retries)


@scene
def a_test_partition(project):
    """The compiler's job and a retry both fit, though the run is itself in a job, and the user's defaults hide ours."""
    add_partition("test", "MaxTime=6")
    project.edit("[pgs, own]", "[pgs, tdma, own]")
    held, environment = hold(project), dict(os.environ)
    os.environ.update(SQUEUE_PARTITION="all", SQUEUE_USERS="nobody", SLURM_JOB_ID="999")
    with project.started(*in_partition(project, "test", retries=1)) as run:
        os.environ.clear()
        os.environ.update(environment)
        wait_for(lambda: held() or run.poll())
        subprocess.run(["scancel", "--state=RUNNING", "--partition=test"], check=True)
        wait_for(lambda: queue("--states=CANCELLED") or run.poll())
        (project.folder / "hold").unlink()
        assert run.wait(300) == 0
    assert "left the queue" not in (project.folder / "background.log").read_text()
    assert [job[3] for job in queue("--states=COMPLETED") if "compile" in job[4]] == ["6:00"]
    assert len(project.means("mean")) == 3


@scene
def a_list_of_partitions(project):
    """While the node is busy, SLURM gives the reason of the partition that is too short."""
    add_partition("tiny", "MaxTime=15")
    add_partition("small", "MaxMemPerNode=500")
    busy = ["sbatch", "--parsable", "--exclusive", "--output=/dev/null", "--wrap=sleep 300"]
    other = subprocess.check_output(busy, text=True).strip()
    long, log = ("--set-resources", "simulate:runtime=30"), project.folder / "background.log"
    project.edit("realizations_per_shard: 1", "realizations_per_shard: 4")
    project.edit("[pgs, own]", "[own]")
    for names in ("small", "tiny,small"):
        assert "would never start" in failure(project, *in_partition(project, names, *long))
    with project.started(*in_partition(project, "all,tiny", *long)) as run:
        wait_for(lambda: "for this reason: PartitionTimeLimit" in log.read_text() or run.poll())
        subprocess.run(["scancel", other], check=True)
        assert run.wait(300) == 0


@scene
def a_waiting_job_under_the_bar(project):
    """`igs run` shows why a job waits, and its Ctrl-C cancels the job whatever the user's defaults for scancel."""
    subprocess.run(["scontrol", "update", "PartitionName=all", "State=DOWN"], check=True)
    log, command = project.folder / "background.log", [sys.executable, "-m", "igs", "run", "--slurm"]
    environment = os.environ | {"SCANCEL_PARTITION": "other", "SQUEUE_PARTITION": "other"}
    with (
        log.open("w") as file,
        subprocess.Popen([*command, project.folder / "config.yaml"], stderr=file, env=environment) as run,
    ):
        wait_for(lambda: "for this reason: PartitionDown" in log.read_text() or run.poll())
        run.terminate()
    assert run.returncode == 128 + signal.SIGTERM
    wait_for(lambda: not queue(), 20)


@scene
def a_failure_in_a_pack(project):
    (project.folder / "break").touch()
    with project.started(*flags(project, retries=1)) as run:
        wait_for(lambda: queue("--states=FAILED"))
        good = {path: path.read_bytes() for path in project.results.glob("shards/*")}
        assert run.wait(300) == 1
    assert len(good) == 7 and {path: path.read_bytes() for path in project.results.glob("shards/*")} == good
    _, text = (project.folder / "background.log").read_text().split("\nError: ")
    assert text.startswith("mine:steered failed on realization 3")
    assert sorted(job[3] for job in queue("--states=all")) == ["3:00", "9:00"]  # not the sum of four jobs' margins


@scene
def a_given_time_is_that_of_a_submission(project):
    project.edit("[pgs, own]", "[plain, own]")
    project.edit("algorithms:\n", "algorithms:\n  plain: {method: pgs, backend: cvxpy}\n")  # it waits for no compiler
    held = hold(project)
    with project.started(*flags(project, "--set-resources", "simulate:runtime=240")) as run:
        wait_for(lambda: held() and sum("simulate" in job[4] for job in queue("--states=all")) == 5)
        asked = [job for job in queue("--states=all") if "simulate" in job[4]]
        assert {job[3] for job in asked} == {"4:00:00"}
        assert sum("own" in job[4] for job in asked) == 4  # the user's own algorithm is not packed

        sent = time.monotonic()
        run.terminate()
        assert run.wait(20) == 128 + signal.SIGTERM
        ended = time.monotonic()
        wait_for(lambda: not queue(), 20)
        print(f"The run ended after {ended - sent:.2f} s, and its jobs after {time.monotonic() - sent:.2f} s")


@scene
def a_time_out(project):
    hold(project)
    project.edit("realizations_per_shard: 1", "realizations_per_shard: 4")
    project.edit("[pgs, own]", "[pgs]")
    project.solve_here()
    project.edit("[pgs]", "[own]")
    text = failure(project, *flags(project, "--set-resources", "simulate:runtime=1"))
    assert text.startswith("a job ran out of time") and "DUE TO TIME LIMIT" in text, text


@scene
def a_lack_of_memory(project):
    replace(
        project.folder / "mine.py", "    return", "    ballast = b'x' * 1200 * 2**20\n    time.sleep(100)\n    return"
    )
    text = failure(project, *flags(project))
    assert text.startswith("a job ran out of memory") and "1000 MB" in text, text


@scene
def jobs_that_slurm_has_forgotten(project):
    """The run is suspended until SLURM has forgotten its job: first a cancelled one, then a finished one."""
    slurm.reconfigure(MinJobAge=5)
    held = hold(project)
    for cancelled in (True, False):
        with project.started(*flags(project)) as run:
            wait_for(lambda: held() or run.poll())
            run.send_signal(signal.SIGSTOP)
            if cancelled:
                subprocess.run(["scancel", queue()[0][0]], check=True)
            else:
                (project.folder / "hold").unlink()
            wait_for(lambda: not queue("--states=all"))
            (project.folder / "held").unlink()
            run.send_signal(signal.SIGCONT)
            assert run.wait(120) == cancelled
        text = (project.folder / "background.log").read_text()
        assert not cancelled or "left the queue" in text.split("\nError: ")[1], text
    assert len(project.means("mean")) == 2


def play(name, folder, toolkit):
    globals()[name](Project(Path(folder), Path(toolkit)))


@pytest.mark.parametrize("name", SCENES)
def test_scene(tmp_path, toolkit, name):
    """Four shards of PGS are stored, and four of the user's own algorithm are to be solved."""
    project = create(tmp_path, toolkit, CONFIG.replace("shard: 2", "shard: 1").replace("[pgs, own]", "[pgs]"))
    project.solve_here()
    project.edit("[pgs]", "[pgs, own]")
    code = f"import sys, {__name__} as module; module.play(*sys.argv[1:])"
    command = [sys.executable, slurm.__file__, sys.executable, "-c", code, name, project.folder, toolkit]
    done = subprocess.run(command, cwd=CHECKOUT, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 0, done.stderr + (project.folder / "background.log").read_text()[-3000:]
