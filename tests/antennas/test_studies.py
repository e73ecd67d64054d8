import json

import numpy as np
import pytest

import igs
from tests import jobs
from tests.antennas.conftest import design_of, scenario_of
from tests.studies.conftest import Run

STUDIES = "sizes", "users", "cell", "imbalance", "one", "region", "steps", "time"


@pytest.mark.parametrize("study", STUDIES)
def test_a_row_alone_gives_its_rates(run, study):
    for row in run.rows(study).itertuples():
        imbalance = {"iq_gain_db": row.iq_gain_db, "iq_phase_deg": row.iq_phase_deg}
        assert igs.rates(scenario_of(row), *design_of(row), **imbalance) == pytest.approx(row.rates, abs=1e-9)


@pytest.mark.parametrize("study", [*STUDIES, "mixer"])
def test_each_kind_has_a_chart_with_numbers(run, study):
    for panel in run.chart(study).panels:
        drawn = [curve.y for curve in panel.curves] if panel.cells is None else [panel.cells]
        assert drawn
        assert all(np.isfinite(values).all() for values in drawn)


def test_a_study_solves_what_python_solves(run):
    channels = igs.rayleigh(3, users=4, rx_antennas=2, tx_antennas=2)
    expected = igs.solve(igs.Scenario(channels, 100), "ms-igs", starts=1).objective
    assert list(run.rows("users", "users == 4 and algorithm == 'ms-igs'").objective) == pytest.approx(expected)


def test_the_snr_of_a_downlink_is_its_whole_budget(run):
    rows = run.rows("cell", "algorithm == 'wmmse'")
    assert [p.sum() for p in rows.p] == pytest.approx([100] * len(rows))


def test_an_imbalance_changes_the_rates_and_not_the_design(run):
    first, last = (run.rows("imbalance", f"iq_gain_db == {g} and iq_phase_deg == {a}") for g, a in ((0, 0), (2, -20)))
    assert np.array_equal(np.stack(first.covariance_re), np.stack(last.covariance_re))
    assert not np.allclose(np.stack(first.rates), np.stack(last.rates), atol=1e-3)


def test_the_circularity_of_matrices_is_a_ratio_of_frobenius_norms(run):
    for point in run.summary("sizes").itertuples():
        chosen = " and ".join(
            f"{key} == {getattr(point, key)!r}" for key in ("algorithm", "rx_antennas", "tx_antennas")
        )
        designs = map(design_of, run.rows("sizes", chosen).itertuples())
        each = [np.linalg.norm(q[user]) / np.linalg.norm(p[user]) for p, q in designs for user in (0, 1)]
        assert point.mean == pytest.approx(np.mean(each))
        assert point.mean <= 1
    assert run.summary("sizes")["mean"].max() > 0.1


def test_rows_are_chosen_and_told_apart_by_their_antennas(run, call):
    results = igs.open_results(run.results.root)
    assert len(results.rows("sizes", where={"tx_antennas": 2, "rx_antennas": 1})) == 6
    assert len(results.rows("cell", where={"tx_antennas": 2})) == 12
    code, text = call("rows", run.results.root, "sizes", "--algorithm", "ms-igs")
    assert not code
    assert text.split()[:2] == ["rx_antennas", "tx_antennas"]
    assert "circularity" in text


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("users", "2 receive antennas, 2 transmit antennas"),
        ("cell", "3 users, 1 receive antenna, 2 transmit antennas, a downlink with a shared budget"),
        ("cell", "The SNR is the budget of all users together"),
        ("imbalance", "Each design ignores the I/Q imbalance"),
    ],
)
def test_a_caption_says_what_network_was_solved(run, study, words):
    assert words in run.caption(study)
    assert words not in run.caption("sizes")


def test_the_plan_counts_the_users_and_not_the_antennas(run, call):
    studies = {study["name"]: study for study in json.loads(call("plan", run.config, "--json")[1])["studies"]}
    assert (studies["users"]["users"], studies["cell"]["users"], studies["region"]["users"]) == (4, 3, 2)


def test_stored_files_read_as_channels_with_their_antennas(run):
    (shard,) = run.rows("users", "users == 2 and algorithm == 'ms-igs' and realization == 0").shard
    drawn = igs.rayleigh(3, rx_antennas=2, tx_antennas=2)
    assert np.array_equal(igs.read_channels(run.results.shards / shard), drawn[:2])
    sets = [igs.read_channels(path) for path in run.results.channels.glob("fading.*")]
    shapes = (2, 2), (2, 2, 1, 2), (2, 2, 2, 1), (2, 2, 2, 2), (4, 4, 2, 2)
    assert sorted(channels.shape[1:] for channels in sets) == sorted(shapes)
    with pytest.warns(UserWarning, match="as on a downlink"):
        assert igs.read_channels(next(run.results.channels.glob("cell.*"))).shape == (3, 3, 3, 1, 2)
    with pytest.raises(igs.InputError, match="Leave rows out"):
        igs.read_channels(run.results.shards / shard, rows="receivers")


def test_rows_of_two_sizes_are_no_channel_set(run, call, tmp_path):
    call("rows", run.results.root, "sizes", "--algorithm", "ms-igs", "--output", tmp_path / "rows.parquet")
    with pytest.raises(igs.InputError, match=r"rx_antennas.*Keep one size"):
        igs.read_channels(tmp_path / "rows.parquet")


def test_nothing_is_solved_twice(run):
    assert not jobs.planned(run.config).pending


@pytest.mark.parametrize("option", ["tx_antennas", "iq_gain_db"])
def test_a_released_config_keeps_its_own_meaning_of_a_new_name(tmp_path, option):
    (tmp_path / "mine.py").write_text(
        f"def share(scenario, alpha, {option}):\n    return scenario.power / {option}, 0\n"
    )
    run = Run.of(
        tmp_path,
        f"""
        channels: {{c: {{matrix: [[1, 0], [0, 1]]}}}}
        algorithms: {{ms-pgs: {{method: "mine:share"}}}}
        studies: {{s: {{channels: c, algorithms: [ms-pgs], power: 300, vary: {{{option}: [1.5, 100]}}}}}}
        """,
    )
    summary = run.summary("s")
    assert list(summary[option]) == [1.5, 100]
    assert list(summary["mean"]) == pytest.approx(np.log2([201, 4]))
    assert list(run.rows("s")[option]) == [1.5, 100]
    assert run.findings(replays=2) == []
