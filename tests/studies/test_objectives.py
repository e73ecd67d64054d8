"""Other objectives in a study: the rows, the means, the captions and the audit."""

import re
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

import igs
from tests.studies.conftest import Run, scenario_of

CONFIG = """\
channels: {fading: {model: rayleigh, realizations: 8}}
algorithms:
  short: {method: opt-igs, max_nodes: 2, starts: 0}
  full: {method: "mine:full_power"}
studies:
  least: &base
    channels: fading
    objective: min-power
    vary: {min_rates: [0.7, 9]}
    algorithms: [opt-pgs, opt-igs, full]
    snr_db: 10
    hwd_variance: 0.1
    kappa: 0.9
  sum: {<<: *base, vary: {}, objective: sum-rate, algorithms: [wmmse, opt-pgs, opt-igs]}
  efficiency: {<<: *base, vary: {circuit_power: 5}, objective: energy-efficiency, algorithms: [opt-pgs, ms-igs]}
  paper: {<<: *base, vary: {}, objective: max-min, algorithms: [pgs, opt-igs]}
  misled: {<<: *base, vary: {}, objective: max-min, algorithms: [pgs, opt-igs], metric: sum_rate}
  wide: {<<: *base, vary: {}, objective: max-min, algorithms: [pgs, short], snr_db: [10, 20]}
"""
SCENARIO = igs.Scenario(igs.rayleigh(8), 10, 1, 0.1, 0.09)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objectives")
    (folder / "mine.py").write_text("def full_power(scenario, alpha):\n    return scenario.power, 0\n")
    return Run.of(folder, CONFIG)


def test_means_cover_the_channels_on_which_every_algorithm_is_feasible(run):
    proper, best = (igs.solve(SCENARIO, name, objective=igs.MinPower(0.7)) for name in ("opt-pgs", "opt-igs"))
    reached = igs.rates(SCENARIO, 10).min(axis=1) >= 0.7
    assert 0 < reached.sum() < np.isfinite(proper.objective).sum() < 8
    table = run.summary("least").set_index(["min_rates", "algorithm"])
    row = table.loc[0.7, "opt-pgs"]
    assert (row["n"], row["n_infeasible"]) == (reached.sum(), np.isnan(proper.objective).sum())
    assert row["share_infeasible"] == row["n_infeasible"] / 8
    assert row["mean"] == pytest.approx(proper.objective[reached].mean())
    assert row["bound"] == pytest.approx(proper.bound[reached].mean())
    assert table.loc[(0.7, "full"), ["n_not_found", "n_infeasible"]].tolist() == [8 - reached.sum(), 0]
    assert table.loc[(0.7, "full"), "gap"] == pytest.approx(20 - best.objective[reached].mean())
    assert table.loc[9, "n"].eq(0).all() and table.loc[9, "mean"].isna().all()
    assert "only over the channels on which every algorithm is feasible" in run.caption("least")
    assert [curve.y[-1] for curve in run.chart("least").panels[1].curves] == [100] * 3


def test_the_sum_rate_is_the_default_metric_and_the_caption_names_it(run):
    table = run.summary("sum").set_index("algorithm")
    assert table.loc["wmmse", "mean"] == pytest.approx(igs.solve(SCENARIO, "wmmse").rates.sum(axis=1).mean())
    assert table.loc["opt-igs", "gain"] > 0 and set(table["baseline"]) == {"opt-pgs"}
    assert "OPT-IGS is the certified optimum of the sum rate, without time sharing" in run.caption("sum")
    assert run.chart("sum").y_label == "Mean sum rate (bit/s/Hz)"


def test_a_metric_that_was_not_optimised_is_marked_and_has_no_gap(run):
    table = run.summary("misled")
    assert not table["optimised"].any() and table[["gap", "bound"]].isna().all(axis=None)
    assert "not optimised" in run.chart("misled").y_label and "sum rate was not optimised" in run.caption("misled")
    assert run.summary("paper")["optimised"].all() and run.summary("paper")["gap"].notna().all()


def test_a_wide_bound_is_shown_and_not_called_certified(run):
    rows = run.summary("wide").query("algorithm == 'short'")
    assert (rows["bound"] > rows["mean"] + 0.01).all()
    (bound,) = (curve for curve in run.chart("wide").legend() if "bound" in curve.label)
    np.testing.assert_array_equal(bound.y, rows["bound"])
    assert "certified" not in run.caption("wide") and "proof stayed open" in run.caption("wide")
    assert not any("bound" in curve.label for curve in run.chart("paper").legend())


