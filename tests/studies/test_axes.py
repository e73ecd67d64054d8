"""The axes beyond the paper's four, other units, and the kinds cdf and map."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import igs
from igs.config.load import load
from tests import jobs
from tests.studies.conftest import Run

CONFIG = """\
channels:
  fading: {model: rayleigh, realizations: 5}
  far: {model: rayleigh, realizations: 5, mean_gain_db: -90}
algorithms:
  own: {method: "mine:backed_off"}
studies:
  users: &base {channels: fading, algorithms: [pgs, fp-igs], snr_db: 10, users: [3, 2]}
  varied: {<<: *base, users: 2, algorithms: [own, fp-igs], vary: {share: [0.5, 1], max_iterations: [1, 2, 3]}}
  curves: {<<: *base, users: 2, snr_db: [0, 10], hwd_variance: 0.5, kappa: [0, 1], curves: kappa, show: gain_percent}
  cdf: {<<: *base, users: 2, kind: cdf}
  map: {<<: *base, users: 2, kind: map, snr_db: [0, 5, 10], cross_gain_db: [-10, 0], show: gain}
  region: {<<: *base, users: 2, kind: region, realization: all, points: 5, time_sharing: [pgs]}
  budget: {channels: far, algorithms: [pgs], power_dbm: [0, 10], noise_dbm: -90, evm_percent: 8}
  watts: {channels: far, algorithms: [pgs], power: [1e-4, 1e-2], noise: 1e-12, x: power}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("axes")
    (folder / "mine.py").write_text("def backed_off(scenario, alpha, share):\n    return share * scenario.power, 0\n")
    return Run.of(folder, CONFIG)


def solved(method, users=2, power=10, **keys):
    return igs.solve(igs.Scenario(igs.rayleigh(5, users), power, **keys), method)


def test_each_number_of_users_has_its_own_draw(run):
    table = run.summary("users").query("algorithm == 'pgs'")
    assert table["users"].tolist() == [2, 3] and run.chart("users").x_scale == "count"
    np.testing.assert_allclose(table["mean"], [solved("pgs", users).objective.mean() for users in (2, 3)])


def test_vary_reaches_each_algorithm_that_has_the_option(run):
    table = run.summary("varied").set_index(["algorithm", "share", "max_iterations"])["mean"]
    scenario = igs.Scenario(igs.rayleigh(5), 10)
    assert table["own", 0.5, 3] == pytest.approx(igs.rates(scenario, 5).min(axis=1).mean())
    assert table["fp-igs", 1, 2] == pytest.approx(igs.solve(scenario, "fp-igs", max_iterations=2).objective.mean())
    assert run.rows("varied").groupby("algorithm").shard.nunique().to_dict() == {"fp-igs": 3, "own": 2}


def test_curves_share_a_panel_and_a_gain_leaves_out_the_baseline(run):
    ((proper, improper),) = (panel.curves for panel in run.chart("curves").panels)
    ours, base = (solved(name, hwd_variance=0.5, hwd_complementary=0.5).objective.sum() for name in ("fp-igs", "pgs"))
    assert (proper.label, improper.label) == (r"FP-IGS, $\kappa$ = 0", r"FP-IGS, $\kappa$ = 1")
    assert proper.style != improper.style
    assert improper.y[1] == pytest.approx(100 * (ours / base - 1))


def test_the_distribution_is_the_sorted_sample(run):
    table = run.summary("cdf").query("algorithm == 'pgs'")
    np.testing.assert_allclose(table["value"], np.sort(solved("pgs").objective))
    assert table["probability"].tolist() == [0.2, 0.4, 0.6, 0.8, 1]


def test_a_map_has_a_cell_for_each_point(run):
    chart = run.chart("map")
    assert (chart.x_names, chart.y_names, len(chart.panels)) == (("0", "5", "10"), ("-10", "0"), 1)
    assert chart.panels[0].cells[1, 2] == pytest.approx((solved("fp-igs").objective - solved("pgs").objective).mean())


