"""The sum rate, the energy efficiency and the least power: what `igs.solve` promises, and known optima."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import igs
from igs.objectives import from_json
from tests.core.problems import H1, drawn, fading, named, read_cases, scenario_of
from tests.core.rivals import merit, true_rates

CASES = read_cases("objectives")
OBJECTIVES = [igs.SumRate(), igs.SumRate(0.1), igs.EnergyEfficiency(3, 2), igs.MinPower((0.1, 0.05))]
every_method = pytest.mark.parametrize("algorithm", ["ms-igs", "opt-igs", "opt-pgs"])
every_objective = pytest.mark.parametrize("objective", OBJECTIVES, ids=repr)


def solve_case(case, algorithm, **options):
    objective = from_json(case["objective"])
    return objective, igs.solve(scenario_of(case), algorithm, objective=objective, alpha=case["alpha"], **options)


@pytest.mark.parametrize(("algorithm", "known"), [("opt-igs", "best_value"), ("opt-pgs", "proper_value")])
@pytest.mark.parametrize("case", CASES, ids=named)
def test_the_search_proves_the_known_optimum_with_no_seeded_start(case, algorithm, known):
    objective, best = solve_case(case, algorithm, starts=0)
    if case[known] is None:
        assert best.status == "infeasible"
    else:
        assert best.status == "converged"
        assert objective.gap(case[known], best.bound) >= 0
        assert 0 <= objective.gap(best.objective, best.bound) <= objective.allowed_gap(best.objective, 1e-3)
        assert best.objective == pytest.approx(case[known], rel=2e-3)


@pytest.mark.parametrize("case", CASES, ids=named)
def test_the_ascent_reaches_the_known_optimum_and_proves_nothing(case):
    _, best = solve_case(case, "ms-igs")
    assert best.status == ("converged" if case["best_value"] else "not_found")
    assert best.objective == pytest.approx(case["best_value"] or np.nan, rel=2e-4, nan_ok=True)
    assert np.isnan(best.bound)


@every_method
@every_objective
@pytest.mark.parametrize("seed", [0, 1, 5])
def test_the_design_is_feasible_and_scored_by_the_formula(algorithm, objective, seed, monkeypatch):
    monkeypatch.setenv("IGS_GUARD_ARENA", "1")
    scenario, alpha = drawn(seed)
    alpha = alpha if objective.takes_weights else np.ones(2)
    budget = {} if algorithm == "ms-igs" else {"max_nodes": 500}
    best = igs.solve(scenario, algorithm, objective=objective, alpha=alpha, **budget)
    assert np.all((np.abs(best.q) <= best.p) & (best.p <= scenario.power))
    assert np.array_equal(best.rates, igs.rates(scenario, best.p, best.q))
    assert np.all(best.rates >= np.array(objective.min_rates) - 1e-9)
    assert best.objective == pytest.approx(abs(merit(objective, alpha, best.p, true_rates(scenario, best.p, best.q))))
    np.testing.assert_equal(best.upper_bound, best.bound if objective.maximised else np.nan)
    assert (len(best.trace), best.trace[-1]) == (best.iterations, pytest.approx(best.objective))
    assert algorithm != "opt-pgs" or not best.q.any()


@every_method
@every_objective
def test_the_answer_depends_on_neither_the_batch_nor_the_units(algorithm, objective):
    channels = fading(0, 128, 2) + 2 * np.eye(2)
    channels[3, 0, 0] = 0

    def solve(part, cores, noise=1):
        scenario = igs.Scenario(part, 2, noise, 0.1, 0.05)
        return igs.solve(scenario, algorithm, objective=objective, cores=cores, starts=0, tolerance=0.1)

    whole, alone = solve(channels, 2), solve(channels[7], 1)
    for field in ("p", "q", "rates", "objective", "bound", "status", "iterations"):
        np.testing.assert_array_equal(getattr(whole, field)[7], getattr(alone, field))
    measured = solve(2.0**-20 * channels[:9], 1, noise=2.0**-40)
    np.testing.assert_array_equal(measured.objective, whole.objective[:9])


@every_method
def test_separate_links_have_their_closed_forms(algorithm):
    scenario = igs.Scenario(np.diag([1, 2]), power=[3, 50])

    def value(objective, **options):
        return igs.solve(scenario, algorithm, objective=objective, **options).objective

    def efficiency(water):
        p = np.clip(water - np.array([1, 0.25]), 0, scenario.power)
        return np.log2(1 + p * [1, 4]).sum() / (10 + 2 * p.sum())

    water_filling = -minimize_scalar(lambda water: -efficiency(water), bounds=(0, 20)).fun
    assert value(igs.SumRate(), alpha=(2, 1)) == pytest.approx(2 + np.log2(201) / 2)
    assert value(igs.EnergyEfficiency(10, 2)) == pytest.approx(water_filling, rel=1e-5)
    assert value(igs.EnergyEfficiency(10, 0)) == pytest.approx((2 + np.log2(201)) / 10)
    assert value(igs.MinPower((1, 3))) == pytest.approx(1 + 7 / 4, rel=1e-5)
    assert value(igs.MinPower((2, 3))) == pytest.approx(3 + 7 / 4, rel=1e-5)  # all that the first link can carry
    assert value(igs.MinPower((0, 1e-6))) == pytest.approx(np.expm1(1e-6 * np.log(2)) / 4, rel=1e-4)
    assert value(igs.MinPower(0)) == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_least_proper_power_solves_a_linear_system(seed):
    gain, sinr = np.abs(fading(seed, 4)) ** 2 * (0.1 + np.eye(4)), 2**0.3 - 1
    p = np.linalg.solve((1 + sinr) * np.diag(np.diag(gain)) - sinr * (1.1 * gain.T), np.full(4, sinr))
    best = igs.solve(igs.Scenario(np.sqrt(gain), 20, 1, 0.1), "opt-pgs", objective=igs.MinPower(0.3))
    assert best.objective == pytest.approx(p.sum() if np.all((p > 0) & (p < 20)) else np.nan, rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("algorithm", ["ms-igs", "opt-igs", "opt-pgs", "wmmse"])
@pytest.mark.parametrize(("channel", "power"), [([[0, 1], [1, 1]], 3), ([[1, 1], [1, 1]], [0, 3])])
def test_a_dead_link_does_not_silence_the_others(algorithm, channel, power):
    best = igs.solve(igs.Scenario(channel, power), algorithm, objective=igs.SumRate())
    assert (best.objective, best.status) == (pytest.approx(2), "converged")


@every_method
@pytest.mark.parametrize(
    ("channel", "objective"),
    [
        ([[0, 1], [1, 1]], igs.SumRate(0.1)),
        ([[0, 1], [1, 1]], igs.SumRate((0, 2.1))),
        ([[1, 1], [1, 1]], igs.EnergyEfficiency(1, min_rates=1.5)),
        ([[1, 0], [0, 1]], igs.MinPower((2.001, 0))),
        ([[1, 0], [0, 1]], igs.MinPower(1e300)),
    ],
)
def test_rates_that_cannot_be_met_leave_nobody_sending(algorithm, channel, objective):
    best = igs.solve(igs.Scenario(channel, 3), algorithm, objective=objective)
    assert best.status == ("not_found" if algorithm == "ms-igs" else "infeasible")
    assert np.isnan([best.objective, best.bound, best.upper_bound]).all()
    assert not np.any([best.p, best.q, best.rates])


def test_without_a_proof_nothing_is_infeasible():
    (case,) = (case for case in CASES if case["name"].endswith("kappa1-share1.05"))
    assert solve_case(case, "opt-igs", max_nodes=3)[1].status == "not_found"


def test_wmmse_is_the_textbook_iteration():
    channels, alpha = fading(1, 50, 4), np.array([1, 0.5, 0.8, 1])
    gain, v = np.abs(channels) ** 2, np.full((50, 4), np.sqrt(5))
    direct = np.sqrt(np.diagonal(gain, axis1=1, axis2=2))
    for _ in range(3):
        u = direct * v / (1 + np.einsum("nj,njk->nk", v**2, gain))
        w = alpha / (1 - u * direct * v)
        v = np.minimum(w * u * direct / np.einsum("nk,njk->nj", w * u**2, gain), np.sqrt(5))
    best = igs.solve(igs.Scenario(channels, 5), "wmmse", alpha=alpha, max_iterations=3)
    assert best.p[best.iterations == 3] == pytest.approx(v[best.iterations == 3] ** 2)
    assert np.mean(best.iterations == 3) > 0.8


def test_wmmse_reaches_the_mean_of_a_separate_program():
    assert igs.solve(igs.Scenario(fading(0, 2000, 10), 1), "wmmse").objective.mean() == pytest.approx(2.835, abs=0.06)


def test_wmmse_rises_under_improper_distortion_to_a_local_optimum():
    scenario = igs.Scenario(fading(2, 40, 3), 30, 1, 0.3, 0.25j)
    best = igs.solve(scenario, "wmmse", tolerance=1e-10, max_iterations=20_000)
    assert np.nanmin(np.diff(best.trace)) > -1e-12
    for change in [*np.eye(3), *-np.eye(3)]:
        assert np.all(igs.rates(scenario, np.clip(best.p + 1e-3 * change, 0, 30)).sum(axis=1) < best.objective + 1e-7)


@pytest.mark.parametrize(
    ("algorithm", "arguments", "message"),
    [
        *[(name, {"objective": igs.SumRate()}, "solves only max-min") for name in ("pgs", "s-igs", "fp-igs", "i-igs")],
        ("wmmse", {"objective": igs.MinPower(1)}, "solves only sum-rate, not min-power. Use ms-igs"),
        ("wmmse", {"objective": igs.SumRate(1)}, "cannot meet min_rates"),
        ("ms-igs", {"objective": igs.SumRate}, r"call it, as in igs.SumRate\("),
        ("ms-igs", {"objective": "sum_rate"}, "Choose from: max-min, sum-rate"),
        ("ms-igs", {"objective": 3}, "objective must be"),
        ("ms-igs", {"objective": igs.SumRate((1, 1, 1))}, "min_rates has 3 entries"),
        ("ms-igs", {"objective": igs.MinPower(0.1), "alpha": (2, 1)}, "takes no alpha"),
        ("ms-igs", {"objective": igs.SumRate(), "profile": "rate"}, "belongs to max-min"),
    ],
)
def test_a_bad_call_says_why(algorithm, arguments, message):
    with pytest.raises(igs.InputError, match=message):
        igs.solve(igs.Scenario(H1, 1), algorithm, **arguments)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"name": "sum-rate", "min_rates": [1, -1]}, r"min_rates\[1\] must not be negative"),
        ({"name": "sum-rate", "min_rates": [[1]]}, "min_rates must be a number, or a list"),
        ({"name": "sum-rate", "min_rates": True}, "min_rates must hold numbers"),
        ({"name": "sum-rate", "rates": 1}, "has no parameter 'rates'"),
        ({"name": "min-power"}, "needs the parameter 'min_rates'"),
        ({"name": "min-power", "min_rates": np.nan}, "must be finite"),
        ({"name": "energy-efficiency", "circuit_power": 0}, "circuit_power must be positive"),
        ({"name": "energy-efficiency", "circuit_power": [1, 1]}, "circuit_power must be one number"),
        ({"name": "energy-efficiency", "circuit_power": 1, "inefficiency": -1}, "must not be negative"),
    ],
)
def test_a_bad_parameter_is_named(given, message):
    with pytest.raises(igs.InputError, match=message):
        from_json(given)


@every_objective
def test_an_objective_survives_json(objective):
    assert from_json(json.loads(json.dumps(objective.to_json()))) == objective


def test_a_solution_built_from_eight_fields_has_its_upper_bound_as_its_bound():
    assert igs.Solution(np.ones(2), np.zeros(2), np.ones(2), 1.0, 1.5, "converged", 1, np.ones(1)).bound == 1.5