def test_no_documented_query_pools_other_rows_with_the_papers(run, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/reference/results.md").read_text(encoding="utf-8")
    monkeypatch.chdir(run.config.parent)
    means = duckdb.connect().sql(re.search(r"```sql\n(.*?)```", page, re.DOTALL)[1]).df()
    assert set(means["n"]) == {8}
    assert means.query("algorithm == 'opt-igs'")["rate"].item() == pytest.approx(run.summary("paper")["mean"][0])


def test_no_documented_query_takes_a_missing_number_for_a_large_one(run, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/reference/results.md").read_text(encoding="utf-8")
    monkeypatch.chdir(run.config.parent)
    answers = [
        duckdb.connect().sql(query).df() for query in re.findall(r"```sql\n((?:SELECT|WITH).*?)```", page, re.DOTALL)
    ]
    assert not any(answer.isna().any(axis=None) for answer in answers)
    proved = pd.read_parquet(run.results.shards).dropna(subset=["upper_bound", "objective"])
    assert answers[-1]["proofs"].sum() == len(proved) > 0


def test_the_audit_and_the_replay_pass(run):
    assert run.findings(replays=60) == []


@pytest.mark.parametrize(
    ("study", "query", "changes", "words"),
    [
        ("sum", "algorithm == 'wmmse'", {"objective": 9.0}, "the rates give"),
        ("sum", "algorithm == 'wmmse'", {"bound": 99.0}, "nothing was proved"),
        ("efficiency", "algorithm == 'ms-igs'", {"objective": 9.0}, "the rates give"),
        ("least", "algorithm == 'opt-igs' and status == 'converged'", {"bound": 99.0}, "below its own bound"),
        ("least", "algorithm == 'opt-igs' and status == 'converged'", {"bound": 0.0}, "does not certify"),
        ("least", "status == 'not_found'", {"status": "infeasible"}, "nothing was proved"),
        ("least", "status == 'not_found'", {"status": "converged", "objective": 0.0}, "miss the least rates"),
    ],
)
def test_the_audit_names_a_wrong_row(run, tmp_path, study, query, changes, words):
    copy = run.copy(tmp_path)
    copy.forge(run.rows(study, query).iloc[0], **changes)
    assert any(words in problem for problem in copy.findings())


def test_the_audit_refutes_a_false_infeasibility(run, tmp_path):
    copy, nothing = run.copy(tmp_path), dict.fromkeys(("p", "q_re", "q_im", "rates"), (0.0, 0.0))
    feasible = run.rows("least", "algorithm == 'opt-pgs' and status == 'converged'").realization.iloc[0]
    row = run.rows("least", f"algorithm == 'opt-igs' and status == 'converged' and realization == {feasible}").iloc[0]
    copy.forge(row, status="infeasible", objective=np.nan, bound=np.nan, **nothing)
    assert any("the status infeasible is false" in problem for problem in copy.findings())


def test_a_design_that_meets_its_least_rates_to_a_hair_refutes_a_bound(tmp_path):
    study = "{channels: c, objective: {name: min-power, min_rates: 0.3}, algorithms: [ms-igs, opt-igs], snr_db: 20}"
    run = Run.of(tmp_path, f"channels: {{c: {{model: rayleigh, realizations: 8}}}}\nstudies: {{s: {study}}}")
    rivals = run.rows("s", "algorithm == 'ms-igs'")
    short = rivals[rivals.rates.map(min).between(0.3 - 1e-9, 0.3, "neither")].realization.iloc[0]
    row = run.rows("s", f"algorithm == 'opt-igs' and realization == {short}").iloc[0]
    assert run.findings() == []
    p, q = 1.5 * row.p, 1.5 * (row.q_re + 1j * row.q_im)
    design = {"p": p, "q_re": q.real, "q_im": q.imag, "rates": igs.rates(scenario_of(row), p, q)}
    run.forge(row, **{name: list(value) for name, value in design.items()}, objective=p.sum(), bound=p.sum())
    assert any("is false" in problem for problem in run.findings())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("objective: sum-rate, algorithms: [pgs]", "(item 1): pgs solves only max-min"),
        ("objective: sum-rate, vary: {min_rate: [1]}, algorithms: [ms-igs]", "Did you mean 'min_rates'"),
        ("objective: sumrate, algorithms: [ms-igs]", "Did you mean 'sum-rate'"),
        ("objective: min-power, algorithms: [ms-igs]", "objective: min-power needs the parameter 'min_rates'"),
        ("objective: {name: min-power, min_rates: [1, 1, 1]}, algorithms: [ms-igs]", "min_rates has 3 entries"),
        ("objective: {name: min-power, min_rates: 1}, alpha: [1, 2], algorithms: [ms-igs]", "takes no alpha"),
        ("objective: sum-rate, kind: region, algorithms: [ms-igs]", "a region is traced with the objective max-min"),
    ],
)
def test_mistakes(refusal, keys, message):
    assert message in refusal(f"channels: fading, snr_db: 0, {keys}")
