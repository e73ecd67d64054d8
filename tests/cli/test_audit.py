"""Each kind of damage, and what the audit says of it."""

import json
import shutil
import subprocess
import sys
from fnmatch import fnmatch

import pandas as pd
import pyarrow as pa
import pytest

from igs.store import files
from tests import jobs


def shard_of(results, algorithm):
    return next((results / "shards").glob(f"{algorithm}_fading_sweep_*_k0p9_r0-3.*"))


def forge(path, edit):
    """Change the rows and seal the file again, as a bug in the code that wrote it would."""
    table, record = files.read(path), files.record(path)
    rows = table.to_pylist()
    edit(rows)
    files.write(path, pa.Table.from_pylist(rows, table.schema), record)


@pytest.fixture
def findings(call, stored):
    def audit(*flags):
        code, printed = call("audit", stored, "--json", *flags)
        found = json.loads(printed)["findings"]
        assert code == bool(found)
        return [(one["file"], one["row"], one["problem"]) for one in found]

    return audit


def has(found, path, row, words):
    return any((file, at) == (str(path), row) and words in problem for file, at, problem in found)


@pytest.mark.parametrize(
    ("algorithm", "column", "value", "words"),
    [
        ("fp-igs", "p", [21.0, 20.0], "outside the budget"),
        ("fp-igs", "p", [float("nan"), 20.0], "outside the budget"),
        ("fp-igs", "q_re", [21.0, 0.0], "exceeds p"),
        ("pgs", "q_re", [1e-9, 0.0], "sends proper signals"),
        ("fp-igs", "rates", [1.0, 1.0], "the design gives"),
        ("fp-igs", "objective", 0.0, "the rates give"),
        ("fp-igs", "objective", None, "the rates give"),
        ("opt-igs", "upper_bound", 0.0, "above its own bound"),
        ("opt-igs", "upper_bound", 9.0, "does not certify"),
        ("fp-igs", "realization", 1, "missing or duplicated"),
        ("fp-igs", "kappa", 0.8, "`kappa` is 0.8"),
        ("fp-igs", "channel_re", [1.0] * 4, "`channel` is"),
        ("fp-igs", "fingerprint", "other", "`fingerprint` is"),
    ],
)
def test_a_wrong_cell_is_named(stored, findings, algorithm, column, value, words):
    path = shard_of(stored, algorithm)
    forge(path, lambda rows: rows[2].update({column: value}))
    assert has(findings(), path, 2, words)


def test_a_rate_off_by_a_millionth(stored, findings):
    path = shard_of(stored, "pgs")
    forge(path, lambda rows: rows[1].update(rates=[rate + 1e-6 for rate in rows[1]["rates"]]))
    assert has(findings(), path, 1, "the design gives")


def test_a_false_certificate_is_caught_by_another_algorithm(stored, findings):
    path, proper = shard_of(stored, "opt-igs"), files.read(shard_of(stored, "pgs")).to_pylist()[0]
    design = {name: proper[name] for name in ("p", "q_re", "q_im", "rates", "objective")}
    forge(path, lambda rows: rows[0].update(design, upper_bound=proper["objective"] + 1e-4))
    assert has(findings(), path, 0, "is false: row 0 of fp-igs")


def test_only_a_replay_tells_a_sound_design_from_the_methods_own(stored, findings):
    path, proper = shard_of(stored, "fp-igs"), files.read(shard_of(stored, "pgs")).to_pylist()[0]
    forge(
        path, lambda rows: rows[0].update({name: proper[name] for name in ("p", "q_re", "q_im", "rates", "objective")})
    )
    assert {file for file, _, _ in findings()} == {str(stored / "summary" / "fig7.parquet")}
    assert has(findings("--replay", 1000), path, 0, "solving it again gives")


