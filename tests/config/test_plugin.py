"""A user's own algorithm: its check in the config, its fingerprint and its run."""

import sys
from pathlib import Path

import numpy as np
import pytest

import igs
from igs.algorithms import revisions
from igs.algorithms.outcome import solve_problems
from igs.algorithms.own.function import FunctionSolver
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.solver import Setup
from igs.config.load import load
from igs.errors import InputError
from igs.objectives import MAX_MIN
from igs.planning import code
from igs.store import reader
from tests import jobs

CHANNELS = np.array([np.diag([gain, 1.0]) for gain in (1, 2, 3)])
BUILT_IN = "method: fp-igs, max_iterations: 50"


def solve(folder, body, rows=slice(None), head="scenario, alpha", **options):
    (folder / "mine.py").write_text(f"import numpy as np\ndef f({head}):\n    {body}\n")
    batch = igs.Scenario(CHANNELS[rows], power=3)
    return as_in_a_job("mine:f", folder, batch, options, np.arange(40, 43)[rows])


def as_in_a_job(method, folder, batch, options, realizations):
    alpha = np.full((len(realizations), batch.users), 1 / batch.users)
    problems = Problems.of_study(batch, MAX_MIN, alpha, realizations)
    outcome = solve_problems(problems, FunctionSolver(method), Setup("python", options, seed=5, folder=folder))
    return igs.Solution.of(outcome, MAX_MIN, batched=True)


def test_the_rates_are_ours(tmp_path):
    found = solve(tmp_path, "return share * scenario.power, 0", head="scenario, alpha, share", share=1 / 3)
    np.testing.assert_allclose(found.rates, np.log2([[2, 2], [5, 2], [10, 2]]))
    np.testing.assert_allclose(found.objective, 1)
    assert np.isnan(found.upper_bound).all()
    assert "mine" not in sys.modules


@pytest.mark.parametrize("draw", ["rng.random(2)", "np.random.rand(2)"])
def test_random_numbers_do_not_depend_on_the_block(tmp_path, draw):
    whole, last = (solve(tmp_path, f"return {draw}, 0", rows, "s, a, rng").p for rows in (slice(3), slice(2, 3)))
    assert len(np.unique(whole)) == 6
    np.testing.assert_array_equal(whole[2:], last)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return scenario.channel.real[0] * 2, 0", r"realization 41: p\[0\] must lie between"),
        ("return [1, 1], [0, 2j]", r"realization 40: q\[1\] must not exceed p"),
        ("return [1, np.nan], 0", "realization 40: .* finite"),
        ("return [1, 1]", "realization 40: .* shape"),
        ("return scenario.power", "return p, q"),
        ("pass", "return p, q"),
        ("return [1, 1], 0 / (3 - int(scenario.channel[0, 0].real))", r"42 \(mine.py, line 3\): ZeroDivisionError"),
        ("raise SystemExit(0)", "realization 40 .*SystemExit"),
        ("pass\nimport absent_package", r"cannot be imported \(mine.py, line 4\): ModuleNotFoundError"),
    ],
)
def test_a_failure_names_the_realization(tmp_path, body, message):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, body)


def test_the_fingerprint_follows_local_imports_and_runs_nothing(tmp_path):
    files = {
        "mine.py": "raise SystemExit\ndef f(s, a):\n    from tools import search\n",
        "tools/__init__.py": "",
        "tools/search.py": "from .steps import STEP\n",
        "tools/steps.py": "import mine\nSTEP = 1\n",
        "tools/unused.py": "",
    }
    (tmp_path / "tools").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    before = code.identity("mine:f", tmp_path)
    for name, text in files.items():
        (tmp_path / name).write_text(f"# a comment\n{text}")
        assert code.identity("mine:f", tmp_path) == before
        (tmp_path / name).write_text(f"{text}more = 1\n")
        assert (code.identity("mine:f", tmp_path) == before) == (name == "tools/unused.py")
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("absent:f", "method: there is no absent.py"),
        ("mine.py:f", "method: write `mymodule:myfunction`"),
        ("../mine:f", "method: write"),
        ("signal:f", "already has a module"),
        ("mine:ff", "no function 'ff'"),
        ("broken:f", r"broken\.py, line 2"),
        ("mine:f", "needs the option `steps`"),
        ("mine:f, step: 3", "long.step: .* Did you mean 'steps'"),
        ("mine:g", "must take a scenario and the weights"),
    ],
)
def test_mistakes_show_before_any_job(edited, tmp_path, entry, message):
    (tmp_path / "mine.py").write_text("def f(scenario, alpha, steps, rng): pass\ndef g(scenario): pass\n")
    (tmp_path / "broken.py").write_text("\ndef f(:\n")
    with pytest.raises(InputError, match=f"line 5: .*{message}"):
        edited(BUILT_IN, f"method: {entry}")


