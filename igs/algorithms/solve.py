"""The way into every method: check the call, scale the problem, settle the trivial cases and score the design."""

import importlib
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.algorithms import registry
from igs.algorithms.batch import NODE_LIMIT, STATUSES, Answers, Batch
from igs.algorithms.solution import Solution, evaluate, project
from igs.errors import InputError
from igs.model import Scenario, check_scenario, per_user, refuse, unit_channel

_SILENT = 1e-100  # a direct link this far below the noise carries no rate that a double could show beside another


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
    backend, options = method.resolve(options, users, backend)
    seed = _whole("seed", seed, 0)
    cores = None if cores is None else _whole("cores", cores, 1)
    weights = _weights(alpha, scenario)
    shape = np.broadcast_shapes(scenario.channel.shape[:-1], weights.shape)
    weights = np.broadcast_to(weights, shape).reshape(-1, users)
    count = len(weights)
    channel = np.broadcast_to(unit_channel(scenario), (count, users, users))

    p, q = np.zeros((count, users)), np.zeros((count, users), complex)
    bound, status, iterations = np.full(count, np.nan), np.zeros(count, int), np.ones(count, int)
    rounding, traces = np.zeros(count), []
    for rows, served in _groups(channel, weights):
        links, entries = np.ix_(served, served), np.ix_(rows, served)
        variance, complementary = scenario.hwd_variance[links], scenario.hwd_complementary[links]
        if len(served) == 1:
            p[entries] = 1
            if not (method.proper or method.ignores_distortion):
                q[entries] = -complementary  # it cancels as much of the distortion's impropriety as |q| ≤ p allows
            rounding[rows] = _lone_rounding(channel[rows, served, served], variance.item(), complementary.item())
            continue
        part = channel[np.ix_(rows, served, served)]
        batch = Batch(part, variance, complementary, weights[entries], options, seed, method.proper, cores)
        answers = _run(method.code[backend], batch)
        p[entries], q[entries] = answers.p, answers.q
        bound[rows], status[rows], iterations[rows] = answers.bound, answers.status, answers.iterations
        traces.append((rows, answers.trace))

    p, q = project(scenario, p * scenario.power, q * scenario.power)
    rates, objective = evaluate(scenario, p, q, weights, options.get("profile", "psinr"))
    if method.certifies:
        bound = np.where(np.isnan(bound), objective * (1 + 1e-12) + rounding, bound)  # a closed form bounds itself
        status[rounding > options["tolerance"]] = NODE_LIMIT
    trace = np.full((count, iterations.max()), np.nan)
    trace[:, 0] = objective
    if not method.ignores_distortion:
        for rows, part in traces:
            trace[rows, : part.shape[1]] = part
    names = np.array(STATUSES)[status]
    if len(shape) == 2:
        return Solution(p, q, rates, objective, bound, names, iterations, trace)
    return Solution(
        p[0], q[0], rates[0], float(objective[0]), float(bound[0]), str(names[0]), int(iterations[0]), trace[0]
    )


def _run(module: str, batch: Batch) -> Answers:
    if module.startswith(registry.KERNELS):
        return importlib.import_module(registry.KERNELS + "launch").run(module, batch)
    return importlib.import_module(module).run(batch)


def _lone_rounding(channel: np.ndarray, variance: float, complementary: complex) -> np.ndarray:
    """How far, in bits, rounding can move a lone link's rate: B − |w| cancels under strong improper distortion."""
    gain, size = np.abs(channel) ** 2, min(abs(complementary), variance)
    return 8 * np.finfo(float).eps * (1 + gain * (variance + size)) / (1 + gain * (variance - size))


def _groups(channel: np.ndarray, weights: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows that serve the same users, and those users.

    Rows in which a served user cannot be heard are left out: their objective is 0, and nobody sends.
    """
    served = weights > 0
    silent = np.abs(np.diagonal(channel, axis1=1, axis2=2)) < _SILENT
    patterns = np.where((served & silent).any(axis=1), 0, served @ (1 << np.arange(served.shape[1])))
    for pattern in sorted(set(patterns.tolist()) - {0}):
        rows = np.flatnonzero(patterns == pattern)
        yield rows, np.flatnonzero(served[rows[0]])


def _weights(alpha: ArrayLike | None, scenario: Scenario) -> np.ndarray:
    """The weights over their largest."""
    if alpha is None:
        return np.ones(scenario.users)
    values = per_user("alpha", alpha, float, scenario)
    if (np.ndim(alpha) == 0 and scenario.users > 1) or values.size == 0:
        raise InputError(f"alpha must hold a weight for each of the {scenario.users} users, got {alpha!r}")
    refuse(values < 0, "alpha", "must not be negative", values)
    largest = values.max(axis=-1)
    refuse(largest == 0, "alpha", "must have a positive weight", largest)
    return values / largest[..., None]


def _whole(name: str, value: object, low: int) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < low:
        raise InputError(f"{name} must be a whole number of at least {low}, got {value!r}")
    return int(value)
