"""A user's function in `igs.solve`."""

import functools
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import igs

APART = igs.Scenario([np.diag([gain, 1.0]) for gain in (1, 2, 3)], power=3)
ONE = igs.Scenario(np.eye(2), power=3)


def returning(value):
    return lambda scenario, alpha: value


def test_one_channel_gives_one_answer():
    found = igs.solve(ONE, returning(([3, 1], 0)), alpha=(2, 1))
    assert_allclose(found.rates, [2, 1])
    assert (found.status, found.iterations, list(found.trace)) == ("converged", 1, [found.objective])
    assert found.objective == pytest.approx(0.5 * np.log2(1 + 3 / 0.5))


def test_a_certified_solution_keeps_its_course_and_loses_its_bound():
    scenario = igs.Scenario([[1, 0.8j], [0.7, 1]], 10)
    inner = igs.solve(scenario, "opt-igs", max_nodes=1)
    found = igs.solve(scenario, returning(inner))
    assert (found.status, found.iterations) == ("node_limit", inner.iterations)
    assert_array_equal(found.trace, inner.trace)
    assert np.isnan([found.bound, found.upper_bound]).all()


def test_a_failure_is_kept_and_the_batch_goes_on():
    def method(scenario, alpha, realization):
        told = [{"trace": [0.5, 1]}, {"status": "solver_failed", "iterations": 7}, {"trace": [1, np.inf, 2]}]
        return {"p": [1, 1], "q": 0, "rates": [9, 9], "upper_bound": 9} | told[realization]

    found = igs.solve(APART, method)
    assert found.status.tolist() == ["converged", "solver_failed", "converged"]
    assert found.iterations.tolist() == [2, 7, 3]
    assert_allclose(found.trace, [[0.5, 1, np.nan], [1, np.nan, np.nan], [1, np.nan, 2]])
    assert_allclose(found.objective, 1)
    assert np.isnan(found.upper_bound).all()


@pytest.mark.parametrize("claim", ["converged", "infeasible", "solver_failed"])
def test_a_design_that_misses_a_least_rate_is_not_found(claim):
    found = igs.solve(APART, returning({"p": [1, 1], "q": 0, "status": claim}), objective=igs.MinPower((2, 1)))
    met = "converged" if claim == "converged" else "solver_failed"
    assert found.status.tolist() == ["not_found", met, met]
    assert_array_equal(found.objective, [np.nan, 2, 2])
    assert not found.p[0].any() and not found.rates[0].any()


def test_realization_and_objective_go_only_to_those_who_ask():
    seen, goal = [], igs.SumRate()

    def asks(scenario, alpha, realization, *, objective):
        seen.append((realization, objective, alpha.tolist()))
        return scenario.power, 0

    def has_defaults(scenario, alpha, realization="mine", objective="mine", **more):
        return asks(scenario, alpha, realization, objective=(objective, more))

    assert_allclose(igs.solve(APART, asks, objective=goal, alpha=(3, 1)).objective, np.log2([4, 13, 28]) + 2 / 3)
    assert seen == [(number, goal, [0.75, 0.25]) for number in range(3)]
    igs.solve(ONE, asks, realization="option")
    assert (seen[-1][0], seen[-1][1].name) == ("option", "max-min")
    igs.solve(ONE, has_defaults)
    assert seen[-1][:2] == ("mine", ("mine", {}))


def test_a_batched_function_is_called_once():
    shapes = []

    @igs.batched
    def method(scenario, alpha, share):
        shapes.append((scenario.channel.shape, alpha.shape))
        return {
            "p": alpha * share,
            "q": 0,
            "status": "iteration_limit",
            "trace": [[1] * (n + 1) for n in range(len(alpha))],
        }

    assert igs.solve(APART, method, share=2).iterations.tolist() == [1, 2, 3]
    assert igs.solve(ONE, functools.partial(method, share=2)).status == "iteration_limit"
    assert shapes == [((3, 2, 2), (3, 2)), ((1, 2, 2), (1, 2))]


@pytest.mark.parametrize("wrong", [4, np.nan])
def test_a_batched_mistake_names_its_realization(wrong):
    with pytest.raises(igs.InputError, match=r"on realization 2: p\[1\] must"):
        igs.solve(APART, igs.batched(returning(([[1, 1], [1, 1], [1, wrong]], 0))))


@pytest.mark.parametrize("power", [1e-9, 0.1, 1e9])
def test_round_off_is_clipped(power):
    scenario, over = igs.Scenario(np.eye(3), power, noise=power), power * (1 + 1e-6)
    found = igs.solve(
        scenario, returning(([over, -1e-6 * power, np.float32(power)], [1j * over, 0, np.float32(power)]))
    )
    assert found.p[0] == power and found.p[1] == 0 and found.p[2] <= power
    assert (np.abs(found.q) <= found.p).all()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (([3.00003, 1], 0), r"p\[0\] must lie between 0 and the budget 3, got 3.00003.* 3e-05, or 1e-05 of the budget"),
        (([1, -6e-6], 0), r"p\[1\] .* 2e-06 of the budget"),
        (([1, 1], [0, 1.3j]), r"q\[1\] must not exceed p = 1 in size, got 1.3.* 0.1 of the budget"),
        (([1, 1], 0, {}), "returned 3 values, where `return p, q` has two. To say more, return a mapping"),
        ({"p": [1, 1]}, "no 'q'"),
        ({"p": [1, 1], "q": 0, "iteration": 3}, "Did you mean 'iterations'"),
        ({"p": [1, 1], "q": 0, "status": "optimal"}, "status must be 'converged', .* got 'optimal'"),
        ({"p": [1, 1], "q": 0, "status": ["converged"] * 2}, "status must be one value"),
        ({"p": [1, 1], "q": 0, "iterations": 2.5}, "iterations must be a whole number"),
        ({"p": [1, 1], "q": 0, "trace": [[1, 2], [3]]}, "trace must be a list"),
        ({"p": [1, 1], "q": 0, "trace": 3}, "trace must be a list"),
    ],
)
def test_a_wrong_reply_says_what_is_wrong(value, message):
    with pytest.raises(igs.InputError, match=f"realization 0: .*{message}"):
        igs.solve(ONE, returning(value))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 1}, "method has no option 'step'. Did you mean 'steps'"),
        ({}, "missing a required argument: 'steps'"),
        ({"steps": 1, "rng": 1}, "rng is no option"),
        ({"steps": 1, "backend": "cvxpy"}, "only built-in algorithms"),
        ({"steps": "a"}, "method failed on realization 0.*TypeError"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(options, message):
    def method(scenario, alpha, steps):
        return scenario.power * (1 / steps), 0

    with pytest.raises(igs.InputError, match=message):
        igs.solve(ONE, method, **options)


def test_the_callers_random_numbers_are_left_alone():
    def after(action):
        np.random.seed(1), random.seed(1)
        action()
        return np.random.rand(), random.random()

    assert after(lambda: igs.solve(ONE, lambda s, a: (np.random.rand(2) * random.random(), 0))) == after(lambda: None)
