import re
import shutil

import numpy as np
import pytest

import igs
from igs.audit.folder import audit
from igs.audit.lookup import rows_of_point
from igs.planning import code
from tests import jobs

ALL = """
realizations_per_shard: 2
channels:
  cell: {model: mine:drop, realizations: 3, spread: 0.5}
  plain: {model: rayleigh, realizations: 2}
algorithms:
  half: {method: mine:half}
  alone: {method: mine:alone, own_rates: true}
studies:
  fair: {channels: plain, algorithms: [ms-pgs], snr_db: 10, objective: {function: mine:fair}, metric: mine:jain}
  cell: {channels: cell, algorithms: [pgs], snr_db: 10, kind: cdf, metric: mine:jain}
  own: {channels: plain, algorithms: [half, alone, opt-pgs], snr_db: 10, metric: rate_2}
"""


def one_study(study, channels="{model: rayleigh, realizations: 3}"):
    algorithms = "{half: {method: mine:half}, lonely: {method: mine:lonely}}"
    return f"channels: {{c: {channels}}}\nalgorithms: {algorithms}\nstudies: {{s: {{channels: c, {study}}}}}\n"


def stale_summaries(diff):
    return sorted(output.name for output in diff.stale if output.rule == "summarize")


def test_an_edit_solves_only_what_depends_on_it_even_within_one_file(project):
    made = project(ALL)
    for old, new, solved, summarized in [
        ("import numpy as np", "import numpy as np  # arrays", [], []),
        ("FLOOR = 0.0", "from math import pi\nFLOOR = pi", [], ["cell", "fair"]),
        ("np.log(rates)", "np.log2(rates)", ["ms-pgs"], ["fair"]),
        ("rng.normal(1,", "rng.normal(2,", ["pgs", "pgs"], ["cell"]),
        ("power / 2", "power / 3", ["half"], ["own"]),
    ]:
        made.edit("mine.py", old, new)
        diff = made.run()
        assert (jobs.to_solve(diff), stale_summaries(diff)) == (solved, summarized)
    rates = np.stack(made.rows("fair")["rates"]) + np.pi
    assert made.summary("fair")["mean"][0] == pytest.approx(np.mean(rates.sum(1) ** 2 / (2 * (rates**2).sum(1))))
    assert made.summary("own").set_index("algorithm")["mean"]["half"] == pytest.approx(
        np.stack(made.rows("own", "algorithm == 'half'")["rates"])[:, 1].mean()
    )


@pytest.mark.parametrize(
    "source",
    [
        "def g(): return 1\ndef f(a, b): return g()",
        "def g(): return 1\ndef f(a, b): return globals()['g']()",
        "def g(): return 1\nTABLE = {'g': g}\ndef f(a, b): return TABLE['g']()",
        "X = 1\ndef g(): return X\ndef f(a, b=X): return b",
        "X = 1\nX += 5\ndef f(a, b): return X",
        "X = [0]\nX[0] = 1\ndef f(a, b): return X",
        "from box import keep, run\n@keep\ndef g(): return 1\ndef f(a, b): return run()",
        "import back\ndef g(): return 1\ndef f(a, b): return back.run()",
        "class C:\n def m(self): return g()\ndef g(): return 1\ndef f(a, b): return C().m()",
    ],
)
def test_all_that_a_function_can_reach_counts_as_its_code(tmp_path, source):
    (tmp_path / "back.py").write_text("def run():\n from mine import g\n return g()")
    hashes = set()
    for text in (source, source.replace("1", "2")):
        (tmp_path / "mine.py").write_text(text)
        hashes.add(code.identity("mine:f", tmp_path))
    assert len(hashes) == 2


