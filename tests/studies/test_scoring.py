"""Designs that are made for one problem and scored on another: channel estimates, and constellations."""

import numpy as np
import pandas as pd
import pytest

import igs
from igs.channels.estimates import estimated
from tests import jobs
from tests.studies.conftest import Run, scenario_of, slots_of
from tests.workflow.project import replace

CONFIG = """\
seed: 4
channels:
  fading: {model: rayleigh, realizations: 4, mean_gain: [[4, 1], [1, 4]]}
  given: {matrix: [[2, 0], [1i, 1]]}
algorithms:
  own: {method: "mine:inverted"}
studies:
  estimates: &base
    channels: fading
    algorithms: [opt-igs, i-igs, tdma, own]
    snr_db: 10
    hwd_variance: 0.1
    kappa: 0.9
    cross_gain_db: -3
    csi_error: [0, 0.1, 0.4]
  inputs: {<<: *base, csi_error: 0, constellation: [16-qam, gaussian, qpsk]}
  only: {<<: *base, algorithms: [fp-igs], csi_error: 0.1, constellation: [qpsk, 16-qam]}
  outage: {<<: *base, algorithms: [opt-pgs], objective: {name: min-power, min_rates: 0.8}}
  given: {<<: *base, channels: given, algorithms: [pgs], csi_error: 0.1}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scoring")
    body = "def inverted(s, alpha):\n    gain = abs(s.channel.diagonal())\n    return s.power * gain.min() / gain, 0\n"
    (folder / "mine.py").write_text(body)
    return Run.of(folder, CONFIG)


def test_a_design_is_made_for_the_estimate_and_scored_on_the_true_channel(run):
    for row in run.rows("estimates", "csi_error > 0 and algorithm != 'tdma'").itertuples():
        seen, q = scenario_of(row, "estimate"), row.q_re + 1j * row.q_im
        if row.algorithm == "own":
            np.testing.assert_allclose(
                row.p * np.abs(seen.channel.diagonal()), 10 * np.abs(seen.channel.diagonal()).min()
            )
        else:
            np.testing.assert_allclose(row.p, igs.solve(seen, row.method, seed=4).p)
        np.testing.assert_allclose(row.rates, igs.rates(scenario_of(row), row.p, q))
        assert np.isnan([row.bound, row.upper_bound]).all()


def test_the_error_is_one_draw_for_all_sizes_and_algorithms(run):
    rows = run.rows("estimates", "csi_error > 0")
    error = np.stack(rows.estimate_re + 1j * rows.estimate_im - rows.channel_re - 1j * rows.channel_im)
    draws = pd.DataFrame(np.abs(error) ** 2 / rows.csi_error.to_numpy()[:, None]).groupby(rows.realization.to_numpy())
    assert (draws.std() < 1e-12).all(axis=None) and draws.mean().stack().nunique() == 16
    (row,) = run.rows("given").itertuples()
    assert row.estimate_re[1] == 0 != row.estimate_re[0] - row.channel_re[0]  # a given link errs by its own gain


def test_the_error_has_the_links_mean_gain_and_is_independent_of_the_channel_and_the_block():
    gain, channels = np.array([[4, 1], [0.25, 4]]), igs.rayleigh(20_000)
    error = estimated(channels, gain, 0.1, 0, 0) - channels
    np.testing.assert_allclose(np.mean(np.abs(error) ** 2, axis=0), 0.1 * gain, rtol=0.03)
    assert np.abs([np.mean(error**2), np.mean(error * channels.conj())]).max() < 0.01
    np.testing.assert_allclose(estimated(channels[70:90], gain, 0.1, 0, 70) - channels[70:90], error[70:90])


def test_the_plain_rows_are_those_of_a_study_without_these_axes(run, tmp_path):
    copy = run.copy(tmp_path)
    replace(copy.config, "    csi_error: [0, 0.1, 0.4]\n", "")
    assert jobs.to_solve(jobs.planned(copy.config)) == []


def test_a_design_is_solved_once_for_all_constellations(run, tmp_path):
    for row in run.rows("inputs").itertuples():
        if row.algorithm == "tdma":
            p, q, peak = slots_of(row)
            rates = row.shares @ igs.rates(scenario_of(row, peak=peak), p, q, constellation=row.constellation)
        else:
            rates = igs.rates(scenario_of(row), row.p, row.q_re + 1j * row.q_im, constellation=row.constellation)
        np.testing.assert_allclose([*row.rates, row.objective], [*rates, rates.min()], atol=1e-12)
    copy = run.copy(tmp_path)
    replace(copy.config, "16-qam", "64-qam")
    pending = jobs.planned(copy.config).pending
    assert len(pending) == 5 and not any(job.solves for job in pending)


def test_a_missed_least_rate_is_an_outage(run):
    rows, table = run.rows("outage"), run.summary("outage")
    missed = (rows.rates.map(min) < 0.8 - 1e-9) & rows.objective.notna()
    assert table["n_outage"].tolist() == missed.groupby(rows.csi_error).sum().tolist()
    assert table["n_outage"][0] == 0 < table["n_outage"][2] and table["n_infeasible"][1:].eq(0).all()
    assert "(outage)" in run.caption("outage")


@pytest.mark.parametrize("study", ["estimates", "inputs", "only"])
def test_no_proof_is_claimed(run, study):
    table = run.summary(study)
    scored = (table["csi_error"] > 0) | (table["constellation"] != "gaussian")
    assert table.loc[scored, ["gap", "bound"]].isna().all(axis=None) and not table.loc[scored, "optimised"].any()
    assert "certified" not in run.caption(study).lower() and "optimum" not in run.caption(study)


def test_constellations_are_drawn_in_their_order(run):
    assert run.chart("inputs").x_names == ("Gaussian", "QPSK", "16-QAM")


def test_the_audit_and_the_replay_pass(run):
    assert run.findings(replays=40) == []


@pytest.mark.parametrize(
    ("study", "query", "change", "words"),
    [
        ("inputs", "constellation == 'qpsk'", lambda row: {"rates": list(row.rates + 1e-3)}, "the design gives"),
        ("inputs", "constellation == 'qpsk' and method == 'opt-igs'", lambda _: {"bound": 9.0}, "nothing was proved"),
        ("estimates", "csi_error > 0", lambda row: {"estimate_re": list(row.channel_re)}, "`estimate` is"),
    ],
)
def test_the_audit_names_a_wrong_row(run, tmp_path, study, query, change, words):
    copy, row = run.copy(tmp_path), run.rows(study, query).iloc[0]
    copy.forge(row, **change(row))
    assert any(words in problem for problem in copy.findings())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("users: 3, constellation: 64-qam", "constellation: "),
        ("constellation: 16qam", "Did you mean '16-qam'"),
        ("kind: gap, csi_error: 0.1", "has no gap to an optimum"),
    ],
)
def test_mistakes(refusal, keys, message):
    assert message in refusal(f"channels: fading, snr_db: 0, algorithms: [pgs, ms-igs], {keys}")
