"""igs changes only files that it made."""

import json
import shutil
import tempfile
from pathlib import Path

import pytest

from tests import jobs
from tests.planning.conftest import CONFIG
from tests.workflow.project import replace


def write(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"the user's {name}")


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "name",
    [
        *("report.html", "figures/fig2.pdf", "exports/fig2.tex", "summary/fig2.parquet", "shards/theirs.parquet"),
        *("plan/run.json", "plan/looks/fig2.json", "logs/figure/fig2.log", ".work/notes", ".lock", "figures"),
        *(".work", "damaged"),
    ],
)
def test_a_foreign_folder_is_refused_where_it_would_clash(call, tmp_path, name):
    (tmp_path / "config.yaml").write_text(f"{CONFIG}results: paper\n")
    write(tmp_path / "paper", name)
    for command in ("plan", "run"):
        message = call(command, tmp_path / "config.yaml")[0]
        assert f"its own: {name}." in message and "set `results:` in config.yaml" in message
    assert contents(tmp_path / "paper") == {name: f"the user's {name}".encode()}


def test_other_files_survive_runs_a_changed_config_the_audit_and_clean(call, tmp_path):
    config, folder = tmp_path / "config.yaml", tmp_path / "paper"
    config.write_text(f"{CONFIG}results: paper\n")
    names = ["README.md", "figures/own.pdf", "channels/lab.parquet", "plan/manifests/own.json", "logs/simulate/a.log"]
    write(folder, *names, "superseded/draft.tex", "superseded/summary/fig2.parquet", "damaged/shards/notes")
    before = contents(folder)
    jobs.run(config)
    replace(config, "fig2: {channels: fading, algorithms: [pgs, fp]", "fig3: {channels: fading, algorithms: [pgs]")
    jobs.run(config)
    assert call("audit", folder, "--set-aside")[0] == 0
    code, printed = call("clean", config)
    assert code == 0 and "deleted 2 files" in printed and "not as igs made them: 2 files" in printed
    assert before.items() <= contents(folder).items()


def test_a_users_file_in_our_folder_is_not_replaced_by_a_new_study(call, config, results):
    write(results, "figures/fig3.pdf")
    replace(config, "fig2:", "fig3:")
    assert "its own: figures/fig3.pdf." in call("run", config)[0]


def test_an_edited_export_is_kept_for_good(call, config, results):
    write(results, "exports/fig2.tex")
    assert "fig2.tex is not as igs made it" in jobs.run(config, ["export"]).notice()
    call("clean", results)
    assert (results / "damaged/exports/fig2.tex").read_text() == "the user's exports/fig2.tex"
    assert "pgfplots" in (results / "exports/fig2.tex").read_text()


@pytest.mark.parametrize("name", ["fig2", "fig3"])
def test_a_file_that_is_written_between_an_unfinished_run_and_the_next_is_kept(config, results, name):
    replace(config, "fig2: {", f"{name}: {{kappa: 1, ")
    jobs.run(config)
    write(results, f"exports/{name}.tex")
    jobs.run(config, ["export"])
    assert (results / f"damaged/exports/{name}.tex").read_text() == f"the user's exports/{name}.tex"


@pytest.mark.parametrize("by_audit", [False, True])
def test_a_users_copy_of_a_shard_is_moved_but_never_deleted(call, config, results, by_audit):
    shutil.copy(next(results.glob("shards/pgs*")), results / "shards/mine.parquet")
    call("audit", results, "--set-aside") if by_audit else jobs.run(config)
    call("clean", results)
    assert [path.parts[-3] for path in results.rglob("mine.parquet")] == ["damaged" if by_audit else "superseded"]


def test_clean_spares_two_other_configs_of_one_name(call, config, results):
    others = [config.parent / name / "config.yaml" for name in ("20", "30")]
    for other in others:
        other.parent.mkdir()
        other.write_text(CONFIG.replace("10", other.parent.name) + "results: ../results\n")
        jobs.run(other, ())
    jobs.run(config, ())
    call("clean", results)
    assert [jobs.to_solve(jobs.planned(other)) for other in others] == [[], []]