def test_shards_that_are_named_after_a_whole_module_are_kept(project, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(code, "reached_by", lambda name, module: module)
        made = project(one_study("algorithms: [half], snr_db: 0"))
    assert jobs.to_solve(made.run()) == []


READERS = """
import importlib
def weighted(rates, power, table): return rates @ np.loadtxt(table)
def scaled(scenario, solution, table): return solution.rates @ np.loadtxt(table)
def measured(rng, users, table): return np.diag(np.loadtxt(table)) * importlib.import_module("extra").GAIN
"""


def test_the_data_and_the_helpers_of_each_kind_are_watched(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "abc":
        (tmp_path / f"{name}.txt").write_text("1 1")
    (tmp_path / "extra.py").write_text("GAIN = 1")
    study = "algorithms: [half], power: 2, objective: {function: mine:weighted, table: a.txt}, "
    study += "metric: {function: mine:scaled, table: b.txt}"
    made = project(one_study(study, "{model: mine:measured, realizations: 2, table: c.txt}"), READERS)
    assert (made.results.source / "extra.py").read_text() == "GAIN = 1"
    for name, old, new, solved, mean in [
        ("a.txt", "1 1", "1 2", ["half"], 2),
        ("b.txt", "1 1", "1 3", [], 4),
        ("c.txt", "1 1", "1 0", ["half"], 1),
        ("extra.py", "1", "3**0.5", ["half"], 2),
    ]:
        made.edit(name, old, new)
        assert jobs.to_solve(made.run()) == solved
        assert made.summary("s")["mean"][0] == pytest.approx(mean)
    assert not stale_summaries(made.run())


def test_a_top_up_or_another_shard_size_changes_no_channel(project):
    noisy = "def noisy(rng, users): return drop(rng, users) + np.random.rand()"
    made = project(one_study("algorithms: [pgs], snr_db: 0", "{model: mine:noisy, realizations: 3}"), noisy)
    before = np.stack(made.rows("s")["channel_re"])
    made.edit("config.yaml", "realizations: 3}}", "realizations: 5}}\nrealizations_per_shard: 2")
    made.run()
    after = np.stack(made.rows("s")["channel_re"])
    np.testing.assert_array_equal(after[:3], before)
    assert len(np.unique(after)) == after.size
    made.edit("config.yaml", "realizations: 5", "realizations: 6")
    assert jobs.to_solve(made.run()) == ["pgs"]


ANTENNAS = """
def array(rng, users, rx_antennas, tx_antennas): return rng.normal(size=(users, rx_antennas, tx_antennas))
def sent(scenario, solution): return solution.p.trace(0, -2, -1).real.sum(axis=1) / scenario.power[0]
"""


def test_a_model_and_a_metric_take_antennas_and_a_downlink(project):
    study = "algorithms: [wmmse], objective: sum-rate, snr_db: 10, tx_antennas: [1, 2], metric: mine:sent"
    made = project(one_study(study, "{model: mine:array, realizations: 2, users: 3, downlink: true}"), ANTENNAS)
    np.testing.assert_allclose(made.summary("s")["mean"], [1, 1], rtol=1e-3)
    assert [len(row) for row in made.rows("s")["channel_re"]] == [9, 9, 18, 18]
    assert made.findings() == []


def test_an_option_of_the_objective_can_be_swept(project):
    made = project(one_study("algorithms: [half], power: 2, objective: mine:fair, vary: {price: [0, 1]}"))
    assert np.diff(made.summary("s")["mean"]) == pytest.approx(-2)


def test_minus_infinity_stays_in_the_mean(project):
    study = "algorithms: [half, lonely], baseline: half, snr_db: [0, 10], objective: {function: mine:fair}"
    made = project(one_study(study))
    lonely = made.summary("s").query("algorithm == 'lonely'")
    assert (lonely[["mean", "median", "gain"]] == -np.inf).all(axis=None)
    assert (lonely[["n", "n_minus_inf"]] == 3).all(axis=None)
    assert lonely[["ci_low", "gain_percent"]].isna().all(axis=None)
    assert made.findings(replays=12) == []


@pytest.mark.parametrize(
    ("study", "channels", "body", "message"),
    [
        ("metric: mine:bad", None, "return 1 / int(b.rates[:, 0].max() < 3) + b.objective", "failed on realization 1"),
        ("metric: mine:bad", None, "return np.sqrt(3 - b.rates[:, 0])", "returned NaN on realization 1"),
        ("metric: mine:bad", None, "return b.rates", r"returned the shape \(3, 2\) on realizations 0 to 1"),
        ("objective: mine:bad", None, "return np.sqrt(3 - a[..., 0])", "returned NaN on realization 1"),
        ("", "{model: mine:bad, realizations: 1}", "return 1 / 0", r"failed on realization 0 \(mine.py, line \d+\)"),
        ("", "{model: mine:bad, realizations: 1}", "return np.ones((2, 2, 2, 2))", "returned no .*`rx_antennas`"),
        ("", "{model: mine:bad, realizations: 1}", "return np.full((2, 2), np.nan)", "returned no .*0: .*finite"),
    ],
)
def test_an_error_names_the_function_the_point_and_the_realization(project, study, channels, body, message):
    matrices = "{matrix: [[[1, 0], [0, 1]], [[9, 0], [0, 9]]]}"
    with pytest.raises(igs.InputError, match=f"mine:bad {message}") as error:
        project(one_study(f"algorithms: [half], snr_db: 3, {study}", channels or matrices), f"def bad(a, b): {body}")
    assert ("channel set c" if channels else "snr_db=3") in str(error.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("spread:", "spred:", "line 4.*drop has no such option. Did you mean 'spread'"),
        ("mine:drop", "mine:dorp", "has no function 'dorp'"),
        ("function: mine:fair", "function: mine:fair, prize: 1", "fair has no such option. Did you mean 'price'"),
        ("function: mine:fair", "function: fair", "mymodule:myfunction"),
        ("cdf, metric: mine:jain", "cdf, metric: yours:jain", "there is no yours.py"),
        ("rate_2", "rate_3", "has only 2 users"),
        ("rate_2", "rate_0", "users count from 1"),
        ("own_rates: true", "own_rates: 2", "must be true or false"),
        ("[ms-pgs]", "[pgs]", "not mine:fair. Use ms-igs"),
    ],
)
def test_a_mistake_is_found_when_the_config_is_read(project, old, new, message):
    with pytest.raises(igs.InputError, match=re.compile(message, re.DOTALL)):
        project(ALL.replace(old, new), "raise SystemExit('it was run')")


def test_own_rates_are_stored_as_given_and_take_no_role(project):
    made = project(ALL.replace("metric: rate_2", "constellation: [gaussian, qpsk]"))
    rows, summary = made.rows("own", "algorithm == 'alone'"), made.summary("own")
    gains = np.abs(np.stack(rows["channel_re"]) + 1j * np.stack(rows["channel_im"]))[:, [0, 3]] ** 2
    np.testing.assert_allclose(np.stack(rows["rates"]), np.log2(1 + 10 * gains))
    assert np.isnan(np.stack(rows["p"])).all()
    assert set(summary.query("own_rates")["algorithm"]) == {"alone"}
    assert "alone" not in {*summary["baseline"], *summary["reference"]}
    assert made.findings(replays=30) == []  # the curve lies above the bound of opt-pgs, and refutes nothing


def test_a_function_that_has_the_option_own_rates_keeps_it(project):
    config = one_study("algorithms: [half], power: 2").replace("mine:half", "mine:older, own_rates: true")
    made = project(config, "def older(scenario, alpha, own_rates=False): return scenario.power * own_rates, 0")
    assert (np.stack(made.rows("s")["p"]) == 2).all()


def test_a_folder_keeps_the_source_and_never_runs_it(project, tmp_path):
    made = project(ALL, f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    copy, original = made.results.source / "mine.py", tmp_path / "mine.py"
    assert copy.read_bytes() == original.read_bytes()
    (tmp_path / "ran").unlink()
    found = audit(made.results, replays=50)
    opened = igs.open_results(made.results.root)
    assert rows_of_point(made.results, "fair", None, {})[1].value == opened.summary("fair")["mean"][0]
    assert not (tmp_path / "ran").exists()
    assert not found.findings
    assert found.unchecked == {"own_rates": 2, "objectives": 2, "metrics": 2, "channel_sets": 1}
    assert sum(note.startswith("Not checked") for note in found.notes) == 4

    made.forge(next(made.rows("fair").itertuples()), objective=7.0)
    assert any("mine:fair now gives" in problem for problem in made.findings())
    copy.write_text("")
    assert any("altered" in problem for problem in made.findings())
    made.config.write_text(
        "channels: {c: {matrix: [[1, 0], [0, 1]]}}\nstudies: {s: {channels: c, algorithms: [pgs], power: 1}}"
    )
    shutil.move(original, tmp_path / "gone.py")
    made.run()
    assert not copy.exists()
