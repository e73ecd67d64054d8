"""What users' functions do in earnest: they return truth values, forget phases and designs, and get edited."""

import json

import pytest
from scipy.stats import binomtest

import igs
from igs.outputs.table import table_source
from igs.summary import stored

CONFIG = """
channels: {c: {model: rayleigh, realizations: 20}}
algorithms: {half: {method: mine:half}, alone: {method: mine:alone, own_rates: true}}
studies:
  s: {channels: c, algorithms: [half], snr_db: 10, kappa: 0.5, hwd_variance: [0, 0.1], metric: METRIC}
"""
MORE = """
def below(scenario, solution, target):
    return solution.rates.min(axis=-1) < target

def spent(scenario, solution):
    return solution.p.sum(axis=-1)

def powers(rng, users):
    return rng.exponential(size=(users, users))
"""


@pytest.mark.parametrize("target", [0, 0.3])
def test_the_mean_of_truth_values_has_wilsons_interval(project, target):
    made = project(CONFIG.replace("METRIC", f"{{function: mine:below, target: {target}}}"), MORE)
    row = made.summary("s").iloc[0]
    expected = binomtest(round(20 * row["mean"]), 20).proportion_ci(method="wilson")
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(tuple(expected), abs=1e-12)
    source = table_source(stored.load(made.results, "s"))
    assert f"{expected.high:.3g}]" in source and f"target = {target}." in source
    assert "SNR = 10 dB." in source and r"$\kappa$ = 0.5." in source


@pytest.mark.parametrize("use", ["metric: mine:spent", "objective: {function: mine:fair, price: 1}"])
def test_a_reference_curve_without_a_design_is_named_as_the_cause(project, use):
    with pytest.raises(igs.InputError, match="reference curve returns no `p` and `q`"):
        project(CONFIG.replace("[half]", "[alone]").replace("metric: METRIC", use), MORE)


def test_a_model_without_phases_gets_a_note(project, capsys):
    project(CONFIG.replace("METRIC", "sum_rate").replace("rayleigh", "mine:powers"), MORE)
    assert "mine:powers gives real channels" in capsys.readouterr().out


def test_the_audit_says_which_module_was_edited_since_the_run(project, call):
    made = project(CONFIG.replace("METRIC", "sum_rate"))

    def notes():
        return json.loads(call("audit", made.config, "--json", "--code", made.config.parent)[1])["notes"]

    assert notes() == []
    made.edit("mine.py", "power / 2", "power / 3")
    assert notes()[0].startswith("Changed since the run: mine.py.")


def test_an_objective_that_was_written_for_one_design_is_told_of_the_batch():
    scenario = igs.Scenario(igs.rayleigh(1)[0], 10)
    with pytest.raises(igs.InputError, match="It gets a whole batch"):
        igs.solve(scenario, "ms-pgs", objective=lambda rates, power: min(rates[0], rates[-1]))
    with pytest.raises(igs.InputError, match=r"functools\.partial"):
        igs.solve(scenario, "ms-pgs", objective=lambda rates, power: rates.sum(axis=-1), blocklength=50)
