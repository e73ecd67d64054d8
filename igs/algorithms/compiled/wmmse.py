"""WMMSE: the weighted minimum mean-square error method for the sum rate, with proper signals, from full power.

It is the iteration of Shi, Razaviyayn, Luo and He (2011), with each receiver's covariance as a real 2×2 matrix, so that
improper distortion counts. With T the covariance of all that a receiver hears, S that of its interference and noise,
and C_jk what a unit of user j's power adds to T_k, the receive filters and their weights combine to the update

    √p_j ← √p_j · a_j·|h_jj|²·tr(S_j⁻¹) / Σ_k a_k·tr((S_k⁻¹ − T_k⁻¹)·C_jk),   cut back to the budget.
"""

from math import log1p
from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import (
    LOG4,
    Z_IM,
    Z_RE,
    A,
    B,
    Problem,
    begin,
    covariance,
    new_problem,
    psinr,
    record,
    stopped,
    term,
)
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT
from igs.kernels.primitives import Floats, kernel, take


class Settings(NamedTuple):
    tolerance: float
    max_iterations: int


def run(batch: Batch) -> Answer:
    settings, users = Settings(**batch.options), batch.weights.shape[1]
    steps = settings.max_iterations
    return launch.run(
        launch.KernelCall(entry, settings, steps, min(1024 // users**2, 500_000 // steps), steps / 100), batch
    )


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    scratch = take(arena, 2 * task.users)
    for index in range(task.problems):
        result = begin(problem, index)
        x = result + layout.DESIGN
        for k in range(task.users):
            x[k] = 1.0
        reached, result[layout.STATUS] = _sum_rate(problem, x), ITERATION_LIMIT
        for _ in range(settings.max_iterations):
            _update(problem, x, scratch)
            before, reached = reached, _sum_rate(problem, x)
            record(problem, result, reached)
            if reached - before <= settings.tolerance * min(reached, 1.0) or stopped(problem):
                result[layout.STATUS] = CONVERGED
                break


@kernel
def _sum_rate(problem: Problem, x: Floats) -> float:
    result = 0.0
    for k in range(problem.users):
        result += problem.weights[k] * log1p(psinr(problem, k, x)) / LOG4
    return result


@kernel
def _update(problem: Problem, x: Floats, scratch: Floats) -> None:
    users = problem.users
    gains, harms = scratch, scratch + users
    for j in range(users):
        harms[j] = 0.0
    for k in range(users):
        b, re, im, determinant = covariance(problem, k, B, x)
        signal, weight = x[k] * problem.direct[k], problem.weights[k]
        gains[k] = weight * problem.direct[k] * b / determinant
        # T = S + signal·I, so S⁻¹ − T⁻¹ = signal·S⁻¹·T⁻¹, which does not cancel for a weak signal.
        factor = weight * signal / (determinant * covariance(problem, k, A, x)[3])
        along, across = b * (b + signal) + re * re + im * im, 2 * b + signal
        for j in range(users):
            skew = re * term(problem, k, Z_RE)[j] + im * term(problem, k, Z_IM)[j]
            harms[j] += factor * (along * term(problem, k, A)[j] - across * skew)
    for j in range(users):
        if x[j] > 0:
            x[j] = min(x[j] * (gains[j] / harms[j]) ** 2, 1.0) if harms[j] > 0 else 1.0
