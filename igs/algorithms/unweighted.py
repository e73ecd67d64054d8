"""A user of weight 0 that has a minimum rate sends only what it needs for that rate."""

from dataclasses import replace

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.problems import Problems
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS

_HALVINGS = 45
_FAINTEST = -100.0  # the natural logarithm of the smallest share of its power that a user is tried with
_SPARE = 1e-6  # a rate that exceeds its minimum by less than this share is not worth trimming
_MOST_ROUNDS = 20


def with_least_effort(answer: Answer, problems: Problems) -> Answer:
    """The answer in which each such user has scaled its signal down to its minimum rate.

    A search leaves such a user's power open wherever it harms no other user. A weaker signal lowers no other user's
    rate and costs less, so the objective does not fall, and every bound still holds.
    """
    least = problems.objective.least_rates(problems.scenario.users)
    if not np.count_nonzero(least):
        return answer
    design, unweighted = answer.design, (problems.weights == 0) & (least > 0)
    for _ in range(_MOST_ROUNDS if unweighted.any() else 0):  # when one sends less, the others may need less too
        spare = unweighted & (GAUSSIAN_INPUTS.rates(problems.scenario, design).bits > least * (1 + _SPARE))
        if not spare.any():
            break
        design = _trimmed(design, problems, spare, least)
    return replace(answer, design=design)


def _trimmed(design: Design, problems: Problems, spare: np.ndarray, least: np.ndarray) -> Design:
    """Bisect the factor on the signal of each user who has rate to `spare`, (N, K), one user at a time."""
    for user in np.flatnonzero(spare.any(axis=0)):
        factors, enough, too_little = np.ones(spare.shape), np.zeros(len(spare)), np.full(len(spare), _FAINTEST)
        for _ in range(_HALVINGS):
            middle = (enough + too_little) / 2
            factors[:, user] = np.exp(middle)
            reached = GAUSSIAN_INPUTS.rates(problems.scenario, design.times(factors)).bits[:, user] >= least[user]
            enough, too_little = np.where(reached, middle, enough), np.where(reached, too_little, middle)
        factors[:, user] = np.where(spare[:, user], np.exp(enough), 1.0)
        design = design.times(factors)
    return design