def test_an_edit_in_pandas(stored, findings):
    path, summary = shard_of(stored, "pgs"), stored / "summary" / "region.parquet"
    for file, column in ((path, "objective"), (summary, "rate_1")):
        frame = pd.read_parquet(file)
        frame.loc[3, column] += 0.01
        frame.to_parquet(file)
    found = findings()
    assert has(found, path, 3, "the objective is stored as")
    assert has(found, summary, 3, "`rate_1` is stored as")


def test_damaged_files_are_found_set_aside_and_mended(call, stored, findings):
    missing, cut, doubled = (shard_of(stored, name) for name in ("pgs", "fp-igs", "opt-igs"))
    copy, short = stored / "shards" / "copy.parquet", next((stored / "shards").glob("i-igs*"))
    missing.unlink()
    cut.write_bytes(cut.read_bytes()[:-20])
    shutil.copy(doubled, copy)
    forge(short, list.pop)
    found = findings()
    assert len(found) == 4
    assert has(found, missing, None, "missing") and has(found, cut, None, "truncated")
    assert has(found, copy, None, f"duplicate of {doubled.name}") and has(found, short, 4, "where 5 were planned")

    code, printed = call("audit", stored, "--set-aside")
    assert code == 1 and f"{short}, row 4: " in printed
    assert {path.name for path in (stored / "damaged" / "shards").iterdir()} == {cut.name, copy.name, short.name}
    jobs.run(stored.parent / "config.yaml")
    assert findings() == []


def test_no_changed_byte_alters_a_value_unseen(stored, findings):
    path = shard_of(stored, "fp-igs")
    content, rows = path.read_bytes(), pd.read_parquet(path)
    for place in range(5, len(content), len(content) // 25):
        path.write_bytes(content[:place] + bytes([content[place] ^ 0x10]) + content[place + 1 :])
        if not findings():
            pd.testing.assert_frame_equal(pd.read_parquet(path), rows)


def test_statuses_are_counted(call, stored):
    forge(shard_of(stored, "pgs"), lambda rows: rows[0].update(status="solver_failed"))
    assert json.loads(call("audit", stored, "--json")[1])["statuses"]["pgs"] == {"converged": 11, "solver_failed": 1}


def test_a_folder_without_results_does_not_pass(call, tmp_path):
    assert "is not the results folder" in call("audit", tmp_path)[0]


def test_a_users_method_is_replayed_only_on_request_and_cannot_spoil_the_json(tmp_path):
    (tmp_path / "chatty.py").write_text("def f(scenario, alpha):\n    print('hello')\n    return scenario.power, 0\n")
    (tmp_path / "config.yaml").write_text(
        "channels: {c: {model: rayleigh, realizations: 2}}\nalgorithms: {own: {method: 'chatty:f'}}\n"
        "studies: {s: {channels: c, algorithms: [own], snr_db: 0}}\n"
    )
    jobs.run(tmp_path / "config.yaml")
    command = [sys.executable, "-m", "igs", "audit", tmp_path / "results", "--json", "--replay", "5"]
    for flags, replayed in (([], 0), (["--code", tmp_path], 2)):
        assert json.loads(subprocess.check_output([*command, *flags]))["replayed"] == replayed


@pytest.mark.parametrize("name", ["format-1", "format-2"])
@pytest.mark.parametrize("pattern", ["plan/looks/*", "plan/recipes.json", "channels/*", "designs/*"])
def test_a_damaged_or_missing_source_is_named_and_a_run_mends_it(call, tmp_path, name, pattern):
    config = jobs.copy_of(name, tmp_path)
    results = config.with_name("results")

    def named():
        return [one["file"] for one in json.loads(call("audit", results, "--json")[1])["findings"]]

    path = min(results.glob(pattern))
    path.write_bytes(path.read_bytes()[:-9])
    assert named() == [str(path)]
    path.unlink()
    assert [fnmatch(str(path), file) for file in named()] == [True]
    assert jobs.to_solve(jobs.run(config)) == []
    assert named() == []