@pytest.mark.parametrize("place", ["config.yaml", "other.yaml", "results"])
def test_a_second_config_costs_the_first_nothing(call, config, results, place):
    other, before = config.with_name("other.yaml"), contents(results)
    other.write_text(CONFIG.replace("[10]", "[20]"))
    assert f"was last used by {config}" in jobs.run(other).notice()
    assert "config.yaml needs them" in call("clean", config.with_name(place))[1]
    assert contents(results)["superseded/figures/fig2.pdf"] == before["figures/fig2.pdf"]
    assert jobs.to_solve(jobs.run(config)) == []

    replace(other, "channels:\n", "results: elsewhere\nchannels:\n")
    call("clean", config)
    assert not list((results / "superseded").rglob("*snr20*"))


def test_clean_spares_what_its_config_needs_in_a_folder_without_notes(call, config, results):
    replace(config, "[10]", "[20]")
    jobs.run(config)
    replace(config, "[20]", "[10]")
    call("clean", config)
    assert jobs.to_solve(jobs.planned(config)) == []


def test_a_renamed_config_keeps_its_folder(config):
    assert jobs.planned(config.rename(config.with_name("final.yaml"))).notice() == ""


def test_clean_waits_for_no_one_and_its_dry_run_deletes_nothing(call, config, results):
    from igs.store.layout import Results
    from igs.store.lock import locked

    replace(config, "fig2: {channels: fading, algorithms: [pgs, fp]", "fig3: {channels: fading, algorithms: [pgs]")
    jobs.run(config, ())
    with locked(Results(results)):
        assert "would delete 8 files" in call("clean", results, "--dry-run")[1]
        assert "in use" in call("clean", results)[0]
    assert len(contents(results / "superseded")) == 8
    assert call("clean", results)[0] == 0
    assert not contents(results / "superseded")
    assert "not the results folder" in call("clean", config.parent)[0]


def test_clean_knows_the_figures_that_format_1_superseded(call, stored):
    write(stored, "superseded/figures/fig7.pdf", "superseded/figures/own.pdf")
    shutil.copytree(stored / "summary", stored / "superseded/summary")
    call("clean", stored)
    assert list(contents(stored / "superseded")) == ["figures/own.pdf"]


def test_the_audit_leaves_a_foreign_file_among_the_shards_where_it_is(call, results):
    write(results, "shards/notes.txt")
    facts = json.loads(call("audit", results, "--set-aside", "--json")[1])
    assert (len(facts["findings"]), facts["set_aside"]) == (1, [])


@pytest.mark.skipif(not Path("/dev/shm").is_dir(), reason="needs a second file system")
def test_a_subfolder_may_be_a_link_to_another_disk(config, results):
    shutil.rmtree(results / "exports")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as other:
        (results / "exports").symlink_to(other)
        jobs.run(config, ["export"])
        assert sorted(contents(Path(other))) == ["fig2-table.tex", "fig2.csv", "fig2.mat", "fig2.tex"]


@pytest.mark.parametrize("moved_first", [False, True])
@pytest.mark.parametrize("place", ["study/other.yaml", "study/results", "disk/results"])
def test_clean_spares_the_first_config_of_a_folder_that_moved(call, tmp_path, config, results, place, moved_first):
    other, disk = config.with_name("other.yaml"), tmp_path / "disk"
    other.write_text(CONFIG.replace("[10]", "[20]"))
    disk.mkdir()
    (disk / "config.yaml").write_text(f"{CONFIG}results: unrelated\n")
    if not moved_first:
        jobs.run(other, ())
    results.symlink_to(results.rename(disk / "results"))
    if moved_first:
        jobs.run(other, ())
    assert "config.yaml" in call("clean", tmp_path / place)[1]
    assert jobs.to_solve(jobs.planned(config)) == []


@pytest.mark.parametrize("mishap", ["renamed", "damaged notes"])
def test_clean_keeps_a_file_whose_config_it_cannot_find(call, config, results, mishap):
    other = config.with_name("other.yaml")
    other.write_text(CONFIG.replace("[10]", "[20]"))
    jobs.run(other, ())
    if mishap == "renamed":
        config = config.rename(config.with_name("final.yaml"))
    else:
        (results / "plan/set-aside.json").write_text("{")
    assert "which may still need them" in call("clean", other)[1]
    assert jobs.to_solve(jobs.planned(config)) == []
