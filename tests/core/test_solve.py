"""What `igs.solve` promises for every algorithm."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import igs
from igs.algorithms.bound import Bound
from igs.algorithms.compiled.core import launch
from tests.core.problems import H1, drawn, fading, levels

MAX_MIN_METHODS = ["pgs", "s-igs", "fp-igs", "i-igs", "ms-igs", "opt-igs", "opt-pgs"]
every = pytest.mark.parametrize("algorithm", MAX_MIN_METHODS)


@every
@pytest.mark.parametrize("seed", range(6))
def test_the_design_is_feasible_and_scored_by_the_formula(algorithm, seed):
    scenario, alpha = drawn(seed)
    best = igs.solve(scenario, algorithm, alpha=alpha)
    assert np.all((np.abs(best.q) <= best.p) & (best.p <= scenario.power))
    assert np.array_equal(best.rates, igs.rates(scenario, best.p, best.q))
    assert best.objective == pytest.approx(levels(scenario, alpha, best.p, best.q).min())
    assert np.isnan(best.upper_bound) != algorithm.startswith("opt-")
    assert len(best.trace) == best.iterations
    assert best.trace[-1] == pytest.approx(best.objective)


@every
@pytest.mark.parametrize(("channel", "power"), [([[0, 1], [1, 1]], 1), (H1, [0, 1]), (H1, 0), (0 * H1, 1)])
def test_a_silent_user_makes_the_objective_zero(algorithm, channel, power):
    best = igs.solve(igs.Scenario(channel, power, 1, 0.1, 0.1), algorithm)
    assert (best.objective, best.status) == (0, "converged")


@every
def test_a_lone_link_has_its_closed_form(algorithm):
    best = igs.solve(igs.Scenario(H1, 1, 1, 0.5, 0.5), algorithm, alpha=np.eye(2))
    proper = algorithm in ("pgs", "opt-pgs", "i-igs")
    assert best.rates == pytest.approx(np.diag([1.1551, 1.4070] if proper else [1.2014, 1.4629]), abs=1e-4)


@every
def test_the_answer_depends_on_neither_the_batch_nor_the_cores(algorithm):
    channels = fading(0, 12 if algorithm in ("i-igs", "opt-igs") else 600, 2)
    channels[3, 0, 0] = 0

    def solve(part, cores):
        return igs.solve(igs.Scenario(part, 20, 1, 0.3, 0.2), algorithm, cores=cores)

    whole, backwards, alone = solve(channels, 1), solve(channels[::-1], 3), solve(channels[7], 1)
    for field in ("p", "q", "rates", "objective", "upper_bound", "status", "iterations"):
        np.testing.assert_array_equal(getattr(whole, field), getattr(backwards, field)[::-1])
        np.testing.assert_array_equal(getattr(whole, field)[7], getattr(alone, field))


@every
def test_measured_units_give_the_scaled_twins_objective(algorithm):
    channels = fading(1, 20, 2)
    measured, twin = igs.Scenario(1e-6 * channels, 2, 1e-13, 0.2, 0.1), igs.Scenario(channels, 20, 1, 0.2, 0.1)
    assert igs.solve(measured, algorithm).objective == pytest.approx(igs.solve(twin, algorithm).objective, abs=1e-3)


@pytest.mark.parametrize("algorithm", ["s-igs", "fp-igs", "i-igs", "ms-igs"])
@pytest.mark.parametrize("snr_db", [-30, 0, 30, 45, 60])
@pytest.mark.parametrize("distortion", [(0, 0), (1e-4, 1e-4), (0.5, 0.45)])
def test_no_solver_fails_over_ninety_decibels(algorithm, snr_db, distortion):
    count = {"i-igs": 15, "ms-igs": 50}.get(algorithm, 500)
    scenario = igs.Scenario(fading(2, count, 2), 10 ** (snr_db / 10), 1, *distortion)
    assert "solver_failed" not in igs.solve(scenario, algorithm).status


@pytest.mark.parametrize("algorithm", ["s-igs", "fp-igs", "ms-igs"])
def test_a_failure_is_reported_with_a_feasible_design(algorithm, monkeypatch):
    scenario, alpha = drawn(2)
    monkeypatch.setattr(launch, "SOLVER_STEPS", 0)
    failed = igs.solve(scenario, algorithm, alpha=alpha)
    assert failed.status == "solver_failed"
    assert igs.rates(scenario, failed.p, failed.q).min() > 0


@pytest.mark.parametrize("algorithm", ["pgs", "s-igs", "fp-igs", "ms-igs", "opt-pgs"])
def test_a_user_of_weight_zero_is_switched_off(algorithm):
    channel = fading(3, 3)
    three = igs.solve(igs.Scenario(channel, 10, 1, 0.2, 0.1), algorithm, alpha=[2, 0, 1])
    two = igs.solve(igs.Scenario(channel[::2, ::2], 10, 1, 0.2, 0.1), algorithm, alpha=[0.6, 0.3])
    assert three.rates == pytest.approx([two.rates[0], 0, two.rates[1]])


@pytest.mark.parametrize(
    ("algorithm", "arguments", "message"),
    [
        ("fpigs", {}, "Did you mean 'fp-igs'"),
        ("pgs", {"starts": 3}, "pgs has no option 'starts'"),
        ("fp-igs", {"profile": "rate"}, "no option 'profile'"),
        ("fp-igs", {"max_iterations": 2.5}, "max_iterations must be a whole number"),
        ("fp-igs", {"max_iterations": 10**400}, "max_iterations must be a whole number"),
        ("fp-igs", {"tolerance": np.nan}, "tolerance must be"),
        ("opt-igs", {"backend": "cvxpy"}, "backend must be 'compiled'"),
        ("pgs", {"alpha": [1, -1]}, r"alpha\[1\] must not be negative"),
        ("pgs", {"alpha": [0, 0]}, "alpha must have a positive weight"),
        ("pgs", {"alpha": 0.5}, "alpha must hold a weight for each"),
        ("pgs", {"seed": -1}, "seed must be"),
    ],
)
def test_a_bad_call_names_its_argument(algorithm, arguments, message):
    with pytest.raises(ValueError, match=message):
        igs.solve(igs.Scenario(H1, 1), algorithm, **arguments)


def test_i_igs_declines_three_users():
    with pytest.raises(ValueError, match="for two users, and the channels have 3"):
        igs.solve(igs.Scenario(np.eye(3), 1), "i-igs")


def test_a_compiled_solve_imports_no_heavy_library():
    script = "import sys, igs; igs.solve(igs.Scenario([[1, 1], [1, 2]], 1), 'fp-igs'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"cvxpy", "numba", "pandas", "scipy", "pyarrow"} & set(loaded)


def test_a_search_that_returns_no_bound_proves_nothing(monkeypatch):
    answer_of = launch.answer_of
    monkeypatch.setattr(launch, "answer_of", lambda *given: replace(answer_of(*given), bound=Bound.unproved(1)))
    best = igs.solve(igs.Scenario(H1, 1), "opt-igs")
    assert np.isnan(best.upper_bound)
    assert best.status == "solver_failed"
