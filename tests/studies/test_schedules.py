"""Time sharing in a study. A row holds its whole schedule."""

import numpy as np
import pytest

import igs
from tests.studies.conftest import Run, scenario_of, slots_of

CONFIG = """\
channels: {fading: {model: rayleigh, realizations: 3}}
studies:
  shared: &base
    channels: fading
    algorithms: [opt-igs, tdma, ts-pgs, ts-igs]
    vary: {peak: [1, 4]}
    snr_db: 13
    hwd_variance: 0.5
    kappa: 0.9
  beaten: {<<: *base, reference: opt-igs}
  region: {<<: *base, kind: region, points: 3, algorithms: [tdma, ts-pgs], time_sharing: true}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return Run.of(tmp_path_factory.mktemp("schedules"), CONFIG)


def test_a_row_alone_gives_its_rates_and_keeps_the_limits(run):
    for row in [*run.rows("shared", "algorithm != 'opt-igs'").itertuples(), *run.rows("region").itertuples()]:
        p, q, peak = slots_of(row)
        np.testing.assert_allclose(row.shares @ igs.rates(scenario_of(row, peak=peak), p, q), row.rates, atol=1e-12)
        assert (row.shares @ p <= row.power).all() and row.kind.endswith(f", schedule, peak={peak}")


def test_an_algorithm_without_the_varied_option_is_solved_once(run):
    assert run.rows("shared", "algorithm == 'opt-igs'").shard.nunique() == 1
    table = run.summary("shared").pivot(index="peak", columns="algorithm", values="mean")
    assert table["opt-igs"].nunique() == 1 and table["tdma"].nunique() == 2


def test_a_schedule_may_beat_the_optimum_without_time_sharing_and_has_no_gap_to_it(run):
    table = run.summary("beaten").set_index(["peak", "algorithm"])
    assert table.loc[(4, "ts-igs"), "mean"] > table.loc[(4, "opt-igs"), "bound"]
    assert table["gap"].notna().groupby("algorithm").any().to_dict() == {
        "opt-igs": True, "tdma": False, "ts-igs": False, "ts-pgs": False,
    }  # fmt: skip
    assert (run.summary("shared")["gap"] >= -1e-3).all()
    assert run.findings(replays=12) == []


def test_the_caption_says_where_time_sharing_is_allowed(run):
    caption = run.caption("shared")
    assert "OPT-IGS is the certified optimum of the max-min rate, without time sharing" in caption
    assert "TS-IGS is the certified optimum of the max-min rate, with time sharing, at up to 1 or 4 times" in caption


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda row: {"shares": list(row.shares * 0.9)}, "do not divide the time"),
        (lambda row: {"shares": [*row.shares, 0.0]}, "whole slots"),
        (lambda row: {"slot_p": list(row.slot_p * 0 + 5 * row.power[0])}, "outside the peak power"),
        (lambda row: {"slot_p": list(row.slot_p * 0 + 2 * row.power[0])}, "exceeds the budget"),
        (lambda row: {"rates": list(row.rates + 1e-6)}, "the design gives"),
        (lambda row: {"rate_prices": list(row.rate_prices / 2)}, "prove no bound"),
        (lambda row: {"rate_prices": list(row.rate_prices * 2)}, "above the bound"),
    ],
)
def test_the_audit_recomputes_a_schedule(run, tmp_path, change, words):
    copy, row = run.copy(tmp_path), run.rows("shared", "algorithm == 'ts-igs' and kind.str.endswith('4.0')").iloc[0]
    copy.forge(row, **change(row))
    assert any(words in problem for problem in copy.findings())


def test_nothing_with_the_same_peak_or_less_may_beat_the_proof(run, tmp_path):
    copy, rows = run.copy(tmp_path), run.rows("shared", "realization == 0").set_index(["algorithm", "kind"])
    weak, row = rows.loc["tdma"].iloc[0], rows.loc["ts-igs"].iloc[-1]
    names = ("p", "q_re", "q_im", "rates", "shares", "slot_p", "slot_q_re", "slot_q_im")
    claimed = dict.fromkeys(("objective", "bound", "upper_bound"), weak.objective)
    unpriced = dict.fromkeys(("rate_prices", "power_prices"), (np.nan, np.nan))
    copy.forge(row, **{name: list(weak[name]) for name in names}, **claimed, **unpriced)
    assert any("is false" in problem for problem in copy.findings())
