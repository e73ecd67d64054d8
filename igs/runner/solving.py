"""The numbers that a job stores. A change here that moves them needs new revisions of the methods."""

import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import igs
from igs.algorithms.own.reply import trace_lengths
from igs.algorithms.solution import Solution, evaluate
from igs.axes import AXES
from igs.model import Scenario
from igs.store.formats import canonical
from igs.store.reader import Rows
from igs.store.specs import SolveSpec

Columns = dict[str, Any]


class Problems(NamedTuple):
    """A row for each channel of a block, or for each weight of a region."""

    realizations: np.ndarray
    scenario: Scenario
    alpha: np.ndarray


def problems_of(spec: SolveSpec, channels: np.ndarray) -> Problems:
    """Return a job's problems, given its block of the channel set."""
    weights = np.array(spec.weights)
    realizations = np.repeat(np.arange(spec.start, spec.stop), len(weights))
    scenario = spec.point.scenario(np.repeat(channels, len(weights), axis=0))
    return Problems(realizations, scenario, np.tile(weights, (len(channels), 1)))


def solved(spec: SolveSpec, problems: Problems, folder: Path, cores: int) -> Columns:
    """Return the answer's columns. `folder` is where a user's own method lies."""
    method, options, seed = spec.method, spec.options, spec.seed
    realizations, scenario, alpha = problems
    if ":" in method:
        from igs.runner import plugin

        objective = spec.point.objective
        return _answer_columns(*plugin.solve(method, folder, scenario, alpha, options, seed, realizations, objective))
    _warm_up(method, spec.backend, scenario.users)
    started = time.perf_counter()
    best = igs.solve(scenario, method, alpha=alpha, seed=seed, backend=spec.backend, cores=cores, **options)
    return _answer_columns(best, (time.perf_counter() - started) / len(alpha))


def scored(design: Rows, problems: Problems) -> Columns:
    """Return the answer's columns for a design that was made for ideal devices."""
    p, q = design["p"], design["q"]
    rates, objective = evaluate(problems.scenario, p, q, problems.alpha)
    best = Solution(p, q, rates, objective, np.nan, design["status"], design["iterations"], objective[:, None])
    return _answer_columns(best, design["seconds"])


def problem_columns(spec: SolveSpec, problems: Problems) -> Columns:
    """Return the columns that place a row, and that let it be checked alone."""
    scenario = problems.scenario
    return {
        **{name: getattr(spec, name) for name in ("kind", "algorithm", "channel_set", "method", "backend", "seed")},
        **{axis: spec.point[axis] for axis in AXES},
        "options": canonical(spec.options),
        "problem": spec.point.objective.name,
        "users": scenario.users,
        "realization": problems.realizations,
        "alpha": problems.alpha,
        "channel_re": scenario.channel.real,
        "channel_im": scenario.channel.imag,
        "power": scenario.power[None],
        "noise": scenario.noise[None],
        "link_variance": scenario.hwd_variance[None],
        "link_complementary_re": scenario.hwd_complementary.real[None],
        "link_complementary_im": scenario.hwd_complementary.imag[None],
    }


def _answer_columns(best: Solution, seconds: Any) -> Columns:
    names = ("p", "rates", "objective", "upper_bound", "status", "iterations")
    trace = best.trace, trace_lengths(best.trace)
    parts = {"q_re": best.q.real, "q_im": best.q.imag, "seconds": seconds, "trace": trace}
    return {name: getattr(best, name) for name in names} | parts


def _warm_up(method: str, backend: str, users: int) -> None:
    """Load the method on an easy problem, so that `seconds` leaves out start-up. CVXPY builds a problem for each K."""
    size = users if backend == "cvxpy" else 2
    igs.solve(Scenario(np.eye(size) + 0.1, power=1.0), method, backend=backend, cores=1)
