"""A user who stays proper, and a user who has a minimum rate but no weight."""

import numpy as np
import pytest

import igs
from tests.core.problems import drawn

PRIMARY_FIRST = {"objective": igs.SumRate(min_rates=[1.5, 0]), "alpha": [0, 1], "proper_users": [1]}


def grid(scenario, proper):
    """Designs in which one user is proper, with the other's q on a polar grid."""
    powers, sizes, turns = np.linspace(0, 1, 21), np.linspace(0, 1, 9), np.exp(2j * np.pi * np.arange(16) / 16)
    first, second, size, turn = (part.ravel() for part in np.meshgrid(powers, powers, sizes, turns))
    p = np.column_stack([first, second]) * scenario.power
    return p, p * (size * turn)[:, None] * (np.arange(2) != proper - 1)


@pytest.mark.parametrize("proper", [1, 2])
@pytest.mark.parametrize("objective", [None, igs.SumRate()])
@pytest.mark.parametrize("seed", range(4))
def test_no_design_with_that_user_proper_beats_the_proof(seed, objective, proper):
    scenario, _ = drawn(seed)
    best = igs.solve(scenario, "opt-igs", objective=objective, proper_users=[proper])
    rates = igs.rates(scenario, *grid(scenario, proper))
    rival = (rates.sum(axis=1) if objective else rates.min(axis=1)).max()
    assert (best.status, best.q[proper - 1]) == ("converged", 0)
    assert rival <= best.upper_bound <= best.objective + 1e-3
    local = igs.solve(scenario, "ms-igs", objective=objective, proper_users=proper)
    assert local.q[proper - 1] == 0
    assert best.objective - 0.01 <= local.objective <= best.upper_bound


def test_the_restriction_costs_rate_where_both_users_would_be_improper():
    scenario = igs.Scenario([[1, 1j**0.5], [1j**0.5, 1]], power=100)
    free, one, both = (igs.solve(scenario, "opt-igs", proper_users=users) for users in ([], [1], [2, 1]))
    assert free.objective > one.upper_bound + 0.5
    assert one.objective > both.upper_bound
    assert both.objective == pytest.approx(igs.solve(scenario, "pgs").objective, abs=1e-3)


@pytest.mark.parametrize("algorithm", ["opt-igs", "ms-igs"])
def test_a_secondary_user_that_the_primary_one_drowns_goes_improper(algorithm):
    # The primary user hears the secondary's full power P = 10. With q = P, it keeps ½·log₂((1 + S)(21 + S)/21).
    scenario = igs.Scenario([[1, 0], [1, 0.5]], power=[4, 10])
    found = igs.solve(scenario, algorithm, **PRIMARY_FIRST | {"objective": igs.SumRate(min_rates=[1.28, 0])})
    assert np.log2(5 * 25 / 21) / 2 > 1.28
    assert found.objective == found.rates[1] >= np.log2(1 + 2 * 2.5) / 2 - 1e-3
    assert found.rates[0] == pytest.approx(1.28, abs=1e-5)
    assert found.q[0] == 0


@pytest.mark.parametrize("shape", [(2, 2), (2, 2, 1, 1)])
@pytest.mark.parametrize("algorithm", ["opt-igs", "ms-igs"])
def test_a_user_without_weight_sends_only_what_its_rate_needs(algorithm, shape):
    found = igs.solve(igs.Scenario(np.eye(2).reshape(shape), power=15), algorithm, **PRIMARY_FIRST)
    np.testing.assert_allclose(found.p.ravel(), [2**1.5 - 1, 15], rtol=1e-4)
    assert found.objective == pytest.approx(4, abs=1e-4)


def test_a_minimum_rate_that_it_cannot_reach_is_proved_infeasible():
    assert igs.solve(igs.Scenario(np.eye(2), power=1), "opt-igs", **PRIMARY_FIRST).status == "infeasible"


@pytest.mark.parametrize(("users", "message"), [([0], "count from 1"), ([3], "names user 3"), ("a", "list users")])
def test_users_count_from_one(users, message):
    with pytest.raises(igs.InputError, match=message):
        igs.solve(igs.Scenario(np.eye(2), power=1), "ms-igs", proper_users=users)
