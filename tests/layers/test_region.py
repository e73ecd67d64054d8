"""Designs with common layers: their rate region, and the pair that each objective takes from it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import igs
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS, IqImbalance
from igs.model.splitting import FACES, RateRegion
from igs.objectives import MAX_MIN, as_objective
from igs.objectives.rate_pair import best_pair
from tests.layers.problems import random_design, random_scenario, seven_limits


@pytest.mark.parametrize("antennas", [None, (1, 1), (1, 2), (3, 2)])
def test_the_region_is_that_of_augmented_complex_covariances(antennas):
    rng = np.random.default_rng(1)
    scenario = random_scenario(rng, 5, antennas)
    design = random_design(rng, scenario)
    expected = [seven_limits(scenario, design, row) for row in range(5)]
    np.testing.assert_allclose(RateRegion.of(scenario, design).limits, expected, atol=1e-11)


@pytest.mark.parametrize("model", [GAUSSIAN_INPUTS, IqImbalance(2.0, 15.0)])
def test_without_a_common_layer_the_region_is_the_rectangle_of_interference_as_noise(model):
    rng = np.random.default_rng(2)
    scenario = random_scenario(rng, 5, None)
    design = replace(random_design(rng, scenario), common=None)
    expected = model.rates(scenario, design).bits @ FACES.T
    np.testing.assert_allclose(model.region(scenario, design).limits, expected, atol=1e-11)


def test_an_imbalance_changes_both_layers_alike():
    """With only a gain error g, proper layers get q = p·(1 − g²)/(1 + g²)."""
    scenario, p, common = random_scenario(np.random.default_rng(3), 1, None), np.array([[4.0, 9]]), np.array([[1.0, 6]])
    meant = Design(p, 0j * p, common=Design(common, 0j * common))
    sent = Design(p, -0.6 * p + 0j, common=Design(common, -0.6 * common + 0j))
    limits = IqImbalance(20 * np.log10(2), 0).region(scenario, meant).limits
    np.testing.assert_allclose(limits, RateRegion.of(scenario, sent).limits, atol=1e-11)


@pytest.fixture(scope="module")
def regions():
    rng = np.random.default_rng(4)
    scenario = random_scenario(rng, 30, None)
    weights = rng.uniform(0.05, 1, (30, 2))
    weights[:3] = [1, 1], [1, 0], [0.5, 1]
    return RateRegion.of(scenario, random_design(rng, scenario)), np.ones((30, 2)), weights


def test_the_pairs_are_those_of_linear_programs(regions):
    region, _, weights = regions
    least, met = (0.3, 0.6), 0
    sums, shares = best_pair(igs.SumRate(least), *regions), best_pair(MAX_MIN.with_profile("rate"), *regions)
    assert max(region.excess(sums).max(), region.excess(shares).max()) < 1e-14
    for limits, weight, by_sum, by_share in zip(region.limits, weights, sums, shares, strict=True):
        program = linprog(-weight, FACES, limits, bounds=[(rate, None) for rate in least])
        assert program.success != igs.SumRate(least).misses(by_sum)
        if program.success:
            met += 1
            assert by_sum @ weight == pytest.approx(-program.fun, abs=1e-9)
        level = -linprog([-1], (FACES @ weight)[:, None], limits).fun
        assert np.all(by_share >= level * weight - 1e-9)
    assert 5 < met < 30


def test_no_pair_on_a_fine_grid_is_better_for_a_users_function(regions):
    region, first = regions[0], regions[0].ends()[1] * np.linspace(0, 1, 2001)
    with as_objective(lambda rates, power: rates[..., 0] * rates[..., 1] ** 2).loaded(None) as objective:
        pairs = best_pair(objective, *regions)
    assert region.excess(pairs).max() < 1e-14
    assert np.all(pairs[:, 0] * pairs[:, 1] ** 2 >= (first * region.most(1, first) ** 2).max(axis=1) - 1e-12)


def all_common(scenario, alpha):
    return {"p": scenario.power, "q": 0, "p_common": scenario.power}


STRONG = igs.Scenario([[1, 1.2], [1.2, 1]], power=10)


def test_a_function_may_decode_everything_and_ties_go_to_the_fairest_pair():
    found = igs.solve(STRONG, all_common, objective=igs.SumRate())
    np.testing.assert_allclose(found.rates, np.log2(1 + 10 + 14.4) / 2)
    again = igs.solve(STRONG, lambda scenario, alpha: found)
    assert again.objective == pytest.approx(found.rates[0])
    assert again.p_common.tolist() == [10, 10]
    assert again.to_frame()["p_common_2"].tolist() == [10]


def test_rows_without_a_common_layer_keep_the_digits_of_interference_as_noise():
    def second_splits(scenario, alpha, realization):
        return {"p": [10, 7], "q": [3j, 7], "p_common": [2 * realization, 0]}

    found = igs.solve(STRONG.with_channel([STRONG.channel] * 2), second_splits)
    assert found.rates[0].tolist() == igs.rates(STRONG, found.p[0], found.q[0]).tolist()
    assert found[1].p_common.tolist() == [2, 0]


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        ({"p_common": [11, 0]}, r"the private part p\[0\] − p_common\[0\] is a power, but it lies below 0 by 1"),
        ({"p_common": [1, -1]}, r"p_common\[1\] is a power"),
        ({"p_common": [1, 1], "q_common": [0, 2]}, r"q_common\[1\] must not exceed p_common\[1\] in size"),
        ({"p_common": [8, 0], "q_common": [5, 0]}, r"q\[0\] − q_common\[0\] must not exceed the private part"),
        ({"p_common": [1, 1, 1]}, r"p_common and q_common must have the shape \(2,\)"),
        ({"q_common": [1, 1]}, "no 'p_common'"),
    ],
)
def test_layers_that_are_no_signals_are_refused(layer, message):
    with pytest.raises(igs.InputError, match=message):
        igs.solve(STRONG, lambda scenario, alpha: {"p": [10, 10], "q": 0} | layer)


def test_three_users_cannot_split():
    with pytest.raises(igs.InputError, match="rate splitting is for two users"):
        igs.solve(igs.Scenario(np.eye(3), 1), all_common)


@pytest.mark.parametrize("antennas", [None, (2, 2)])
def test_layers_survive_their_columns_and_the_removal_of_rounding(antennas):
    rng = np.random.default_rng(5)
    scenario = random_scenario(rng, 3, antennas)
    design = random_design(rng, scenario)
    for other in (Design.from_columns(design.columns()), design.made_feasible(scenario)):
        for ours, theirs in zip(design.layers(), other.layers(), strict=True):
            np.testing.assert_allclose([ours.p, ours.q], [theirs.p, theirs.q], atol=1e-12)


def test_a_solution_without_the_common_fields_has_zeros():
    old = igs.solve(STRONG, "pgs")
    built = igs.Solution(old.p, old.q, old.rates, 1.0, np.nan, "converged", 1, old.trace)
    del vars(old)["p_common"], vars(old)["q_common"]
    for solution in (built, pickle.loads(pickle.dumps(old))):
        assert solution.p_common.tolist() == solution.q_common.tolist() == [0, 0]
