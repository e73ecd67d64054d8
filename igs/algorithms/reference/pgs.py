"""PGS, Section IV-A: bisection on the level. Theorem 1 is a closed form, so this needs no solver."""

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.paper.power_plane import least_powers
from igs.algorithms.status import CONVERGED
from igs.model import Scenario


def run(batch: Batch) -> Answer:
    def solve_row(row: int) -> Answer:
        p = powers(batch, row)
        return Answer.of_one(p, 0j * p, CONVERGED, [np.nan])

    return Answer.stacked(map(solve_row, batch.rows()))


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
