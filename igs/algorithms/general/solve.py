"""The general solver for receivers that treat interference as noise."""

from functools import partial

import numpy as np

from igs.algorithms.general.budget import budgets_of
from igs.algorithms.general.climb import new_climber
from igs.algorithms.general.goal import goal_of, needed_users
from igs.algorithms.general.merit import new_merit
from igs.algorithms.general.network import new_network
from igs.algorithms.general.problems import Answer, Answers, Options, Problems
from igs.algorithms.general.real_form import moments, real_links
from igs.algorithms.general.rows import Kernel, answer_of, audible_users, silence, solve_rows
from igs.algorithms.general.scheme import interference_as_noise
from igs.algorithms.general.search import ROUND, STATUS, STEPS, Best, Search, entry
from igs.algorithms.general.starts import new_starts
from igs.algorithms.status import CONVERGED, NOT_FOUND

_FINEST_TOLERANCE = 1e-9  # rounding hides a smaller gap
_WIDEST_MARGIN = 1e-7


def solve(problems: Problems, options: Options, *, seed: int = 0, cores: int | None = None) -> Answers:
    """The best local optimum that the starts lead to. It proves no bound.

    A problem's answer depends only on that problem, the options and the seed. The search among proper designs is the
    first part of every search, so allowing improper signals never lowers the value.
    """
    return solve_rows(problems, entry, partial(_solve_row, problems, options, seed), cores)


def _solve_row(problems: Problems, options: Options, seed: int, row: int, kernel: Kernel, stop: np.ndarray) -> Answer:
    audible, needed = audible_users(problems, row), needed_users(problems)
    if np.any(needed & ~audible):
        return silence(problems, NOT_FOUND, np.empty(0))
    rewarded = _rewarded_users(problems, row, audible)
    users = np.flatnonzero(needed | rewarded)
    if not len(users):
        return silence(problems, CONVERGED, np.zeros(1))

    links, scheme = real_links(problems, row, users), interference_as_noise(len(users))
    goal = goal_of(problems, links, users, np.where(rewarded, problems.weights[row], 0)[users])
    budgets = budgets_of(len(users), shared=problems.shared_power)
    columns = min(links.gains.shape[2:])  # more streams than its receiver has dimensions never help a user
    tolerance = max(options.tolerance, _FINEST_TOLERANCE)
    merit = new_merit(new_network(links, scheme), goal, budgets, columns, margin=min(tolerance / 10, _WIDEST_MARGIN))
    climber = new_climber(merit.factors.shape, options.max_iterations, stop)
    proper = problems.proper[users]
    rounds = np.array([proper] if proper.all() else [np.ones_like(proper), proper], np.int64)
    search = Search(rounds, options.starts, options.patience, tolerance)
    best = Best(np.zeros_like(merit.factors), np.empty_like(climber.trace), np.zeros(3, np.int64))
    kernel(links, search, merit, climber, new_starts(links, scheme, seed), best)

    p, q = moments(best.factors)
    q[rounds[best.facts[ROUND]] == 1] = 0  # it is zero but for rounding
    logs = best.trace[: best.facts[STEPS]]
    logs = logs[logs > -np.inf]  # the first steps may miss the least rates
    if problems.objective == "min-power":
        trace = np.exp(-logs)
    else:
        trace = np.exp(logs) if goal.rewards else np.zeros_like(logs)
    return answer_of(problems, users, p, q, int(best.facts[STATUS]), trace)


def _rewarded_users(problems: Problems, row: int, audible: np.ndarray) -> np.ndarray:
    """Whose rate can raise the objective, (K,). Any other user sends only what its least rate needs."""
    weighted = problems.weights[row] > 0
    if problems.objective == "min-power" or (problems.objective == "max-min" and np.any(weighted & ~audible)):
        return np.zeros_like(weighted)
    return weighted & audible
