"""A cell of the search, and its convex relaxation. docs/theory/optimum.md has the proofs.

Receiver k's interference and noise have the real covariance ½·[s11, s12; s12, s22], with s11 = B + Re w,
s22 = B − Re w and s12 = Im w. Its shape is x = s12/s11 and y = √(B² − |w|²)/s11. A cell is (xl, xu, yl, yu) for each
receiver.
"""

from math import log, sqrt

from igs.algorithms.compiled.core.problem import W_IM, W_RE, A, B, Problem, at_full_power, needed, term
from igs.algorithms.compiled.core.step import ConeProgram, add, frame, write
from igs.kernels.primitives import WIDTH, Floats, kernel

SIDES = 4
# Each row is loosened by this share of the sizes of its terms, which is over a hundred times their rounding error.
ALLOWANCE = 2.0**-44


@kernel
def root_cell(problem: Problem, cell: Floats, proper: bool) -> None:
    """A cell that holds the shape of every feasible design, or of an equally good one."""
    users, pinned = problem.users, -1
    circular, widest = True, 0.0
    for k in range(users):
        skew = 0.0  # the largest 2·|w|: as B − |w| ≥ 1, the covariance's condition number is at most 1 + skew
        re, im = term(problem, k, W_RE), term(problem, k, W_IM)
        for j in range(users):
            tilde = sqrt(re[j] * re[j] + im[j] * im[j])
            skew += 2 * tilde + (0.0 if proper else 2 * sqrt(re[users + j] ** 2 + im[users + j] ** 2))
            circular = circular and tilde == 0
        reach = sqrt(1 + skew) * (1 + 1e-8 + ALLOWANCE * skew)
        side = cell + SIDES * k
        side[0], side[1], side[2], side[3] = (1 / reach - reach) / 2, (reach - 1 / reach) / 2, 1 / reach, reach
        if reach > widest:
            pinned, widest = k, reach
    if circular:  # a common rotation of q changes no rate, so one receiver's w may be taken real and not positive
        cell[SIDES * pinned] = cell[SIDES * pinned + 1] = 0.0
        cell[SIDES * pinned + 2] = 1.0


@kernel
def relax(step: ConeProgram, problem: Problem, cell: Floats, level: float, origin: Floats) -> None:
    """Write the program that every design of the cell with an objective of `level` satisfies at t = 0.

    Its variables are the design itself, as `origin` is all zeros. Its box holds every design, at t = 0.
    """
    users, program = problem.users, step.program
    frame(step, users, origin)
    for j in range(step.free + 1):
        program.low[j], program.high[j] = -1.0 if users <= j < step.free else 0.0, 1.0 if j < step.free else 0.0
    for k in range(users):
        xl, xu, yl, yu = cell[SIDES * k], cell[SIDES * k + 1], cell[SIDES * k + 2], cell[SIDES * k + 3]
        middle, product, dip = xl + xu, xl * xu, (xu - xl) * (xu - xl) / 4
        most_a, most_b = at_full_power(problem, k, A), at_full_power(problem, k, B)
        # The sizes of the terms of any combination below, per unit of its factor
        allowance = ALLOWANCE * 4 * most_b * (1 + abs(xl) + abs(xu)) ** 2
        y_allowance = allowance + ALLOWANCE * 4 * most_b * yu * yu

        # L = yl·s11 + m·(t̃ − yl²·s11) lies between 0 and √(B² − |w|²) throughout the cell.
        r, m, over = sqrt(1 + needed(problem, k, level)), min(1 / (yl + yu), yl / dip), 1 / most_a
        slack = ALLOWANCE * 4 + r * over * (m * y_allowance + ALLOWANCE * 4 * most_b * yl)
        for part in range(3):
            row = write(step, k, part, 0.0 if part else over + slack, 0.0 if part else -1.0)
            add(step, row, over, term(problem, k, A + part))
        _combine(step, problem, k, write(step, k, 3, 0.0, 0.0), r * over * m, yl / m + product - yl * yl, -middle, 1.0)

        first, over = 3 * users + SIDES * k, 1 / most_b
        if xl < xu:
            _combine(step, problem, k, write(step, first, 0, allowance * over, -1.0), over, -xl, 1.0, 0.0)
            _combine(step, problem, k, write(step, first + 1, 0, allowance * over, -1.0), over, xu, -1.0, 0.0)
        over /= yl + yu
        above, below = (
            write(step, first + 2, 0, y_allowance * over, -1.0),
            write(step, first + 3, 0, y_allowance * over, -1.0),
        )
        _combine(step, problem, k, above, over, product - yl * yl + dip, -middle, 1.0)
        _combine(step, problem, k, below, over, yu * yu - product, middle, -1.0)


@kernel
def _combine(
    step: ConeProgram, problem: Problem, k: int, row: Floats, factor: float, c11: float, c12: float, c22: float
) -> None:
    """Add factor·(c11·s11 + c12·s12 + c22·s22) to a row."""
    row[WIDTH * (step.free + 1)] += factor * (c11 + c22)
    add(step, row, factor * (c11 + c22), term(problem, k, B))
    add(step, row, factor * (c11 - c22), term(problem, k, W_RE))
    add(step, row, factor * c12, term(problem, k, W_IM))


@kernel
def widest_side(problem: Problem, cell: Floats, suspect: int) -> tuple[int, float]:
    """The place in the cell of the interval to halve, and the value at which to.

    The receiver `suspect`, whose relaxation let a poor design through, is split first.
    """
    place, cut, widest = 0, 0.0, -1.0
    for k in range(problem.users):
        side = cell + SIDES * k
        y = sqrt(side[2] * side[3])
        urgency = 16.0 if k == suspect else 1.0
        across, up = urgency * (side[1] - side[0]) / y, urgency * log(side[3] / side[2])
        if across > widest:
            place, cut, widest = SIDES * k, (side[0] + side[1]) / 2, across
        if up > widest:
            place, cut, widest = SIDES * k + 2, y, up
    return place, cut
