"""The numbers that a job stores. A change here that moves them needs new revisions of the methods."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import igs
from igs.algorithms.own.reply import trace_lengths
from igs.algorithms.schedule import Schedule
from igs.algorithms.solution import Solution
from igs.axes import AXES
from igs.model import Scenario
from igs.objectives import MAX_MIN, Objective, SumRate
from igs.runner.scoring import scored
from igs.store import columns
from igs.store.formats import canonical
from igs.store.specs import SolveSpec

Columns = dict[str, Any]

_NONE = np.empty((1, 0))


class Problems(NamedTuple):
    """A row for each channel of a block and each weight. The method sees `scenario`, and is scored on `truth`."""

    realizations: np.ndarray
    scenario: Scenario
    alpha: np.ndarray
    truth: Scenario


def problems_of(spec: SolveSpec, channels: np.ndarray, mean_gain: np.ndarray | None = None) -> Problems:
    """Return a job's problems, given its block of the channel set, and the links' `mean_gain` if that has a model."""
    weights, point = np.array(spec.weights), spec.point
    realizations = np.repeat(np.arange(spec.start, spec.stop), len(weights))
    seen = truth = point.scenario(np.repeat(channels, len(weights), axis=0))
    if point["csi_error"]:
        from igs.channels.estimates import estimated

        estimates = estimated(channels, mean_gain, point["csi_error"], spec.seed, spec.start)
        seen = point.scenario(np.repeat(estimates, len(weights), axis=0))
    return Problems(realizations, seen, np.tile(weights, (len(channels), 1)), truth)


def solved(spec: SolveSpec, problems: Problems, folder: Path, cores: int) -> Columns:
    """Return the method's answer to the problems that it sees. `folder` is where a user's own method lies."""
    method, options, seed = spec.method, spec.options, spec.seed
    realizations, scenario, alpha, _ = problems
    best: Solution | Schedule
    if ":" in method:
        from igs.runner import plugin

        best, seconds = plugin.solve(method, folder, scenario, alpha, options, seed, realizations, spec.point.objective)
    else:
        _warm_up(spec)
        started = time.perf_counter()
        best = _built_in(spec, scenario, spec.point.objective, alpha=alpha, seed=seed, cores=cores, **options)
        seconds = (time.perf_counter() - started) / len(alpha)
    return (_of_schedule(best) if isinstance(best, Schedule) else _of_solution(best)) | {"seconds": seconds}


def stored_values(spec: SolveSpec, problems: Problems, answer: Mapping[str, Any], shared: bool = False) -> Columns:
    """Return the columns of a file, as `igs.store.columns.build` takes them. A `shared` answer is another job's."""
    names = {column.name.removesuffix("_re").removesuffix("_im") for column in columns.DESIGNS}
    values = {name: answer[name] for name in (names if shared else answer)}
    if spec.kind and (shared or spec.point.rescored):
        values |= scored(spec, values, problems.truth, problems.alpha)
    for name in ("q", "slot_q"):
        values |= {
            f"{name}_re": values[name].real,
            f"{name}_im": np.where(np.isnan(values[name]), np.nan, values[name].imag),
        }
    for name in ("shares", "slot_p", "slot_q_re", "slot_q_im"):
        values[name] = (values[name], np.isfinite(values[name]).sum(axis=1)) if values[name].size else _NONE
    trace, traced = values["trace"], spec.kind == "convergence" and values["trace"].size
    values["trace"] = (trace, trace_lengths(trace)) if traced else _NONE
    return values | _problem_columns(spec, problems)


def _problem_columns(spec: SolveSpec, problems: Problems) -> Columns:
    """The columns that place a row, and that let it be checked alone."""
    truth, estimate = problems.truth, problems.scenario.channel if spec.point["csi_error"] else _NONE
    return {
        **{name: getattr(spec, name) for name in ("algorithm", "channel_set", "method", "backend", "seed")},
        **{axis: spec.point[axis] for axis in AXES},
        "options": canonical(spec.options),
        "kind": spec.solver.kind_of_row(spec.kind, spec.point),
        "objective_json": canonical(spec.point.objective.to_json()),
        "users": truth.users,
        "realization": problems.realizations,
        "alpha": problems.alpha,
        "channel_re": truth.channel.real,
        "channel_im": truth.channel.imag,
        "estimate_re": estimate.real,
        "estimate_im": estimate.imag,
        "power": truth.power[None],
        "noise": truth.noise[None],
        "link_variance": truth.hwd_variance[None],
        "link_complementary_re": truth.hwd_complementary.real[None],
        "link_complementary_im": truth.hwd_complementary.imag[None],
    }


def _built_in(spec: SolveSpec, scenario: Scenario, objective: Objective, **keywords: Any) -> Solution | Schedule:
    if spec.solver.schedules:
        return igs.schedule(scenario, spec.method, backend=spec.backend, **keywords)
    return igs.solve(scenario, spec.method, objective=objective, backend=spec.backend, **keywords)


def _of_solution(best: Solution) -> Columns:
    names = ("p", "q", "rates", "objective", "upper_bound", "bound", "status", "iterations", "trace")
    unused = dict.fromkeys(("shares", "slot_p", "slot_q", "rate_prices", "power_prices"), _NONE)
    return {name: getattr(best, name) for name in names} | unused


def _of_schedule(plan: Schedule) -> Columns:
    """`p` and `q` are the means over time. The slots past a row's last one are NaN, and are not stored."""
    used = np.cumsum(plan.shares[:, ::-1], axis=1)[:, ::-1] > 0
    found = {name: getattr(plan, name) for name in ("rates", "objective", "upper_bound", "status", "iterations")}
    for name, slots in (("p", plan.p), ("q", plan.q)):
        found[name] = np.cumsum(plan.shares[..., None] * slots, axis=1)[:, -1]  # in order, so padding changes no digit
        found[f"slot_{name}"] = np.where(used[..., None], slots, np.nan).reshape(len(used), -1)
    prices = {"rate_prices": plan.rate_prices, "power_prices": plan.power_prices}
    return found | prices | {"shares": np.where(used, plan.shares, np.nan), "bound": plan.upper_bound, "trace": _NONE}


def _warm_up(spec: SolveSpec) -> None:
    """Load the method on an easy problem, so that `seconds` leaves out start-up. CVXPY builds a problem for each K."""
    size = spec.point.users if spec.backend == "cvxpy" else 2
    easy = MAX_MIN if spec.point.objective == MAX_MIN else SumRate()  # the other objectives share their kernels
    _built_in(spec, Scenario(np.eye(size) + 0.1, power=1.0), easy, cores=1)
