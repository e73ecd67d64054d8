"""Designs from the built-in objectives' solver. In a large space, no random start would come near them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from igs.algorithms.bound import Scope
from igs.algorithms.general import local as general
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.progress import hidden
from igs.algorithms.solver import Setup
from igs.functions.call import on_realizations
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS
from igs.model.rates import Rates
from igs.objectives import Objective, SumRate
from igs.objectives.max_min import RateProfile

_OPTIONS = {"starts": 8, "max_iterations": 100, "tolerance": 1e-4}
_REWEIGHTINGS = 3
_NUDGE = 1e-3  # bit/s/Hz


def guesses(problems: Problems, setup: Setup, scope: Scope) -> Iterator[Design]:
    """The best designs for max-min, for the sum rate, and for sums that weigh the rates as the objective does."""
    scenario = problems.scenario
    if not ProblemKind.of(scenario, problems.objective).is_large:
        return

    def best_for(objective: Objective, weights: np.ndarray) -> Design:
        posed = replace(problems, objective=objective, weights=weights)
        return general.answer(posed, setup._replace(options=_OPTIONS, progress=hidden), scope).design

    yield best_for(SumRate(), problems.weights)
    yield (design := best_for(RateProfile(), problems.weights))
    rates = GAUSSIAN_INPUTS.rates(scenario, design).bits
    for _ in range(_REWEIGHTINGS):  # the mean damps a swing between designs that each starve another user
        yield (design := best_for(SumRate(), _slopes(problems, rates, design.transmit_power)))
        rates = (2 * rates + GAUSSIAN_INPUTS.rates(scenario, design).bits) / 3


def _slopes(problems: Problems, rates: np.ndarray, power: np.ndarray) -> np.ndarray:
    """How fast the objective rises with each user's rate, over the largest. They are 1 where it rises with none."""
    users = rates.shape[1]
    nudged = rates[:, None] + _NUDGE * np.eye(users + 1, users)
    with on_realizations(problems.realizations), np.errstate(invalid="ignore"):
        values = problems.objective.merit(Rates(nudged), power[:, None], problems.weights[:, None])
        rises = np.nan_to_num(values[:, :-1] - values[:, -1:], nan=0, posinf=0).clip(0)
    largest = rises.max(axis=1, keepdims=True)
    return np.divide(rises, largest, out=np.ones_like(rises), where=largest > 0)
