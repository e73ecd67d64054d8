"""All that a function's options name counts by its content, and a job whose inputs changed stores nothing."""

import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace as with_fields

import h5py
import pandas as pd
import pytest

from igs.errors import InputError
from igs.jobs import tasks
from igs.planning.orders import write_orders
from igs.planning.reconcile import reconcile_folder
from igs.store import files, user_files
from tests import jobs
from tests.workflow.project import replace

CONFIG = """\
channels: {c: {model: rayleigh, realizations: 2}}
algorithms: {own: {method: "mine:f", data: data}}
studies: {s: {channels: c, algorithms: [own], snr_db: [0, 10]}}
"""
HEAD = """\
import os, pathlib, shutil, subprocess, sys, uuid
import h5py
HERE = pathlib.Path(__file__).parent
sys.path.append(str(HERE / "lib"))
import far

def f(s, alpha, data):
    data = HERE / data
    with h5py.File(data / "share.h5" if data.is_dir() else data) as file:
        share = file["share"][()] * far.FACTOR
"""


def save(path, share):
    path.parent.mkdir(exist_ok=True)
    with h5py.File(path, "w") as file:
        file["share"] = share


def study(folder, *lines):
    save(folder / "data/share.h5", 0.5)
    (folder / "lib").mkdir()
    (folder / "lib/far.py").write_text("FACTOR = 1")
    (folder / "mine.py").write_text(HEAD + "".join(f"    {line}\n" for line in (*lines, "return s.power * share, 0")))
    (folder / "config.yaml").write_text(CONFIG)
    return folder / "config.yaml"


def shares(config):
    """Run the study, and return the shares of the power budget that its rows hold."""
    jobs.run(config, ())
    assert not jobs.planned(config).pending
    rows = pd.read_parquet(config.with_name("results") / "shards")
    return {round(p[0] / power[0], 9) for p, power in zip(rows["p"], rows["power"], strict=True)}


def point(link, target):
    link.unlink(missing_ok=True)
    link.symlink_to(target)


@pytest.mark.parametrize("named", ["data", "data/share.h5", "."])
def test_a_file_counts_whoever_opens_it(tmp_path, named):
    config, file = study(tmp_path), tmp_path / ("share.h5" if named == "." else "data/share.h5")
    replace(config, "data: data", f"data: {named}")
    save(file, 0.5)
    assert shares(config) == {0.5}
    status = file.stat()
    save(file, 0.2)
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert shares(config) == {0.2}


@pytest.mark.parametrize(
    ("link", "first", "second"),
    [("in", "a", "b"), ("in", "a/share.h5", "b/share.h5"), ("in/share.h5", "a/share.h5", "b/share.h5")],
)
def test_a_link_counts_by_its_target(tmp_path, link, first, second):
    config = study(tmp_path)
    replace(config, "data: data", "data: in")
    save(tmp_path / "a/share.h5", 0.3)
    save(tmp_path / "b/share.h5", 0.4)
    (tmp_path / "a/circle").symlink_to(tmp_path / "a")
    (tmp_path / link).parent.mkdir(exist_ok=True)
    for target, share in ((first, 0.3), (second, 0.4)):
        point(tmp_path / link, tmp_path / target)
        assert shares(config) == {share}


def edit(name, target):
    save(target, 0.2) if name.endswith(".h5") else target.write_text("FACTOR = 0.4")


@pytest.mark.parametrize("name", ["data/share.h5", "lib/far.py"])
def test_a_job_whose_input_is_saved_under_it_stores_nothing(tmp_path, name):
    editor = f"subprocess.run(['mv', HERE / 'next', HERE / '{name}'])"
    config = study(tmp_path, f"(HERE / 'next').exists() and {editor}")
    edit(name, tmp_path / "next")
    with pytest.raises(InputError, match=rf"changed during the run \({name}\)"):
        jobs.run(config, ())
    assert not list(tmp_path.glob("results/shards/*"))
    assert shares(config) == {0.2}


@pytest.mark.parametrize("name", ["data/share.h5", "lib/far.py"])
def test_two_jobs_of_a_run_never_use_two_versions(tmp_path, name):
    config = study(tmp_path)
    diff = jobs.planned(config)
    reconcile_folder(diff)
    write_orders(diff.plan, diff.pending)
    *first, last = diff.pending
    for job in first:
        tasks.run(job.rule, diff.plan.results, job.name, 1)
    edit(name, tmp_path / name)
    with pytest.raises(InputError, match="changed during the run"):
        tasks.run(last.rule, diff.plan.results, last.name, 1)
    assert shares(config) == {0.2}


