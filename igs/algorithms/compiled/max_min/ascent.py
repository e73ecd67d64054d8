"""The tangent-cone ascent, from one start or from many.

E_k ≥ r² means √(A² − |z|²) ≥ r·√(B² − |w|²), and both roots are concave. The left one stays exact, as a cone. The right
one is replaced by its tangent T, which lies above it, so each step's solution is at least as good as its start.
"""

from math import sqrt
from typing import NamedTuple

from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.problem import LOG4, A, B, Problem, covariance, needed, objective, stopped, term
from igs.algorithms.compiled.core.starts import Starts, pays, place_start
from igs.algorithms.compiled.core.step import ConeProgram, add, advance, frame, move, new_step, write
from igs.algorithms.compiled.paper.pgs import new_system, proper_design
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED
from igs.kernels.primitives import Floats, copy, kernel, take


class Ascent(NamedTuple):
    step: ConeProgram
    limit: int
    tolerance: float
    trace: Floats  # of the last climb
    system: Floats
    designs: Floats  # room for four


@kernel
def new_ascent(arena: Floats, problem: Problem, limit: int, tolerance: float) -> Ascent:
    users = problem.users
    step = new_step(arena, users, 0, users if problem.task.proper else 3 * users, 4, 0)
    return Ascent(step, limit, tolerance, take(arena, limit), new_system(arena, users), take(arena, 12 * users))


@kernel
def multistart(ascent: Ascent, problem: Problem, starts: Starts, result: Floats) -> float:
    """Climb from PGS and from each seeded start. The best climb's design, status and trace go to `result`."""
    users, best, idle = problem.users, -1.0, 0
    proper, x = ascent.designs + 6 * users, ascent.designs + 9 * users
    proper_design(problem, ascent.system, proper)
    copy(x, proper, 3 * users)
    for index in range(-1, starts.number):
        if stopped(problem) or 0 < starts.patience <= idle:
            break
        if index >= 0:
            place_start(problem, starts, index, proper, x)
        value, steps, status = climb(ascent, problem, x)
        idle = 0 if pays(value, best) else idle + 1
        if value > best:
            best, result[layout.ITERATIONS], result[layout.STATUS] = value, steps, status
            copy(result + layout.DESIGN, x, 3 * users)
            copy(result + (layout.DESIGN + 3 * users), ascent.trace, steps)
    return best


@kernel
def climb(ascent: Ascent, problem: Problem, x: Floats) -> tuple[float, int, int]:
    """Improve x in place. Return its objective, the number of steps and the status."""
    return _climb(ascent, problem, x, 0, 0.0)


@kernel
def resume_failed(ascent: Ascent, problem: Problem, result: Floats) -> None:
    """If the climb in `result` ended on a failed solve, take that step again with a better conditioned program.

    A user of tiny weight has almost no share of t, so the program has almost no interior. A floor on the shares gives
    it one. The program still finds a gain exactly if the design is not stationary.
    """
    x, trace, floor = result + layout.DESIGN, result + (layout.DESIGN + 3 * problem.users), 1e-6
    while result[layout.STATUS] == SOLVER_FAILED and floor < 1e13:
        done = int(result[layout.ITERATIONS]) - 1
        _, steps, result[layout.STATUS] = _climb(ascent, problem, x, done, floor)
        copy(trace + done, ascent.trace + done, steps - done)
        result[layout.ITERATIONS], floor = steps, 100 * floor


@kernel
def _climb(ascent: Ascent, problem: Problem, x: Floats, done: int, floor: float) -> tuple[float, int, int]:
    users, step = problem.users, ascent.step
    moved, best = ascent.designs, ascent.designs + 3 * users
    value = objective(problem, x)
    for index in range(done, ascent.limit):
        before, length = value, 1.0
        _tangents(step, problem, x, value, floor)
        solved = advance(step, problem, x, moved, index > done)
        reached = objective(problem, moved)
        while reached > value:
            value, length = reached, 2 * length
            copy(best, moved, 3 * users)
            move(step, users, x, length, moved)
            reached = objective(problem, moved)
        if value > before:
            copy(x, best, 3 * users)
        ascent.trace[index] = value
        if value - before <= ascent.tolerance * min(value, 1.0):
            return value, index + 1, CONVERGED if solved else SOLVER_FAILED
    return value, ascent.limit, ITERATION_LIMIT


@kernel
def _tangents(step: ConeProgram, problem: Problem, x: Floats, level: float, floor: float) -> None:
    """Maximise t under ‖(z, r·T + c·t)‖ ≤ A, over √u. c is the slope of r·T in the level, so t is a gain in bits."""
    frame(step, problem.users, x)
    for k in range(problem.users):
        total, interference = covariance(problem, k, A, x), covariance(problem, k, B, x)
        over, root = 1 / sqrt(total[3]), sqrt(interference[3])
        weight, wanted = problem.weights[k], needed(problem, k, level)
        r = sqrt(1 + wanted)
        slope = LOG4 / 2 * (weight * r if problem.task.rate_profile else (weight + wanted) / r)
        tangent = write(step, k, 3, r * root * over, max(slope * root * over, floor))
        for part in range(3):
            add(step, write(step, k, part, total[part] * over, 0.0), over, term(problem, k, A + part))
            factor = r * over * interference[part] / root
            add(step, tangent, -factor if part else factor, term(problem, k, B + part))
