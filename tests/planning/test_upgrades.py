"""What an earlier release stored must open, whole, and be solved again only where it is wrong."""

import json
import os
import time
from dataclasses import dataclass

import duckdb
import numpy as np
import pandas as pd
import pytest

from igs.algorithms import revisions
from igs.algorithms.revisions import Revision
from igs.axes import AXES, Axis
from igs.store import codec, columns, files, formats, legacy, migrate
from igs.store.arrow import REAL
from tests import jobs
from tests.workflow.project import replace

FOLDERS = {"format-1": (15, 47), "format-1-own-code": (10, 28), "format-2": (13, 26), "format-3": (11, 22)}


def shards(config):
    return {path.name: pd.read_parquet(path) for path in (config.parent / "results" / "shards").iterdir()}


def audit(call, config, *flags):
    facts = json.loads(call("audit", config, "--json", "--code", config.parent, *flags)[1])
    assert facts["findings"] == []
    return facts


@pytest.mark.parametrize("name", FOLDERS)
def test_a_stored_folder_needs_no_solve_and_passes_its_audit_and_replay(call, tmp_path, name):
    config, (count, rows) = jobs.copy_of(name, tmp_path), FOLDERS[name]
    facts = json.loads(call("plan", config, "--json")[1])
    assert (facts["present"], facts["pending"], facts["superseded"]) == (count, 0, 0)
    assert not {"channels", "design", "simulate"} & set(facts["jobs"])
    facts = audit(call, config, "--replay", 1000)
    assert (facts["shards"], facts["rows"], facts["replayed"]) == (count, rows, rows)


def test_a_released_folder_takes_a_new_grid_point_and_shows_every_column(call, tmp_path):
    config = jobs.copy_of("format-1-own-code", tmp_path)
    results, before = config.parent / "results", shards(config)
    records = {name: files.record(results / "shards" / name) for name in before}
    replace(config, "snr_db: [10]", "snr_db: [10, 5]")
    diff = jobs.run(config)
    assert all("_snr5_" in job.name for job in diff.pending) and not diff.reasons

    after = shards(config)
    for name, rows in before.items():
        pd.testing.assert_frame_equal(after[name][rows.columns], rows, check_exact=True)
        record = files.record(results / "shards" / name)
        assert (record.spec, record.versions) == (records[name].spec, records[name].versions)
    names = [column.name for column in columns.SHARD]
    assert all(list(rows.columns) == names for rows in after.values())
    query = f"SELECT users, constellation, count(*) FROM '{results}/shards/*.parquet' GROUP BY ALL ORDER BY ALL"
    assert duckdb.connect().sql(query).fetchall() == [(2, "gaussian", 54), (6, "gaussian", 1)]
    assert audit(call, config)["rows"] == len(pd.read_parquet(results / "shards")) == 55
    assert not jobs.planned(config).pending


def test_a_superseded_shard_of_format_1_comes_back_with_todays_columns(tmp_path):
    config = jobs.copy_of("format-1", tmp_path)
    replace(config, "kappa: [0, 0.9]", "kappa: [0]")
    jobs.run(config)
    replace(config, "kappa: [0]", "kappa: [0, 0.9]")
    assert jobs.to_solve(jobs.run(config)) == []
    assert not any(map(migrate.is_older, (config.parent / "results" / "shards").iterdir()))


def test_a_damaged_shard_is_solved_again_and_never_sealed_by_the_migration(tmp_path):
    config = jobs.copy_of("format-1", tmp_path)
    path = min((config.parent / "results" / "shards").glob("pgs_*"))
    rows = pd.read_parquet(path)
    rows.assign(objective=0.0).to_parquet(path)
    diff = jobs.run(config)
    assert jobs.to_solve(diff) == ["pgs"] and "their files were damaged" in diff.notice()
    np.testing.assert_allclose(pd.read_parquet(diff.pending[0].path)["objective"], rows["objective"], atol=1e-9)
    assert (config.parent / "results" / "damaged" / "shards" / path.name).is_file()


def test_an_added_column_and_an_added_axis_cost_no_solve(call, tmp_path, monkeypatch):
    config = jobs.copy_of("format-1", tmp_path)
    jobs.run(config)
    monkeypatch.setattr(columns, "SHARD", (*columns.SHARD, columns.Column("tilt", REAL, older=0.5)))
    monkeypatch.setattr("igs.store.reader.read.__defaults__", (columns.SHARD,))
    plan = jobs.planned(config).plan
    monkeypatch.setitem(AXES, "tilt", Axis("tilt", 0.5, "", "tilt", "Tilt", "t"))
    assert all(job.name.endswith(job.spec.identity) for job in plan.jobs.values())
    monkeypatch.setattr("igs.config.load.load", lambda path: plan.config)
    assert audit(call, config)["rows"] == 47


def test_a_new_field_at_its_default_changes_no_json():
    @dataclass(frozen=True)
    class Later:
        old: tuple[int, ...]
        new: float = 1.0

    assert codec.encode(Later((1, 2))) == {"old": [1, 2]}
    assert codec.decode(Later, {"old": [1, 2]}) == Later((1, 2), 1.0)
    with pytest.raises(TypeError):
        codec.decode(Later, {"old": "12"})


