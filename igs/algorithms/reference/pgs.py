"""PGS, Section IV-A: bisection on the level. Theorem 1 is a closed form, so this needs no solver."""

import numpy as np

from igs.algorithms.batch import CONVERGED, Answer, Answers, Batch, one_by_one
from igs.algorithms.power_plane import least_powers
from igs.algorithms.solution import evaluate
from igs.model import Scenario


def run(batch: Batch) -> Answers:
    def solve_row(row: int) -> Answer:
        p = powers(batch, row)
        scenario, q = Scenario(batch.channel[row], 1, 1, batch.variance, batch.complementary), 0j * p
        return Answer(p, q, CONVERGED, [float(evaluate(scenario, p, q, batch.weights[row])[1])])

    return one_by_one(batch, solve_row)


def powers(batch: Batch, row: int) -> np.ndarray:
    """The powers at the highest feasible level, found to machine precision."""
    scenario, weights = Scenario(batch.channel[row], 1, 1, batch.variance), batch.weights[row]
    snr = np.abs(np.diag(scenario.channel)) ** 2
    best, low, high = np.zeros(scenario.users), 0.0, 2 * np.min(snr * (2 + snr) / weights)
    while low < (level := (low + high) / 2) < high:
        p = least_powers(scenario, weights, level)
        if p is None:
            high = level
        else:
            best, low = p, level
    return best / best.max() if best.any() else best  # at the optimum some user spends the whole budget
