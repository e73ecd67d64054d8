"""What MS-IGS, OPT-IGS and OPT-PGS reach. test_soundness.py has what they prove."""

import numpy as np
import pytest

import igs
from igs.algorithms import registry, revisions
from igs.algorithms.problems import ProblemKind
from tests.core.problems import CASES, CERTIFIED, H1, drawn, fading, levels, named, solve_case


@pytest.mark.parametrize("options", [{}, {"starts": 0}], ids=["multistart", "search alone"])
@pytest.mark.parametrize("case", CERTIFIED, ids=named)
def test_opt_igs_finds_and_brackets_the_known_optimum(case, options):
    best = solve_case(case, "opt-igs", **options)
    assert best.status == "converged"
    assert best.objective == pytest.approx(case["best_objective"], abs=1e-3)
    assert case["best_objective"] - 1e-12 <= best.upper_bound <= best.objective + 1e-3


def test_the_search_has_work_to_do_without_starts():
    short = [case["best_objective"] - solve_case(case, "ms-igs", starts=0).objective for case in CERTIFIED]
    assert sum(gap > 0.01 for gap in short) >= 10


@pytest.mark.parametrize("case", CASES, ids=named)
def test_ms_igs_reaches_the_best_known(case):
    best = solve_case(case, "ms-igs")
    assert best.objective > case["best_objective"] - 1e-3
    assert np.all(np.diff(best.trace) >= 0)


@pytest.mark.parametrize(("users", "accuracy"), [(2, 1e-12), (3, 1e-12), (6, 1e-6)])  # six take the general solver
def test_ms_igs_is_never_below_pgs_and_more_starts_never_lose(users, accuracy):
    scenario = igs.Scenario(fading(users, 20, users), 30, 1, 0.2, 0.1j)
    ladder = [igs.solve(scenario, "pgs"), *(igs.solve(scenario, "ms-igs", starts=count) for count in (0, 1, 4))]
    assert np.all(np.diff([best.objective for best in ladder], axis=0) >= -accuracy)


@pytest.mark.parametrize("profile", ["psinr", "rate"])
@pytest.mark.parametrize("seed", range(12))
def test_opt_pgs_agrees_with_a_fine_grid(seed, profile):
    scenario, alpha = drawn(seed)
    best = igs.solve(scenario, "opt-pgs", alpha=alpha, profile=profile, starts=0)
    # The objective rises if both powers do, so at the optimum some user spends the whole budget.
    steps = np.geomspace(1e-5, 1, 100_000)
    p = scenario.power * np.vstack([np.column_stack([steps, steps**0]), np.column_stack([steps**0, steps])])
    grid = levels(scenario, alpha, p, 0 * p, profile).min(axis=1).max()
    assert not best.q.any()
    assert best.objective == pytest.approx(grid, abs=1e-3)
    assert grid <= best.upper_bound <= best.objective + 1e-3


def test_the_papers_pgs_is_optimal_only_under_proper_distortion():
    channels = fading(0, 50, 2)
    for complementary, least, most in ((0, -1e-9, 1e-9), (0.5, 0.005, 1)):
        scenario = igs.Scenario(channels, 20, 1, 0.5, complementary)
        assert least < np.max(igs.solve(scenario, "opt-pgs").objective - igs.solve(scenario, "pgs").objective) < most


@pytest.mark.parametrize("algorithm", ["ms-igs", "opt-igs", "opt-pgs"])
def test_the_rate_profile_gives_the_ratio_asked_for(algorithm):
    best = igs.solve(igs.Scenario(H1, 10, 1, 0.1, 0.05), algorithm, alpha=(1, 3), profile="rate")
    assert best.rates == pytest.approx([best.objective / 3, best.objective], abs=1e-4)


def test_a_tighter_tolerance_is_met():
    best = igs.solve(igs.Scenario(H1, 1), "opt-igs", tolerance=1e-6)
    assert best.status == "converged"
    assert best.objective == pytest.approx(1.1824, abs=1e-4)
    assert 0 <= best.upper_bound - best.objective <= 1e-6


def test_with_many_users_the_default_stops_when_starts_no_longer_pay():
    def options(users, **given):
        return registry.find("ms-igs").resolve(given, ProblemKind(users))[1]

    assert "patience" not in options(2) | options(6, starts=64)
    assert options(6, starts=192) in revisions.current("ms-igs", ProblemKind(6)).older_options(
        options(6), ProblemKind(6)
    )
    scenario = igs.Scenario(fading(36, 12, 6)[[4, 10]], 1000)  # few starts reach the best design of these two
    hasty, default, full = (igs.solve(scenario, "ms-igs", **how) for how in ({"patience": 1}, {}, {"starts": 192}))
    assert hasty.objective.mean() < 0.995 * full.objective.mean() <= default.objective.mean()
    endless = igs.solve(scenario, "ms-igs", starts=100_000, patience=16)
    assert np.array_equal(endless.q, default.q)
