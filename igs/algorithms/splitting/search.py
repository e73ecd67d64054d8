"""The branch and bound over the designs of one channel."""

from math import exp, inf, nan
from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.boxes import HIGH, LOW, Heap, drop_first, middle, new_heap, offset, push, trim
from igs.algorithms.splitting.links import Links, set_limits
from igs.algorithms.splitting.region import INEQUALITIES, Goal, best_value
from igs.algorithms.splitting.relaxation import Relaxation, new_relaxation, relax, side_to_cut, single_user_bound
from igs.algorithms.status import CONVERGED, INFEASIBLE, NODE_LIMIT, NOT_FOUND
from igs.kernels.arrays import Matrix, Vector, assign, fill
from igs.kernels.primitives import Floats, kernel, peek

LONGEST_TRACE = 32
_BEST, _SET_ASIDE, _EXAMINED = range(3)
_MOST_OPEN_BOXES = 2**21
_POLISHING_STEPS, _FIRST_REACH, _SHRINKING = 16, 0.4, 0.6
_WORTHWHILE = 1e-13  # of two designs whose values differ by a smaller share, the earlier and plainer one is kept


class Problem(NamedTuple):
    """One channel. Bounds use the links that rounding favours, and designs are scored on those that it harms."""

    favoured: Links
    harmed: Links
    goal: Goal


class Search(NamedTuple):
    """The options, and the memory of one thread."""

    tolerance: float
    max_nodes: int
    stop: Floats
    state: Vector  # the _BEST value, the highest bound of a box that was _SET_ASIDE, and the boxes _EXAMINED
    incumbent: Vector
    trial: Vector
    limits: Vector
    parent: Matrix
    box: Matrix
    heap: Heap
    relaxation: Relaxation


class Outcome(NamedTuple):
    value: float
    bound: float
    status: int
    iterations: int
    boxes: int


