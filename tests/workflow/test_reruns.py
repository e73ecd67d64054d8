"""Each row of the rerun table in docs/reference/workflow.md. Snakemake runs where its choice of jobs is at stake."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests import jobs
from tests.workflow.project import Project, copy_toolkit, replace

CONFIG = """\
seed: 7
realizations_per_shard: 3
channels:
  fading: {model: rayleigh, users: 2, realizations: 5}
  lab: {file: lab.npy}
algorithms:
  fp: {method: fp-igs, max_iterations: 10, label: Ours}
  own: {method: "mine:steered"}
studies:
  one:
    kind: sweep
    channels: fading
    algorithms: [pgs, fp]
    snr_db: 10
    hwd_variance: [0.5]
    x: hwd_variance
  two: {kind: sweep, channels: lab, algorithms: [pgs, own], snr_db: [0], x: snr_db}
"""
LAB = np.array([[[1 + index, 0.5j], [0.3, 2]] for index in range(4)])


@pytest.fixture(scope="module")
def finished(tmp_path_factory, toolkit):
    project = Project.create(tmp_path_factory.mktemp("finished"), toolkit, CONFIG)
    np.save(project.folder / "lab.npy", LAB)
    jobs.run(project.folder / "config.yaml", None)
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A finished study, moved elsewhere with new time stamps."""
    shutil.copytree(finished.folder, tmp_path / "moved", copy_function=shutil.copy)
    return Project(tmp_path / "moved", finished.toolkit)


def rewritten(project, *flags):
    before = project.stamps()
    project.run(*flags)
    return {name for name, stamp in project.stamps().items() if stamp != before.get(name)} - {".lock"}


def work(rows):
    return {key: sorted(group.realization) for key, group in rows.groupby(["algorithm", "channel_set"])}


def test_a_moved_folder_without_snakemakes_records_needs_no_job(project):
    before = project.stamps()
    output = project.run()
    assert "Nothing to be done" in output
    assert output.splitlines()[-1] == f"Report: {project.results / 'report.html'}"
    written = {name for name, stamp in project.stamps().items() if stamp != before.get(name)}
    assert written <= {".lock", "plan/inputs/last-run.json"}  # the user's files have new stamps


def test_other_spellings_solve_nothing(project):
    project.edit("[0.5]", "[.50]  # a comment")
    project.edit("[pgs, fp]", "[fp, pgs]")
    project.edit("max_iterations: 10", "max_iterations: 10, tolerance: 1e-4")  # the default
    summaries = project.stamps("summary")
    assert project.solve_here().empty
    assert project.stamps("summary") == summaries
    project.edit("snr_db: 10", "power: 1e1")
    assert project.solve_here().empty


def test_a_label_redraws_only_the_figure_that_shows_it(project):
    project.edit("label: Ours", "label: Theirs")
    changed = {name for name in rewritten(project) if not name.startswith(("logs/", "plan/", "exports/one."))}
    assert changed == {"figures/one.pdf", "figures/one.png", "exports/one-table.tex", "report.html"}
    assert "Theirs" in (project.results / "report.html").read_text()


def test_a_dry_run_names_the_redrawing_for_a_figure_key_and_changes_nothing(project):
    project.edit("x: snr_db}", "x: snr_db, figure: {title: New}}")
    before = project.stamps()
    lines = project.run("--dry-run").splitlines()
    assert {line for line in lines if line.startswith("rule ")} == {
        f"rule {name}:" for name in ("figure", "export", "report", "all")
    }
    assert {line.strip() for line in lines if "wildcards:" in line} == {"wildcards: study=two"}
    assert project.stamps() == before


def test_a_new_point_algorithm_or_study_adds_only_its_shards(project):
    project.edit("snr_db: [0]", "snr_db: [0, 5]")
    project.edit("[pgs, fp]", "[pgs, fp, s-igs]")
    shared = "{kind: sweep, channels: fading, algorithms: [pgs], snr_db: 10, hwd_variance: [0.5, 1], x: hwd_variance}"
    project.edit("  two:", f"  three: {shared}\n  two:")
    new = project.solve_here().groupby(["algorithm", "channel_set", "snr_db", "hwd_variance"]).size().to_dict()
    assert new == {
        ("pgs", "lab", 5, 0): 4,
        ("own", "lab", 5, 0): 4,
        ("s-igs", "fading", 10, 0.5): 5,
        ("pgs", "fading", 10, 1): 5,
    }


def test_more_realizations_keep_the_earlier_ones(project):
    before = project.numbers()
    project.edit("realizations: 5", "realizations: 7")
    assert work(project.solve_here()) == {(name, "fading"): [3, 4, 5, 6] for name in ("pgs", "fp")}
    pd.testing.assert_frame_equal(project.numbers().query("realization < 5").reset_index(drop=True), before)


