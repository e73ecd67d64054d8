"""Run the search on one priced problem, through all of its root cells."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from igs.algorithms.compiled.bernstein.branching import new_blame
from igs.algorithms.compiled.bernstein.cells import Grid
from igs.algorithms.compiled.bernstein.designs import goal_of, new_incumbent
from igs.algorithms.compiled.bernstein.hull import SUPPORT, new_hull
from igs.algorithms.compiled.bernstein.polynomials import MOST_SPLITS, PARTS, Root, roots
from igs.algorithms.compiled.bernstein.problem import AXES, PricedProblem, design_at, point_of
from igs.algorithms.compiled.bernstein.search import AIM, BOUND, EXAMINED, Settings, Stack, entry
from igs.kernels import cache, signature

_LARGEST = 1e100  # of the weights, the prices and the coefficients, so that no product of them overflows


class Proof(NamedTuple):
    """No design with the minimum rates has a value above `bound`. The best one found is (p, q)."""

    p: np.ndarray
    q: np.ndarray
    value: float  # −∞ if none was found
    bound: float
    closed: bool  # the bound is the level that was asked for, or lies within the margin of the value
    cells: int


def prove(
    problem: PricedProblem,
    level: float,
    settings: Settings,
    starts: Sequence[tuple[np.ndarray, np.ndarray]] = (),
    stop: np.ndarray | None = None,
) -> Proof:
    """Prove that no design is above `level`, or find the best one. `starts` are designs (p, q) to climb from first."""
    caps = problem.caps(level)
    problem = problem.within(caps)
    goal, hull, incumbent = goal_of(problem), new_hull(problem.floors), new_incumbent()
    points = np.reshape([point_of(p / caps, q / caps) for p, q in starts], (-1, AXES)).clip(*goal.limits.T)
    progress, stop = np.array([level, level, 0.0]), np.zeros(1) if stop is None else stop
    room = np.empty(0)
    for root in roots(problem):
        if not max(np.abs(root.points).max(), *problem.weights, *problem.prices) < _LARGEST:
            progress[BOUND] = inf
        if progress[BOUND] == inf:
            break
        room = room if room.size else np.empty((MOST_SPLITS + 1, root.points.size // PARTS, PARTS))
        arguments = goal, settings, points, _grid(root), _stack(root, room), hull, incumbent, progress, stop
        cache.load(entry)(*signature.flatten(signature.parameters(entry), arguments))
        points = points[:0]
    p, q = design_at(incumbent.point)
    closed = bool(progress[BOUND] <= progress[AIM])
    return Proof(caps * p, caps * q, incumbent.value.item(), progress.item(BOUND), closed, int(progress[EXAMINED]))


def _grid(root: Root) -> Grid:
    lengths = np.array(root.points.shape[:AXES], np.int64)
    return Grid(lengths, lengths.prod() // lengths.cumprod())


def _stack(root: Root, points: np.ndarray) -> Stack:
    """All roots have as many control points, and share the room for them. Only the part in use takes up memory."""
    height = len(points)
    boxes = np.empty((height, AXES, 2))
    points[0], boxes[0] = root.points.reshape(-1, PARTS), root.box
    supports, splits = np.zeros((height, SUPPORT), np.int64), np.zeros(height, np.int64)
    return Stack(points, boxes, supports, splits, new_blame())
