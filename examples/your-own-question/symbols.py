import numpy as np

import igs


def error_rate(scenario, solution, rng, count=2000):
    """Two users send QPSK. Each receiver decides for the nearest pair of symbols, and keeps its own."""
    points = igs.transmitted_points(scenario, solution.p, solution.q, constellation="qpsk")
    pairs = np.indices((4, 4)).reshape(2, 16)
    sent = np.stack([points[user][:, pairs[user]] for user in (0, 1)], axis=1)
    heard = np.einsum("njk,njs->nks", scenario.channel, sent) / np.sqrt(scenario.noise)[:, None]
    true = np.arange(count) % 16
    noisy = heard[..., true] + np.array([one.normal(size=(2, count, 2)) @ [1, 1j] for one in rng]) / np.sqrt(2)
    decided = abs(noisy[..., None] - heard[:, :, None]).argmin(axis=-1)
    return (pairs[[[0], [1]], decided] != pairs[:, true]).mean(axis=(1, 2))
