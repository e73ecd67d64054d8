"""TDMA: one user at a time, with proper signals, the best shares and the most power allowed.

With the share τ a user may send min(peak, 1/τ) times its budget. Its mean rate rises with τ, since its rate is concave
in the power. So bisection finds the share that a rate needs, and then the highest level whose shares fit.
"""

from math import inf, log1p, sqrt
from typing import NamedTuple

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import W_IM, W_RE, B, Problem, new_problem, term
from igs.algorithms.compiled.sharing.slots import begin_schedule, run_schedules, slot
from igs.kernels.primitives import Floats, kernel

_HALVINGS = 44


class Settings(NamedTuple):
    peak: float


def run(batch: Batch) -> Answer:
    return run_schedules(entry, Settings(**batch.options), 512 // batch.weights.shape[1], batch)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem = new_problem(arena, task)
    for index in range(task.problems):
        take_turns(problem, 1 / settings.peak, begin_schedule(problem, index))


@kernel
def take_turns(problem: Problem, budget: float, result: Floats) -> float:
    """Give slot k to user k. Return the objective in nats."""
    users, low, high = problem.users, 0.0, inf
    for k in range(users):
        high = min(high, _lone_rate(problem, k, budget) / problem.weights[k])
    for _ in range(_HALVINGS):
        level, time = (low + high) / 2, 0.0
        for k in range(users):
            time += _share(problem, k, budget, level * problem.weights[k])
        low, high = (level, high) if time <= 1 else (low, level)
    time, reached = 0.0, inf
    for k in range(users):
        slot(result, users, k)[0] = max(_share(problem, k, budget, low * problem.weights[k]), 1e-300)
        time += slot(result, users, k)[0]
    for k in range(users):
        own = slot(result, users, k)
        own[0] /= time
        own[1 + k] = min(budget / own[0], 1.0)
        reached = min(reached, own[0] * _lone_rate(problem, k, own[1 + k]) / problem.weights[k])
    return reached


@kernel
def _share(problem: Problem, k: int, budget: float, wanted: float) -> float:
    """The least share of the time in which user k reaches the mean rate `wanted`."""
    at_peak = wanted / _lone_rate(problem, k, 1.0)
    if at_peak <= budget:
        return at_peak
    low, high = budget, 1.0
    for _ in range(_HALVINGS):
        share = (low + high) / 2
        low, high = (low, share) if share * _lone_rate(problem, k, budget / share) >= wanted else (share, high)
    return high


@kernel
def _lone_rate(problem: Problem, k: int, p: float) -> float:
    """User k's rate in nats, alone and with a proper signal: half a logarithm for each axis of its distortion."""
    b, re, im = term(problem, k, B)[k], term(problem, k, W_RE)[k], term(problem, k, W_IM)[k]
    skew, signal = min(sqrt(re * re + im * im), b), problem.direct[k] * p
    strong, weak = signal / (1 + (b - skew) * p), signal / (1 + (b + skew) * p)
    return log1p(strong + weak + strong * weak) / 2
