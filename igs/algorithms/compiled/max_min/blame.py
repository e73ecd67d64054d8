"""Where to split a sector that stays open. This decides how soon a proof ends, and never whether it is true.

The constants were chosen by counting cells on Rayleigh channels of two to four users, from 10 to 60 dB.
"""

from math import inf, log, sqrt

from igs.algorithms.compiled.core.problem import A, B, Problem, at_full_power, covariance, needed
from igs.algorithms.compiled.core.step import ConeProgram
from igs.algorithms.compiled.max_min.cell import SIDES
from igs.algorithms.compiled.max_min.sector import (
    ANGLE,
    CHORD,
    INNER,
    LINES,
    THICKNESS,
    UNAVOIDABLE,
    directions,
    is_whole,
    unavoidable,
)
from igs.kernels.conic.program import multiplier, row_of
from igs.kernels.primitives import WIDTH, Floats, kernel


@kernel
def worst_side(step: ConeProgram, problem: Problem, cell: Floats, x: Floats, level: float) -> int:
    """The place in the sector of the interval most to blame for the relaxation's design x.

    A receiver counts for more the more it holds the margin down, the lower its floors are at x, and the further it
    falls short of the level. An interval counts by the error that its width can cause.
    """
    users, place, worst, everyone = problem.users, THICKNESS, 0.0, 1e-300
    for k in range(users):
        everyone += _pull(step, users, k, CHORD, INNER) * _highest_floor(step, users, k, x)
    for k in range(users):
        side, claimed = cell + SIDES * k, _highest_floor(step, users, k, x)
        wanted = sqrt(covariance(problem, k, B, x)[3] * (1 + needed(problem, k, level)))
        error = max(log(wanted / (claimed * at_full_power(problem, k, A))), 0.0)
        short = max(log(wanted / sqrt(covariance(problem, k, A, x)[3])), 0.0)
        say = _pull(step, users, k, CHORD, INNER) * claimed / everyone
        weight = (say + 0.1) * (error + 0.1) * (short + 0.3 * error + 0.05)
        across = weight * _angle_error(step, problem, k, side, x)
        up = weight * log(side[THICKNESS + 1] / side[THICKNESS]) ** 2
        if across > worst:
            place, worst = SIDES * k + ANGLE, across
        if up > worst:
            place, worst = SIDES * k + THICKNESS, up
    return place


@kernel
def _angle_error(step: ConeProgram, problem: Problem, k: int, side: Floats, x: Floats) -> float:
    """It depends on the floor that binds: only the chord needs an angle as fine as the covariance is thin."""
    users, (axis, spread) = problem.users, directions(side)
    anywhere = on_axis = 1.0
    for j in range(users):
        anywhere += x[j] * unavoidable(problem, k, j, axis, spread)
        on_axis += x[j] * unavoidable(problem, k, j, axis, (1.0, 0.0))
    width, e = side[ANGLE + 1] - side[ANGLE], sqrt(side[THICKNESS] * side[THICKNESS + 1])
    by_chord = _pull(step, users, k, CHORD, CHORD + 1) * (width * (1 / e - e) / 2) ** 2
    by_distortion = _pull(step, users, k, UNAVOIDABLE, UNAVOIDABLE + 1) * log(max(on_axis / anywhere, 1.0))
    error = (by_chord + by_distortion) / (_pull(step, users, k, CHORD, INNER) + 1e-300)
    error += 2 * (width * (1 - e * e) / (1 + e * e)) ** 2  # the inner edge lets thicker designs in
    return 0.3 * error if is_whole(side) else error  # a half turn has no chord yet


@kernel
def _pull(step: ConeProgram, users: int, k: int, first: int, end: int) -> float:
    """How hard these floors of receiver k push its λ up; 0 if the solver has failed."""
    pull = 0.0
    for constraint in range(3 * users + LINES * k + first, 3 * users + LINES * k + end):
        pull += multiplier(step.program, constraint) * row_of(step.program, constraint, 0)[WIDTH * (step.free + 1 + k)]
    return pull if 0 < pull < inf else 0.0


@kernel
def _highest_floor(step: ConeProgram, users: int, k: int, x: Floats) -> float:
    """The least λ that receiver k's rows allow at the design x."""
    highest = 1e-100
    for line in range(CHORD, INNER):
        row = row_of(step.program, 3 * users + LINES * k + line, 0)
        value, own = row[WIDTH * step.program.n], row[WIDTH * (step.free + 1 + k)]
        for j in range(step.free):
            value += row[WIDTH * j] * x[j]
        if own > 1e-100:
            highest = max(highest, -value / own)
    return highest
