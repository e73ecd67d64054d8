"""Rate splitting on the general solver: a local search over the common and the private layers of two users."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.general.goal import needed_users, splitting_goal_of
from igs.algorithms.general.links import real_links
from igs.algorithms.general.local import rewarded_users
from igs.algorithms.general.rows import Kernel, audible_users, silence, solve_rows
from igs.algorithms.general.scheme import rate_splitting
from igs.algorithms.general.search import entry
from igs.algorithms.general.task import Task, best_ascent
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.algorithms.status import NOT_FOUND
from igs.model.design import Design
from igs.model.real_form import real_channel, real_covariance

# An ascent cannot fill a layer that is empty, so in a hint each layer gets this share of its user's other layer.
_MORE_COMMON, _MORE_PRIVATE = 0.1, 1e-3


def answer(problems: Problems, setup: Setup, hints: Sequence[Design], *, proper: bool) -> Answer:
    """The best local optimum that random starts and the `hints` lead to.

    Splitting needs two users who send. For any other problem the answer is `not_found`.
    """
    factors = np.stack([_factors(problems, hint.as_matrices(), proper=proper) for hint in hints], axis=1)
    return solve_rows(problems, setup, entry, partial(_solve_row, problems, setup, factors, proper=proper))


def _solve_row(
    problems: Problems, setup: Setup, hints: np.ndarray, row: int, kernel: Kernel, stop: np.ndarray, *, proper: bool
) -> Answer:
    audible = audible_users(problems, row)
    rewarded = rewarded_users(problems, row, audible)
    if not np.all(audible & (rewarded | needed_users(problems))):
        return silence(problems, NOT_FOUND, np.empty(0))

    links, scheme = real_links(problems, row, np.arange(2)), rate_splitting()
    goal = splitting_goal_of(problems, links, np.where(rewarded, problems.weights[row], 0))
    rounds = np.full((1, len(scheme.sender)), proper, np.int64)
    usable = np.ascontiguousarray(hints[row][hints[row].any(axis=(2, 3)).all(axis=1)])  # nobody is silent in these
    found = best_ascent(Task(problems, links, scheme, goal, rounds, usable), setup, kernel, stop)

    common, private = (Design(found.p[None, first::2], found.q[None, first::2]) for first in (0, 1))
    design = Design.of_layers(common, private).times(problems.scenario.power)
    return replace(silence(problems, found.status_code, found.trace), design=design)


def _factors(problems: Problems, design: Design, *, proper: bool) -> np.ndarray:
    """Factors, (N, L, 2·Nt, columns), of about this design's layers, for budgets of 1."""
    power, (rx, tx) = problems.scenario.power, problems.scenario.antennas or (1, 1)
    streams = min(tx, 2 * rx)  # two receivers decode a common layer

    def layers(common: np.ndarray, private: np.ndarray) -> np.ndarray:
        mixed = common + _MORE_COMMON * private, (1 - _MORE_COMMON) * private + _MORE_PRIVATE * common
        return np.stack(mixed, axis=2).reshape(len(common), -1, tx, tx)

    common, private = design.times(1 / np.where(power > 0, power, 1)).layers()
    p, q = layers(common.p, private.p), layers(common.q, private.q)
    if proper:
        return real_channel(_strongest_streams(p / 2, streams))
    return _strongest_streams(real_covariance(p, q), 2 * streams)


def _strongest_streams(covariance: np.ndarray, count: int) -> np.ndarray:
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))[..., None, :])[..., -count:]
