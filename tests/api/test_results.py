"""`rayleigh`, `region` and `open_results`, against what a run stored."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import igs
from tests import jobs

CONFIG = """seed: 5
channels:
  two: {model: rayleigh, realizations: 2}
  three: {model: rayleigh, users: 3, realizations: 4}
algorithms:
  by-rate: {method: ms-igs, profile: rate}
  own: {method: "mine:f"}
diagrams: {model: channel-model}
studies:
  edge: {kind: region, channels: two, algorithms: [fp-igs, by-rate, own], snr_db: 10, points: 7}
  mean: {channels: three, algorithms: [pgs], snr_db: [0, 10]}
"""
OWN = "def f(scenario, alpha, rng): return scenario.power * alpha * rng.random(), 0"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    (folder / "config.yaml").write_text(CONFIG)
    (folder / "mine.py").write_text(OWN)
    return igs.open_results(jobs.run(folder / "config.yaml").plan.results.root)


def test_rayleigh_draws_a_configs_channels(results):
    rows = results.rows("mean").query("snr_db == 0")
    assert_array_equal(np.stack(rows.channel_re + 1j * rows.channel_im), igs.rayleigh(4, 3, seed=5).reshape(4, 9))


def test_a_region_is_a_studys(results):
    rows, scenario, own = results.rows("edge"), igs.Scenario(igs.rayleigh(1, seed=5), 10), {}
    exec(OWN, own)
    for name, algorithm, options in (
        ("fp-igs", "fp-igs", {}),
        ("by-rate", "ms-igs", {"profile": "rate"}),
        ("own", own["f"], {}),
    ):
        found = igs.region(scenario, algorithm, 7, seed=5, **options)
        assert_allclose(found.rates, np.stack(rows[rows.algorithm == name].rates), rtol=1e-12)


def test_the_region_of_tdma_is_a_line():
    rates = igs.region(igs.Scenario([[1, 5], [5, 1]], [3, 15]), "tdma").rates
    assert len(rates) == 41
    assert_allclose(rates @ [1 / 2, 1 / 4], 1)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: igs.rayleigh(2.5), "realizations must be a whole number"),
        (lambda: igs.rayleigh(2, seed=-1), "seed must be"),
        (lambda: igs.rayleigh(2, users=99), "users"),
        (lambda: igs.region(igs.Scenario(np.eye(3), 1), "pgs"), "two users"),
        (lambda: igs.region(igs.Scenario(igs.rayleigh(2), 1), "pgs"), "one channel"),
        (lambda: igs.region(igs.Scenario(np.eye(2), 1), "pgs", 1), "points must be"),
        (lambda: igs.region(igs.Scenario(np.eye(2), 1), "pgs", alpha=(1, 2)), "chooses the weights"),
        (lambda: igs.open_results("absent"), "no such folder"),
        (lambda: igs.open_results(__file__), "not the results folder"),
    ],
)
def test_a_mistake_is_named(use, message):
    with pytest.raises(igs.InputError, match=message):
        use()


def test_the_summary_is_that_of_the_rows(results):
    assert results.studies == ["edge", "mean"]
    assert_allclose(results.summary("mean")["mean"], results.rows("mean").groupby("snr_db").objective.mean())
    with pytest.raises(igs.InputError, match="Did you mean 'mean'"):
        results.figure("means")


def test_a_figure_can_be_restyled_and_keeps_its_fonts(results, tmp_path):
    figure = pickle.loads(pickle.dumps(results.figure("mean")))
    (line,) = (line for line in figure.axes[0].lines if line.get_label() == "PGS")
    assert_allclose(line.get_ydata(), results.summary("mean")["mean"])
    figure.savefig(tmp_path / "mine.pdf")
    assert b"Type3" not in (tmp_path / "mine.pdf").read_bytes()
    assert results.figure("model")._repr_png_().startswith(b"\x89PNG")


def test_a_folder_of_format_1_opens_and_is_left_as_it_was(stored):
    def contents():
        return {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()}

    before, results = contents(), igs.open_results(stored)
    for name in results.studies:
        pd.testing.assert_frame_equal(results.summary(name), pd.read_parquet(stored / "summary" / f"{name}.parquet"))
        assert set(results.rows(name).objective_json) == {'{"name": "max-min"}'}
        assert results.figure(name).axes[0].lines
    assert results.studies and contents() == before


def test_a_damaged_shard_is_refused(stored):
    for path in (stored / "shards").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    results = igs.open_results(stored)
    with pytest.raises(igs.InputError, match="truncated"):
        results.rows(results.studies[0])


def test_all_rows_are_those_that_pandas_reads(results):
    rows = results.rows("edge")
    files = [pd.read_parquet(results._results.shards / name) for name in rows.shard.unique()]
    pd.testing.assert_frame_equal(rows, pd.concat(files, ignore_index=True))


def test_rows_share_the_lists_that_are_equal_and_cannot_change_each_other(results):
    rows = results.rows("mean")
    assert rows.power[0] is rows.power[1] and not rows.power[0].flags.writeable
    before = rows.rates[1].copy()
    rows.rates[0][:] = -1
    assert_array_equal(rows.rates[1], before)
    row = rows.iloc[1]
    channel = (row.channel_re + 1j * row.channel_im).reshape(3, 3)
    assert_allclose(igs.rates(igs.Scenario(channel, row.power, row.noise), row.p), row.rates)


def test_columns_and_points_can_be_chosen_and_other_shards_stay_unread(results, tmp_path):
    names = ["rates", "status", "snr_db"]
    expected = results.rows("mean").query("snr_db == 10")[names].reset_index(drop=True)
    copy = shutil.copytree(results._results.root, tmp_path / "copy")
    (copy / "shards" / results.rows("mean", where={"snr_db": 0}).shard[0]).unlink()
    chosen = igs.open_results(copy).rows("mean", columns=names, where={"power": np.array([10]), "algorithm": "pgs"})
    pd.testing.assert_frame_equal(chosen, expected)
    assert set(results.rows("edge", where={"algorithm": ["own", "fp-igs"]}).algorithm) == {"own", "fp-igs"}


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"columns": ["rate"]}, "Did you mean 'rates'"),
        ({"columns": []}, "at least one"),
        ({"where": {"snr_db": [0, 5]}}, "no point with snr_db = 5. It has: 0, 10"),
        ({"where": {"snr": 5}}, "no axis 'snr'"),
        ({"where": {"snr_db": None}}, "must be a number or name"),
        ({"where": {"algorithm": "opt-igs"}}, "no algorithm 'opt-igs'"),
        ({"where": "snr_db == 0"}, "must be a dict"),
    ],
)
def test_a_wrong_choice_of_rows_is_named(results, choice, message):
    with pytest.raises(igs.InputError, match=message):
        results.rows("mean", **choice)
