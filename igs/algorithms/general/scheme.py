"""Which signals the users send, and which of them each receiver decodes."""

from typing import NamedTuple

import numpy as np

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
