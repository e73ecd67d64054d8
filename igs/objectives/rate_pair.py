"""Which of the rate pairs that a design with common layers allows is best for an objective."""

import itertools
from collections.abc import Callable

import numpy as np

from igs.model.rates import Rates
from igs.model.splitting import FACES, RateRegion
from igs.objectives.base import Objective

_GRID, _ZOOMS = np.linspace(0, 1, 33), 11  # each zoom is 16 times finer
_TIE = 1e-13  # values that differ by a smaller share count as equal


def best_pair(objective: Objective, region: RateRegion, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The best pair, (N, 2), among those that meet the minimum rates and in which neither rate can rise.

    Of equally good pairs it is the fairest. If no pair meets the minimum rates, it is one that comes closest to them.
    Max-min must weigh the rates, and not the PSINR.
    """

    def pairs_at(first_rates: np.ndarray) -> np.ndarray:
        return np.stack([first_rates, region.most(1, first_rates)], axis=-1)

    def merits(first_rates: np.ndarray) -> np.ndarray:
        pairs = pairs_at(first_rates)
        values = objective.merit(Rates(pairs), np.broadcast_to(power[:, None], pairs.shape), weights[:, None])
        return np.where(np.isnan(values), -np.inf, values if objective.maximised else -values)

    low, high = _range_of_first_rate(region, objective.least_rates(2))
    rays = [region.along(direction)[:, :1] for direction in (weights, np.ones_like(weights))]
    candidates = np.clip(np.hstack([low, high, *rays, *_corners(region)]), low, high)
    values = merits(candidates)
    best = values.max(axis=1, keepdims=True)
    unfairness = np.where(_tie(values, best), np.ptp(pairs_at(candidates), axis=-1), np.inf)
    chosen = np.take_along_axis(candidates, unfairness.argmin(axis=1, keepdims=True), axis=1)
    if objective.functions:  # a built-in objective is best at a corner, or on the ray of its weights
        found = _search(merits, low, high)
        chosen = np.where((merits(found) > best) & ~_tie(merits(found), best), found, chosen)
    return pairs_at(chosen)[:, 0]


def _tie(values: np.ndarray, best: np.ndarray) -> np.ndarray:
    return np.isclose(values, best, rtol=_TIE, atol=0)


def _search(merits: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The R₁ of the highest merit, (N, 1), on ever finer grids."""
    left, right = low, high
    for _ in range(_ZOOMS):
        grid, step = left + (right - left) * _GRID, (right - left) * _GRID[1]
        found = np.take_along_axis(grid, merits(grid).argmax(axis=1, keepdims=True), axis=1)
        left, right = np.maximum(found - step, low), np.minimum(found + step, high)
    return found


def _range_of_first_rate(region: RateRegion, least_rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the largest R₁, each (N, 1), on the part of the boundary from which the pair is chosen."""
    low, high = region.ends()
    needed = np.maximum(least_rates - region.excess(least_rates)[:, None], 0)
    low = np.clip(needed[:, :1], low, high)
    return low, np.clip(region.most(0, needed[:, 1:]), low, high)


def _corners(region: RateRegion) -> list[np.ndarray]:
    """R₁, (N, 1), wherever two of the three slanted faces cross."""
    slanted = [(FACES[face], region.limits[:, face, None]) for face in (2, 3, 4)]
    return [
        (limit * other[1] - other_limit * face[1]) / (face[0] * other[1] - other[0] * face[1])
        for (face, limit), (other, other_limit) in itertools.combinations(slanted, 2)
    ]
