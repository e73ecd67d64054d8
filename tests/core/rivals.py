"""Odd problems, and designs to beat a bound with. The scoring shares no code with igs.

`python -m tests.core.rivals 10000` tries that many problems, and prints each bound that was beaten.
"""

import sys
from collections import Counter

import numpy as np
from scipy.optimize import minimize

import igs
from tests.core.problems import covariances, designs, fading


def true_rates(scenario, p, q):
    a, z, b, w = covariances(scenario, p, q)
    return np.log2((a - np.abs(z)) * (a + np.abs(z)) / ((b - np.abs(w)) * (b + np.abs(w)))) / 2


def merit(objective, alpha, p, rates):
    """The objective, negated if it is minimised."""
    if isinstance(objective, igs.MinPower):
        return -p.sum(axis=-1)
    total = rates @ (alpha / alpha.max())
    if isinstance(objective, igs.SumRate):
        return total
    return total / (objective.circuit_power + objective.inefficiency * p.sum(axis=-1))


def best_rival(scenario, score, floors, proper, seed, samples=3000, climbs=1):
    """The best `score(p, rates)` of sampling and then SLSQP, among designs with these least rates; −∞ if none has."""
    users = scenario.users

    def design(x):
        share, size, angle = x.reshape(3, users)
        p = scenario.power * np.clip(share, 0, 1) ** 2
        return p, p * np.clip(size, 0, 1) * np.exp(1j * angle) * (not proper)

    def judged(p, q):
        rates = true_rates(scenario, p, q)
        return score(p, rates), rates - floors

    p, q = designs(seed, scenario.power, samples)
    rng = np.random.default_rng(seed)
    shrink = 10 ** -(rng.choice([0, 0, 5], (samples, 1)) * rng.random((samples, 1))) * (rng.random(p.shape) > 0.15)
    p, q = p * shrink, q * shrink * (not proper)
    values, margins = judged(p, q)
    short = np.minimum(margins.min(axis=1), 0)
    best = np.max(values, initial=-np.inf, where=short == 0)
    needed = floors > 0
    margin = {"type": "ineq", "fun": lambda x: judged(*design(x))[1][needed] / floors[needed] - 1e-7}
    for row in np.lexsort((values, short))[-climbs:]:
        polar = np.sqrt(p[row] / scenario.power), np.abs(q[row]) / np.maximum(p[row], 1e-300), np.angle(q[row])
        unit = abs(values[row]) + 1e-12
        end = minimize(
            lambda x, unit=unit: -judged(*design(x))[0] / unit,
            np.concatenate(polar),
            method="SLSQP",
            bounds=[(0, 1)] * 2 * users + [(None, None)] * users,
            constraints=[margin] * int(needed.any()),
            options={"ftol": 1e-8, "maxiter": 40},
        )
        value, margins = judged(*design(end.x))
        if np.all(margins[needed] >= 0):
            best = max(best, value)
    return best


def rival(scenario, objective, alpha, proper, seed, **effort):
    floors = np.broadcast_to(objective.min_rates, scenario.users)
    return best_rival(scenario, lambda p, rates: merit(objective, alpha, p, rates), floors, proper, seed, **effort)


def odd_scenario(rng):
    """What random draws never give: real, equal and missing links, extreme budgets, and distortion of rank one."""
    users = rng.choice([1, 2, 2, 2, 2, 3, 3, 4])
    square, gaussian = (users, users), fading(rng.integers(2**32), users)
    channel = [
        gaussian,
        gaussian.real,
        np.eye(users),
        np.ones(square),
        np.triu(gaussian),
        gaussian * (rng.random(square) > 0.3),
        gaussian * 10 ** rng.uniform(-2, 0.5, square),
        1j ** rng.integers(4, size=square),
    ][rng.integers(8)]
    variance = [0, 1e-4, 0.5, 2, rng.random(square) * (rng.random(square) > 0.3)][rng.integers(5)]
    turn = [0, 1, -1, 0.9j, rng.random(square) * np.exp(2j * np.pi * rng.random(square))][rng.integers(5)]
    noise = 10 ** (rng.choice([0, -13]) + rng.uniform(-0.3, 0.3, users) * rng.integers(2))
    snr_db = rng.choice([-40, -10, 0, 10, 10, 20, 30, 50]) + rng.uniform(-10, 10, users) * rng.integers(2)
    return igs.Scenario(channel, noise * 10 ** (snr_db / 10), noise, variance, variance * turn)


def odd_problem(seed):
    """A scenario, an objective and weights. Least rates are a share of some design's rates, so most can be met."""
    rng = np.random.default_rng([7, seed])
    scenario = odd_scenario(rng)
    users, budget = scenario.users, scenario.power.max()
    rates = true_rates(scenario, *designs(seed, scenario.power, 1))[0]
    floors = np.where(rates > 1e-7, rates, 0) * rng.choice([0.01, 0.5, 0.99, 1.3]) * (rng.random(users) > 0.2)
    alpha, some = 10 ** (rng.uniform(-3, 0, users) * rng.integers(2)), floors * (rng.random() < 0.4)
    if seed % 3 == 0:
        return scenario, igs.SumRate(some), alpha
    if seed % 3 == 1:
        return scenario, igs.EnergyEfficiency(budget * 10 ** rng.uniform(-4, 2), rng.choice([0, 1, 1, 5]), some), alpha
    return scenario, igs.MinPower(floors), np.ones(users)


def beaten(best, objective, challenger):
    """Whether a design of this merit disproves the solution's bound, or its claim that there is no design."""
    if best.status == "infeasible":
        return challenger > -np.inf
    bound = -best.bound if isinstance(objective, igs.MinPower) else best.bound
    return not challenger <= bound + 1e-8 * abs(bound) + 1e-14 * isinstance(objective, igs.SumRate)


def try_odd_problem(seed):
    """The status of a short search, and whether a rival beat it."""
    (scenario, objective, alpha), proper = odd_problem(seed), seed % 4 == 0
    options = {"objective": objective, "alpha": alpha, "starts": 0, "max_nodes": [1, 9, 60, 400, 1000][seed % 5]}
    best = igs.solve(scenario, "opt-pgs" if proper else "opt-igs", **options)
    return best.status, beaten(best, objective, rival(scenario, objective, alpha, proper, seed))


if __name__ == "__main__":
    tried = [try_odd_problem(seed) for seed in range(int(sys.argv[1]))]
    print(dict(Counter(status for status, _ in tried)))
    print("beaten:", [seed for seed, (_, lost) in enumerate(tried) if lost])
