"""One problem in real vectors [Re x; Im x], with unit noise and unit budgets, and the way back to p and q."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.problems import Problems
from igs.kernels.arrays import Array4
from igs.model.real_form import moments, real_channel, real_covariance


class Links(NamedTuple):
    """The links among the users who send. Index [j, k] is from transmitter j to receiver k."""

    gains: Array4  # (K, K, 2·Nr, 2·Nt): G, scaled so that the noise has the covariance I
    distortion: Array4  # (K, K, 2, 2): the covariance that one antenna adds for each unit of its power


def real_links(problems: Problems, row: int, users: np.ndarray) -> Links:
    """The links among these users in one problem."""
    scenario, among = problems.scenario, np.ix_(users, users)
    scale = np.sqrt(2 * scenario.power[users, None]) / np.sqrt(scenario.noise[users])
    gains = real_channel(channel_of(problems, row)[among] * scale[..., None, None])
    variance, complementary = scenario.hwd_variance[among], scenario.hwd_complementary[among]
    distortion = real_covariance(variance[..., None, None], complementary[..., None, None])
    return Links(np.ascontiguousarray(gains), np.ascontiguousarray(distortion))


def channel_of(problems: Problems, row: int) -> np.ndarray:
    """One problem's channel, (K, K, Nr, Nt)."""
    channel = problems.for_each(problems.scenario.channel)[row]
    return channel if problems.scenario.antennas else channel[..., None, None]


def signals_of(factors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p and q, (L, Nt, Nt), of the signals whose real covariances are V·Vᵀ for the factors V, (L, 2·Nt, columns)."""
    return moments((factors[:, :, None, :] * factors[:, None, :, :]).sum(axis=-1))  # symmetric to the last bit
