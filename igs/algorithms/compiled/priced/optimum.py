"""OPT-IGS and OPT-PGS for the sum rate, the energy efficiency and the least power. See docs/theory/priced-search.md."""

from math import inf, nan
from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import begin, new_problem, record
from igs.algorithms.compiled.core.starts import Starts, seeded_starts
from igs.algorithms.compiled.priced.ascent import climb_plain, climb_seeded, new_ascent
from igs.algorithms.compiled.priced.goal import Terms, new_goal, terms_of, weigh
from igs.algorithms.compiled.priced.search import (
    BEST,
    EXAMINED,
    LEVEL,
    Search,
    is_open,
    new_search,
    open_root,
    split_next,
    widen,
)
from igs.algorithms.status import CONVERGED, INFEASIBLE, NODE_LIMIT, NOT_FOUND
from igs.kernels.primitives import Floats, copy, kernel

_ASCENT_STEPS = 500
_CELLS_PER_START = 32  # about what an ascent costs


class Settings(NamedTuple):
    tolerance: float
    max_nodes: int
    starts: Starts
    terms: Terms


def run(batch: Batch) -> Answer:
    options, (terms, scale) = dict(batch.options), terms_of(batch)
    del options["profile"]
    settings = Settings(starts=seeded_starts(batch, options.pop("starts")), terms=terms, **options)
    chunk = min(len(batch.weights) // 64, 16)  # many proofs take less time than a call does
    return launch.run(launch.KernelCall(entry, settings, _ASCENT_STEPS, chunk, inf), batch).times(scale)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    goal = new_goal(arena, task.users, settings.terms)
    ascent = new_ascent(arena, problem, goal, _ASCENT_STEPS, min(1e-6, settings.tolerance / 100))
    search = new_search(arena, ascent, settings.max_nodes)
    for index in range(task.problems):
        result = begin(problem, index)
        weigh(goal, problem, settings.terms.reward)
        _prove(search, settings, result)


@kernel
def _prove(search: Search, settings: Settings, result: Floats) -> None:
    """The trace gets the incumbent's value each time that the number of cells has doubled."""
    ascent, state, size = search.ascent, search.state, 3 * search.ascent.problem.users
    best = climb_plain(ascent, result)
    copy(search.incumbent, result + layout.DESIGN, size)
    open_root(search, best, _level(search, settings, best))
    _split_until(search, settings, min(_CELLS_PER_START * settings.starts.number, settings.max_nodes))
    if is_open(search):  # an easy proof is over before the seeded starts would be
        copy(result + layout.DESIGN, search.incumbent, size)
        state[BEST] = climb_seeded(ascent, settings.starts, state[BEST], result)
        state[LEVEL] = _level(search, settings, state[BEST])
        copy(search.incumbent, result + layout.DESIGN, size)

    result[layout.ITERATIONS] = 0
    while is_open(search) and state[EXAMINED] + 2 <= settings.max_nodes:
        record(ascent.problem, result, state[BEST] if state[BEST] > -inf else nan)
        _split_until(search, settings, min(2 * int(state[EXAMINED]) + 2, settings.max_nodes))
    aim, found = state[LEVEL], state[BEST] > -inf
    widen(search)
    record(ascent.problem, result, state[BEST] if found else nan)
    copy(result + layout.DESIGN, search.incumbent, size)
    if state[LEVEL] > aim:
        result[layout.STATUS], result[layout.BOUND] = NODE_LIMIT if found else NOT_FOUND, state[LEVEL]
    else:
        result[layout.STATUS], result[layout.BOUND] = CONVERGED if found else INFEASIBLE, aim if found else nan


@kernel
def _split_until(search: Search, settings: Settings, nodes: int) -> None:
    while is_open(search) and search.state[EXAMINED] + 2 <= nodes:
        split_next(search)
        search.state[LEVEL] = _level(search, settings, search.state[BEST])


@kernel
def _level(search: Search, settings: Settings, best: float) -> float:
    """The level to prove. With no incumbent, it is one that any design with the least rates would pass."""
    goal = search.ascent.goal
    if best > -inf:  # the factor leaves room for the rounding of the final objective
        return best + 0.99 * settings.tolerance * (abs(best) if goal.relative else 1.0)
    lowest = 0.0
    for j in range(search.ascent.problem.users):
        lowest -= 1.001 * goal.prices[j]
    return lowest
