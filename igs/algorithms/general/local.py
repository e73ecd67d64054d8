"""`ms-igs` and `ms-pgs` on the general solver. Receivers treat interference as noise."""

from functools import partial

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.general.goal import goal_of, needed_users
from igs.algorithms.general.links import real_links
from igs.algorithms.general.rows import Kernel, answer_of, audible_users, silence, solve_rows
from igs.algorithms.general.scheme import interference_as_noise
from igs.algorithms.general.search import entry
from igs.algorithms.general.task import Task, best_ascent
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.algorithms.status import CONVERGED, NOT_FOUND
from igs.objectives import MaxMin


def answer(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    """The best local optimum that the starts lead to. It proves no bound.

    A problem's answer depends only on that problem, the options and the seed. The search among proper designs is the
    first part of every search, so allowing improper signals never lowers the value.
    """
    return solve_rows(problems, setup, entry, partial(_solve_row, problems, setup, scope))


def _solve_row(problems: Problems, setup: Setup, scope: Scope, row: int, kernel: Kernel, stop: np.ndarray) -> Answer:
    scenario = problems.scenario
    audible, needed = audible_users(problems, row), needed_users(problems)
    if np.any(needed & ~audible):
        return silence(problems, NOT_FOUND, np.empty(0))
    rewarded = rewarded_users(problems, row, audible)
    users = np.flatnonzero(needed | rewarded)
    if not len(users):
        return silence(problems, CONVERGED, np.zeros(1))

    links, scheme = real_links(problems, row, users), interference_as_noise(len(users))
    goal = goal_of(problems, links, users, np.where(rewarded, problems.weights[row], 0)[users])
    proper = scope.must_be_proper(scenario.users)[users]
    rounds = np.array([proper] if proper.all() else [np.ones_like(proper), proper], np.int64)
    columns = min(links.gains.shape[2:])  # more streams than its receiver has dimensions never help a user
    no_hints = np.empty((0, len(users), links.gains.shape[3], columns))
    found = best_ascent(Task(problems, links, scheme, goal, rounds, no_hints), setup, kernel, stop)
    return answer_of(problems, users, *found)


def rewarded_users(problems: Problems, row: int, audible: np.ndarray) -> np.ndarray:
    """Whose rate can raise the objective, (K,). Any other user sends only what its least rate needs."""
    weighted = problems.weights[row] > 0
    objective = problems.objective
    if not objective.takes_weights or (isinstance(objective, MaxMin) and np.any(weighted & ~audible)):
        return np.zeros_like(weighted)
    return weighted & audible
