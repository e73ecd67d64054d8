"""Try to beat the bounds of the Bernstein search on odd problems: `python -m benchmarks.false_bounds COUNT [FIRST]`.

The search gets no design to start from. Its rivals are a grid and many ascents, whose scoring shares no code with igs.
"""

import itertools
import sys
from collections import Counter
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np

from igs.algorithms.compiled.bernstein.problem import PricedProblem
from igs.algorithms.compiled.bernstein.proof import prove
from igs.algorithms.compiled.bernstein.search import Settings

TOLERANCE, _CELLS = 1e-3, 1500
_STARTS, _TRIES, _STEPS = 16, 12, 30
_ROUNDING = 1e-8  # of the rivals' own scoring, in nats


def odd_problem(seed: int) -> PricedProblem:
    """Real, equal and missing links, distortion of rank one, weights of 0, prices, minimum rates and proper users."""
    rng = np.random.default_rng([26, seed])
    gaussian = rng.normal(size=(2, 2, 2)) @ [1, 1j] / np.sqrt(2)
    plain = gaussian.real, np.eye(2), np.ones((2, 2)), 1j ** rng.integers(4, size=(2, 2)), gaussian[[0, 0]]
    uneven = np.triu(gaussian), gaussian * (rng.random((2, 2)) > 0.4), gaussian * 10 ** rng.uniform(-2, 0.5, (2, 2))
    snr_db = rng.choice([-30, 0, 10, 20, 30, 40, 50, 60]) - rng.uniform(0, 20, (2, 1)) * rng.integers(2)
    channel = (gaussian, *plain, *uneven)[rng.integers(9)] * 10 ** (snr_db / 20) + 0j
    per_link = 10 ** rng.uniform(-5, 0, (2, 2)) * (rng.random((2, 2)) > 0.2)
    variance = (0, 1e-4, 1e-3, 0.03, 1, per_link)[rng.integers(6)] * np.ones((2, 2))
    kappa = (0, 1, -1, 0.9j, rng.random((2, 2)) * np.exp(2j * np.pi * rng.random((2, 2))))[rng.integers(5)]
    weights = np.array([(1, 1), (1, 1), 10 ** rng.uniform(-2, 0, 2), (0, 1), (0, 0)][rng.integers(5)], float)
    prices = 10 ** rng.uniform(-2, 1.5, 2) * (rng.random(2) > 0.2) * (rng.random() < 0.25)
    prices = prices if weights.any() else np.ones(2)
    problem = PricedProblem(channel, variance, variance * kappa + 0j, weights, prices, np.zeros(2), rng.random(2) < 0.2)
    if weights.all() and rng.random() < 0.8:
        return problem
    floors = rates_of(problem, *_designs(rng.random((6, 1)), problem.proper))[:, 0] * rng.choice([0.5, 0.99, 1.5])
    return replace(problem, floors=np.where(floors > 1e-6, floors, 0))


def rates_of(problem: PricedProblem, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """In nats. The users are on the first axis."""
    gain, square = np.abs(problem.channel) ** 2, problem.channel**2
    a = 1 + (gain * (1 + problem.variance)).T @ p
    z = square.T @ q + (square * problem.complementary).T @ p
    b, z, w = a - gain.diagonal()[:, None] * p, np.abs(z), np.abs(z - square.diagonal()[:, None] * q)
    return np.log((a - z) * (a + z) / ((b - w) * (b + w))) / 2


def _designs(x: np.ndarray, proper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From six rows of numbers, with finer steps near no power and near a circularity of 1."""
    shares = np.clip(x[:4], 0, 1)
    p = shares[:2] * shares[:2] * shares[:2] * shares[:2]
    size = p * (1 - shares[2:] * shares[2:] * shares[2:]) * ~proper[:, None]
    return p, size * np.exp(2j * np.pi * x[4:])


def _merit(problem: PricedProblem, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The value. A design that does not reach the minimum rates is below −1e6, the further the more it lacks."""
    rates = rates_of(problem, p, q)
    lack = np.maximum(problem.floors[:, None] * (1 + 1e-7) - rates, 0)[problem.floors > 0].sum(axis=0)
    return np.where(lack > 0, -1e6 * (1 + lack), problem.weights @ rates - problem.prices @ p)


@cache
def _grid() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sides = [np.linspace(0, 1, 5)] * 2 + [np.linspace(0, 1, 3)] * 2 + [np.arange(8) / 8] * 2
    x = np.array(list(itertools.product(*sides))).T.copy()
    return x, *_designs(x, np.zeros(2, bool))


def best_rival(problem: PricedProblem, seed: int) -> float:
    """The best value of a grid of 14,400 designs, and of random ascents from its best and from random ones."""
    rng, (grid, p, q) = np.random.default_rng(seed), _grid()
    on_grid = _merit(problem, p, q * ~problem.proper[:, None])
    x = np.hstack([grid[:, np.argpartition(on_grid, -_STARTS // 2)[-_STARTS // 2 :]], rng.random((6, _STARTS // 2))])
    for step in np.geomspace(0.3, 1e-3, _STEPS):
        moves = step * rng.normal(size=(6, _STARTS, _TRIES)) * (rng.random((6, _STARTS, _TRIES)) < 0.5)
        moves[:, :, 0] = 0
        tried = x[:, :, None] + moves
        merits = _merit(problem, *_designs(tried.reshape(6, -1), problem.proper)).reshape(_STARTS, _TRIES)
        x = tried[:, np.arange(_STARTS), merits.argmax(axis=1)]
    return float(merits.max()) if merits.max() > -1e6 else -inf


def attack(seed: int) -> str:
    """What became of one problem's bound."""
    problem = odd_problem(seed)
    lowest = -problem.prices.sum() - TOLERANCE
    proof, rival = prove(problem, lowest, Settings(TOLERANCE, 0.0, inf, _CELLS)), best_rival(problem, seed)
    if not rival <= proof.bound + _ROUNDING:
        return "false"
    if not proof.closed:
        return "open, with a wider bound" if proof.bound < inf else "open, with no bound"
    if proof.value == -inf:
        return "proved infeasible"
    return "closed, with a rival within twice the tolerance" if rival > proof.bound - 2 * TOLERANCE else "closed"


def attack_many(count: int, first: int = 0) -> Counter[str]:
    outcomes = {seed: attack(seed) for seed in range(first, first + count)}
    if false := [seed for seed, outcome in outcomes.items() if outcome == "false"]:
        print(f"False bounds at the seeds {false}")
    return Counter(outcomes.values())


if __name__ == "__main__":
    print(dict(attack_many(*map(int, sys.argv[1:]))))
