"""`ms-igs` and `ms-pgs` on the general solver. Receivers treat interference as noise."""

from functools import partial

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.bound import Scope
from igs.algorithms.general.budget import budgets_of
from igs.algorithms.general.climb import new_climber
from igs.algorithms.general.goal import goal_of, needed_users, values_of
from igs.algorithms.general.links import real_links, signals_of
from igs.algorithms.general.merit import new_merit
from igs.algorithms.general.network import new_network
from igs.algorithms.general.rows import Kernel, answer_of, audible_users, silence, solve_rows
from igs.algorithms.general.scheme import interference_as_noise
from igs.algorithms.general.search import ROUND, STATUS, STEPS, Best, Search, entry
from igs.algorithms.general.starts import new_starts
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.algorithms.status import CONVERGED, NOT_FOUND
from igs.objectives import MaxMin

_STEPS_PER_ITERATION = 10  # of L-BFGS. They gain about as much as one step of the ascent for one antenna
_FINEST_TOLERANCE = 1e-9  # rounding hides a smaller gap
_WIDEST_MARGIN = 1e-7


def answer(problems: Problems, setup: Setup, scope: Scope) -> Answer:
    """The best local optimum that the starts lead to. It proves no bound.

    A problem's answer depends only on that problem, the options and the seed. The search among proper designs is the
    first part of every search, so allowing improper signals never lowers the value.
    """
    return solve_rows(problems, setup, entry, partial(_solve_row, problems, setup, scope))


def _solve_row(problems: Problems, setup: Setup, scope: Scope, row: int, kernel: Kernel, stop: np.ndarray) -> Answer:
    options, scenario = setup.options, problems.scenario
    audible, needed = audible_users(problems, row), needed_users(problems)
    if np.any(needed & ~audible):
        return silence(problems, NOT_FOUND, np.empty(0))
    rewarded = _rewarded_users(problems, row, audible)
    users = np.flatnonzero(needed | rewarded)
    if not len(users):
        return silence(problems, CONVERGED, np.zeros(1))

    links, scheme = real_links(problems, row, users), interference_as_noise(len(users))
    goal = goal_of(problems, links, users, np.where(rewarded, problems.weights[row], 0)[users])
    budgets = budgets_of(len(users), shared=scenario.shared_power)
    columns = min(links.gains.shape[2:])  # more streams than its receiver has dimensions never help a user
    tolerance = max(options["tolerance"], _FINEST_TOLERANCE)
    merit = new_merit(new_network(links, scheme), goal, budgets, columns, margin=min(tolerance / 10, _WIDEST_MARGIN))
    climber = new_climber(merit.factors.shape, _STEPS_PER_ITERATION * options["max_iterations"], stop)
    proper = scope.must_be_proper(scenario.users)[users]
    rounds = np.array([proper] if proper.all() else [np.ones_like(proper), proper], np.int64)
    search = Search(rounds, options["starts"], options.get("patience", 0), tolerance)
    best = Best(np.zeros_like(merit.factors), np.empty_like(climber.trace), np.zeros(3, np.int64))
    kernel(links, search, merit, climber, new_starts(links, scheme, setup.seed), best)

    p, q = signals_of(best.factors)
    q[rounds[best.facts[ROUND]] == 1] = 0  # it is zero but for rounding
    steps = best.trace[: best.facts[STEPS]]
    steps = steps[steps > -np.inf]  # the first steps may miss the minimum rates
    trace = values_of(problems, goal, steps[::-_STEPS_PER_ITERATION][::-1])  # it ends with the last step
    return answer_of(problems, users, p, q, int(best.facts[STATUS]), trace)


def _rewarded_users(problems: Problems, row: int, audible: np.ndarray) -> np.ndarray:
    """Whose rate can raise the objective, (K,). Any other user sends only what its least rate needs."""
    weighted = problems.weights[row] > 0
    objective = problems.objective
    if not objective.takes_weights or (isinstance(objective, MaxMin) and np.any(weighted & ~audible)):
        return np.zeros_like(weighted)
    return weighted & audible