@pytest.mark.parametrize(
    "line",
    [
        "with open(data / 'calls.txt', 'a') as log: log.write('called')",
        "(data / f'{uuid.uuid4()}.txt').write_text('called')",
        "with h5py.File(data / 'last.h5', 'w') as log: log['power'] = s.power",
        "h5py.File(data / f'{uuid.uuid4()}.h5', 'w').close()",
        "subprocess.run(f'echo {s.power[0]} > reply', shell=True, cwd=data); (data / 'reply').read_text()",
        "subprocess.run(f'echo {s.power[0]} > x.log', shell=True, cwd=data); (data / 'x.log').read_text()",
    ],
)
def test_what_a_function_writes_there_is_no_input(tmp_path, line):
    config = study(tmp_path, line)
    assert shares(config) == {0.5}
    replace(config, "[0, 10]", "[0, 10, 20]")
    assert jobs.to_solve(jobs.run(config, ())) == ["own"]
    for path in set(tmp_path.glob("data/*")) - {tmp_path / "data/share.h5"}:
        path.unlink()
    assert not jobs.planned(config).pending
    save(tmp_path / "data/share.h5", 0.2)
    assert shares(config) == {0.2}


@pytest.mark.parametrize("line", ["open(HERE / log, 'a').close()", "h5py.File(HERE / log, 'w').close()"])
def test_an_option_may_name_a_log_that_is_not_there_yet(tmp_path, line):
    config = study(tmp_path, line)
    replace(tmp_path / "mine.py", "alpha, data", "alpha, data, log")
    replace(config, "data: data", "data: data, log: calls")
    assert shares(config) == {0.5}


def test_an_unchanged_folder_is_read_once_and_may_move(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    config, read, digest = study(tmp_path / "here"), [], user_files.digest
    time.sleep(0.05)  # a file that has only just been written is never trusted by its stamp
    monkeypatch.setattr(user_files, "digest", lambda path: read.append(path.name) or digest(path))
    shares(config)
    assert read.count("share.h5") == 1
    assert not jobs.planned(shutil.copytree(config.parent, tmp_path / "there") / "config.yaml").pending


def as_format_2(config):
    """Take from a finished folder all that format 2 did not record."""
    for path in config.parent.glob("results/shards/*"):
        files.write(path, files.read(path), with_fields(files.record(path), listing=""))
    shutil.rmtree(config.parent / "results/plan/inputs")


def test_a_shard_without_a_listing_is_kept_until_its_data_changes(tmp_path):
    config, file = study(tmp_path, "(data / 'calls.txt').write_text('called')"), tmp_path / "data/share.h5"
    shares(config)
    as_format_2(config)
    os.utime(file, (0, time.time() + 100))
    assert jobs.planned(config).reasons == {"data/share.h5 changed": 2}
    os.utime(file, (0, 0))
    assert not jobs.run(config, ()).pending
    save(file, 0.2)
    os.utime(file, (0, 0))
    assert shares(config) == {0.2}


def test_a_released_shard_follows_a_link(tmp_path):
    config = jobs.copy_of("format-2", tmp_path)
    config.with_name("other.txt").write_text("0.1")
    point(config.with_name("share.txt"), "other.txt")
    assert jobs.to_solve(jobs.planned(config)) == ["own", "own"]


def job_process(config):
    """Run the first shard's job as Snakemake does, from the study's folder, and return its log."""
    diff = jobs.planned(config)
    reconcile_folder(diff)
    write_orders(diff.plan, diff.pending)
    channels, job, _ = diff.pending
    tasks.run("channels", diff.plan.results, channels.name, 1)
    log = diff.plan.results.log(job.rule, job.name)
    log.parent.mkdir(parents=True)
    subprocess.run([sys.executable, "-m", "igs.jobs.job", "results", job.rule, job.name, log], cwd=config.parent)
    return log


def test_a_function_may_change_the_working_folder(tmp_path):
    log = job_process(study(tmp_path, "os.chdir(data)"))
    assert [path.stem for path in tmp_path.glob("results/shards/*")] == [log.stem]
    assert [path.name for path in tmp_path.glob("data/*")] == ["share.h5"]


def test_a_command_goes_on_in_its_own_folder_after_such_a_function(call, tmp_path, monkeypatch):
    shares(study(tmp_path, "os.chdir(data)"))
    monkeypatch.chdir(tmp_path)
    assert call("audit", "results", "--replay", 4, "--code", ".")[1].count("Replayed: 4 rows") == 1
    assert tmp_path.samefile(".")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("import ctypes; ctypes.string_at(0)", ["Segmentation fault", 'mine.py", line 12']),
        ("os.kill(os.getpid(), 9)", ["was killed"]),
        ("os._exit(0)", ["os._exit"]),
    ],
)
def test_a_crash_is_told_with_its_job_point_and_log(tmp_path, line, words):
    from igs.runner.failures import describe

    log = job_process(study(tmp_path, "print('Error: 0.1', flush=True)", line))
    text = describe(tmp_path, [str(log)], {})
    assert all(part in text for part in (*words, "own (mine:f) at", "snr_db=0", "realizations 0 to 1", f"log: {log}"))
