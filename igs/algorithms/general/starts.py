"""The designs from which the ascents start. No one kind finds the best optimum of every problem, so they take turns."""

from math import cos, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.general.links import Links
from igs.algorithms.general.matrices import make_proper
from igs.algorithms.general.scheme import Scheme
from igs.algorithms.streams import uniforms
from igs.kernels.arrays import Array3, Integers, Matrix, Vector, add_scaled, dot, set_scaled
from igs.kernels.primitives import kernel

_KINDS = 5
(
    _DENSE,  # every stream, at full power
    _FEW_STRONG,  # about three layers at full power, and the others far below the noise
    _SPARSE,  # about half of the streams, at full power
    _SPREAD,  # powers spread evenly in decibels, from below the noise to the budget
    _MODERATE,  # every layer about 10 dB above the noise
) = range(_KINDS)
_STRONG_LAYERS = 3
_FAINT, _WEAK, _CLEAR, _STRONG = 0.05, 0.3, 3.0, 10.0  # amplitudes over that of the noise
_NUDGE = 0.3  # the share of its norm by which a layer is moved from an earlier optimum
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271  # the generator of Park and Miller


class Starts(NamedTuple):
    """What the starts of one problem are drawn from. Each round goes on where the last one stopped drawing."""

    random: Integers  # (1,): the state of the generator
    noise_level: Vector  # (L,): the norm of V, below 1, at which a layer's strongest link is about at the noise


def new_starts(links: Links, scheme: Scheme, seed: int) -> Starts:
    strongest = (links.gains**2).sum(axis=(2, 3)).max(axis=1) / links.gains.shape[3]
    state = np.array([1 + int(uniforms(seed, (1,))[0] * (_MODULUS - 1))], np.int64)
    return Starts(state, 1 / np.sqrt(1 + strongest[scheme.sender]))


@kernel
def draw_start(starts: Starts, number: int, proper: Integers, factors: Array3) -> float:
    """Set the factors of a start, which may pass their budgets, and return the first ceiling of its ascent."""
    kind, layers, ceiling = number % _KINDS, len(factors), 0.0
    for layer in range(layers):
        level, draw = starts.noise_level[layer], _uniform(starts.random)
        if kind == _FEW_STRONG:
            norm = 1.0 if draw < min(_STRONG_LAYERS / layers, 0.5) else _FAINT * level
        elif kind == _SPREAD:
            norm = (_WEAK * level) ** draw
        else:
            norm = _CLEAR * level if kind == _MODERATE else 1.0
        _draw_factor(starts.random, factors[layer], proper[layer], 0.5 if kind == _SPARSE else 1.0, norm)
        ceiling += _STRONG * level / layers
    return ceiling if kind in (_DENSE, _SPARSE) else 1.0


@kernel
def draw_near(starts: Starts, optimum: Array3, proper: Integers, factors: Array3) -> None:
    """Set the factors near an earlier optimum. At the optimum itself the gradient is zero, even if it is a saddle."""
    for layer in range(len(factors)):
        norm = _NUDGE * sqrt(dot(optimum[layer], optimum[layer]))
        _draw_factor(starts.random, factors[layer], proper[layer], 1.0, norm)
    add_scaled(factors, 1.0, optimum)


@kernel
def _draw_factor(random: Integers, factor: Matrix, proper: int, stream_share: float, norm: float) -> None:
    """A Gaussian factor of this norm. About `stream_share` of its columns are in use, and the others are near zero."""
    rows, columns = factor.shape
    free_columns = columns // 2 if proper else columns  # the first half of a proper factor decides the second
    for column in range(columns):
        size = 1.0 if _uniform(random) < stream_share else _FAINT
        for row in range(rows):
            factor[row, column] = size * _normal(random) if column < free_columns else 0.0
    if proper:
        make_proper(factor)
    set_scaled(factor, norm / sqrt(dot(factor, factor)), factor)


@kernel
def _normal(random: Integers) -> float:
    """A standard normal number, by the method of Box and Muller."""
    return sqrt(-2 * log(_uniform(random))) * cos(2 * pi * _uniform(random))


@kernel
def _uniform(random: Integers) -> float:
    """The next number, between 0 and 1."""
    random[0] = random[0] * _MULTIPLIER % _MODULUS
    return random[0] / _MODULUS
