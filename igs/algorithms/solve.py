"""The way into every method: check the call, solve the trivial cases, run the method and score its design."""

import importlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.algorithms import registry
from igs.algorithms.batch import NODE_LIMIT, SOLVER_FAILED, STATUSES, Batch
from igs.algorithms.problems import Problems, whole_number
from igs.algorithms.solution import Solution, evaluate, project
from igs.model import Scenario, check_scenario
from igs.objectives import MAX_MIN, Objective


def solve(
    scenario: Scenario,
    algorithm: str,
    *,
    alpha: ArrayLike | None = None,
    seed: int = 0,
    backend: str | None = None,
    cores: int | None = None,
    **options: Any,
) -> Solution:
    """Choose the powers and complementary variances that maximise the worst weighted user: problem 11.

    Args:
        algorithm: `pgs`, `s-igs`, `fp-igs`, `i-igs`, `ms-igs`, `opt-igs` or `opt-pgs`.
        alpha: the profile weights, (K,), equal by default; a user of weight 0 is switched off. (N, K) gives each
            channel of a batch its own, or solves one channel for N profiles.
        seed: for the methods that draw random numbers.
        backend: `compiled`, the default, or `cvxpy`.
        cores: the most threads to use on a batch; by default, all that this process may use.
        options: the method's own, listed in docs/algorithms.md.

    A problem's answer depends on nothing but that problem, the options and the seed.

    >>> best = solve(Scenario([[1, 0], [0, 1]], power=3), "pgs")
    >>> round(best.objective, 9), best.status
    (2.0, 'converged')
    """
    check_scenario(scenario)
    method, users = registry.find(algorithm), scenario.users
    objective: Objective = MAX_MIN
    backend, options = method.resolve(options, users, backend, objective)
    objective = objective.with_profile(options.get("profile", "psinr"))
    seed = whole_number("seed", seed, 0)
    cores = None if cores is None else whole_number("cores", cores, 1)
    problems = Problems.of(scenario, alpha)
    channel, weights, count = problems.channel, problems.weights, len(problems.weights)

    p, q = np.zeros((count, users)), np.zeros((count, users), complex)
    bound, status, iterations = np.full(count, np.nan), np.zeros(count, int), np.ones(count, int)
    closed_form, rounding, traces = np.ones(count, bool), np.zeros(count), []
    for rows, senders in problems.groups(objective):
        links, entries = np.ix_(senders, senders), np.ix_(rows, senders)
        variance, complementary = scenario.hwd_variance[links], scenario.hwd_complementary[links]
        if len(senders) == 1 and objective.rises_with_rates_alone:
            p[entries] = 1
            if not (method.proper or method.ignores_distortion):
                q[entries] = -complementary  # it cancels as much of the distortion's impropriety as |q| ≤ p allows
            rounding[rows] = _lone_rounding(channel[rows, senders, senders], variance.item(), complementary.item())
            continue
        part = channel[np.ix_(rows, senders, senders)]
        batch = Batch(part, variance, complementary, weights[entries], options, seed, method.proper, cores)
        answers = importlib.import_module(method.module(backend, objective.name)).run(batch)
        p[entries], q[entries], closed_form[rows] = answers.p, answers.q, False
        bound[rows], status[rows], iterations[rows] = answers.bound, answers.status, answers.iterations
        traces.append((rows, answers.trace))

    p, q = project(scenario, p * scenario.power, q * scenario.power)
    rates, value = evaluate(scenario, p, q, weights, objective)
    if method.certifies:
        bound = np.where(closed_form, value * (1 + 1e-12) + rounding, bound)  # only a closed form bounds itself
        status[rounding > options["tolerance"]] = NODE_LIMIT
        status[np.isnan(bound)] = SOLVER_FAILED
    trace = np.full((count, iterations.max()), np.nan)
    trace[:, 0] = value
    if not method.ignores_distortion:
        for rows, part in traces:
            trace[rows, : part.shape[1]] = part
    names = np.array(STATUSES)[status]
    if problems.batched:
        return Solution(p, q, rates, value, bound, names, iterations, trace)
    return Solution(p[0], q[0], rates[0], float(value[0]), float(bound[0]), str(names[0]), int(iterations[0]), trace[0])


def _lone_rounding(channel: np.ndarray, variance: float, complementary: complex) -> np.ndarray:
    """How far, in bits, rounding can move a lone link's rate: B − |w| cancels under strong improper distortion."""
    gain, size = np.abs(channel) ** 2, min(abs(complementary), variance)
    return 8 * np.finfo(float).eps * (1 + gain * (variance + size)) / (1 + gain * (variance - size))
