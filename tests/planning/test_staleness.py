"""What is damaged or out of date is never used, and a run says why it solves again."""

import os
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from igs.errors import InputError
from igs.outputs.summary import summarize
from igs.planning import costs
from igs.store import reader
from igs.store.layout import Results
from tests import jobs
from tests.workflow.project import replace


def alter(path, column):
    """Change a value and leave the record, the digest and the time stamp, as a flipped bit does."""
    status, table, metadata = path.stat(), pq.read_table(path), pq.read_metadata(path).metadata
    rows = table.to_pylist()
    rows[-1][column] = [value / 2 for value in rows[-1][column]]
    kept = {key: value for key, value in metadata.items() if key.startswith(b"igs")}
    changed = table.from_pylist(rows, table.schema).replace_schema_metadata(kept)
    pq.write_table(changed, path, row_group_size=pq.read_metadata(path).row_group(0).num_rows)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_a_finished_run_has_nothing_to_do(config):
    diff = jobs.planned(config)
    assert (diff.pending, diff.stale, diff.notice()) == ([], [], "")


def test_no_reader_takes_an_altered_shard_and_a_run_mends_it(call, config, results):
    shard, means = next(results.glob("shards/pgs*")), summarize(Results(results), "fig2")["mean"]
    alter(shard, "rates")
    with pytest.raises(InputError, match=f"{shard.name}: it was altered"):
        summarize(Results(results), "fig2")
    assert shard.name in call("rows", results, "fig2")[0]
    assert jobs.to_solve(jobs.run(config)) == ["pgs"]
    pd.testing.assert_series_equal(pd.read_parquet(results / "summary/fig2.parquet")["mean"], means)


@pytest.mark.parametrize("rows_in_a_group", [2, 100])
def test_an_altered_channel_set_feeds_no_shard(config, results, monkeypatch, rows_in_a_group):
    monkeypatch.setattr(costs, "CHANNEL_ROWS", rows_in_a_group)
    shutil.rmtree(results / "channels")
    jobs.run(config, ())
    (path,) = results.glob("channels/*")
    true = reader.read_channels(path, 0, 3)
    alter(path, "channel_re")
    with pytest.raises(InputError, match="it was altered"):
        reader.read_channels(path, 2, 3)
    assert [*jobs.planned(config).damaged] == [path]
    replace(config, "[10]", "[10, 20]")
    for job in jobs.run(config, ()).pending[1:]:
        np.testing.assert_array_equal(reader.read(job.path)["channel"], true)


@pytest.mark.parametrize("size", [0, 100])
@pytest.mark.parametrize(
    ("pattern", "rule"),
    [
        *(("shards/pgs*", "simulate"), ("channels/*", "channels"), ("summary/*", "summarize")),
        *(("figures/*.pdf", "figure"), ("exports/*.mat", "export"), ("report.html", "report")),
    ],
)
def test_an_emptied_or_cut_file_is_not_up_to_date(config, results, pattern, rule, size):
    path = next(results.glob(pattern))
    status = path.stat()
    os.truncate(path, size)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    diff = jobs.planned(config)
    assert [*diff.pending, *diff.stale][0].rule == rule


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("manifests/fig2", '"sweep"', '"sweeq"'), ("manifests/fig2", '"stop": 3', '"stop": 1'), ("run", "fig2", "fig3")],
)
def test_an_altered_plan_file_is_named_and_a_run_mends_it(call, config, results, name, old, new):
    path = results / "plan" / f"{name}.json"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert call("rows", results, "fig2")[0] == 0
    path.write_text(path.read_text().replace(old, new, 1))
    for command in (["rows", results, "fig2"], ["audit", results]):
        assert f"{path}: it was altered" in "".join(map(str, call(*command)))
    assert not jobs.run(config).pending
    assert call("audit", results)[0] == 0


def test_a_link_to_a_lost_shard_is_mended(config, results):
    shard = next(results.glob("shards/pgs*"))
    shard.unlink()
    shard.symlink_to("nowhere")
    assert jobs.to_solve(jobs.run(config)) == ["pgs"]
    assert not jobs.planned(config).pending


def test_one_shard_under_anothers_name_is_damaged(config, results):
    shutil.copy(next(results.glob("shards/fp*")), next(results.glob("shards/pgs*")))
    assert jobs.to_solve(jobs.planned(config)) == ["pgs"]


def test_old_figures_stay_until_they_are_replaced(config, results):
    before = (results / "figures/fig2.pdf").read_bytes()
    replace(config, "[10]", "[10, 20]")
    jobs.run(config)
    assert (results / "figures/fig2.pdf").read_bytes() == before
    assert [output.rule for output in jobs.run(config, ["figure"]).stale] == ["figure", "export", "report"]
    assert (results / "figures/fig2.pdf").read_bytes() != before


