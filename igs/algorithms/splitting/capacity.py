"""A bound on the capacity of two links: no code exceeds it, whatever its signals and its receivers."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.links import product_range, unit_channels
from igs.algorithms.splitting.region import INFORMATION_FACTORS, RATE_FACTORS, ROUNDING, ObjectiveName, eased
from igs.model import Scenario

_RATE_FACTORS = np.array(RATE_FACTORS)
_INTERVALS = 64  # of one user's mean power, while the other sends its whole budget
_ROWS_AT_ONCE = 256


class _Channels(NamedTuple):
    """The fields of `Links` for N channels, and the complementary variance [j, k] that a unit of power causes."""

    gains: np.ndarray
    distortions: np.ndarray
    products: np.ndarray
    complementary: np.ndarray


class _Noise(NamedTuple):
    """The noise and the distortion at each receiver, (N, M, 2): B, |w| and B² − |w|², the last rounded down."""

    power: np.ndarray
    improper: np.ndarray
    determinant: np.ndarray


def capacity_bound(
    scenario: Scenario,
    weights: np.ndarray,
    objective: ObjectiveName,
    *,
    least_rates: np.ndarray | None = None,
    time_sharing: bool = True,
) -> np.ndarray:
    """The bound (N,) on the objective, or NaN where it proves that no code reaches the least rates.

    With `time_sharing`, it also holds where the distortion follows the power of each time slot, at any peak power.
    Without it, the distortion follows the mean power of the whole code. That bound is tighter, but time sharing can
    exceed it. One channel may come with N rows of weights.
    """
    weights, least = np.atleast_2d(weights), eased(least_rates)
    if objective == "max-min" and least.any():
        raise ValueError("max-min takes no least rates")
    unit, bound = np.broadcast_to(unit_channels(scenario), (len(weights), 2, 2)), np.empty(len(weights))
    for first in range(0, len(weights), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        gains, (products, _) = np.abs(unit[rows]) ** 2, product_range(scenario, unit[rows])
        complementary = unit[rows] ** 2 * scenario.hwd_complementary
        channels = _Channels(gains, gains * scenario.hwd_variance, products, complementary)
        limits = _limits_with_time_sharing(channels)
        if not time_sharing:
            low, high = _power_intervals(channels)
            limits = np.minimum(limits, _genie_limits(channels, _noise(channels, low), high))
        room = limits + ROUNDING - _RATE_FACTORS @ least
        best = _max_min if objective == "max-min" else _sum_rate
        values = best(room, weights[rows, None]) + (weights[rows, None] * least).sum(axis=-1)
        bound[rows] = np.where((room >= 0).all(axis=-1), values, -np.inf).max(axis=-1)
    return np.where(bound > -np.inf, bound, np.nan)


def _limits_with_time_sharing(channels: _Channels) -> np.ndarray:
    """Lemma 6, (N, 1, 7): the limits of ideal devices, and each user's capacity alone with its own distortion."""
    full = np.ones((len(channels.gains), 1, 2))
    limits = _genie_limits(channels, _noise(channels, 0 * full), full)
    for k, alone in enumerate(np.eye(2)):
        limits[..., k] = _water_filling(_noise(channels, alone * full), channels.gains[:, None, k])[..., k]
    return limits


def _power_intervals(channels: _Channels) -> tuple[np.ndarray, np.ndarray]:
    """The ends (N, M, 2) of intervals that cover the mean powers of which one is 1, in even steps of decibels."""
    strongest = np.maximum((channels.gains + channels.distortions).max(axis=2), 1e-3)[:, None]
    steps = np.expm1(np.linspace(0, 1, _INTERVALS + 1)[:, None] * np.log1p(strongest)) / strongest
    steps[:, -1] = 1
    edges = [np.where(at_budget, 1.0, steps) for at_budget in np.eye(2, dtype=bool)]
    return np.hstack([edge[:, :-1] for edge in edges]), np.hstack([edge[:, 1:] for edge in edges])


def _noise(channels: _Channels, powers: np.ndarray) -> _Noise:
    """For mean powers (N, M, 2)."""
    distortion = _received(channels.distortions, powers)
    quadratic = sum(powers[..., [i]] * _received(channels.products[:, :, i].swapaxes(1, 2), powers) for i in range(2))
    return _Noise(1 + distortion, np.abs(_received(channels.complementary, powers)), 1 + 2 * distortion + quadratic)


def _received(links: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Σ_j p_j·links[j, k], (N, M, 2)."""
    return powers[..., [0]] * links[:, None, 0] + powers[..., [1]] * links[:, None, 1]


def _water_filling(noise: _Noise, signal: np.ndarray) -> np.ndarray:
    """Equation (4): the most bits that a signal of this power carries through the noise at each receiver."""
    quieter_axis = noise.determinant / (noise.power + noise.improper)
    on_one_axis = np.log2(1 + 2 * signal / quieter_axis) / 2
    on_both = np.log2((noise.power + signal) ** 2 / noise.determinant) / 2
    return np.where(signal < noise.improper, on_one_axis, on_both)


def _genie_limits(channels: _Channels, noise: _Noise, powers: np.ndarray) -> np.ndarray:
    """Lemma 5, (N, M, 7): the limits of every code that sends at most these powers through this noise."""
    own = powers * channels.gains[:, None, [0, 1], [0, 1]]
    caused = powers * channels.gains[:, None, [0, 1], [1, 0]]  # by each user, at the other's receiver
    hidden, interference = own / (1 + caused / noise.power[..., ::-1]), caused[..., ::-1]
    bits = [_water_filling(noise, signal) for signal in (hidden, own, hidden + interference, own + interference)]
    informations = [layers[..., k] for k in range(2) for layers in bits]
    limits = [
        sum(informations[place] for place, factor in enumerate(factors) if factor) for factors in INFORMATION_FACTORS
    ]
    return np.stack(limits, axis=-1)


def _max_min(limits: np.ndarray, weights: np.ndarray) -> np.ndarray:
    left_sides = (weights[..., None, :] * _RATE_FACTORS).sum(axis=-1)
    with np.errstate(divide="ignore", over="ignore"):
        return (limits / left_sides).min(axis=-1)


def _sum_rate(limits: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The dual linear program: the least bound that one inequality gives, or two whose left sides add up to a·R."""
    first, second, bound = weights[..., 0], weights[..., 1], np.full(limits.shape[:-1], np.inf)
    for i, factors in enumerate(_RATE_FACTORS):
        covers = ((factors > 0) | (weights == 0)).all(axis=-1)
        bound = np.minimum(bound, np.where(covers, (weights / np.maximum(factors, 1)).max(-1) * limits[..., i], np.inf))
    for i, j in combinations(range(len(_RATE_FACTORS)), 2):
        (a, b), (c, d) = _RATE_FACTORS[i], _RATE_FACTORS[j]
        if determinant := a * d - b * c:
            of_i, of_j = (first * d - second * c) / determinant, (second * a - first * b) / determinant
            together = of_i * limits[..., i] + of_j * limits[..., j]
            bound = np.minimum(bound, np.where((of_i >= 0) & (of_j >= 0), together, np.inf))
    return bound