def test_options_are_what_they_look_like(edited, tmp_path):
    (tmp_path / "mine.py").write_text("def f(scenario, alpha, **options): pass\n")
    config = edited(BUILT_IN, "method: mine:f, a: 1e-4, b: '7', c: [1, no], d: {e: word}")
    assert config.algorithm("long", ProblemKind(2)).options == {
        "a": 1e-4,
        "b": "7",
        "c": [1, False],
        "d": {"e": "word"},
    }


def test_the_example_beats_proper_signals_at_full_power():
    config = load(Path(__file__).parents[2] / "examples" / "own-algorithm" / "config.yaml")
    mine = config.algorithm("many", ProblemKind(3))
    batch = igs.Scenario(config.source("three-users").load(config.seed, 0, 5), power=30)
    found = as_in_a_job(mine.method, config.folder, batch, mine.options, np.arange(5))
    assert (found.objective > igs.rates(batch, 30).min(axis=1)).all()


STUDY = """seed: 4
realizations_per_shard: 2
channels: {fading: {model: rayleigh, realizations: 3}}
algorithms: {mine: {method: "mine:f"}}
studies:
  sweep: {channels: fading, algorithms: [mine], snr_db: 10, alpha: [1, 2]}
  steps: {kind: convergence, channels: fading, realization: 2, algorithms: [mine], snr_db: 10}
"""


def study(folder, source):
    (folder / "mine.py").write_text(f"import igs\nimport numpy as np\n{source}\n")
    (folder / "config.yaml").write_text(STUDY)
    return folder / "config.yaml"


def stored(plan, name, column):
    return np.concatenate([reader.read(job.path)[column] for job in plan.shards(name)])


def test_a_wrapper_is_stored_with_its_status_and_its_trace(call, tmp_path):
    source = "def f(s, a): return igs.solve(s, 'fp-igs', alpha=a, max_iterations=3, tolerance=1e-12)"
    plan = jobs.run(study(tmp_path, source)).plan
    scenario = igs.Scenario(stored(plan, "steps", "channel")[0], 10)
    expected = igs.solve(scenario, "fp-igs", max_iterations=3, tolerance=1e-12)
    assert list(stored(plan, "sweep", "status")) == ["iteration_limit"] * 3
    assert list(stored(plan, "sweep", "iterations")) == [3] * 3
    np.testing.assert_array_equal(stored(plan, "steps", "trace"), [expected.trace])
    assert call("audit", plan.results.root, "--replay", 4, "--code", tmp_path)[0] == 0


@pytest.mark.parametrize(
    "source",
    [
        "def f(s, a, rng, realization): return rng.random(2) * a * (1 + realization), 0",
        "@igs.batched\ndef f(s, a, rng, realization):\n"
        "    return [one.random(2) for one in rng] * a * (1 + realization[:, None]), 0",
    ],
    ids=["one by one", "batched"],
)
def test_a_study_and_igs_solve_make_the_same_calls(tmp_path, source):
    plan, names = jobs.run(study(tmp_path, source)).plan, {"igs": igs}
    exec(source, names)
    found = igs.solve(igs.Scenario(stored(plan, "sweep", "channel"), 10), names["f"], alpha=(1, 2), seed=4)
    np.testing.assert_array_equal(found.p, stored(plan, "sweep", "p"))
    assert len(np.unique(found.p)) == 6


@pytest.mark.parametrize(
    ("body", "again"),
    [
        ("return s.power, 0", False),
        ("return igs.solve(s, 'pgs').p, 0", False),
        ("return g(igs.solve(s, 'pgs').p)", False),
        ("best, n = None, 0\n    best, n = (igs.solve(s, 'pgs').p, 0), 1\n    return best", False),
        ("return tuple([np.linalg.solve(np.eye(2), s.power), 0])", False),
        ("return igs.solve(s, 'fp-igs')", True),
        ("from igs import solve as run\n    best = run(s, 'fp-igs')\n    return best", True),
        ("return max([igs.solve(s, 'fp-igs')], key=lambda one: one.objective)", True),
        ("best = s.power, 0\n    for best in [igs.solve(s, 'pgs')]: pass\n    return best", True),
    ],
)
def test_shards_of_revision_1_are_solved_again_only_if_they_lost_a_status(tmp_path, monkeypatch, body, again):
    config = study(tmp_path, f"def g(p): return p, 0\ndef f(s, a):\n    {body}")
    with monkeypatch.context() as patch:
        patch.delitem(revisions._LATER, revisions.OWN_CODE)
        jobs.run(config, ())
    diff = jobs.planned(config)
    assert len(jobs.to_solve(diff)) == 3 * again
    assert ("3 shards again: a returned Solution keeps its status" in diff.notice()) == again
