"""The local ascent on V, from one start or from many.

R = ln √(A² − |z|²) − ln √(B² − |w|²), and both terms are concave. A step keeps the first and replaces the second by its
tangent, which lies above it. So each step's solution is at least as good as its start.
"""

from math import exp, inf, log, nan, sqrt
from typing import NamedTuple

from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.problem import A, B, Problem, covariance, make_feasible, stopped, term
from igs.algorithms.compiled.core.starts import Starts, pays
from igs.algorithms.compiled.max_min.cell import ALLOWANCE
from igs.algorithms.compiled.priced import solver
from igs.algorithms.compiled.priced.goal import Goal, consumed_power, coverage, magnitude, rate_rounding, value
from igs.algorithms.compiled.priced.program import (
    LOGARITHM,
    Concave,
    add_constant,
    add_interference,
    frame,
    new_concave,
    place,
    rounding_scale,
    use,
    write_floor,
    write_price,
    write_received,
)
from igs.algorithms.compiled.priced.scaling import Scaling, new_scaling, set_scaling, to_design, to_point
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, NOT_FOUND, SOLVER_FAILED
from igs.kernels.primitives import WIDTH, Floats, copy, kernel, take


class Ascent(NamedTuple):
    problem: Problem
    goal: Goal
    scaling: Scaling
    concave: Concave
    limit: int
    tolerance: float
    trace: Floats  # of the last climb
    scratch: Floats  # room for five designs or points


@kernel
def new_ascent(arena: Floats, problem: Problem, goal: Goal, limit: int, tolerance: float) -> Ascent:
    scaling = new_scaling(arena, problem)
    concave = new_concave(arena, problem, scaling, goal.floored, 1)
    trace, scratch = take(arena, limit), take(arena, 5 * (3 * problem.users + 1))
    return Ascent(problem, goal, scaling, concave, limit, tolerance, trace, scratch)


@kernel
def _scratch(ascent: Ascent, index: int) -> Floats:
    return ascent.scratch + index * (3 * ascent.problem.users + 1)


@kernel
def climb_plain(ascent: Ascent, result: Floats) -> float:
    """Climb from full power, and, if rates are rewarded, from each user alone. Return the best V.

    Its climb goes to `result`. The scaling is left set for that V.
    """
    problem, users, x, best = ascent.problem, ascent.problem.users, _scratch(ascent, 4), -inf
    result[layout.STATUS], result[layout.ITERATIONS], result[layout.DESIGN + 3 * users] = NOT_FOUND, 1, nan
    for index in range(users + 1 if users > 1 and ascent.goal.weights[0] > 0 else 1):
        set_scaling(ascent.scaling, problem, ascent.goal, best)
        place_plain(ascent, index, x)
        best = _keep_best(ascent, x, best, result)
    set_scaling(ascent.scaling, problem, ascent.goal, best)
    return best


@kernel
def climb_seeded(ascent: Ascent, starts: Starts, best: float, result: Floats) -> float:
    """Climb from each seeded start. Return the best V, and put its climb in `result` if it beats `best`."""
    x, idle = _scratch(ascent, 4), 0
    for index in range(starts.number):
        place_seeded(ascent, starts, index, x)
        before, best = best, _keep_best(ascent, x, best, result)
        idle = 0 if pays(best, before) else idle + 1
        if 0 < starts.patience <= idle:
            break
    return best


@kernel
def place_plain(ascent: Ascent, index: int, x: Floats) -> None:
    """Proper signals at their caps: everybody's for index 0, and then each user's alone."""
    users = ascent.problem.users
    for j in range(3 * users):
        x[j] = ascent.scaling.caps[j] if j < users and (index == 0 or j == index - 1) else 0.0


@kernel
def place_seeded(ascent: Ascent, starts: Starts, index: int, x: Floats) -> None:
    """Half of the powers are at their caps. The others are spread in decibels, down to one that nobody hears."""
    problem, users, caps = ascent.problem, ascent.problem.users, ascent.scaling.caps
    for j in range(users):
        loudest, draw = 0.0, starts.draws + (3 * users * index + j)
        for k in range(users):
            loudest = max(loudest, term(problem, k, A)[j] * caps[j])
        x[j] = caps[j] * (3 + loudest) ** min(1 - 2 * draw[0], 0.0)
        for part in range(1, 3):
            x[part * users + j] = 0.0 if problem.task.proper else x[j] * draw[part * users]


@kernel
def _keep_best(ascent: Ascent, x: Floats, best: float, result: Floats) -> float:
    reached, steps, status = climb(ascent, x)
    if not reached > best:
        return best
    size = 3 * ascent.problem.users
    result[layout.ITERATIONS], result[layout.STATUS] = steps, status
    copy(result + layout.DESIGN, x, size)
    copy(result + (layout.DESIGN + size), ascent.trace, steps)
    return reached


@kernel
def climb(ascent: Ascent, x: Floats) -> tuple[float, int, int]:
    """Improve x in place. Return its V, the number of steps and the status. V is −∞ if a least rate stays unmet."""
    goal, problem = ascent.goal, ascent.problem
    if stopped(problem) or (goal.floored and not _meet_floors(ascent, x)):
        return -inf, 0, NOT_FOUND
    reached, gain = value(goal, problem, x), inf
    for index in range(ascent.limit):
        before, scale = reached, magnitude(goal, reached)
        enough = max(ascent.tolerance * scale, 1e-300)
        reached, solved = _step(ascent, x, reached, False, enough, min(gain, max(scale, 1e-12)))
        gain = reached - before
        if gain <= enough:
            ascent.trace[index] = reached = _snap(ascent, x, reached)
            return reached, index + 1, CONVERGED if solved else SOLVER_FAILED
        ascent.trace[index] = reached
    return reached, ascent.limit, ITERATION_LIMIT


