"""The kernels, run as plain Python, where NumPy checks every index."""

import numpy as np
import pytest

from igs.algorithms.general import climb, rows
from igs.algorithms.general.budget import budgets_of
from igs.algorithms.general.goal import goal_of
from igs.algorithms.general.links import real_links, signals_of
from igs.algorithms.general.merit import Stage, evaluate, new_merit
from igs.algorithms.general.network import compute_terms, connect, differentiate, new_network
from igs.algorithms.general.scheme import Scheme, interference_as_noise
from igs.kernels import arrays
from tests.general.problems import fading, log_det, problems_of, solve


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    def store(array, start, values):
        array.flat[start : start + 8] = values

    monkeypatch.setattr(arrays, "load", lambda array, start: array.flat[start : start + 8])
    monkeypatch.setattr(arrays, "store", store)
    monkeypatch.setattr(arrays, "lanes", lambda value: np.full(8, value))
    monkeypatch.setattr(arrays, "total", np.sum)
    monkeypatch.setattr(climb, "peek", lambda flag: flag[0])
    monkeypatch.setattr("igs.algorithms.general.search.peek", lambda flag: flag[0])


def distorted(users, rx, tx, **others):
    """Every link has a distortion of its own, and every user a noise and a weight."""
    random = np.random.default_rng(1)
    variance = 0.2 * random.random((users, users))
    complementary = 0.9 * variance * np.exp(2j * np.pi * random.random((users, users)))
    noise, weights = random.uniform(0.5, 2, users), np.linspace(1, 0.4, users)
    return problems_of(fading(1, users, rx, tx), 8, variance, complementary, noise=noise, weights=weights, **others)


@pytest.mark.parametrize(
    "others",
    [
        {"objective": "max-min"},
        {"objective": "max-min", "profile": "psinr", "shared_power": True},
        {"objective": "sum-rate", "least": (0, 2, 3)},
        {"objective": "energy-efficiency", "circuit_power": 3, "inefficiency": 2},
        {"objective": "min-power", "least": 2, "shared_power": True},
    ],
    ids=str,
)
def test_the_gradient_is_that_of_finite_differences(others):
    problems, users, random = distorted(3, 2, 2, **others), np.arange(3), np.random.default_rng(2)
    links, weights = real_links(problems.posed(), 0, users), problems.weights[0] * (problems.objective != "min-power")
    network, budgets = new_network(links, interference_as_noise(3)), budgets_of(3, shared=problems.shared_power)
    merit = new_merit(network, goal_of(problems.posed(), links, users, weights), budgets, columns=4, margin=1e-3)
    connect(network, links)
    merit.multipliers[:] = random.random(len(merit.multipliers))
    point, stage = 0.2 * random.standard_normal(merit.factors.shape), Stage(width=0.3, ceiling=0.8, least_gain=0)
    gradient, unused = np.zeros((2, *point.shape))
    evaluate(merit, point, stage, gradient)
    for step in 1e-6 * random.standard_normal((3, *point.shape)):
        ahead, behind = (evaluate(merit, point + sign * step, stage, unused).merit for sign in (1, -1))
        assert (ahead - behind) / 2 == pytest.approx(np.sum(gradient * step), rel=1e-6)


def test_two_layers_for_each_user_give_the_terms_of_augmented_covariances():
    # A private and a common layer each. A receiver decodes both of its own, and the other's common one.
    included = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1]])
    scheme = Scheme(np.array([0, 0, 1, 1]), np.array([[0, 1, 3], [2, 3, 1]]), included)
    problems, random = distorted(2, 3, 2), np.random.default_rng(3)
    links, factors = real_links(problems.posed(), 0, np.arange(2)), 0.2 * random.standard_normal((4, 4, 4))
    network = new_network(links, scheme)
    connect(network, links)

    def expected_terms(factors):
        layers, terms = 8 * np.array(signals_of(factors)), np.zeros((2, 5))
        for k, term in np.ndindex(terms.shape):
            heard = layers.copy()
            heard[:, scheme.decoded[k][included[term] == 0]] = 0
            sent, heard = (part.reshape(2, 2, 2, 2, 2).sum(axis=2) for part in (layers, heard))
            terms[k, term] = log_det(problems, 0, k, *sent, *heard)
        return terms

    compute_terms(network, factors)
    assert network.terms == pytest.approx(expected_terms(factors), abs=1e-12)

    weights, step = random.standard_normal((2, 5)), 1e-6 * random.standard_normal(factors.shape)
    differentiate(network, weights)
    slopes, covariances = network.floor_slopes + network.signal_slopes, []
    for sign in (1, -1):
        compute_terms(network, factors + sign * step)
        covariances.append(network.covariances.copy())
    change = np.sum(weights * (expected_terms(factors + step) - expected_terms(factors - step)))
    assert np.sum(slopes * (covariances[0] - covariances[1])) == pytest.approx(change, rel=1e-6)


def test_the_compiled_search_is_the_one_that_python_runs(monkeypatch):
    problems, options = distorted(2, 1, 2, objective="sum-rate", least=0.1), {"starts": 2, "max_iterations": 2}
    monkeypatch.setattr(rows.cache, "load", lambda entry: entry)
    monkeypatch.setattr(rows.signature, "flatten", lambda kinds, arguments: arguments)
    interpreted = solve(problems, options)
    monkeypatch.undo()
    compiled = solve(problems, options)
    assert compiled.iterations > 0
    assert interpreted.trace == pytest.approx(compiled.trace, rel=1e-7)
