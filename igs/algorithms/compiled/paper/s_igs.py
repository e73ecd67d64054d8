"""S-IGS, Section IV. `igs.algorithms.reference.s_igs` is the same procedure on CVXPY."""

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
    is_close,
    linear,
    new_problem,
    objective,
    psinr,
    record,
    term,
)
from igs.algorithms.compiled.core.step import ConeProgram, add, advance, bound_squares, frame, new_step, write
from igs.algorithms.compiled.paper.pgs import new_system, proper_design
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED
from igs.kernels.primitives import Floats, copy, kernel, take

_LARGEST_SHARE = 1e140  # of t; the solver squares it


class Settings(NamedTuple):
    tolerance: float
    max_iterations: int


def run(batch: Batch) -> Answer:
    settings, chunk = Settings(**batch.options), 1024 // batch.weights.shape[1] ** 2
    plan = launch.KernelCall(entry, settings, settings.max_iterations, chunk, settings.max_iterations)
    return launch.run(plan, batch.with_floored_weights())


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    users = problem.users
    system, step = new_system(arena, users), new_step(arena, users, users, 2 * users, 4, 0)
    x, moved, proper = take(arena, 3 * users), take(arena, 3 * users), take(arena, users)
    for index in range(task.problems):
        result = begin(problem, index)
        best = result + layout.DESIGN
        proper_design(problem, system, best)
        copy(x, best, 3 * users)
        for k in range(users):
            proper[k], x[users + k] = psinr(problem, k, best), best[k]

        status = ITERATION_LIMIT
        while status == ITERATION_LIMIT and result[layout.ITERATIONS] < settings.max_iterations:
            _linearise(step, problem, x, proper, False)
            solved = advance(step, problem, x, moved, result[layout.ITERATIONS] > 0)
            if not solved:  # t is huge if the user with the least share of it falls short
                _linearise(step, problem, x, proper, True)
                solved = advance(step, problem, x, moved, False)
            if solved:
                if is_close(moved + users, x + users, 2 * users, settings.tolerance):
                    status = CONVERGED
                copy(x, moved, 3 * users)
                gainers = 0
                for k in range(users):
                    gainers += psinr(problem, k, x) > proper[k]
                if gainers == users:
                    copy(best, x, 3 * users)
            else:
                status = SOLVER_FAILED
            record(problem, result, objective(problem, best))
        result[layout.STATUS] = status


@kernel
def _linearise(step: ConeProgram, problem: Problem, x: Floats, proper: Floats, coarse: bool) -> None:
    """Problem 42 at x, with each user's inequality 41 divided by A². `proper` holds E_p − 1.

    t is measured in the row that has the largest share of it, or if `coarse`, the least.
    """
    frame(step, problem.users, x)
    unit = 0.0
    for k in range(problem.users):
        share = problem.weights[k] / (1 + linear(problem, k, A, x)) ** 2
        if k == 0 or (share < unit if coarse else share > unit):
            unit = share
    for k in range(problem.users):
        a, z_re, z_im, _ = covariance(problem, k, A, x)
        _, w_re, w_im, v = covariance(problem, k, B, x)
        over, e_p = 1 / (a * a), 1 + proper[k]
        slope = write(step, k, 0, 0.0, 0.0)
        add(step, slope, 2 * over * e_p * w_re, term(problem, k, W_RE))
        add(step, slope, 2 * over * e_p * w_im, term(problem, k, W_IM))
        add(step, slope, -2 * over * z_re, term(problem, k, Z_RE))
        add(step, slope, -2 * over * z_im, term(problem, k, Z_IM))
        add(step, write(step, k, 2, 0.0, 0.0), 1 / a, term(problem, k, Z_RE))
        add(step, write(step, k, 3, 0.0, 0.0), 1 / a, term(problem, k, Z_IM))
        margin = max(-problem.weights[k] * over / unit, -_LARGEST_SHARE)
        bound_squares(step, k, (psinr(problem, k, x) - proper[k]) * v * over, margin)
