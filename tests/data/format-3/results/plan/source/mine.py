"""One function of each kind that a user can write."""

from pathlib import Path

import numpy as np


def drop(rng, users, spread):
    return np.eye(users) + spread * (rng.normal(size=(users, users)) + 1j * rng.normal(size=(users, users)))


def alone(scenario, alpha):
    return {"rates": np.log2(1 + np.abs(scenario.channel.diagonal()) ** 2 * scenario.power / scenario.noise)}


def from_table(scenario, alpha, tables):
    return float((Path(__file__).parent / tables / "share.txt").read_text()) * scenario.power, 0


def fair(rates, power):
    return np.sqrt(rates).sum(axis=-1)


def difference(scenario, solution):
    return np.ptp(solution.rates, axis=-1)