@pytest.mark.parametrize(
    ("old", "new", "reasons"),
    [
        ("[10]", "[10, 20]", {}),
        ("max_iterations: 3", "max_iterations: 4", {"the option max_iterations of fp changed": 1}),
        ("channels:\n", "seed: 1\nchannels:\n", {"the seed changed": 2}),
        ("realizations: 3", "realizations: 3, mean_gain: 2", {"the channels of fading changed": 2}),
        ("realizations: 3", "realizations: 4", {"the number of realizations, or of those in a shard, changed": 2}),
        ("[10]", "[10], alpha: [1, 2]", {"the weights changed": 2}),
        ("[10]", "[10], noise: 2", {"the budgets, the noise or the distortion changed": 2}),
    ],
)
def test_the_reason_for_solving_again(config, old, new, reasons):
    replace(config, old, new)
    assert jobs.planned(config).reasons == reasons


@pytest.mark.parametrize(
    ("edits", "reasons"),
    [
        ({"fp:": "quick:", "fp]": "quick]"}, {"the algorithm fp was renamed to quick": 1}),
        ({"fp:": "fp_:", "fp]": "fp_]"}, {"the algorithm fp was renamed to fp_": 1}),  # the files' prefix stays
        ({"fading": "lab"}, {"the channel set fading was renamed to lab": 2}),
        (
            {"fading": "lab", "fp:": "quick:", "fp]": "quick]"},
            {
                "the channel set fading was renamed to lab": 1,
                "the algorithm fp was renamed to quick and the channel set fading was renamed to lab": 1,
            },
        ),
        ({"fp]": "s-igs]"}, {}),
        ({"fading": "lab", "realizations: 3": "realizations: 3, mean_gain: 2"}, {}),
    ],
)
def test_a_rename_is_a_reason_but_something_new_is_not(config, edits, reasons):
    for old, new in edits.items():
        replace(config, old, new)
    diff = jobs.planned(config)
    assert diff.pending
    assert {why.replace(" (each row stores the name)", ""): count for why, count in diff.reasons.items()} == reasons


def test_a_missing_shard_is_a_reason(config, results):
    next(results.glob("shards/pgs*")).unlink()
    assert jobs.planned(config).notice() == "Solving 1 shard again: their files are missing.\n"


HERE = "import importlib, pathlib, runpy, sys\nHERE = pathlib.Path(__file__).parent\n"


@pytest.mark.parametrize(
    ("share", "file"),
    [
        ("(sys.path.append(str(HERE / 'lib')), __import__('far').SHARE)[1]", "lib/far.py"),
        ("importlib.import_module('ne' + 'ar').SHARE", "near.py"),
        ("runpy.run_path(str(HERE.parent / 'outside.py'))['SHARE']", "../outside.py"),
        ("float((HERE / data['files'][0]).read_text()[-3:])", "table.txt"),
        ("float((HERE / data['folder'] / 'weights').read_text()[-3:])", "model/weights"),
        ("float(bytes(__import__('numpy').memmap(HERE / data['files'][0])[-3:]))", "table.txt"),
    ],
)
def test_a_users_method_follows_its_helpers_and_data(config, results, share, file):
    body = f"def f(s, alpha, data, log):\n    (HERE / log).write_text('used')\n    return s.power * {share}, 0\n"
    config.with_name("mine.py").write_text(HERE + body)
    helper, log = config.parent / file, config.with_name("log.txt")
    helper.parent.mkdir(exist_ok=True)
    log.write_text("new")
    options = "data: {files: [table.txt], folder: model}, log: log.txt"
    replace(config, "fp-igs, max_iterations: 3", f"'mine:f', {options}")
    for value in (0.5, 0.2):
        helper.write_text(f"SHARE = {value}")
        diff = jobs.run(config, ())
        assert set(pd.read_parquet(results / "shards").query("algorithm == 'fp'")["p"].explode()) == {10 * value}
        assert not jobs.planned(config).pending
    assert diff.reasons == {f"{file} changed": 1}


def test_a_users_method_follows_the_names_in_a_folder_that_it_lists(config):
    body = "def f(s, alpha, data, home):\n    return s.power / len([*(HERE / data).glob('*.txt')]), 0\n"
    config.with_name("mine.py").write_text(HERE + body)
    (data := config.with_name("model")).mkdir()
    (data / "a.txt").touch()
    replace(config, "fp-igs, max_iterations: 3", "'mine:f', data: model, home: .")
    jobs.run(config, ())
    config.with_name("run.log").touch()
    config.write_text(f"# a comment\n{config.read_text()}")
    assert not jobs.planned(config).pending
    (data / "b.txt").touch()
    assert jobs.planned(config).reasons == {"model/b.txt changed": 1}


def test_a_new_point_is_not_blamed_on_a_damaged_neighbour(config, results):
    os.truncate(next(results.glob("shards/pgs*")), 0)
    replace(config, "[10]", "[10, 10.01]")
    assert jobs.planned(config).reasons == {"their files were damaged": 1}
