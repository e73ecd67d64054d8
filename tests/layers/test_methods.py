"""`rs-pgs` and `rs-igs` against known capacities, against each other, and against the methods that they build on."""

import numpy as np
import pytest
from scipy.optimize import linprog

import igs
from igs.algorithms.general.goal import splitting_goal_of
from igs.algorithms.general.links import real_links
from igs.algorithms.general.scheme import limit_sums
from igs.algorithms.problems import Problems
from igs.algorithms.splitting.region import RATE_FACTORS
from igs.model.design import Design
from igs.model.splitting import FACES
from tests.layers.problems import random_scenario, seven_limits

both = pytest.mark.parametrize("method", ["rs-pgs", "rs-igs"])
OBJECTIVES = [None, igs.SumRate(), igs.SumRate([0.2, 0.7]), igs.EnergyEfficiency(30, min_rates=0.1), igs.MinPower(0.7)]


@both
def test_under_strong_interference_the_capacity_is_that_of_decoding_everything(method):
    found = igs.solve(igs.Scenario([[1, 1.3j], [-1.5, 1]], power=10), method, objective=igs.SumRate())
    assert found.objective == pytest.approx(np.log2(1 + 10 + 16.9), abs=1e-5)
    assert found.upper_bound >= found.objective
    np.testing.assert_allclose(found.p_common, found.p, rtol=1e-3)


@both
def test_under_very_weak_interference_the_best_sum_rate_treats_it_as_noise(method):
    found = igs.solve(igs.Scenario([[1, 0.1j], [0.1, 1]], power=10), method, objective=igs.SumRate())
    assert found.objective == pytest.approx(2 * np.log2(1 + 10 / 1.1), abs=1e-9)
    assert not found.p_common.any()


@both
def test_the_least_power_under_very_strong_interference_is_that_of_two_lone_links(method):
    found = igs.solve(igs.Scenario([[1, 9], [9, 1]], power=10), method, objective=igs.MinPower([1, 2]))
    np.testing.assert_allclose(found.p, [1, 3], rtol=1e-4)
    assert np.isnan(found.bound)


@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
@pytest.mark.parametrize(("antennas", "shared"), [(None, False), ((1, 1), False), (None, True), ((1, 2), False)])
def test_each_method_is_at_least_as_good_as_the_simpler_ones(objective, antennas, shared):
    scenario = random_scenario(np.random.default_rng(6), 3, antennas, shared=shared)
    plain = "opt-pgs" if scenario.topology.is_the_papers else "ms-pgs"
    options = {} if isinstance(objective, igs.MinPower) else {"alpha": [1, 0.6]}
    options |= {"objective": objective} if objective else {"profile": "rate"}
    found = {name: igs.solve(scenario, name, **options) for name in (plain, "ms-igs", "rs-pgs", "rs-igs")}
    sign = -1 if isinstance(objective, igs.MinPower) else 1
    merit = {name: np.nan_to_num(sign * one.objective, nan=-np.inf) for name, one in found.items()}
    for better, worse in (("rs-pgs", plain), ("rs-igs", "rs-pgs"), ("rs-igs", "ms-igs")):
        assert np.all(merit[better] >= merit[worse] - 1e-10)
    if objective != igs.SumRate():  # there one user alone may be best
        assert np.any(merit["rs-pgs"] > merit[plain] + 1e-4)

    has_bound = scenario.topology.is_the_papers and (objective is None or isinstance(objective, igs.SumRate))
    assert not found["rs-pgs"].q.any() and not found["rs-pgs"].q_common.any()
    for one in (found["rs-pgs"], found["rs-igs"]):
        design = Design(one.p, one.q, common=Design(one.p_common, one.q_common))
        for row in np.flatnonzero(np.isfinite(one.objective)):
            assert np.all(FACES @ one.rates[row] <= seven_limits(scenario, design, row) + 1e-10)
            assert one.upper_bound[row] >= one.objective[row] if has_bound else np.isnan(one.bound[row])


