"""TS-IGS and TS-PGS: column generation, with one proof at the end. See docs/theory/time-sharing.md.

For any w, c ≥ 0 with w·a = 1, no schedule beats max (w·R − c·p) + c·budget. Ascents on w·R − c·p supply designs until
they find none that gains, and the search then bounds that maximum.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import new_problem, stopped
from igs.algorithms.compiled.core.starts import Starts, seeded_starts
from igs.algorithms.compiled.priced.ascent import Ascent, climb, new_ascent, place_plain, place_seeded
from igs.algorithms.compiled.priced.goal import LOG2, unconstrained_goal
from igs.algorithms.compiled.priced.scaling import set_scaling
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
from igs.algorithms.compiled.sharing.master import (
    REACHED,
    Master,
    add_design,
    begin_master,
    design_in_use,
    new_master,
    set_prices,
    share_out,
)
from igs.algorithms.compiled.sharing.slots import begin_schedule, run_schedules, slot
from igs.algorithms.compiled.sharing.tdma import take_turns
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, NODE_LIMIT
from igs.kernels.primitives import Floats, copy, kernel

_ASCENT_STEPS = 30  # the next round goes on from where an ascent ended
_ROUNDS_PER_USER = 100
_WORTH_A_ROUND, _WORTH_A_NEW_PROOF = 0.02, 0.4  # gains, as shares of the tolerance


class Settings(NamedTuple):
    peak: float
    tolerance: float
    max_nodes: int
    starts: Starts
    known_count: int
    known: Floats  # more designs for the first list, a row for each


def run(batch: Batch, known: Sequence[tuple[np.ndarray, np.ndarray]] = ()) -> Answer:
    """Each problem's list of designs begins with the slots of TDMA and the `known` designs (p, q)."""
    options, rows = dict(batch.options), np.array([[*p, *q.real, *q.imag] for p, q in known], float)
    starts = seeded_starts(batch, options.pop("starts"))
    settings = Settings(starts=starts, known_count=len(rows), known=rows, **options)
    return run_schedules(entry, settings, min(len(batch.weights) // 64, 16), batch)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    goal = unconstrained_goal(arena, task.users)
    ascent = new_ascent(arena, problem, goal, _ASCENT_STEPS, min(settings.tolerance / 300, 1e-5))
    search, master = new_search(arena, ascent, settings.max_nodes), new_master(arena, task.users, 1 / settings.peak)
    for index in range(task.problems):
        result = begin_schedule(problem, index)
        begin_master(master, take_turns(problem, master.budget, result))
        for k in range(task.users):
            add_design(master, problem, slot(result, task.users, k) + 1)
            goal.costs[k] = goal.floors[k] = 0.0
        for row in range(settings.known_count):
            add_design(master, problem, settings.known + 3 * task.users * row)
        _generate(search, master, settings, result)


@kernel
def _generate(search: Search, master: Master, settings: Settings, result: Floats) -> None:
    ascent, state, users = search.ascent, search.state, master.users
    problem, goal = ascent.problem, ascent.goal
    tolerance, nodes, rounds, last = LOG2 * settings.tolerance, settings.max_nodes, 0, False
    while not stopped(problem):
        share_out(master, problem, result)
        spent, reached = set_prices(master, problem, goal), master.levels[REACHED]
        rounds, goal.typical[0] = rounds + 1, reached
        last = rounds >= _ROUNDS_PER_USER * users
        set_scaling(ascent.scaling, problem, goal, reached - spent)
        worthwhile = reached - spent + _WORTH_A_ROUND * tolerance * min(reached, 1.0)
        best = _add_ascents(ascent, master, settings.starts, worthwhile, search.x)
        if best > worthwhile and not last:
            continue

        aim = reached - spent + 0.99 * tolerance  # leaves room for the rounding of the final objective
        open_root(search, best, aim if best < aim else best + tolerance)
        better = inf if last else reached - spent + _WORTH_A_NEW_PROOF * tolerance
        while is_open(search) and state[EXAMINED] + 2 <= nodes and state[BEST] <= better:
            split_next(search)
        if state[BEST] > better:
            nodes -= int(state[EXAMINED])
            add_design(master, problem, search.incumbent)
            continue

        state[BEST] = reached - spent
        widen(search)
        result[layout.STATUS] = CONVERGED if state[LEVEL] <= aim else ITERATION_LIMIT if last else NODE_LIMIT
        result[layout.BOUND] = (state[LEVEL] + spent + 1e-13 * (abs(state[LEVEL]) + spent)) / LOG2
        copy(result + layout.DESIGN, goal.weights, users)
        for k in range(users):
            result[layout.DESIGN + users + k] = goal.prices[k] / LOG2
        result[layout.DESIGN + 2 * users] = rounds
        return


@kernel
def _add_ascents(ascent: Ascent, master: Master, starts: Starts, worthwhile: float, x: Floats) -> float:
    """Add each design above `worthwhile` that an ascent ends at, and return the best value.

    The ascents start from the designs in use; if none of those gains, from the plain starts; and then from the seeded.
    """
    users, rows, caps, best = master.users, master.program.rows, ascent.scaling.caps, -inf
    plain = rows + users + 1
    for index in range(plain + starts.number):
        if best > worthwhile and (index == rows or index >= plain):
            break
        if index >= plain:
            place_seeded(ascent, starts, index - plain, x)
        elif index >= rows:
            place_plain(ascent, index - rows, x)
        else:
            share, design = design_in_use(master, index)
            if not share > 0:
                continue
            for j in range(3 * users):
                x[j] = design[j] * min(caps[j % users] / max(design[j % users], 1e-300), 1.0)
        reached = climb(ascent, x)[0]
        if reached > worthwhile:
            add_design(master, ascent.problem, x)
        best = max(best, reached)
    return best