def new_search(tolerance: float, max_nodes: int, stop: np.ndarray) -> Search:
    state, limits = np.zeros(3), np.zeros(INEQUALITIES)
    (incumbent, trial), (parent, box) = np.zeros((2, 4)), np.zeros((2, 2, 4))
    heap = new_heap(min(max_nodes // 2 + 3, _MOST_OPEN_BOXES))
    return Search(tolerance, max_nodes, stop, state, incumbent, trial, limits, parent, box, heap, new_relaxation())


@kernel
def prove(search: Search, problem: Problem, start: Vector, trace: Vector) -> Outcome:
    """Leave the best design in `incumbent`. The trace gets its value each time that the boxes have doubled."""
    state, heap = search.state, search.heap
    state[_BEST], state[_SET_ASIDE], state[_EXAMINED], heap.size[0] = -inf, -inf, 0, 0
    fill(search.incumbent, 0.0)
    _offer_plain_designs(search, problem)
    _offer(search, problem, start)
    _examine_roots(search, problem)
    steps = 0
    while heap.size[0] > 0 and not _is_closed(search, heap.bounds[0]) and _may_go_on(search):
        if state[_EXAMINED] >= 2 << steps and steps < len(trace) - 1:
            trace[steps] = state[_BEST] if state[_BEST] > -inf else nan
            steps += 1
        _split_first(search, problem)

    bound, boxes = max(state[_SET_ASIDE], heap.bounds[0] if heap.size[0] > 0 else -inf), int(state[_EXAMINED])
    if state[_BEST] == -inf:
        trace[steps] = nan
        if bound == -inf:
            return Outcome(nan, nan, INFEASIBLE, steps + 1, boxes)
        return Outcome(nan, bound, NOT_FOUND, steps + 1, boxes)
    _polish(search, problem)
    trace[steps] = state[_BEST]
    return Outcome(state[_BEST], bound, CONVERGED if _is_closed(search, bound) else NODE_LIMIT, steps + 1, boxes)


@kernel
def _is_closed(search: Search, bound: float) -> bool:
    return bound <= search.state[_BEST] + 0.99 * search.tolerance  # the rest is for the rounding of the final rates


@kernel
def _may_go_on(search: Search) -> bool:
    has_room = search.state[_EXAMINED] + 2 <= search.max_nodes and search.heap.size[0] < len(search.heap.bounds)
    return has_room and not peek(search.stop)


@kernel
def _offer(search: Search, problem: Problem, design: Vector) -> None:
    set_limits(problem.harmed, design, search.limits)
    value = best_value(problem.goal, search.limits)
    if value * (1 - _WORTHWHILE) > search.state[_BEST]:
        search.state[_BEST] = value
        assign(search.incumbent, design)


@kernel
def _offer_plain_designs(search: Search, problem: Problem) -> None:
    """Without common signals: nobody sends, each user alone, and both."""
    for senders in range(4):
        for axis in range(4):
            search.trial[axis] = (senders >> (axis % 2)) & 1
        _offer(search, problem, search.trial)


@kernel
def _examine_roots(search: Search, problem: Problem) -> None:
    """Lemma 1: one user sends at full power, and so does every user without distortion."""
    distortions, box = problem.favoured.distortions, search.box
    ideal = distortions[0, 0] + distortions[0, 1] == 0, distortions[1, 0] + distortions[1, 1] == 0
    if ideal[0] or ideal[1]:
        fill(box[LOW], 0.0)
        fill(box[HIGH], 1.0)
        box[LOW, 0], box[LOW, 1] = ideal
        _examine(search, problem, inf)
        return
    for j in range(2):
        fill(box[LOW], 0.0)
        fill(box[HIGH], 1.0)
        box[LOW, j] = 1
        _examine(search, problem, inf)


@kernel
def _split_first(search: Search, problem: Problem) -> None:
    heap = search.heap
    bound, axis = heap.bounds[0], heap.axes[0]
    assign(search.parent, heap.boxes[0])
    drop_first(heap)
    for end in (LOW, HIGH):
        assign(search.box, search.parent)
        search.box[end, axis] = middle(problem.favoured, search.parent, axis)
        trim(search.box)
        _examine(search, problem, bound)


@kernel
def _examine(search: Search, problem: Problem, parents_bound: float) -> None:
    """Bound `search.box`, and put it on the heap or set it aside. Either way its bound counts in the final one."""
    search.state[_EXAMINED] += 1
    bound, axis = min(parents_bound, single_user_bound(problem.favoured, problem.goal, search.box)), -1
    if not _is_closed(search, bound):
        bound = min(bound, _relax_and_offer(search, problem))
    if not _is_closed(search, bound):
        axis = side_to_cut(search.relaxation, problem.favoured, problem.goal, search.box)
    if axis >= 0:
        push(search.heap, search.box, bound, axis)
    else:
        search.state[_SET_ASIDE] = max(search.state[_SET_ASIDE], bound)


@kernel
def _relax_and_offer(search: Search, problem: Problem) -> float:
    bound = relax(search.relaxation, problem.favoured, problem.goal, search.box)
    if bound > search.state[_BEST]:
        _offer(search, problem, search.relaxation.best_corner)
        _offer(search, problem, search.relaxation.suggestion)
    return bound


@kernel
def _polish(search: Search, problem: Problem) -> None:
    """Take the suggestions of ever smaller boxes around the incumbent. This is no part of the proof."""
    box, design, reach = search.box, search.incumbent, _FIRST_REACH
    for _ in range(_POLISHING_STEPS):
        for axis in range(4):
            shift = offset(problem.favoured, axis)
            box[LOW, axis] = max((design[axis] + shift) * exp(-reach) - shift, 0.0)
            box[HIGH, axis] = min((design[axis] + shift) * exp(reach) - shift, 1.0)
        stronger = 0 if design[0] >= design[1] else 1
        box[LOW, stronger] = box[HIGH, stronger] = design[stronger]
        trim(box)
        _relax_and_offer(search, problem)
        reach *= _SHRINKING
