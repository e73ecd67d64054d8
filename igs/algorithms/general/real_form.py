"""One problem in real vectors [Re x; Im x], with unit noise and unit budgets, and the way back to p and q."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.general.problems import Problems
from igs.kernels.arrays import Array4


class Links(NamedTuple):
    """The links among the users who send. Index [j, k] is from transmitter j to receiver k."""

    gains: Array4  # (K, K, 2·Nr, 2·Nt): G, scaled so that the noise has the covariance I
    distortion: Array4  # (K, K, 2, 2): the covariance that one antenna adds for each unit of its power


def real_links(problems: Problems, row: int, users: np.ndarray) -> Links:
    """The links among these users in one problem."""
    among = np.ix_(users, users)
    scale = np.sqrt(2 * problems.power[users, None]) / np.sqrt(problems.noise[users])
    channel = problems.channel[row][among]
    re, im = channel.real * scale[..., None, None], channel.imag * scale[..., None, None]
    variance, complementary = problems.hwd_variance[among], problems.hwd_complementary[among]
    entries = variance + complementary.real, complementary.imag, complementary.imag, variance - complementary.real
    gains = np.concatenate([np.concatenate([re, -im], axis=3), np.concatenate([im, re], axis=3)], axis=2)
    return Links(np.ascontiguousarray(gains, float), np.stack(entries, axis=-1).reshape(*variance.shape, 2, 2) / 2)


def moments(factors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p and q, (L, Nt, Nt), of the signals whose real covariances are V·Vᵀ for the factors V, (L, 2·Nt, columns)."""
    antennas = factors.shape[1] // 2
    products = (factors[:, :, None, :] * factors[:, None, :, :]).sum(axis=-1)  # symmetric to the last bit
    re_re, re_im = products[:, :antennas, :antennas], products[:, :antennas, antennas:]
    im_re, im_im = products[:, antennas:, :antennas], products[:, antennas:, antennas:]
    return re_re + im_im + 1j * (im_re - re_im), re_re - im_im + 1j * (im_re + re_im)
