"""Which signals the users send, and which of them each receiver decodes."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.region import INFORMATION_FACTORS
from igs.kernels.arrays import Integers, IntegerTable


class Scheme(NamedTuple):
    """L layers, each one Gaussian signal of one transmitter, and T terms at each of the K receivers.

    A receiver's *floor* is its noise, all distortion, and the layers that it never decodes. A *term* is ½·log₂ det of
    the floor plus some of the layers that the receiver decodes.
    """

    sender: Integers  # (L,): the transmitter of each layer
    decoded: IntegerTable  # (K, D): the layers that each receiver decodes
    included: IntegerTable  # (T, D): 1 where a term includes that one of its receiver's decoded layers


FLOOR_TERM, SIGNAL_TERM = range(2)


def interference_as_noise(users: int) -> Scheme:
    """Each user has one layer, and each receiver decodes its own. Its terms are FLOOR_TERM and SIGNAL_TERM."""
    layers = np.arange(users, dtype=np.int64)
    return Scheme(layers, layers[:, None], np.array([[0], [1]], np.int64))


def rate_sums(users: int) -> np.ndarray:
    """Each user's rate under `interference_as_noise`, as the weights of the terms: (K, K, T)."""
    return np.eye(users)[:, :, None] * np.array([-1.0, 1.0])


def rate_splitting() -> Scheme:
    """Two users, each with a common and then a private layer. A receiver decodes all but the other's private layer.

    Its terms are the floor, and the floor with the layers of each of the informations a, d, e and g.
    """
    decoded = [[1, 0, 2], [3, 2, 0]]  # its own private layer, its own common one, and the other's common one
    included = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1]]
    return Scheme(*(np.array(table, np.int64) for table in ([0, 0, 1, 1], decoded, included)))


def limit_sums() -> np.ndarray:
    """The right sides of the seven inequalities under `rate_splitting`, as the weights of the terms: (7, K, T)."""
    informations = np.array(INFORMATION_FACTORS, float).reshape(-1, 2, 4)
    return np.concatenate([-informations.sum(axis=-1, keepdims=True), informations], axis=-1)
