"""Branch and bound on the shapes and the sizes of the interference, the cell with the highest bound first.

A cell's *key* is a level that it is proved to stay below. Its record holds its sides, then its relaxed point, the
place at which to split it, and by how much its relaxation passed the level.
"""

from math import inf, sqrt
from typing import NamedTuple

from igs.algorithms.compiled.core.problem import stopped
from igs.algorithms.compiled.priced import heap, solver
from igs.algorithms.compiled.priced.ascent import Ascent, climb
from igs.algorithms.compiled.priced.cell import (
    SIDES,
    lines_per_user,
    middle,
    narrow_sizes,
    relax,
    root_cell,
    worst_side,
)
from igs.algorithms.compiled.priced.goal import best_return, free_value, magnitude, value
from igs.algorithms.compiled.priced.heap import Heap, new_heap
from igs.algorithms.compiled.priced.program import Concave, is_flat, new_concave
from igs.algorithms.compiled.priced.scaling import ceiling, lone_rate, to_design, to_point
from igs.kernels.primitives import Floats, copy, kernel, take

_WIDENING = 1.1

# The state of a search: the incumbent's V; the level above which cells stay open; the cells examined; and the count
# from which an ascent may again be tried from a point that misses a least rate.
BEST, LEVEL, EXAMINED, NEXT_TRY = range(4)


class Search(NamedTuple):
    ascent: Ascent
    concave: Concave
    cells: Heap
    state: Floats
    incumbent: Floats
    parent: Floats
    child: Floats
    faintest: Floats
    kinds: Floats
    x: Floats


@kernel
def new_search(arena: Floats, ascent: Ascent, max_nodes: int) -> Search:
    problem, users = ascent.problem, ascent.problem.users
    lines = lines_per_user(is_flat(problem), ascent.goal.floored) * users
    concave = new_concave(arena, problem, ascent.scaling, ascent.goal.floored, lines)
    width = SIDES * users + concave.program.n + 2
    cells, state, incumbent = new_heap(arena, max_nodes // 2 + 2, width), take(arena, 4), take(arena, 3 * users)
    parent, child, faintest, kinds = take(arena, width), take(arena, width), take(arena, users), take(arena, users)
    return Search(ascent, concave, cells, state, incumbent, parent, child, faintest, kinds, take(arena, 3 * users))


@kernel
def open_root(search: Search, best: float, level: float) -> None:
    """Begin with `search.incumbent`, whose V is `best`. The scaling must be set for `level` or a lower one."""
    ascent, record, state, users = search.ascent, search.child, search.state, search.ascent.problem.users
    state[BEST], state[LEVEL], state[EXAMINED], state[NEXT_TRY] = best, level, 0, 0
    heap.empty(search.cells)
    for k in range(users):
        if lone_rate(ascent.scaling, ascent.problem, k) < ascent.goal.floors[k]:
            return
    root_cell(ascent, record, search.faintest, search.x)
    for j in range(3 * users):
        search.x[j] = ascent.scaling.caps[j] / 2 if j < users else 0.0
    to_point(ascent.scaling, search.x, record + SIDES * users)
    top = min(ceiling(ascent.scaling, ascent.problem, ascent.goal), best_return(ascent.goal, ascent.problem))
    record[search.cells.width - 1] = top - level
    if top > level:
        _examine(search, record, top)


@kernel
def is_open(search: Search) -> bool:
    return heap.has_above(search.cells, search.state[LEVEL]) and not stopped(search.ascent.problem)


@kernel
def split_next(search: Search) -> None:
    """Halve the cell with the highest bound, and examine both halves."""
    parent, child, width = search.parent, search.child, search.cells.width
    key = heap.pop(search.cells, parent)
    place = int(parent[width - 2])
    for half in range(2):
        copy(child, parent, width)
        child[place + half] = middle(parent, place)
        if _examine(search, child, key):
            _try_point(search)


@kernel
def widen(search: Search) -> None:
    """Split no more: raise the level until every cell closes."""
    state, cells = search.state, search.cells
    while is_open(search):
        key = heap.pop(cells, search.child)
        if _examine(search, search.child, key):
            gap = state[LEVEL] - state[BEST]
            state[LEVEL] = min(state[BEST] + _WIDENING * gap, cells.entries[0]) if 0 < gap < inf else cells.entries[0]


@kernel
def _examine(search: Search, record: Floats, key: float) -> bool:
    """Solve a cell's relaxation. Unless that proves it closed, keep it under `key` or a lower one, and return True."""
    ascent, concave, level, width = search.ascent, search.concave, search.state[LEVEL], search.cells.width
    scaling, v, steps = ascent.scaling, record + SIDES * concave.users, ascent.problem.task.solver_steps
    search.state[EXAMINED] += 1
    if not narrow_sizes(concave.users, record, search.faintest):
        return False
    relax(ascent, concave, record, search.faintest, level, v, search.kinds)
    excess, scale, bound = record[width - 1], magnitude(ascent.goal, level), inf
    for attempt in range(2):
        hope = excess + 1e-3 * scale
        reach = 1.0 if attempt else 0.1 * sqrt(hope / max(scale, hope))
        solver.start(concave, scaling, v, reach, max(scale, hope) if attempt else 0.3 * hope)
        proved, solved = solver.maximise(concave, scaling, 0.0, 1.0, 1e-5 if ascent.goal.floored else 1.0, steps)
        if proved <= 0:  # only a proof closes a cell
            return False
        bound = proved if proved < bound else bound
        if solved:
            break
    if solved:
        to_design(scaling, concave.program.x, search.x)
        to_point(scaling, search.x, v)
    record[width - 2] = worst_side(ascent, concave, record, search.faintest, search.kinds, solved)
    record[width - 1] = min(bound, key - level)
    heap.push(search.cells, min(key, (level + bound) + 2.0**-50 * (abs(level) + bound)), record)
    return True


@kernel
def _try_point(search: Search) -> None:
    """Climb from the last relaxed point if it is a better design, and now and then if it only misses a least rate."""
    ascent, state, x = search.ascent, search.state, search.x
    to_design(ascent.scaling, search.concave.program.x, x)
    if not free_value(ascent.goal, ascent.problem, x) > state[BEST]:
        return
    if not value(ascent.goal, ascent.problem, x) > state[BEST]:
        if state[EXAMINED] < state[NEXT_TRY]:
            return
        state[NEXT_TRY] = 1.1 * state[EXAMINED] + 16
    reached = climb(ascent, x)[0]
    if reached > state[BEST]:
        state[BEST] = reached
        copy(search.incumbent, x, 3 * ascent.problem.users)
