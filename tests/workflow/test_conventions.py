"""Snakemake's flags do what its users expect, or are refused at once."""

import asyncio
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import version
from types import SimpleNamespace

import pytest
from snakemake.cli import parse_config
from snakemake.jobs import Job

from igs.cli.run import _nest_config_keys
from igs.config.load import load
from igs.errors import InputError
from igs.runner import internals
from igs.runner.driver import _as_typed
from igs.store.layout import Results
from igs.store.lock import locked
from tests import jobs
from tests.workflow.project import CHECKOUT, Project

CONFIG = """\
channels:
  fading: {model: rayleigh, realizations: 2}
studies:
  snr: {channels: fading, algorithms: [pgs], snr_db: [10], hwd_variance: 0.1}
"""


@pytest.fixture
def project(tmp_path, toolkit):
    return Project.create(tmp_path, toolkit, CONFIG)


@pytest.fixture
def finished(project):
    jobs.run(project.folder / "config.yaml", None)
    return project


def contents(project):
    return {name: (project.results / name).read_bytes() for name in project.stamps() if name != ".lock"}


def test_touch_loses_nothing_and_leaves_nothing_to_do(finished):
    before = contents(finished)
    assert "marks nothing as done" in finished.run("--touch", "--forceall")
    assert before.items() <= contents(finished).items()
    diff = jobs.planned(finished.folder / "config.yaml")
    assert not diff.pending and not diff.stale


@pytest.mark.full
@pytest.mark.parametrize("flag", ["--touch", "--delete-all-output"])
def test_a_flag_that_changes_files_heeds_the_lock_and_a_foreign_folder(finished, flag):
    with locked(Results(finished.results)):
        before = contents(finished)
        assert "in use by another run" in finished.run(flag, "--forceall", fails=True)
    assert contents(finished) == before
    (finished.folder / "paper").mkdir()
    (finished.folder / "paper/report.html").write_text("mine")
    assert "did not make" in finished.run(flag, "--config", "results=paper", fails=True)
    assert [path.read_text() for path in (finished.folder / "paper").iterdir()] == ["mine"]


def test_deleting_all_output_spares_what_igs_did_not_make(finished):
    (finished.results / "exports/snr.tex").write_text("edited")
    (finished.results / "figures/mine.pdf").write_text("mine")
    before = contents(finished)
    assert "Would delete results/report.html" in finished.run("--delete-all-output", "--dry-run")
    assert contents(finished) == before
    finished.run("--delete-all-output")
    left = {name for name in contents(finished) if not name.startswith(("plan/", ".work/"))}
    assert left == {"exports/snr.tex", "figures/mine.pdf"}


@pytest.mark.full
def test_a_run_without_hooks_then_summary_and_dag(project):
    def summary():
        rows = [line.split("\t") for line in project.run("--summary").splitlines() if line.startswith("results/")]
        return {(row[2], *row[-2:]) for row in rows}

    project.run("--no-hooks")
    project.edit("[10]", "[10, 20]")
    project.run()
    for path in [*project.results.glob("shards/*"), *project.results.glob("channels/*")]:
        path.touch()
    rules = ("channels", "simulate", "summarize", "figure", "export", "report")
    assert summary() == {(rule, "ok", "no update") for rule in rules}
    nodes = [line for line in project.run("--dag").splitlines() if "[label" in line]
    assert len(nodes) == 8 and all("dashed" in node for node in nodes)
    project.edit("0.1}", "0.1, figure: {title: New}}")
    assert {rule for rule, _, plan in summary() if plan == "update pending"} == {"figure", "export", "report"}


@pytest.mark.parametrize(
    "text",
    [
        'module igs:\n    snakefile: "{}"\nuse rule * from igs\n',
        pytest.param('include: "{}"\n', marks=pytest.mark.full),
    ],
)
def test_another_workflow_cannot_take_ours_in(project, text):
    (project.folder / "Snakefile").write_text(text.format(project.toolkit / "Snakefile"))
    project.toolkit = project.folder
    assert "cannot be a `module` or an `include`" in project.run(fails=True)
    assert not project.results.exists()


def test_another_workflow_of_the_same_process_still_has_its_outputs_cleared(monkeypatch):
    cleared, ours, theirs = [], object(), object()

    async def clear(job):
        cleared.append(job.rule.workflow)

    monkeypatch.setattr(Job, "remove_existing_output", clear)
    internals.keep_outputs(ours)
    for workflow in (ours, theirs):
        asyncio.run(Job.remove_existing_output(SimpleNamespace(rule=SimpleNamespace(workflow=workflow))))
    assert cleared == [theirs]


@pytest.mark.full
def test_conda_deployment_is_refused(project):
    assert project.run("--sdm", "conda", fails=True).startswith("Error: --sdm conda is not supported")


@pytest.mark.full
def test_a_machine_without_slurm_says_so(project, monkeypatch):
    (project.folder / "bin").mkdir()
    for program in ("bash", "which"):
        (project.folder / "bin" / program).symlink_to(shutil.which(program))
    monkeypatch.setenv("PATH", str(project.folder / "bin"))
    assert "has no `sbatch`" in project.run("--profile", f"{project.toolkit}/workflow/profiles/slurm", fails=True)


@pytest.mark.parametrize("name", ["2024_01", "007", "1e3", "0.50", "True", "nan", "run #2"])
def test_a_value_of_config_stays_as_typed(project, name):
    entries = ["results=earlier", f"results={name}", "seed=12"]
    config = load(project.folder / "config.yaml", _as_typed(parse_config(entries), entries))
    assert (config.results.name, config.seed) == (name, 12)


def test_nested_keys_of_config():
    flags = ["-n", "--config", "studies:l'été:kappa=0.5", "studies:b:snr_db=[0, 5]", "seed=1", "--until", "a:b"]
    nested = [*_nest_config_keys(flags)]
    assert nested[:2] + nested[5:] == ["-n", "--config", "--until", "a:b"]
    assert parse_config(nested[2:5]) == {"studies": {"l'été": {"kappa": "0.5"}, "b": {"snr_db": ["0", "5"]}}, "seed": 1}
    assert [*_nest_config_keys(["--config=studies:b:snr_db=[0, 5]"])] == ["--config", nested[3]]
    for wrong in ("seed", "studies.snr.kappa=1", "studies::kappa=1", "=1"):
        with pytest.raises(InputError, match="--config takes KEY=VALUE"):
            [*_nest_config_keys(["--config", wrong])]


@pytest.mark.parametrize(
    "flags",
    [["--", "-n"], pytest.param(["--verbose"], marks=pytest.mark.full), pytest.param([], marks=pytest.mark.full)],
)
def test_the_notice_is_shown_once(finished, flags):
    finished.edit("channels:\n", "seed: 1\nchannels:\n")
    command = [sys.executable, "-m", "igs", "run", finished.folder / "config.yaml", *flags]
    printed = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    assert printed.count("Solving 1 shard again") == 1
    assert flags or (len(printed.splitlines()) < 20 and "7 of 7 jobs" in printed)


def test_a_snakemake_without_a_private_part_gets_a_message():
    with pytest.raises(InputError, match=r"no `delete_output`\. Install the tested version: pip install 'snakemake==9"):
        internals.check(SimpleNamespace(execute=None))


def test_only_the_tested_versions_are_declared():
    declared = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["dependencies"]
    for package, tested in internals.TESTED.items():
        major, minor = tested.split(".")
        assert f"{package}>={tested},<{major}.{int(minor) + 1}" in declared
        assert version(package).startswith(f"{tested}.")
