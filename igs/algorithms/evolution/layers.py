"""Rate splitting for a user's objective: the search runs over two layers for each user, and a pair of rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.evolution.landscape import Landscape
from igs.algorithms.evolution.local import answer_of, effort_of, in_parts
from igs.algorithms.evolution.search import search
from igs.algorithms.evolution.spaces import Signals, Space
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS, RateModel
from igs.model.rates import Rates


@dataclass(frozen=True)
class Layers(Space):
    """A point holds the common signals, the private signals, and a place on the boundary of their rate region."""

    proper: bool

    @property
    def dimensions(self) -> int:
        return 2 * self._signals.dimensions + 1

    def designs(self, points: np.ndarray) -> Design:
        design = Design.of_layers(*map(self._signals.designs, np.hsplit(points[:, :-1], 2)))
        spent, budget = design.transmit_power, self.scenario.power
        if self.scenario.shared_power:
            spent = spent.sum(axis=1, keepdims=True).repeat(2, axis=1)
        return design.times(np.divide(budget, spent, out=np.ones_like(spent), where=spent > budget))

    def rates(self, rate_model: RateModel, design: Design, points: np.ndarray) -> Rates:
        region = rate_model.region(self.scenario, design)
        low, high = region.ends()
        first = low + (high - low) * np.sin(np.pi / 2 * points[:, -1:]) ** 2
        return Rates(np.hstack([first, region.most(1, first)]))

    def points(self, design: Design) -> np.ndarray:
        return np.hstack([*map(self._signals.points, design.layers()), np.full((len(design.p), 1), 0.5)])

    def spread(self, uniform: np.ndarray) -> np.ndarray:
        layers = map(self._signals.spread, np.split(uniform[..., :-1], 2, axis=-1))
        return np.concatenate([*layers, uniform[..., -1:]], axis=-1)

    @cached_property
    def _signals(self) -> Signals:
        return Signals(self.scenario, (self.proper, self.proper))


def answer(problems: Problems, setup: Setup, hints: Sequence[Design], *, proper: bool) -> Answer:
    """A local optimum of each problem, from random starts and from the `hints`."""

    def answer_part(part: Problems, rows: np.ndarray) -> Answer:
        landscape = Landscape(Layers(part.scenario, proper), GAUSSIAN_INPUTS, part)
        return answer_of(search(landscape, [hint[rows] for hint in hints], effort_of(setup), setup.seed), part)

    return in_parts(problems, setup, answer_part)
