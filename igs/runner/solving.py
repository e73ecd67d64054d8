"""The numbers that a job stores. Every shard's fingerprint covers this file, so it holds nothing else."""

import time
from pathlib import Path
from typing import Any

import numpy as np

import igs
from igs.algorithms.solution import Solution, evaluate
from igs.model import Scenario

Spec = dict[str, Any]
Columns = dict[str, Any]


def scenario_at(point: Spec, channel: np.ndarray) -> Scenario:
    """Return the scenario of a grid point, given as JSON. A design's point has no distortion."""
    gain = np.where(np.eye(channel.shape[-1]), 1.0, 10 ** (point["cross_gain_db"] / 20))
    complementary = np.array(point.get("link_complementary_re", 0.0)) + 1j * np.array(
        point.get("link_complementary_im", 0.0)
    )
    return Scenario(channel * gain, point["power"], point["noise"], point.get("link_variance", 0.0), complementary)


def problems(spec: Spec, channels: np.ndarray) -> tuple[np.ndarray, Scenario, np.ndarray]:
    """Return each row's realization, scenario and weights: a row for each channel, or for each weight of a region."""
    weights = np.array(spec["weights"])
    realizations = np.repeat(np.arange(spec["start"], spec["stop"]), len(weights))
    scenario = scenario_at(spec["point"], np.repeat(channels, len(weights), axis=0))
    return realizations, scenario, np.tile(weights, (len(channels), 1))


def solved(
    spec: Spec, realizations: np.ndarray, scenario: Scenario, alpha: np.ndarray, folder: Path, cores: int
) -> Columns:
    """Return the answer's columns. `folder` is where a user's own method lies."""
    method, options, seed = spec["method"], spec["options"], spec["seed"]
    if ":" in method:
        from igs.runner import plugin

        idle = Scenario(np.eye(scenario.users), power=1.0)  # no row is solved: this only imports, off the clock
        plugin.solve(method, folder, idle, alpha[:0], options, seed, realizations[:0])
        started = time.perf_counter()
        best = plugin.solve(method, folder, scenario, alpha, options, seed, realizations)
    else:
        _warm_up(method, spec["backend"], scenario.users)
        started = time.perf_counter()
        best = igs.solve(scenario, method, alpha=alpha, seed=seed, backend=spec["backend"], cores=cores, **options)
    return _columns(best, (time.perf_counter() - started) / len(alpha))


def evaluated(design: Columns, scenario: Scenario, alpha: np.ndarray) -> Columns:
    """Return the answer's columns for a design that was made for ideal devices."""
    p, q = design["p"], design["q_re"] + 1j * design["q_im"]
    rates, objective = evaluate(scenario, p, q, alpha)
    best = Solution(p, q, rates, objective, np.nan, design["status"], design["iterations"], objective[:, None])
    return _columns(best, design["seconds"])


def problem_columns(scenario: Scenario, alpha: np.ndarray) -> Columns:
    """Return the columns that let a row be checked alone."""
    return {
        "alpha": alpha,
        "channel_re": scenario.channel.real,
        "channel_im": scenario.channel.imag,
        "power": scenario.power[None],
        "noise": scenario.noise[None],
        "link_variance": scenario.hwd_variance[None],
        "link_complementary_re": scenario.hwd_complementary.real[None],
        "link_complementary_im": scenario.hwd_complementary.imag[None],
    }


def _columns(best: Solution, seconds: Any) -> Columns:
    names = ("p", "rates", "objective", "upper_bound", "status", "iterations")
    trace = best.trace, np.minimum(best.iterations, best.trace.shape[1])
    parts = {"q_re": best.q.real, "q_im": best.q.imag, "seconds": seconds, "trace": trace}
    return {name: getattr(best, name) for name in names} | parts


def _warm_up(method: str, backend: str, users: int) -> None:
    """Load the method on an easy problem, so that `seconds` leaves out start-up. CVXPY builds a problem for each K."""
    size = users if backend == "cvxpy" else 2
    igs.solve(Scenario(np.eye(size) + 0.1, power=1.0), method, backend=backend, cores=1)
