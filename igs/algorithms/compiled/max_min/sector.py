"""A cell in polar coordinates, and its convex relaxation. docs/theory/optimum.md has the proofs.

Receiver k's interference and noise have the variances a = B − |w| and b = B + |w| along their two axes. Their
*thickness* is e = √(a/b), and their *angle* is that of w. A sector is an interval of each, for each receiver.
"""

from math import cos, inf, pi, sin, sqrt

from igs.algorithms.compiled.core.problem import (
    W_IM,
    W_RE,
    A,
    B,
    Problem,
    at_full_power,
    has_proper_distortion,
    level_of,
    needed,
    term,
)
from igs.algorithms.compiled.core.step import ConeProgram, add, frame, write
from igs.algorithms.compiled.max_min.cell import ALLOWANCE, SIDES
from igs.kernels.conic.program import new_program
from igs.kernels.primitives import WIDTH, Floats, kernel, take

ANGLE, THICKNESS = 0, 2  # where each interval starts
# A receiver's rows: three floors under its interference, then the sector's inner edge and its two sides
CHORD, THINNEST, UNAVOIDABLE, INNER, LEFT, RIGHT, LINES = range(7)
_HALF_TURN = pi * (1 + 2.0**-52)  # not below π


@kernel
def new_relaxation(arena: Floats, problem: Problem) -> ConeProgram:
    """Its variables are the design, the margin t, and for each receiver λ, which stands for r·√(a·b)/A(P)."""
    users = problem.users
    free = users if problem.task.proper else 3 * users
    return ConeProgram(new_program(arena, free + 1 + users, 2 * users, 4, (1 + LINES) * users), 0, free, take(arena, 0))


@kernel
def root_sector(problem: Problem, cell: Floats) -> None:
    """A sector that holds every feasible design, or an equally good one: Lemma S1."""
    for k in range(problem.users):
        most_b, skew, least = at_full_power(problem, k, B), 0.0, 1.0
        for j in range(problem.users):
            swing = _signal(problem, k, j) + sqrt(term(problem, k, W_RE)[j] ** 2 + term(problem, k, W_IM)[j] ** 2)
            skew += 2 * swing
            if swing > 0:
                least = min(least, (term(problem, k, B)[j] - swing) / (term(problem, k, B)[j] + swing))
        side = cell + SIDES * k
        side[ANGLE], side[ANGLE + 1], side[THICKNESS + 1] = -_HALF_TURN, _HALF_TURN, 1.0
        side[THICKNESS] = sqrt(max(least, 1 / (1 + skew))) / (1 + 1e-8 + ALLOWANCE * most_b)
    if has_proper_distortion(problem):  # a common rotation of q changes no rate, so one angle may be taken as 0
        side = cell + SIDES * _pinned(problem)
        side[ANGLE] = side[ANGLE + 1] = 0.0


@kernel
def _pinned(problem: Problem) -> int:
    """The receiver whose angle it pays most to know.

    Of two, that is the stronger one: the weaker user sets the objective, and a relaxation would let it send a thicker
    signal than the other receiver is charged for. Of more, it is the weakest, whose sector must be the smallest.
    """
    chosen, least = 0, inf
    for k in range(problem.users):
        alone = level_of(problem, k, problem.direct[k] * (2 + problem.direct[k]))
        rank = -alone if problem.users == 2 else alone
        if rank < least:
            chosen, least = k, rank
    return chosen


@kernel
def _signal(problem: Problem, k: int, j: int) -> float:
    """The most that q_j adds to |w| at receiver k, for each unit of p_j."""
    re, im = term(problem, k, W_RE)[problem.users + j], term(problem, k, W_IM)[problem.users + j]
    return 0.0 if problem.task.proper else sqrt(re * re + im * im)


@kernel
def unavoidable(problem: Problem, k: int, j: int, axis: tuple[float, float], spread: tuple[float, float]) -> float:
    """The least that each unit of p_j adds to a, at any angle of the sector."""
    re, im = term(problem, k, W_RE)[j], term(problem, k, W_IM)[j]
    along, across, most = re * axis[0] + im * axis[1], im * axis[0] - re * axis[1], sqrt(re * re + im * im)
    if along < most * spread[0]:  # the distortion's own angle is outside the sector
        most = along * spread[0] + abs(across) * spread[1]
    return term(problem, k, B)[j] - _signal(problem, k, j) - most


