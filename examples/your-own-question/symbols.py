import numpy as np

QPSK = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / np.sqrt(2)


def error_rate(scenario, solution, rng, count=2000):
    """Two users send QPSK. Each receiver decides for the nearest pair of symbols, and keeps its own."""
    p, q, pairs = solution.p[..., None], solution.q[..., None], np.indices((4, 4)).reshape(2, 16)
    wide, narrow = np.sqrt(p + abs(q)), np.sqrt(np.maximum(p - abs(q), 0))
    sent = np.exp(0.5j * np.angle(q)) * (wide * QPSK[pairs].real + 1j * narrow * QPSK[pairs].imag)
    heard = np.einsum("njk,njs->nks", scenario.channel, sent) / np.sqrt(scenario.noise)[:, None]
    true = np.arange(count) % 16
    noisy = heard[..., true] + np.array([one.normal(size=(2, count, 2)) @ [1, 1j] for one in rng]) / np.sqrt(2)
    decided = abs(noisy[..., None] - heard[:, :, None]).argmin(axis=-1)
    return (pairs[[[0], [1]], decided] != pairs[:, true]).mean(axis=(1, 2))
