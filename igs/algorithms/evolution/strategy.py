"""Many ascents at once by the matrix adaptation evolution strategy (MA-ES; Beyer and Sendhoff, 2017).

An ascent draws points around its mean, moves towards the better half, and learns from their order alone how long its
steps should be in each direction. So it needs no gradient, and can follow a sharp ridge such as that of a minimum.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

import numpy as np

from igs.algorithms.evolution.landscape import Landscape

_MOST_ADAPTED = 200  # dimensions. Beyond them a matrix would learn too slowly to be worth its memory
_SHORTEST_STEP, _LONGEST_STEP = 1e-10, 1.0


@dataclass
class Ascents:
    """Each field has a row for each ascent. Its points are mean + step·matrix·z, for a standard normal z.

    Attributes:
        problem: the row of the landscape that it climbs.
        path: the recent moves in z, smoothed. A long path asks for a longer step.
        best, value: the highest point that it has met, and the objective there.
        settled: whether its points no longer differ by more than the tolerance.
    """

    problem: np.ndarray
    mean: np.ndarray
    step: np.ndarray
    matrix: np.ndarray
    path: np.ndarray
    best: np.ndarray
    value: np.ndarray
    settled: np.ndarray

    @classmethod
    def starting_at(cls, points: np.ndarray, values: np.ndarray, steps: np.ndarray) -> Ascents:
        """S ascents for each of N problems, from points (N, S, D) with their values (N, S), and S first steps."""
        problems, starts, size = points.shape
        count, mean = problems * starts, points.reshape(-1, size)
        matrix = np.tile(np.eye(size if size <= _MOST_ADAPTED else 0), (count, 1, 1))
        where = np.repeat(np.arange(problems), starts), mean.copy(), np.tile(steps, problems), matrix
        return cls(*where, np.zeros_like(mean), mean.copy(), values.ravel().copy(), np.zeros(count, bool))

    def __getitem__(self, rows: np.ndarray) -> Ascents:
        return Ascents(*(getattr(self, one.name)[rows] for one in fields(self)))

    def __setitem__(self, rows: np.ndarray, part: Ascents) -> None:
        for one in fields(self):
            getattr(self, one.name)[rows] = getattr(part, one.name)


class Strategy:
    """The constants for `population` points in `size` dimensions, as the paper recommends them."""

    def __init__(self, size: int, population: int, tolerance: float) -> None:
        self.size, self.population, self._tolerance = size, population, tolerance
        weights = math.log((population + 1) / 2) - np.log(np.arange(1, population // 2 + 1))
        self._weights = weights / weights.sum()
        parents = 1 / float(self._weights @ self._weights)  # their effective number
        self._path_rate = (parents + 2) / (parents + size + 5)
        self._path_gain = math.sqrt(parents * self._path_rate * (2 - self._path_rate))
        self._damping = 1 + self._path_rate + 2 * max(0, math.sqrt((parents - 1) / (size + 1)) - 1)
        self._usual_length = math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
        self._rank_one = 2 / ((size + 1.3) ** 2 + parents)
        self._rank_many = min(1 - self._rank_one, 2 * (parents - 2 + 1 / parents) / ((size + 2) ** 2 + parents))

    def advance(self, ascents: Ascents, landscape: Landscape, normals: np.ndarray) -> None:
        """One generation of each ascent, from the standard normal numbers (population, size)."""
        each = np.arange(len(ascents.mean))
        moves = normals @ ascents.matrix.swapaxes(1, 2) if ascents.matrix.size else normals
        points = ascents.mean[:, None] + ascents.step[:, None, None] * moves
        heights = landscape.heights(ascents.problem, points)
        better_half = heights.best_first()[:, : len(self._weights)]
        top, middle = heights.value[each, better_half[:, 0]], heights.value[each, better_half[:, -1]]

        improved = top > ascents.value
        ascents.best[improved], ascents.value[improved] = points[each, better_half[:, 0]][improved], top[improved]
        ascents.mean = self._weights @ points[each[:, None], better_half]
        self._adapt(ascents, normals[better_half])
        is_level = (middle > -np.inf) & (middle >= top - self._tolerance * np.minimum(np.abs(top), 1))
        ascents.settled = is_level | (ascents.step < _SHORTEST_STEP)

    def _adapt(self, ascents: Ascents, chosen: np.ndarray) -> None:
        """Lengthen the steps in the directions of the `chosen` normal numbers, (ascents, parents, size)."""
        path = ascents.path = (1 - self._path_rate) * ascents.path + self._path_gain * (self._weights @ chosen)
        length = np.sqrt((path * path).sum(axis=1))
        growth = np.exp(self._path_rate / self._damping * (length / self._usual_length - 1))
        ascents.step = np.minimum(ascents.step * growth, _LONGEST_STEP)
        if ascents.matrix.size:
            directions = np.concatenate([path[:, None], chosen], axis=1)
            rates = np.append(self._rank_one, self._rank_many * self._weights) / 2
            learnt = (ascents.matrix @ directions.swapaxes(1, 2) * rates) @ directions
            ascents.matrix = (1 - rates.sum()) * ascents.matrix + learnt