def test_fewer_realizations_solve_one_block_and_going_back_solves_none(project):
    before, means = project.numbers(), project.means("one")
    project.edit("realizations: 5", "realizations: 4")
    assert work(project.solve_here()) == {(name, "fading"): [3] for name in ("pgs", "fp")}
    assert len(project.stamps("superseded/shards")) == 2
    project.edit("realizations: 4", "realizations: 5")
    assert "rule simulate" not in project.run("--dry-run")
    assert "rule simulate" not in project.run("results/summary/one.parquet")
    pd.testing.assert_frame_equal(project.numbers(), before)
    pd.testing.assert_frame_equal(project.means("one"), means)


def test_an_option_solves_only_its_algorithm(project):
    project.edit("max_iterations: 10", "max_iterations: 1")
    new = project.solve_here()
    assert work(new) == {("fp", "fading"): [0, 1, 2, 3, 4]}
    assert set(new.iterations) == {1}
    assert len(project.rows()) == 18


def test_an_edit_that_changes_no_number_solves_nothing(project, tmp_path):
    project.toolkit = copy_toolkit(tmp_path / "toolkit")
    replace(project.toolkit / "igs/model/scenario.py", "must not exceed", "may not exceed")
    for name in ("algorithms/outcome.py", "algorithms/by_senders.py", "jobs/solving.py", "algorithms/own/call.py"):
        with (project.toolkit / "igs" / name).open("a") as file:
            file.write("\nEDITED = True\n")
    project.edit("snr_db: [0]", "snr_db: [0, 5]")
    assert set(project.solve().snr_db) == {5}
    assert project.rows().query("algorithm == 'pgs'").fingerprint.nunique() == 2  # the source is still on record


def test_a_users_code_solves_only_its_shards(project):
    replace(project.folder / "mine.py", "power / 2", "power / 4")
    new = project.solve_here()
    assert work(new) == {("own", "lab"): [0, 1, 2, 3]}
    assert np.all(np.stack(new.p) == 0.25)


def test_the_seed_spares_what_draws_no_random_number(project):
    project.edit("seed: 7", "seed: 8")
    assert set(work(project.solve_here())) == {("pgs", "fading"), ("fp", "fading"), ("own", "lab")}


def test_a_channel_files_content_solves_only_its_changed_block(project):
    np.save(project.folder / "lab.npy", LAB * np.array([1, 1, 1, 2])[:, None, None])
    new = project.solve_here()
    assert work(new) == {("pgs", "lab"): [3], ("own", "lab"): [3]}
    assert np.stack(new.channel_re)[:, 0].tolist() == [8, 8]


def test_a_deleted_shard_is_solved_alone_even_without_its_channels(project):
    before = project.numbers()
    shard = min((project.results / "shards").glob("fp_*"))
    shard.unlink()
    shutil.rmtree(project.results / "channels")
    changed = rewritten(project, "results/summary/one.parquet")
    assert {name for name in changed if name.startswith(("shards/", "summary/"))} == {
        f"shards/{shard.name}",
        "summary/one.parquet",
    }
    pd.testing.assert_frame_equal(project.numbers(), before)


def test_a_study_that_left_the_config_takes_its_files_along(project):
    project.edit("  two:", "  # two:")
    (project.results / "figures/two-by-hand.pdf").write_text("the user's")
    shard = min((project.results / "shards").glob("fp_*"))
    shutil.copy(shard, shard.with_name("a copy.parquet"))
    assert project.solve_here().empty
    left = [name for name in project.stamps() if "two" in name and not name.startswith("superseded/")]
    assert left == ["figures/two-by-hand.pdf"]
    assert {"superseded/figures/two.pdf", "superseded/exports/two.tex"} < set(project.stamps())
    assert len(project.rows()) == 10
    assert len(project.stamps("superseded/shards")) == 5


def test_forcing_a_rule_solves_again(project):
    before = project.numbers()
    changed = rewritten(project, "results/summary/two.parquet", "--forcerun", "simulate")
    assert sum(name.startswith("shards/") for name in changed) == 4
    assert "summary/two.parquet" in changed
    assert "rule figure" in project.run("results/figures/two.pdf", "--dry-run")  # it shows the earlier rows
    pd.testing.assert_frame_equal(project.numbers(), before)


@pytest.mark.full
def test_snakemakes_lint_and_report(project):
    project.run("--forcerun", "figure")
    assert "good condition" in project.run("--lint")
    project.run("--report", "provenance.html")
    assert "one.png" in (project.folder / "provenance.html").read_text()
