"""Features of a study in combination: open proofs in each kind of figure, tiny units, and awkward option names."""

import re

import pytest

import igs
from igs.axes import AXES, DERIVED
from igs.config.load import load
from igs.kinds import KINDS
from igs.report.findings import findings
from igs.report.overview import ranges
from igs.report.sections import numbers, statuses
from igs.summary import stored
from igs.summary.shown import SUMMARY_COLUMNS
from tests.outputs.test_findings import scores_of
from tests.studies.conftest import Run

CONFIG = """\
channels: {fading: {model: rayleigh, realizations: 3}}
algorithms:
  short: {method: opt-igs, max_nodes: 2, starts: 0}
  rated: {method: opt-pgs, profile: rate}
  hasty: {method: fp-igs, max_iterations: 1}
  own: {method: "mine:backed_off"}
studies:
  mean: &base {channels: fading, algorithms: [pgs, short], snr_db: 10, hwd_variance: 0.1, kappa: 0.9}
  median: {<<: *base, show: median}
  gain: {<<: *base, show: gain}
  cdf: {<<: *base, kind: cdf}
  gap: {<<: *base, kind: gap}
  map: {<<: *base, kind: map, snr_db: [0, 10], kappa: [0, 0.9]}
  region: {<<: *base, kind: region, realization: all, points: 3}
  one-region: {<<: *base, kind: region, points: 3}
  convergence: {<<: *base, kind: convergence, csi_error: [0, 0.1], hwd_phase_deg: 90, algorithms: [hasty, opt-pgs]}
  profiles: {<<: *base, kind: gap, alpha: [2, 1], algorithms: [pgs, opt-pgs, rated], reference: opt-pgs}
  named: {<<: *base, algorithms: [pgs, own], metric: sum_rate, vary: {n_parts: [1.5, 2.5], threshold: 1, seed: 7}}
  switched-off: {<<: *base, algorithms: [opt-pgs, own], objective: sum-rate, metric: sum_rate, alpha: [1, 0]}
  saving: {<<: *base, algorithms: [opt-pgs, own], objective: min-power, vary: {min_rates: [0.1, 9]}, show: gain}
  hopeless: {<<: *base, algorithms: [opt-pgs, ms-igs], objective: {name: min-power, min_rates: 9}}
  watts: &watts
    channels: fading
    algorithms: [opt-pgs, own]
    objective: {name: min-power, min_rates: 0.05}
    power_dbm: -60
    noise_dbm: -70
  watts-gap: {<<: *watts, kind: gap, reference: opt-pgs}
"""
MINE = """\
def backed_off(scenario, alpha, n_parts=1, threshold=0, seed=0):
    return scenario.power / n_parts, 0
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("combinations")
    (folder / "mine.py").write_text(MINE)
    return Run.of(folder, CONFIG)


def texts(chart):
    return " ".join([chart.x_label, *(one.title for one in chart.panels), *(one.label for one in chart.legend())])


@pytest.mark.parametrize("study", ["median", "gain", "cdf", "gap", "map", "region"])
def test_a_figure_that_cannot_draw_a_wide_bound_gives_its_width(run, study):
    rows = run.rows(study, "algorithm == 'short'")
    places = [rows.snr_db, rows.kappa, rows.alpha.map(tuple)]
    widest = (rows.bound - rows.objective).groupby(places).mean().max()
    assert f"short (mean bound up to {widest:.3g} away)" in texts(run.chart(study))
    assert f"up to {widest:.3g} apart in the mean" in run.caption(study)


@pytest.mark.parametrize("study", ["mean", "one-region"])
def test_a_figure_that_draws_the_bound_keeps_its_labels(run, study):
    assert [curve.label for curve in run.chart(study).legend()].count("short") == 1
    assert "short, proved bound" in texts(run.chart(study))


def test_a_caption_gives_the_limit_the_phase_and_what_a_level_line_is(run):
    caption = run.caption("convergence")
    assert "hasty stopped at its iteration limit of 1 in" in caption and "phase of the distortion = 90°" in caption
    assert "only the last one is scored" in caption and "OPT-PGS works without time sharing" in caption


def test_two_optima_of_different_profiles_are_told_apart(run):
    caption = run.caption("profiles")
    assert re.search(r"OPT-PGS is the certified[^.]*\(weights on E − 1\)", caption)
    assert re.search(r"rated is the certified[^.]*\(weights on the rates\)", caption)
    assert re.findall(r"(\S+) has no gap to OPT-PGS", caption) == ["rated"]


def test_a_varied_option_may_look_like_a_column(run):
    summary = stored.load(run.results, "named")
    assert summary.table["n_parts"].tolist() == [1.5, 1.5, 2.5, 2.5]
    assert statuses(summary)["own"].total() == 6 and "nothing bounds the sum rate" in run.caption("named")
    assert set(run.rows("named")["vary_seed"]) == {7} and set(run.rows("named")["seed"]) == {0}


def test_no_varied_option_can_overwrite_a_column(run):
    for name, study in load(run.config).studies.items():
        assert set(run.summary(name)) <= {*SUMMARY_COLUMNS, *KINDS[study.kind].columns, *AXES, *DERIVED, *study.vary}


def test_the_rows_show_the_option_that_tells_them_apart(run, call):
    assert "options" in call("rows", run.config, "named", "--algorithm", "own")[1]
    assert "options" not in call("rows", run.config, "named", "--where", "n_parts=1.5")[1]


def test_the_rate_of_a_user_without_weight_is_not_under_the_bound(run):
    assert not run.summary("switched-off")["optimised"].any() and run.summary("switched-off")["bound"].isna().all()


def test_a_figure_of_gains_shows_where_the_baseline_is_infeasible(run):
    gains, shares = ([curve.label for curve in panel.curves] for panel in run.chart("saving").panels)
    assert (gains, shares) == (["own"], ["OPT-PGS", "own"])
    assert "A negative gain is a saving" in run.caption("saving")


def test_powers_in_watts_keep_their_digits_and_their_unit(run, call):
    mean = igs.solve(
        igs.Scenario(igs.rayleigh(3), 1e-9, 1e-10), "opt-pgs", objective=igs.MinPower(0.05)
    ).objective.mean()
    assert float(numbers(stored.load(run.results, "watts")).rows[0][1].split()[0].replace("−", "-")) == pytest.approx(
        mean, rel=2e-3, abs=0
    )
    printed = call("rows", run.config, "watts", "--algorithm", "opt-pgs")[1]
    assert float(re.search(r"Mean total power: (\S+) W", printed)[1]) == pytest.approx(mean, rel=2e-3, abs=0)
    assert "0.000000" not in printed and "noise power = -70 dBm, minimum rate = 0.05 bit/s/Hz" in run.caption("watts")


def test_a_gap_in_watts_is_not_lost_below_the_first_threshold(run):
    chart = run.chart("watts-gap")
    ((curve,),) = (panel.curves for panel in chart.panels)
    assert chart.x_label.endswith("(W)") and curve.y[0] == 100 and curve.x[0] < 1e-13


def test_every_study_has_findings_with_numbers_and_none_calls_an_open_proof_an_optimum(run):
    for study in load(run.config).studies:
        scores = scores_of(run.results, study)
        said = " ".join(f"{one.statement} {one.detail} {one.problem}" for one in findings(scores))
        assert said and not re.search(r"\b(nan|inf)\b|optimum", said), study
        assert (ranges(scores) is None) == (study == "hopeless")


def test_the_audit_passes(run):
    assert run.findings(replays=10) == []


def test_the_audit_finds_a_row_that_was_solved_for_other_weights_or_another_seed(run, tmp_path):
    copy, row = run.copy(tmp_path), run.rows("mean", "algorithm == 'pgs'").iloc[0]
    copy.forge(row, alpha=[1.0, 0.0], objective=row.rates[0], seed=5)
    assert {problem.split()[0] for problem in copy.findings()} == {"`alpha`", "`seed`"}