@pytest.mark.parametrize(
    ("accepts", "wrong", "again"),
    [((1,), None, 0), ((1,), lambda rows, number: rows["realization"] == 5, 2), ((), None, 4)],
)
def test_a_revision_solves_only_the_wrong_shards_and_says_why(call, tmp_path, monkeypatch, accepts, wrong, again):
    config = jobs.copy_of("format-1", tmp_path)
    monkeypatch.setitem(revisions._LATER, "pgs", Revision(99, "it no longer slips", accepts, wrong))
    said = f"Solving {again} shards again: pgs is at revision 99, in which it no longer slips.\n"
    assert (said in call("plan", config)[1]) == bool(again)
    assert jobs.to_solve(jobs.run(config)) == ["pgs"] * again
    rows = pd.read_parquet(config.parent / "results" / "shards").query("method == 'pgs'")
    assert len(rows) == 12 and rows.query("revision == 99")["shard"].nunique() == again
    assert audit(call, config, "--replay", 1000)["replayed"] == 47
    assert not jobs.planned(config).pending


def test_a_released_shard_follows_its_data_file(tmp_path):
    config = jobs.copy_of("format-1-own-code", tmp_path)
    data = config.with_name("share.txt")
    os.utime(data, (0, data.stat().st_mtime + 3600))
    assert jobs.planned(config).reasons == {"share.txt changed": 1}
    os.utime(data, (0, 0))
    jobs.run(config, ())
    data.write_text("0.5")
    os.utime(data, (0, 0))
    assert jobs.to_solve(jobs.run(config, ())) == ["own"]


def as_just_run(config):
    """Give a stored folder a report, and the time stamps that its run left some seconds ago."""
    results = config.with_name("results")
    (results / "report.html").write_text("a report")
    for path in config.parent.rglob("*"):
        age = 5 if path.name == "report.html" else {"summary": 6, "shards": 7}.get(path.parent.name, 8)
        os.utime(path, (0, time.time() - age))


def test_an_edit_just_after_the_releases_run_is_seen(tmp_path):
    config = jobs.copy_of("format-1-own-code", tmp_path)
    as_just_run(config)
    assert jobs.planned(config).notice() == ""
    config.with_name("share.txt").write_text("0.5")
    (config.parent / "results/exports").mkdir(exist_ok=True)
    (config.parent / "results/exports/measured.tex").write_text("polished")
    assert jobs.to_solve(jobs.run(config, ())) == ["own"]
    assert (config.parent / "results/damaged/exports/measured.tex").read_text() == "polished"


def test_the_files_of_a_released_method_are_read_off_its_source(tmp_path):
    used = {
        "lib/v2/far.py": "import deep.part",
        "lib/v2/deep/__init__.py": "",
        "lib/v2/deep/part.py": "",
        "chosen.py": "",
        "model/layers/weights": "1",
    }
    source = "import sys\nsys.path.append(str(HERE / 'lib' / 'v2'))\nimport far"
    for name, text in {**used, "mine.py": source, "lib/v2/unused.py": "", "plot.py": ""}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (
        legacy.guess_user_files(
            [tmp_path / "mine.py"], {"which": "chosen", "data": "model", "home": "."}, tmp_path
        ).keys()
        == used.keys()
    )


def test_the_shortcut_for_many_users_finds_the_same_shards(tmp_path, monkeypatch):
    monkeypatch.setattr("igs.store.legacy._FEW_USERS", 0)
    for name in FOLDERS:
        assert not jobs.planned(jobs.copy_of(name, tmp_path / name)).pending


def test_a_kill_in_the_middle_of_the_migration_costs_nothing(call, tmp_path, monkeypatch):
    config, whole, left = jobs.copy_of("format-1-own-code", tmp_path), migrate.migrate, iter(range(4))
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(migrate, "migrate", lambda *arguments: (next(left), whole(*arguments)))
        jobs.run(config)
    assert audit(call, config)["rows"] == 28
    assert not jobs.run(config).pending
    assert not any(map(migrate.is_older, (config.parent / "results" / "shards").iterdir()))


def test_a_newer_file_is_refused_and_left_where_it_is(call, stored, monkeypatch):
    shard = next((stored / "shards").iterdir())
    table = files.read(shard)
    monkeypatch.setattr(files, "FORMAT", formats.FORMAT + 1)
    files.write(shard, table, files.Record({}, ""))
    for command in (["audit", stored, "--set-aside"], ["plan", stored.with_name("config.yaml")]):
        assert f"{shard} has format {formats.FORMAT + 1}" in call(*command)[0]
    assert shard.exists()


def test_a_shard_in_which_the_release_failed_is_solved_again_alone(call, tmp_path):
    config = jobs.copy_of("format-1-wrong-rows", tmp_path)
    assert "Solving 1 shard again: fp-igs is at revision" in call("plan", config)[1]
    (job,) = jobs.run(config).pending
    assert pd.read_parquet(job.path)["objective"].item() == pytest.approx(np.log2(1 + 1e6), abs=1e-3)
    assert audit(call, config, "--replay", 4)["replayed"] == 4


def test_another_random_stream_renames_the_shards_that_draw_from_it(tmp_path, monkeypatch):
    config = jobs.copy_of("format-1-own-code", tmp_path)
    monkeypatch.setattr("igs.algorithms.streams.change", lambda any_distribution: "another")
    diff = jobs.planned(config)
    assert (jobs.to_solve(diff), diff.reasons) == (["i-igs", "own"], {"NumPy's random stream changed": 2})


def test_an_altered_manifest_of_format_1_is_named(call, stored):
    path = stored / "plan/manifests/fig7.json"
    path.write_text(path.read_text().replace('"sweep"', '"sweeq"'))
    for command in (["rows", stored, "fig7"], ["audit", stored]):
        assert f"{path}: it was altered" in "".join(map(str, call(*command)))
