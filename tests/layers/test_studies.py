"""Rate splitting through a whole run: rows, the audit, figures, captions and findings."""

import numpy as np
import pytest

import igs
from igs.algorithms.problems import ProblemKind
from igs.config.load import load
from igs.report.findings import findings
from igs.report.scores import Scores
from igs.summary import stored
from igs.summary.study_rows import StudyRows
from tests.studies.conftest import Run

OWN = """
import igs

def again(scenario, alpha):
    return igs.solve(scenario, "rs-pgs", alpha=alpha)

def everything(scenario, alpha, realization):
    return {"p": scenario.power, "q": 0, "p_common": scenario.power * (realization != 1)}
"""
CONFIG = """
channels:
  fading: {model: rayleigh, realizations: 3}
  cell: {model: rayleigh, realizations: 2, tx_antennas: 2, downlink: true}
algorithms:
  mine: {method: "mine:everything"}
  again: {method: "mine:again"}
  rs-igs: {starts: 2}
studies:
  snr: &base
    channels: fading
    algorithms: [opt-pgs, opt-igs, rs-pgs, rs-igs, mine, again]
    snr_db: [5, 15]
    hwd_variance: 0.1
    kappa: 0.9
    cross_gain_db: 5
    figure: {bounds: [rs-igs]}
  share: {<<: *base, algorithms: [opt-pgs, rs-pgs, mine], metric: common_share, figure: {}}
  turns: {<<: *base, algorithms: [ts-pgs, rs-pgs], snr_db: 15, vary: {peak: 10}, figure: {bounds: [rs-pgs]}}
  region: {<<: *base, kind: region, algorithms: [opt-pgs, rs-pgs, rs-igs, mine], snr_db: 15, points: 4}
  uneven: {<<: *base, algorithms: [pgs, s-igs, mine], snr_db: 15, alpha: [1, 0.5], metric: objective, figure: {}}
  scored:
    {channels: fading, algorithms: [rs-pgs, rs-igs], snr_db: 15, objective: {name: sum-rate, min_rates: 1.2},
     alpha: [1, 0.3], csi_error: [0, 0.1], iq_gain_db: [0, 3]}
  cell: {channels: cell, algorithms: [ms-pgs, rs-pgs, rs-igs], snr_db: 15, objective: {name: min-power, min_rates: 2}}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    (folder / "mine.py").write_text(OWN)
    return Run.of(folder, CONFIG)


def test_the_audit_and_its_replay_pass_although_splitting_beats_the_bound_without_it(run):
    rows = run.rows("snr").pivot(index=["snr_db", "realization"], columns="algorithm")
    for name in ("rs-pgs", "again"):
        assert (rows["objective"][name] > rows["upper_bound"]["opt-igs"]).any()
    assert run.findings(replays=1000) == []


def splitting_row(run, study="snr", algorithm="rs-pgs"):
    rows = run.rows(study, f"algorithm == '{algorithm}'")
    return next(row for row in rows[::-1].itertuples() if row.p_common.all())


@pytest.mark.parametrize(
    ("algorithm", "change", "message"),
    [
        ("rs-pgs", lambda row: {"rates": row.rates + 1e-6}, "the layers allow only"),
        ("rs-igs", lambda row: {"rates": row.rates * 0.9, "objective": row.objective * 0.9}, "the better pair"),
        ("rs-pgs", lambda row: {"p_common": row.p * 1.01}, "the private layer is no signal"),
        ("mine", lambda row: {"q_common_re": row.p * 2}, "the common layer is no signal"),
        ("rs-pgs", lambda row: {"q_common_re": row.p * 1e-15}, "the method sends proper signals"),
        ("rs-pgs", lambda row: {"p_common": row.p * 0}, "but the design gives"),
        ("rs-igs", lambda row: {"bound": 0.1, "upper_bound": 0.1}, "above its own bound"),
        ("rs-pgs", lambda row: {"bound": 9.0, "upper_bound": 9.0}, "does not certify"),
    ],
)
def test_the_audit_finds_a_forged_row(run, tmp_path, algorithm, change, message):
    row, copy = splitting_row(run, algorithm=algorithm), run.copy(tmp_path)
    copy.forge(row, **change(row))
    assert any(message in problem for problem in copy.findings())


def test_only_rate_splitting_may_have_a_common_layer(run, tmp_path):
    row, copy = next(run.rows("snr", "algorithm == 'opt-pgs'").itertuples()), run.copy(tmp_path)
    assert not row.p_common.any()
    copy.forge(row, p_common=row.p)
    assert any("cannot split rates" in problem for problem in copy.findings())


def test_no_gap_is_taken_to_an_optimum_for_other_receivers(run):
    gaps = run.summary("snr").groupby("algorithm")["gap"].count()
    assert gaps.to_dict() == {"again": 0, "mine": 0, "opt-igs": 2, "opt-pgs": 2, "rs-igs": 0, "rs-pgs": 0}


def test_the_capacity_bound_is_drawn_above_every_curve(run):
    curves = {curve.label: curve for curve in run.chart("snr").curves}
    bound = curves.pop("RS-IGS, capacity bound")
    np.testing.assert_allclose(bound.y, run.rows("snr", "algorithm == 'rs-igs'").groupby("snr_db")["bound"].mean())
    assert len(curves) == 6 and all(np.all(curve.y < bound.y) for curve in curves.values())
    assert "RS-PGS, proved bound" in [curve.label for curve in run.chart("turns").curves]
    assert "RS-IGS, capacity bound" in [curve.label for curve in run.chart("region").curves]


def test_the_common_share(run):
    means = run.summary("share").groupby("algorithm")["mean"].mean()
    assert (means["opt-pgs"], means["mine"]) == (0, pytest.approx(2 / 3))
    assert 0 < means["rs-pgs"] <= 1


def test_captions_say_what_each_proof_covers(run):
    caption = run.caption("snr")
    assert "OPT-IGS is the certified optimum of the max-min rate, with interference treated as noise" in caption
    assert "RS-PGS is the certified optimum of the max-min rate for proper signals, with rate splitting" in caption
    assert "Its bound is one on the capacity" in caption and "RS-IGS is the certified" not in caption
    assert "certified" not in run.caption("cell") and "capacity" not in run.caption("cell")


def test_a_gain_over_the_proper_bound_is_a_proved_gain(run):
    found = findings(Scores.of(stored.load(run.results, "snr"), StudyRows(run.results, "snr")))
    (gain,) = (one for one in found if one.statement.startswith("With rate splitting, RS-IGS"))
    means = run.summary("snr").pivot(index="snr_db", columns="algorithm")
    proved = 100 * (means["mean"]["rs-igs"] / means["bound"]["rs-pgs"] - 1).max()
    assert f"{proved:.1f}% above the proved bound of RS-PGS" in gain.detail
    for study in ("share", "turns", "region", "scored", "cell"):
        assert findings(Scores.of(stored.load(run.results, study), StudyRows(run.results, study)))


def test_in_a_region_each_bound_stays_with_its_weight(run):
    scores = Scores.of(stored.load(run.results, "region"), StudyRows(run.results, "region"))
    gaps, solved = scores.bounds("rs-pgs") - scores.values["rs-pgs"], scores.values["rs-pgs"].notna()
    assert not solved.all(), "the other profile must add weights"
    assert gaps[solved].between(0, 1e-3).all() and gaps[~solved].isna().all()


def test_a_users_split_is_not_set_against_the_other_profile_at_unequal_weights(run):
    gains = run.summary("uneven").set_index("algorithm")["gain"]
    assert np.isnan(gains["mine"]) and np.isfinite(gains["s-igs"])
    scores = Scores.of(stored.load(run.results, "region"), StudyRows(run.results, "region"))
    assert {scores.cases[case].weight for case in scores.percent("mine", "opt-pgs").index} <= {0, 0.5, 1}


def loaded(tmp_path, study, more=""):
    (tmp_path / "mine.py").write_text(OWN)
    text = "channels: {f: {model: rayleigh, realizations: 2}}\nstudies: {s: {channels: f, snr_db: 1, %s}}\n"
    (tmp_path / "config.yaml").write_text(text % study + more)
    return load(tmp_path / "config.yaml")


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("algorithms: [rs-igs], constellation: [qpsk, gaussian]", "not with a constellation. Use pgs"),
        ("algorithms: [rs-pgs], users: [3, 2]", "splits rates for two users"),
        ("algorithms: [ms-igs], figure: {bounds: [ms-igs]}", "proves no bound"),
        ("algorithms: [rs-igs], rx_antennas: 2, figure: {bounds: [rs-igs]}", "proves no bound"),
        ("algorithms: [rs-igs], figure: {bounds: [rs-pgs]}", "not among this study's algorithms"),
        ("algorithms: [rs-igs], metric: sum_rate, figure: {bounds: [rs-igs]}", "not for the metric sum_rate"),
        ("algorithms: [rs-igs], kind: cdf, figure: {bounds: [rs-igs]}", "a sweep of means"),
    ],
)
def test_a_config_is_refused_with_the_reason(tmp_path, study, message):
    with pytest.raises(igs.InputError, match=message):
        loaded(tmp_path, study)


def test_a_users_algorithm_of_the_same_name_keeps_it(tmp_path):
    config = loaded(tmp_path, "algorithms: [rs-igs], users: 3", 'algorithms: {rs-igs: {method: "mine:everything"}}')
    assert config.algorithm("rs-igs", ProblemKind(3)).method == "mine:everything"