def test_a_mean_region_averages_each_weight(run):
    table = run.summary("region").query("algorithm == 'pgs' and not time_sharing")
    scenario = igs.Scenario(igs.rayleigh(5), 10)
    means = [igs.solve(scenario, "pgs", alpha=(first, 1 - first)).rates.mean(axis=0) for first in table["alpha_1"]]
    np.testing.assert_allclose(table[["rate_1", "rate_2"]], means, atol=1e-9)
    assert table["n_converged"].tolist() == [5] * 5


def test_engineers_units_mean_the_same_problem_and_label_the_axis(run):
    table = run.summary("budget")
    assert (table["power_dbm"].tolist(), table["evm_percent"].tolist()) == ([0, 10], [8, 8])
    expected = [solved("pgs", power=power, hwd_variance=0.0064).objective.mean() for power in (1, 10)]
    np.testing.assert_allclose(table["mean"], expected)
    assert "dBm" in run.chart("budget").x_label and "EVM = 8%" in run.caption("budget")
    watts = run.chart("watts")
    assert (watts.x_label, watts.x_scale, *watts.panels[0].curves[0].x) == ("Power budget $P$", "log", 1e-4, 1e-2)


def test_every_study_has_its_exports_its_section_and_its_audit(run, call):
    jobs.run(run.config, None)
    for study in load(run.config).studies:
        assert list(pd.read_csv(run.results.export(study, ".csv"))) == list(run.summary(study))
        assert run.results.figure(study).stat().st_size and f"figures/{study}.pdf" in run.results.report.read_text()
    assert run.findings(replays=30) == []
    mean = run.summary("users").query("algorithm == 'pgs' and users == 3")["mean"].item()
    assert f"{mean:.6f}" in call("rows", run.config, "users", "--algorithm", "pgs", "--where", "users=3")[1]


@pytest.mark.full
@pytest.mark.parametrize("study", ["map", "cdf", "curves", "budget"])
def test_latex_compiles(run, tmp_path, study):
    jobs.run(run.config, ["export"])
    source = shutil.copy(run.results.export(study, ".tex"), tmp_path)
    done = subprocess.run(["pdflatex", "-halt-on-error", source], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("channels: one, snr_db: 0, users: [2, 3]", "users: only a model can be drawn"),
        ("channels: fading, snr_db: 0, users: [2, 3], alpha: [1, 2]", "alpha: needs 3 entries"),
        ("channels: fading, snr_db: 0, vary: {peak: [1, 2]}", "vary.peak: neither an algorithm"),
        ("channels: fading, snr_db: 0, vary: {max_iterations: [0, 1]}", "vary.max_iterations: "),
        ("channels: fading, snr_db: 0, vary: {kappa: [0, 1]}", "a key of the study itself"),
        ("channels: fading, snr_db: [0, 1], x: snr_db, curves: power", "curves: this axis is already `x`"),
        ("channels: fading, snr_db: [0, 1], kind: map", "needs two axes"),
        ("channels: fading, snr_db: 0, kind: convergence, realization: all", "give its number"),
        ("channels: fading, power_dbm: 0", "needs `noise_dbm` too"),
        ("channels: fading, snr_db: 0, users: [2, 7], constellation: qpsk", "limit of 4,096; use fewer users"),
        ("channels: fading, snr_db: 0, hwd_variance: 0, evm_percent: 3", "not both"),
    ],
)
def test_mistakes(refusal, keys, message):
    assert message in refusal(f"algorithms: [pgs, fp-igs], {keys}")


@pytest.mark.parametrize(
    "config", sorted(Path(__file__).parents[2].glob("examples/*/config.yaml")), ids=lambda path: path.parent.name
)
def test_the_examples_can_be_planned(config):
    assert jobs.planned(config).plan.jobs