def test_with_a_rate_that_binds_the_local_search_reaches_the_proved_optimum():
    """With ideal devices and real channels. The proof and the ascent share no code but the inequalities' table."""
    scenario, objective = igs.Scenario([[1, 0.6], [0.5, 1.2]], power=30), igs.SumRate([0, 4.5])
    proved = igs.solve(scenario, "rs-pgs", objective=objective, alpha=[1, 0.2], tolerance=1e-5)
    silent_antenna = scenario.with_channel(scenario.channel[..., None, None] * np.array([[1], [0]]))
    local = igs.solve(silent_antenna, "rs-pgs", objective=objective, alpha=[1, 0.2])
    assert proved.p_common.any() and proved.rates[1] == pytest.approx(4.5)
    assert proved.upper_bound >= local.objective > proved.objective - 1e-4


@pytest.mark.parametrize("weights", [[1, 1], [1, 0.3], [0.7, 1], [1, 0.5], [1, 0]])
def test_the_least_reward_of_the_sum_rate_is_the_value_of_its_linear_program(weights):
    rng, least = np.random.default_rng(7), [0.4, 0.9]
    problems = Problems.of_call(igs.Scenario(np.eye(2), 1), igs.SumRate(least), weights)
    goal = splitting_goal_of(problems, real_links(problems, 0, np.arange(2)), problems.weights[0])
    for terms in np.concatenate([np.zeros((20, 2, 1)), rng.uniform(1, 3, (20, 2, 4))], axis=2):
        limits, sums = (np.tensordot(table, terms, 2) for table in (limit_sums(), goal.sums))
        program = linprog(-problems.weights[0], RATE_FACTORS, limits, bounds=[(rate, None) for rate in least])
        assert (sums + goal.offsets)[: goal.rewards].min() == pytest.approx(-program.fun, abs=1e-8)


@both
@pytest.mark.parametrize("channel", [np.eye(2), np.ones((2, 2)), [[0, 1], [1, 1]], np.zeros((2, 2)), [[1, 1], [0, 1]]])
@pytest.mark.parametrize("power", [1e-6, 1e5, [0, 5]])
def test_plain_channels_have_sound_answers(method, channel, power):
    alpha = [[1, 1], [1, 0], [1e-9, 1]]
    found = igs.solve(igs.Scenario(channel, power), method, alpha=alpha, starts=2)
    assert set(found.status) <= {"converged", "iteration_limit"}
    assert np.all((found.objective >= 0) & (found.objective <= found.upper_bound))
    assert np.all((found.p_common >= 0) & (found.p_common <= found.p) & (found.p <= power))


def test_an_answer_does_not_depend_on_its_batch():
    scenario = random_scenario(np.random.default_rng(8), 4, None)
    alone = igs.solve(scenario.with_channel(scenario.channel[2]), "rs-igs")
    np.testing.assert_array_equal(igs.solve(scenario, "rs-igs")[2].rates, alone.rates)


def test_a_region_lies_on_the_rays_of_its_weights():
    found = igs.region(igs.Scenario([[1, 1], [1, 1]], power=15), "rs-pgs", points=7)
    np.testing.assert_allclose(found.rates.sum(axis=1)[[0, 3, 6]], [4, np.log2(31), 4], atol=1e-6)


@both
def test_refusals_say_what_to_use(method):
    two = igs.Scenario(np.eye(2), 1)
    with pytest.raises(igs.InputError, match=r"splits rates for two users, and the channels have 3\. Use .*ms-igs"):
        igs.solve(igs.Scenario(np.eye(3), 1), method)
    with pytest.raises(igs.InputError, match=r"with time sharing\. Use tdma, ts-pgs or ts-igs"):
        igs.schedule(two, method)
    with pytest.raises(igs.InputError, match="has no peak"):
        igs.solve(two, method, peak=2)
    with pytest.raises(igs.InputError, match="profile is 'rate'"):
        igs.solve(two, method, profile="psinr")


@pytest.mark.parametrize(("method", "shared"), [("rs-pgs", False), ("rs-igs", False), ("rs-pgs", True)])
def test_a_users_objective_reaches_the_built_in_one(method, shared):
    scenario = igs.Scenario([[1, 0.8j], [0.7, 1.2]], 30, 1, 0.05, 0.04, shared_power=shared)
    found = igs.solve(scenario, method, objective=lambda rates, power: rates.min(axis=-1), starts=4)
    assert found.objective == pytest.approx(igs.solve(scenario, method).objective, abs=5e-3)
    assert found.p_common.any() and np.isnan(found.bound)
