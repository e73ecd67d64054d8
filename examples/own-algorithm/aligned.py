"""A worked example of your own algorithm: full power, and a search over maximally improper signals."""

import numpy as np

import igs


def random_phases(scenario, alpha, rng, draws=200):
    """Send on one real dimension per user, along the best of some random directions.

    `scenario` holds one channel and `alpha` the weights. `rng` is seeded for this realization, and `draws` is an
    option from the config. The result is the powers p and the complementary variances q, one of each per user.
    """
    p = scenario.power
    candidates = p * np.exp(2j * np.pi * rng.random((draws, scenario.users)))
    candidates[0] = 0  # proper signals compete too
    served = alpha > 0
    gains = 4 ** igs.rates(scenario, p, candidates) - 1
    return p, candidates[np.argmax((gains[:, served] / alpha[served]).min(axis=1))]
