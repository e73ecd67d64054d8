"""Designs as points of a real space without limits: every point stands for a feasible design."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from igs.model.design import Design
from igs.model.rate_models import RateModel
from igs.model.rates import Rates
from igs.model.real_form import moments, real_covariance
from igs.model.scenario import Scenario

_OVERSHOOT = 1.01  # a level passes 0 and 1 and is clipped, so that silence and full power are hit exactly
# The starts take turns in these ranges of the levels. What passes an end is silence or full power.
_LEVELS = ((-0.2, 1.3), (0.7, 2.0), (0.2, 1.3), (0.4, 1.3))
_MAXIMALLY_IMPROPER = (1, 3)


@dataclass(frozen=True)
class Space(ABC):
    """The designs of a batch of problems. A point has `dimensions` coordinates, each with a scale of about 1."""

    scenario: Scenario

    @property
    @abstractmethod
    def dimensions(self) -> int: ...

    @abstractmethod
    def designs(self, points: np.ndarray) -> Design:
        """The design of each problem's point. It is feasible up to rounding."""

    @abstractmethod
    def points(self, design: Design) -> np.ndarray:
        """The inverse of `designs`."""

    @abstractmethod
    def spread(self, uniform: np.ndarray) -> np.ndarray:
        """For each of S starts, C points of the space, from uniform numbers (S, C, D)."""

    def rates(self, rate_model: RateModel, design: Design, points: np.ndarray) -> Rates:
        """The rates at these points, given their design."""
        return rate_model.rates(self.scenario, design)

    def of_rows(self, rows: np.ndarray) -> Self:
        """The space of these problems, which may be repeated."""
        return replace(self, scenario=self.scenario.with_channel(self.scenario.channel[rows]))


@dataclass(frozen=True)
class Signals(Space):
    """One Gaussian signal for each user. A point holds the users' levels, and then the shapes of their signals.

    A level sets the transmit power, evenly in decibels from the noise to the budget. A shape is a Hermitian A and a
    symmetric B, and the signal is a multiple of A·w + B·w* for a white w. A `proper` user has no B, and with one
    antenna A is 1. So a signal of lower rank lies inside the space, where it is as easy to reach as any other.
    """

    proper: tuple[bool, ...]

    @property
    def dimensions(self) -> int:
        return self._users + self._users * self._hermitian_size + len(self._improper) * self._size * (self._size + 1)

    def designs(self, points: np.ndarray) -> Design:
        power = self._powers(points[:, : self._users])
        a, b = self._shapes(points[:, self._users :])
        if self._size == 1:
            b = b[..., 0, 0]
            factor = 2 * power / (1 + b.real * b.real + b.imag * b.imag)
            design = Design(power, factor * b.real + 1j * (factor * b.imag))
            return design.as_matrices() if self.scenario.antennas else design
        root = real_covariance(a, b)
        p, q = moments(root @ root)
        q[:, np.array(self.proper)] = 0
        shape = Design(p, q)
        return shape.times(power / shape.transmit_power)

    def points(self, design: Design) -> np.ndarray:
        design, power = design.as_matrices(), design.transmit_power
        covariance = real_covariance(design.p, design.q)
        covariance[power == 0] = np.eye(2 * self._size)
        values, vectors = np.linalg.eigh(covariance)
        sizes = np.sqrt(np.maximum(values, 0) / values.mean(axis=-1, keepdims=True))
        a, b = moments((vectors * sizes[..., None, :]) @ vectors.swapaxes(-1, -2) / 2)
        if self._size == 1:
            a, b = a[..., :0], b / a.real
        rows, columns = _upper_triangle(self._size)
        upper = b[:, self._improper[:, None], rows, columns]
        level = np.log1p(power / self.scenario.power.clip(1e-300) * np.expm1(self._range)) / self._range
        parts = np.arccos((1 - 2 * level) / _OVERSHOOT) / np.pi, a.real + a.imag, upper.real, upper.imag
        return np.hstack([part.reshape(len(power), -1) for part in parts])

    def spread(self, uniform: np.ndarray) -> np.ndarray:
        """Some starts have only strong, maximally improper signals.

        Aligned interference pays only once it is nearly exact, so in a mixed sample such designs would never be chosen.
        """
        kinds = np.arange(len(uniform)) % len(_LEVELS)
        low, high = np.array(_LEVELS)[kinds].T[..., None, None]
        levels = np.clip(low + (high - low) * uniform[..., : self._users], 0, 1)
        shapes = 2 * uniform[..., self._users :] - 1
        if self._size == 1:
            parts = shapes.reshape(*shapes.shape[:2], 2, len(self._improper))
            extreme = np.isin(kinds, _MAXIMALLY_IMPROPER)
            parts[extreme] /= np.hypot(parts[extreme, :, :1], parts[extreme, :, 1:])
            shapes = parts.reshape(shapes.shape)
        return np.concatenate([levels, shapes], axis=-1)

    def _powers(self, coordinates: np.ndarray) -> np.ndarray:
        level = np.minimum(np.maximum(0.5 - _OVERSHOOT / 2 * np.cos(np.pi * coordinates), 0), 1)
        share = np.expm1(level * self._range) / self._full
        if self.scenario.shared_power:
            share /= np.maximum(share.sum(axis=1, keepdims=True), 1)
        return share * self.scenario.power

    def _shapes(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A and B, each (N, K, Nt, Nt). A real matrix holds A: its symmetric part is Re A, and the rest is Im A."""
        count, size, split = len(coordinates), self._size, self._users * self._hermitian_size
        b, (rows, columns) = np.zeros((count, self._users, size, size), complex), _upper_triangle(size)
        parts = coordinates[:, split:].reshape(count, 2, len(self._improper), len(rows))
        upper = parts[:, 0] + 1j * parts[:, 1]
        b[:, self._improper[:, None], rows, columns] = upper
        if size == 1:
            return np.ones(1), b
        b[:, self._improper[:, None], columns, rows] = upper
        held = coordinates[:, :split].reshape(b.shape)
        return ((1 + 1j) * held + (1 - 1j) * held.swapaxes(-1, -2)) / 2, b

    @cached_property
    def _range(self) -> np.ndarray:
        """For each user, the logarithm of how far its strongest link can arrive above the noise, (N, K)."""
        channel = self.scenario.unit_channel()
        gains = channel.real**2 + channel.imag**2
        return np.log(2 + gains.reshape(len(gains), self._users, -1).max(axis=2))

    @cached_property
    def _full(self) -> np.ndarray:
        return np.expm1(self._range)

    @cached_property
    def _improper(self) -> np.ndarray:
        return np.flatnonzero(~np.array(self.proper))

    @property
    def _users(self) -> int:
        return self.scenario.users

    @property
    def _size(self) -> int:
        return self.scenario.antennas[1] if self.scenario.antennas else 1

    @property
    def _hermitian_size(self) -> int:
        return self._size**2 if self._size > 1 else 0


@cache
def _upper_triangle(size: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(size)