@kernel
def is_whole(side: Floats) -> bool:
    """Whether the angle is still free. Any other interval is at most half a turn, as it came from halving."""
    return side[ANGLE + 1] - side[ANGLE] > 3.2


@kernel
def directions(side: Floats) -> tuple[tuple[float, float], tuple[float, float]]:
    """The *axis* and the *spread* of an interval of angles: cos and sin of its middle, and of half its width."""
    middle, half = (side[ANGLE] + side[ANGLE + 1]) / 2, (side[ANGLE + 1] - side[ANGLE]) / 2
    return (cos(middle), sin(middle)), (cos(half), abs(sin(half)))


@kernel
def relax(step: ConeProgram, problem: Problem, cell: Floats, level: float, origin: Floats) -> None:
    """Write the program that every design of the sector with an objective of `level` satisfies at t = 0.

    `origin` is all zeros. The program's box holds every such design and its λ, at t = 0.
    """
    users, program = problem.users, step.program
    frame(step, users, origin)
    for j in range(program.n):
        program.low[j], program.high[j] = -1.0 if users <= j < step.free else 0.0, 0.0 if j == step.free else 1.0
    for k in range(users):
        side, own, first = cell + SIDES * k, WIDTH * (step.free + 1 + k), 3 * users + LINES * k
        most_a, most_b = at_full_power(problem, k, A), at_full_power(problem, k, B)
        for part in range(3):
            row = write(step, k, part, 0.0 if part else 1 / most_a + 4 * ALLOWANCE, 0.0 if part else -1.0)
            add(step, row, 1 / most_a, term(problem, k, A + part))
        write(step, k, 3, 0.0, 0.0)[own] = 1.0

        # Lemma S2: each floor says (el + eu)·√(a·b) ≥ 2·m·B + (1 − m)·a, with something smaller in place of a.
        axis, spread = directions(side)
        el, eu = side[THICKNESS], side[THICKNESS + 1]
        m, unit, allowance = el * eu, (el + eu) * most_a / sqrt(1 + needed(problem, k, level)), 4 * ALLOWANCE * most_b
        least_b = 2 * el * (el + eu) / (1 + el * el)
        over = 1 / (unit + least_b * most_b)
        _line(step, problem, k, first + THINNEST, axis, over, -least_b, 0.0, 0.0, allowance * least_b)[own] = (
            over * unit
        )
        row = _line(step, problem, k, first + UNAVOIDABLE, axis, over, -2 * m, 0.0, 0.0, allowance - (1 - m))
        row[own] = over * unit
        for j in range(users):
            row[WIDTH * j] -= over * (1 - m) * unavoidable(problem, k, j, axis, spread)
        if is_whole(side):
            continue
        narrow, over = max(spread[0], 0.0), 1 / (unit + most_b)
        row = _line(step, problem, k, first + CHORD, axis, over, -narrow * (1 + m), 1 - m, 0.0, allowance)
        row[own], over = over * unit * narrow, 1 / most_b
        _line(step, problem, k, first + INNER, axis, over, -narrow * (1 - eu * eu) / (1 + eu * eu), 1.0, 0.0, allowance)
        if side[ANGLE] < side[ANGLE + 1]:
            _line(step, problem, k, first + LEFT, axis, over, 0.0, spread[1], narrow, allowance)
            _line(step, problem, k, first + RIGHT, axis, over, 0.0, spread[1], -narrow, allowance)


@kernel
def _line(
    step: ConeProgram,
    problem: Problem,
    k: int,
    constraint: int,
    axis: tuple[float, float],
    factor: float,
    power: float,
    along: float,
    across: float,
    constant: float,
) -> Floats:
    """Write the row factor·(power·B + along·u + across·v + constant), where u + i·v is w turned back by the axis."""
    row = write(step, constraint, 0, factor * (power + constant), 0.0)
    add(step, row, factor * power, term(problem, k, B))
    add(step, row, factor * (along * axis[0] - across * axis[1]), term(problem, k, W_RE))
    add(step, row, factor * (along * axis[1] + across * axis[0]), term(problem, k, W_IM))
    return row


@kernel
def middle(cell: Floats, place: int) -> float:
    """Where to halve the interval that starts at this place."""
    return (cell[place] + cell[place + 1]) / 2 if place % SIDES == ANGLE else sqrt(cell[place] * cell[place + 1])
