"""FP-IGS, Algorithms I and II. `igs.algorithms.reference.fp_igs` is the same procedure on CVXPY."""

from math import inf, sqrt
from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import (
    W_IM,
    W_RE,
    Z_IM,
    Z_RE,
    A,
    B,
    Problem,
    begin,
    covariance,
    has_proper_distortion,
    is_close,
    linear,
    new_problem,
    objective,
    record,
    term,
)
from igs.algorithms.compiled.core.step import ConeProgram, add, advance, bound_squares, frame, new_step, write
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED
from igs.kernels.primitives import Floats, copy, kernel, take

_LARGEST_UNIT = 1e13


class Settings(NamedTuple):
    tolerance: float
    max_iterations: int
    max_inner_iterations: int
    from_zero: bool


def run(batch: Batch) -> Answer:
    options = dict(batch.options)
    settings = Settings(from_zero=options.pop("start") == "zero", **options)
    steps, chunk = settings.max_iterations, 1024 // batch.weights.shape[1] ** 2
    return launch.run(launch.KernelCall(entry, settings, steps, chunk, steps * settings.max_inner_iterations), batch)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    users, tolerance = problem.users, settings.tolerance
    # Under proper distortion q = 0 is stationary. It is a saddle, so q must not be left to rounding.
    stays_proper = settings.from_zero and has_proper_distortion(problem)
    step = new_step(arena, users, 0, users if stays_proper else 3 * users, 5, 0)
    best, spare = take(arena, 3 * users), take(arena, 6 * users)
    for index in range(task.problems):
        result = begin(problem, index)
        x, weight = result + layout.DESIGN, 0.0
        for k in range(users):
            weight += problem.weights[k]
        for k in range(0 if settings.from_zero else users):
            x[k] = x[users + k] = min(users * problem.weights[k] / weight, 1.0)

        status = ITERATION_LIMIT
        while status == ITERATION_LIMIT and result[layout.ITERATIONS] < settings.max_iterations:
            if not _algorithm_2(step, problem, settings, x, best, spare, result[layout.ITERATIONS] > 0):
                status = SOLVER_FAILED
            elif is_close(best, x, users, tolerance) and is_close(best + users, x + users, 2 * users, tolerance):
                status = CONVERGED
            copy(x, best, 3 * users)
            record(problem, result, objective(problem, x))
        result[layout.STATUS] = status


@kernel
def _algorithm_2(
    step: ConeProgram, problem: Problem, settings: Settings, x: Floats, best: Floats, spare: Floats, warm: bool
) -> bool:
    """Put the maximiser of the surrogate at x in `best`. Return False if the solver fails before any progress."""
    count = 3 * problem.users
    moved, d = spare, spare + count
    copy(best, x, count)
    mu = _judge(problem, x, best, d, 0.0)[0]
    for inner in range(settings.max_inner_iterations):
        _surrogate(step, problem, x, mu, 1.0)
        solved, unit = advance(step, problem, x, moved, warm or inner > 0), 1.0
        # From |q| = p at high SNR, one step can multiply u by the SNR: t is then too large for an absolute accuracy.
        while not solved and inner == 0 and unit < _LARGEST_UNIT:
            unit, mu = 10 * unit, max(mu, 0.0)  # under a tiny weight, rounding can make the level negative
            _surrogate(step, problem, x, mu, unit)
            solved = advance(step, problem, x, moved, False)
        if not solved:
            return inner > 0
        level, margin = _judge(problem, x, moved, d, mu)
        if not level > mu:
            break
        mu = level
        copy(best, moved, count)
        if margin < settings.tolerance:
            break
    return True


@kernel
def _surrogate(step: ConeProgram, problem: Problem, x: Floats, mu: float, unit: float) -> None:
    """Maximise t under (ũ_k − (1 + μ·α_k)·ṽ_k)/u_k ≥ unit·t, with Lemma 3's ũ and ṽ at x."""
    frame(step, problem.users, x)
    for k in range(problem.users):
        total, interference = covariance(problem, k, A, x), covariance(problem, k, B, x)
        u, gamma = unit * total[3], 1 + mu * problem.weights[k]
        slope = write(step, k, 0, 0.0, 0.0)
        for part in range(3):
            sign = -2 / u if part else 2 / u
            add(step, slope, sign * total[part], term(problem, k, A + part))
            add(step, slope, -gamma * sign * interference[part], term(problem, k, B + part))
        add(step, write(step, k, 2, 0.0, 0.0), 1 / sqrt(u), term(problem, k, Z_RE))
        add(step, write(step, k, 3, 0.0, 0.0), 1 / sqrt(u), term(problem, k, Z_IM))
        add(step, write(step, k, 4, 0.0, 0.0), sqrt(gamma / u), term(problem, k, B))
        bound_squares(step, k, 1 / unit - gamma * interference[3] / u, -1.0)


@kernel
def _judge(problem: Problem, x: Floats, moved: Floats, d: Floats, mu: float) -> tuple[float, float]:
    """At `moved`, the surrogate's level min (ũ/ṽ − 1)/α and its margin min Ê/u over the level μ."""
    for j in range(3 * problem.users):
        d[j] = moved[j] - x[j]
    level = margin = inf
    for k in range(problem.users):
        a, z_re, z_im, u = covariance(problem, k, A, x)
        b, w_re, w_im, v = covariance(problem, k, B, x)
        d_re, d_im, d_b = linear(problem, k, Z_RE, d), linear(problem, k, Z_IM, d), linear(problem, k, B, d)
        lower = u + 2 * (a * linear(problem, k, A, d) - z_re * d_re - z_im * d_im) - d_re * d_re - d_im * d_im
        d_re, d_im = linear(problem, k, W_RE, d), linear(problem, k, W_IM, d)
        upper = v + 2 * (b * d_b - w_re * d_re - w_im * d_im) + d_b * d_b
        level = min(level, (lower / upper - 1) / problem.weights[k])
        margin = min(margin, (lower - (1 + mu * problem.weights[k]) * upper) / u)
    return level, margin
