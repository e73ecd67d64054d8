import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import igs
from igs.functions.call import Call
from igs.functions.roles import OBJECTIVE
from tests.questions.conftest import MINE

PAIRS = igs.Scenario(igs.rayleigh(6, seed=3), power=100, hwd_variance=0.05, hwd_complementary=0.03j)


def fair(rates, power):
    return np.log(rates).sum(axis=-1)


@pytest.mark.parametrize(("local", "proving"), [("ms-igs", "opt-igs"), ("ms-pgs", "opt-pgs")])
@pytest.mark.parametrize(
    ("function", "built_in"),
    [
        (lambda rates, power: rates.min(axis=-1), None),
        (lambda rates, power: rates.sum(axis=-1), igs.SumRate()),
        (lambda rates, power: np.where(rates.min(axis=-1) >= 0.5, rates.sum(axis=-1), -np.inf), igs.SumRate(0.5)),
    ],
)
def test_it_reaches_the_proved_optimum_of_a_built_in_objective(local, proving, function, built_in):
    found, proved = igs.solve(PAIRS, local, objective=function), igs.solve(PAIRS, proving, objective=built_in)
    feasible = proved.status == "converged"
    assert (found.objective >= proved.objective - 0.002)[feasible].all()
    assert (found.objective <= proved.upper_bound + 1e-9)[feasible].all()
    assert np.isneginf(found.objective[~feasible]).all()
    assert np.isnan(found.upper_bound).all()
    np.testing.assert_array_equal(found.rates, igs.rates(PAIRS, found.p, found.q))


def test_an_objective_that_falls_with_the_power_meets_its_closed_form():
    apart = igs.Scenario(np.diag([1.0, 0.1]), power=100)
    priced = partial(lambda rates, power, price: (np.log(2) * rates - price * power).sum(axis=-1), price=0.1)
    np.testing.assert_allclose(igs.solve(apart, "ms-igs", objective=priced).p, [9, 0], atol=0.05)  # water-filling


@pytest.mark.parametrize("scenario", [PAIRS, igs.Scenario(igs.rayleigh(3, tx_antennas=2, rx_antennas=2), power=10)])
def test_an_answer_does_not_depend_on_its_batch(scenario):
    whole = igs.solve(scenario, "ms-igs", objective=fair, max_iterations=40)[2]
    alone = igs.solve(scenario.with_channel(scenario.channel[2]), "ms-igs", objective=fair, max_iterations=40)
    for name in ("p", "q", "objective", "status", "iterations", "trace"):
        np.testing.assert_array_equal(getattr(whole, name), getattr(alone, name))


def test_proper_users_stay_proper_and_more_freedom_never_loses():
    proper, mixed = (
        igs.solve(PAIRS, "ms-pgs", objective=fair),
        igs.solve(PAIRS, "ms-igs", objective=fair, proper_users=[1]),
    )
    assert not proper.q.any()
    assert not mixed.q[:, 0].any()
    assert (mixed.objective >= proper.objective).all()
    assert (mixed.objective > proper.objective + 0.01).any()


def test_a_downlink_keeps_its_budget_and_beats_the_built_in_designs():
    downlink = igs.Scenario(igs.rayleigh(2, users=3, tx_antennas=2, downlink=True), power=100, shared_power=True)
    found = igs.solve(downlink, "ms-pgs", objective=fair, max_iterations=50)
    assert (found.p.trace(0, -2, -1).real.sum(axis=1) <= 100).all()
    assert (found.objective > fair(igs.solve(downlink, "ms-pgs").rates, None)).all()


def test_zero_over_zero_at_silence_is_no_error():
    found = igs.solve(PAIRS, "ms-pgs", objective=lambda rates, power: (rates / power).min(axis=-1))
    assert (found.p > 0).all()


def test_minus_infinity_is_a_value():
    found = igs.solve(igs.Scenario([[1, 1], [1, 0]], power=1), "ms-igs", objective=fair, max_iterations=20)
    assert found.objective == -np.inf


def raises_on_strong(rates, power):
    if (rates > 5).any():
        raise ValueError("too strong")
    return rates.sum(axis=-1)


@pytest.mark.parametrize("algorithm", ["ms-igs", lambda scenario, alpha: (scenario.power, 0)])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (raises_on_strong, "raises_on_strong failed on realization 1.*ValueError: too strong"),
        (lambda rates, power: np.sqrt(5 - rates[..., 0]), "returned NaN on realization 1"),
        (lambda rates, power: np.emath.sqrt(5 - rates[..., 0]), "the complex number .* on realization 1"),
        (lambda rates, power: np.where(rates[..., 0] > 5, np.inf, 0), "returned inf on realization 1"),
        (lambda rates, power: rates.sum(axis=0), r"the shape \(2,\) on realizations 0 to 1"),
        (lambda rates, power: None, "no numbers on realizations 0 to 1, but None"),
        (
            lambda rates: 0,
            r"cannot be called with the users' rates and transmit powers .* must begin with \(rates, power\)",
        ),
        (lambda scenario, solution: solution.rates, r"given the users' rates .* but it takes \(scenario, solution\)"),
    ],
)
def test_a_wrong_objective_is_named_with_its_realization(algorithm, function, message):
    with pytest.raises(igs.InputError, match=message):
        igs.solve(igs.Scenario([np.eye(2), 10 * np.eye(2)], power=1), algorithm, objective=function)


def test_a_list_that_is_used_as_a_number_points_to_vary():
    def priced(rates, power, price):
        return rates.sum(axis=-1) - np.multiply(price, power.sum(axis=-1))

    call = Call(priced, "priced", {"price": [0, 0.1]}, OBJECTIVE, Path.cwd())
    with pytest.raises(igs.InputError, match=r"the whole list `price`.*`vary`"):
        call(np.ones((3, 2)), np.ones((3, 2)))


def test_other_methods_and_weights_are_refused():
    with pytest.raises(igs.InputError, match=r"not fair\. Use ms-igs.* ms-pgs"):
        igs.solve(PAIRS, "opt-igs", objective=fair)
    with pytest.raises(igs.InputError, match="fair takes no alpha"):
        igs.solve(PAIRS, "ms-igs", objective=fair, alpha=[1, 2])


def test_a_users_algorithm_can_call_the_objective():
    def best_of_two(scenario, alpha, objective):
        p = scenario.power * np.array([[1, 0], [1, 1]])
        return p[objective(igs.rates(scenario, p), p).argmax()], 0

    assert (igs.solve(PAIRS, best_of_two, objective=fair).p == 100).all()


def test_the_command_takes_a_function_and_its_options(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    np.save("h.npy", np.array([np.eye(2), np.diag([1, 0]), np.eye(2)]) + 0j)
    flags = "solve", "h.npy", "--snr-db", "10", "--algorithm", "mine:half", "--objective", "mine:fair"
    printed = call(*flags, "--objective-option", "price=0.1", "--json")[1]
    rows = json.JSONDecoder().raw_decode(printed)[0]["solutions"]
    assert rows[0]["objective"] == pytest.approx(2 * np.log(np.log2(6)) - 1)
    assert rows[1]["objective"] == "-inf"
    assert "--objective-option prize: fair has no such option" in call(*flags, "--objective-option", "prize=1")[0]
