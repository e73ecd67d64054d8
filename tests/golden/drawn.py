"""A user's method whose design shows how each of its three generators was seeded."""

import random

import numpy as np


def design(scenario, alpha, rng):
    p = scenario.power * rng.random(scenario.users) * random.random()
    return p, p * alpha * np.exp(1j * np.random.normal(size=scenario.users))
