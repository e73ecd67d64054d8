"""One problem as the kernel takes it, and the signals that the kernel finds for it."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.general.budget import budgets_of
from igs.algorithms.general.climb import new_climber
from igs.algorithms.general.goal import Goal, values_of
from igs.algorithms.general.links import Links, signals_of
from igs.algorithms.general.merit import new_merit
from igs.algorithms.general.network import new_network
from igs.algorithms.general.rows import Kernel
from igs.algorithms.general.scheme import Scheme
from igs.algorithms.general.search import ROUND, STATUS, STEPS, Best, Search
from igs.algorithms.general.starts import new_starts
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup

_STEPS_PER_ITERATION = 10  # of L-BFGS. They gain about as much as one step of the ascent for one antenna
_FINEST_TOLERANCE = 1e-9  # rounding hides a smaller gap
_WIDEST_MARGIN = 1e-7


class Task(NamedTuple):
    """One of the `problems`. `rounds` and `hints` are those of `Search`, and the hints also give the factors' shape."""

    problems: Problems
    links: Links
    scheme: Scheme
    goal: Goal
    rounds: np.ndarray
    hints: np.ndarray


class Ascent(NamedTuple):
    """Each layer's p and q, (L, Nt, Nt), as shares of its budget, and how the ascent came to them."""

    p: np.ndarray
    q: np.ndarray
    status_code: int
    trace: np.ndarray


def best_ascent(task: Task, setup: Setup, kernel: Kernel, stop: np.ndarray) -> Ascent:
    """Run all starts, and return the one that ended highest."""
    problems, links, scheme, goal, rounds, hints = task
    options, users, (_, layers, _, columns) = setup.options, len(links.gains), hints.shape
    budgets = budgets_of(users, shared=problems.scenario.shared_power, layers_each=layers // users)
    tolerance = max(options["tolerance"], _FINEST_TOLERANCE)
    merit = new_merit(new_network(links, scheme), goal, budgets, columns, margin=min(tolerance / 10, _WIDEST_MARGIN))
    climber = new_climber(merit.factors.shape, _STEPS_PER_ITERATION * options["max_iterations"], stop)
    search = Search(rounds, options["starts"], options.get("patience", 0), tolerance, hints)
    best = Best(np.zeros_like(merit.factors), np.empty_like(climber.trace), np.zeros(3, np.int64))
    kernel(links, search, merit, climber, new_starts(links, scheme, setup.seed), best)

    p, q = signals_of(best.factors)
    q[rounds[best.facts[ROUND]] == 1] = 0  # it is zero but for rounding
    steps = best.trace[: best.facts[STEPS]]
    steps = steps[steps > -np.inf]  # the first steps may miss the minimum rates
    trace = values_of(problems, goal, steps[::-_STEPS_PER_ITERATION][::-1])  # it ends with the last step
    return Ascent(p, q, int(best.facts[STATUS]), trace)