@kernel
def _meet_floors(ascent: Ascent, x: Floats) -> bool:
    """Raise the least share of its least rate that a user gets, until it is 1 or stops rising."""
    share, gain = coverage(ascent.goal, ascent.problem, x), 1.0
    for _ in range(ascent.limit):
        if share >= 1:
            break
        before, enough = share, 1e-3 * min(1 - share, share + 1e-6)
        share = _step(ascent, x, share, True, enough, min(gain, 1 - share))[0]
        gain = share - before
        if gain <= enough:
            break
    return share >= 1


@kernel
def _merit(ascent: Ascent, x: Floats, floors: bool) -> float:
    return coverage(ascent.goal, ascent.problem, x) if floors else value(ascent.goal, ascent.problem, x)


@kernel
def _step(ascent: Ascent, x: Floats, level: float, floors: bool, enough: float, hope: float) -> tuple[float, bool]:
    """One step on V, or with `floors` on the coverage, doubled while that pays. It may gain about `hope`.

    Return the new level, and False if the solver failed.
    """
    scaling, concave, problem, size = ascent.scaling, ascent.concave, ascent.problem, 3 * ascent.problem.users
    v, solution, moved, best = _scratch(ascent, 0), _scratch(ascent, 1), _scratch(ascent, 2), _scratch(ascent, 3)
    _tangents(ascent, x, v, level, floors)
    unit = 1.0 if floors else consumed_power(ascent.goal, problem.users, x)
    solved, reached, scale = False, level, max(abs(level), ascent.goal.typical[0], hope)
    for attempt in range(0 if stopped(problem) else 2):
        reach = 1.0 if attempt else min(max(sqrt(hope / scale), 1e-3), 0.3)
        solver.start(concave, scaling, v, reach, unit * (scale if attempt else hope / 10))
        residual = 1e-11 if ascent.goal.floored and not floors else 1.0
        solved = solver.maximise(concave, scaling, unit * enough, 0.1, residual, problem.task.solver_steps)[1]
        to_design(scaling, concave.program.x, solution)
        reached = _merit(ascent, solution, floors)
        if solved or reached > level + enough:
            break
    before, length = level, 1.0
    copy(moved, solution, size)
    while reached > level:
        level, length = reached, 2 * length
        copy(best, moved, size)
        for j in range(size):
            moved[j] = x[j] + length * (solution[j] - x[j])
        make_feasible(moved, problem.users)
        reached = _merit(ascent, moved, floors)
    if level > before:
        copy(x, best, size)
    return level, solved


@kernel
def _tangents(ascent: Ascent, x: Floats, v: Floats, level: float, floors: bool) -> None:
    """Write the program whose objective is what a step from x gains on `level`, and put x's point in v."""
    scaling, concave, problem, goal = ascent.scaling, ascent.concave, ascent.problem, ascent.goal
    frame(concave, scaling)
    nu = to_point(scaling, x, v)
    if floors:  # the last variable is the gain in coverage
        v[scaling.free], concave.objective[WIDTH * scaling.free], concave.program.high[scaling.free] = 0.0, 1.0, 2.0
        row = use(concave, concave.lines + problem.users, 0.0)
        row[WIDTH * scaling.free] = -1.0
        add_constant(scaling, row, 2.0)
    else:
        write_price(concave, scaling, goal, level, v)
    for k in range(problem.users):
        b, re, im, determinant = covariance(problem, k, B, x)
        root = sqrt(determinant)
        tangent = (b - re) / (2 * root), -im / root, (b + re) / (2 * root)
        if goal.weights[k] > 0 and not floors:
            write_received(concave, scaling, place(concave, LOGARITHM, k), goal.weights[k], k)
            add_interference(scaling, concave.objective, -goal.weights[k] / (root * nu), k, tangent)
            add_constant(scaling, concave.objective, goal.weights[k] * (1 - log(root * nu)))
        if goal.floors[k] > 0:
            wanted = goal.floors[k] * (level if floors else 1 + 4 * rate_rounding(problem, k, x))
            wanted += 0.0 if floors else min(2e-10, 5e-8 * wanted)  # room for the solver's error, within the forgiven
            row = write_floor(concave, scaling, k, exp(wanted), tangent)
            add_constant(
                scaling, row, -2 * ALLOWANCE * rounding_scale(scaling, k, A)
            )  # a step must meet it, so it is not loosened
            if floors:
                total = covariance(problem, k, A, x)
                row[WIDTH * scaling.free] = -goal.floors[k] * exp(wanted) * root * nu * sqrt(total[3]) / total[0]


@kernel
def _snap(ascent: Ascent, x: Floats, reached: float) -> float:
    """An interior-point method ends just short of a limit. Try each user at silence, at full power and at |q| = p."""
    users, moved = ascent.problem.users, _scratch(ascent, 2)
    for k in range(users):
        for limit in range(3):
            copy(moved, x, 3 * users)
            size = sqrt(x[users + k] * x[users + k] + x[2 * users + k] * x[2 * users + k])
            if limit == 0 and 0 < x[k] < 1e-2:
                factor = 0.0
            elif limit == 1 and 0.99 < x[k] < 1:
                factor = 1 / x[k] + 1e-15
            elif limit == 2 and 0.99 * x[k] < size < x[k]:
                factor = x[k] / size
            else:
                continue
            for part in range(limit // 2, 3):
                moved[part * users + k] *= factor
            make_feasible(moved, users)
            tried = value(ascent.goal, ascent.problem, moved)
            if tried >= reached:
                reached = tried
                copy(x, moved, 3 * users)
    return reached
