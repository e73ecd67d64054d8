"""Problems to test on, and ways to judge them that share no code with igs."""

import json
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import igs


def read_cases(name):
    return [
        json.loads(line) for line in (Path(__file__).parents[1] / "data" / f"{name}.jsonl").read_text().splitlines()
    ]


CASES = read_cases("cases")
CERTIFIED = [case for case in CASES if case["certified"]]
RAYLEIGH = [case for case in CASES if case["name"].startswith("rayleigh/")]

H1 = np.array([[1.4070, 0.9288], [0.9288, 1.7367]]) * np.exp(1j * np.array([[0.2721, 1.8320], [1.8320, 1.1136]]))


def named(case):
    return case["name"]


def joined(pairs):
    return np.array(pairs) @ [1, 1j]


def scenario_of(case):
    return igs.Scenario(
        joined(case["channel"]), case["power"], 1, case["hwd_variance"], joined(case["hwd_complementary"])
    )


def solve_case(case, algorithm, **options):
    return igs.solve(scenario_of(case), algorithm, alpha=case["alpha"], **options)


def fading(seed, *shape):
    return np.random.default_rng(seed).standard_normal((*shape, shape[-1], 2)) @ [1, 1j] / np.sqrt(2)


def drawn(seed, users=2):
    """A scenario and weights in which everything differs between users. A third are ideal, and a third proper."""
    rng = np.random.default_rng([seed, users])
    variance = rng.uniform(0, 0.8, (users, users)) * (seed % 3 > 0)
    turned = rng.uniform(0.3, 1, (users, users)) * np.exp(2j * np.pi * rng.random((users, users))) * (seed % 3 > 1)
    power, noise = 10 ** rng.uniform(0, 2.5, users), rng.uniform(0.5, 2, users)
    return igs.Scenario(fading(seed, users), power, noise, variance, variance * turned), rng.uniform(0.2, 1, users)


def designs(seed, power, count):
    """Feasible designs. Many lie on the boundary, where the optima are."""
    rng = np.random.default_rng(seed)
    share, size, turn = rng.random((3, count, len(power)))
    p = power * np.minimum(1.4 * share ** rng.choice([1, 4], share.shape), 1)
    return p, p * np.clip(1.6 * size - 0.1, 0, 1) * np.exp(2j * np.pi * turn)


def covariances(scenario, p, q):
    """A, z, B and w of equation 4, straight from their definitions."""
    h, direct = scenario.channel, np.diag(scenario.channel)
    a = scenario.noise + p @ (np.abs(h) ** 2 * (1 + scenario.hwd_variance))
    z = q @ h**2 + p @ (scenario.hwd_complementary * h**2)
    return a, z, a - p * np.abs(direct) ** 2, z - q * direct**2


def levels(scenario, alpha, p, q, profile="psinr"):
    """The objective that each user allows."""
    a, z, b, w = covariances(scenario, p, q)
    e, weights = (a**2 - np.abs(z) ** 2) / (b**2 - np.abs(w) ** 2), alpha / np.max(alpha)
    return np.log2(e) / 2 / weights if profile == "rate" else np.log2(1 + (e - 1) / weights) / 2


def polished(scenario, alpha, p, q, profile="psinr"):
    """The objective at which SLSQP ends from this design. It works in polar form, where feasibility is a box."""
    users = len(p)

    def reached(x):
        share, size, angle = x[:-1].reshape(3, users)
        power = scenario.power * np.clip(share, 0, 1)
        return levels(scenario, alpha, power, power * np.clip(size, 0, 1) * np.exp(1j * angle), profile)

    start = np.concatenate([p / scenario.power, np.abs(q) / np.maximum(p, 1e-300), np.angle(q), [0]])
    start[-1] = reached(start).min()
    end = minimize(
        lambda x: -x[-1],
        start,
        method="SLSQP",
        bounds=[(0, 1)] * 2 * users + [(None, None)] * (users + 1),
        constraints={"type": "ineq", "fun": lambda x: reached(x) - x[-1]},
        options={"ftol": 1e-10, "maxiter": 200},
    )
    return max(reached(end.x).min(), start[-1])
