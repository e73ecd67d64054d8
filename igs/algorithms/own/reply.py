"""What a user's method hands back, and how it is read and checked."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from igs.algorithms.answer import Answer, stack_traces, trace_lengths
from igs.algorithms.bound import Bound
from igs.algorithms.solution import Solution
from igs.algorithms.status import Status, has_design
from igs.errors import InputError
from igs.model import Scenario
from igs.model.arguments import numbers
from igs.model.design import Design
from igs.model.feasibility import layer_violations, violations
from igs.model.rate_models import GAUSSIAN_INPUTS
from igs.wording import did_you_mean

ROUND_OFF = 1e-6  # the share of the budget by which a design may pass a limit and be clipped
_KEYS = ("p", "q", "p_common", "q_common", "status", "iterations", "trace")
_RATE_AGREEMENT = 1e-4  # bits; clipping a design's round-off may move its rates a little
_MOST_ITERATIONS = 2**53


class RowError(InputError):
    """One row of a reply is wrong."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


def read(returned: Any, scenario: Scenario, name: str, first_user: int = 0) -> Answer:
    """The reply of the method `name` to one channel or a batch. Messages count users from `first_user`."""
    given, rows = _as_mapping(returned), scenario.channel.shape[:1] if scenario.is_batch else ()
    design = _design(given, scenario, rows, first_user).made_feasible(scenario)
    trace = _trace(given.get("trace"), rows)
    iterations = _iterations(given.get("iterations"), rows, trace)
    # Whether there is a design is for igs to judge, and `infeasible` needs a proof.
    status = _status(given.get("status"), rows)
    status = np.where(has_design(status), status, Status.SOLVER_FAILED)
    if not (longest := trace_lengths(trace).max()):
        trace, longest = np.full((len(status), 1), np.nan), 1
    notes = tuple(_on_rates(given.get("rates"), design, scenario, name))
    return Answer(design, status, iterations, trace[:, :longest], Bound.unproved(len(status)), notes=notes)


def read_rates(returned: Any, scenario: Scenario, name: str) -> Answer:
    """The reply of a reference curve. Its design is checked if it has one, and is NaN otherwise."""
    if not isinstance(returned, Mapping) or "rates" not in returned:
        raise InputError('with `own_rates` it must return a mapping, as in `return {"rates": rates}`')
    rows = scenario.channel.shape[:1] if scenario.is_batch else ()
    rates = _numbers("rates", returned["rates"], float, rows)
    if rates.shape != (*rows, scenario.users):
        raise InputError(f"rates must have the shape {(*rows, scenario.users)}, got {rates.shape}")
    silence = Design.even(scenario, np.zeros_like(rates))
    rates = rates.reshape(-1, scenario.users)
    for row, user in np.argwhere(rates < 0)[:1]:
        raise RowError(f"rates[{user}] must not be negative, got {rates[row, user]:.10g}", int(row))
    others = {key: value for key, value in returned.items() if key != "rates"}
    if others.keys() & {"p", "q"}:
        return replace(read(others, scenario, name), own_rates=rates)
    answer = read({"p": silence.p, "q": silence.q} | others, scenario, name)
    return replace(answer, design=answer.design.times(np.full(rates.shape, np.nan)), own_rates=rates)


def _design(given: Mapping[str, Any], scenario: Scenario, rows: tuple[int, ...], first_user: int) -> Design:
    """The design with a leading axis of N, if it is feasible up to round-off."""
    p, q = _moments(given, "", scenario, rows)
    if not scenario.antennas:
        _check_limits(p, q, scenario.power, first_user)
    wrong, common = list(violations(scenario, p, q, ROUND_OFF)), None
    layer = {name: 0 if given.get(name) is None else given[name] for name in ("p_common", "q_common")}
    if any(_numbers(name, values, complex, rows).any() for name, values in layer.items()):
        if scenario.users != 2:
            raise InputError(f"rate splitting is for two users, so with {scenario.users} p_common must be 0")
        if "p_common" not in given:
            raise InputError("its mapping has 'q_common' but no 'p_common'")
        common = Design(*_moments(layer, "_common", scenario, rows))
        wrong += layer_violations(scenario, p, q, common.p, common.q, ROUND_OFF)
    for found in wrong:
        user = (found.user or 0) + first_user
        raise RowError(found.described(f"({user})" if first_user else f"[{user}]"), found.row)
    return Design(p, q, common=common)


def _moments(
    given: Mapping[str, Any], ending: str, scenario: Scenario, rows: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The p and q whose keys have this `ending`, with a leading axis of N."""
    size, p_name, q_name = scenario.antennas[1] if scenario.antennas else 0, f"p{ending}", f"q{ending}"
    p = _numbers(p_name, given[p_name], complex if size else float, rows)
    q = _numbers(q_name, given[q_name], complex, rows)
    each = (scenario.users, size, size) if size else (scenario.users,)
    if size == 1:  # one transmit antenna may have numbers in place of 1×1 matrices
        p, q = (part[..., None, None] if part.ndim == len(rows) + 1 else part for part in (p, q))
    shape = (*rows, *each)
    if p.shape != shape or not (q.shape == shape or (q.shape == () and (size < 2 or q == 0))):
        matrices = f": a {size}×{size} matrix for each user" if size else ""
        raise InputError(f"{p_name} and {q_name} must have the shape {shape}{matrices}, got {p.shape} and {q.shape}")
    return p.reshape(-1, *each), np.broadcast_to(q, shape).reshape(-1, *each)


def _on_rates(claimed: Any, design: Design, scenario: Scenario, name: str) -> Iterator[str]:
    """A note, if the method returned rates that are not those of its design."""
    if claimed is None:
        return
    rates = GAUSSIAN_INPUTS.rates(scenario, design).bits
    with suppress(TypeError, ValueError):  # raised by what holds no rates at all
        claimed = np.reshape(claimed, rates.shape)
        error = np.abs(claimed - rates).max(axis=1)
        if design.splits.any():  # such a design has many pairs of rates
            error = np.where(design.splits, GAUSSIAN_INPUTS.region(scenario, design).excess(claimed), error)
        if np.all(error <= _RATE_AGREEMENT):
            return
    yield (
        f"{name} returned rates that differ from those of its design, and they were not used. "
        "igs computes the rates from p and q, unless the algorithm has `own_rates: true`."
    )


def _as_mapping(returned: Any) -> Mapping[str, Any]:
    if isinstance(returned, Solution):
        return {key: getattr(returned, key) for key in _KEYS}
    if isinstance(returned, Mapping):
        passed_over = {field.name for field in fields(Solution)}  # we compute the rates, and take no bound on trust
        for key in returned:
            if key not in passed_over:
                hint = did_you_mean(str(key), _KEYS) or f"The keys are: {', '.join(_KEYS)}."
                raise InputError(f"its mapping has the unknown key {key!r}. {hint}")
        for key, advice in (("p", ""), ("q", ". For proper signals, q is 0")):
            if key not in returned:
                advice = advice or (". A reference curve needs `own_rates: true`" if "rates" in returned else "")
                raise InputError(f"its mapping has no {key!r}{advice}")
        return returned
    if isinstance(returned, tuple | list) and len(returned) == 2:
        return dict(zip("pq", returned, strict=True))
    if isinstance(returned, tuple) and len(returned) > 2:
        raise InputError(
            f"it returned {len(returned)} values, where `return p, q` has two. To say more, return a mapping: "
            '{"p": p, "q": q, "status": ..., "iterations": ..., "trace": ...}'
        )
    what = "nothing" if returned is None else f"one {type(returned).__name__}"
    raise InputError(f"it must end with `return p, q`, or return a Solution or a mapping, but it returned {what}")


def _numbers(name: str, given: Any, kind: type, rows: tuple[int, ...]) -> np.ndarray:
    """A batch's mistake is traced to its row, so that the message can name the realization."""
    try:
        return numbers(name, given, kind)
    except InputError:
        if rows and isinstance(given, np.ndarray | list | tuple) and np.shape(np.asarray(given, object))[:1] == rows:
            for row, entries in enumerate(given):
                try:
                    numbers(name, entries, kind)
                except InputError as error:
                    raise RowError(str(error), row) from None
        raise


def _check_limits(p: np.ndarray, q: np.ndarray, power: np.ndarray, first_user: int) -> None:
    scale = np.where(power > 0, power, power.max())  # a solver's round-off does not vanish for a user with no budget
    size, budget = np.abs(q), np.broadcast_to(power, p.shape)
    for name, excess, rule, value, limit in (
        ("p", np.maximum(p - power, -p), "must lie between 0 and the budget {:.10g}", p, budget),
        ("q", size - np.maximum(p, 0), "must not exceed p = {:.10g} in size", size, p),
    ):
        for row, user in np.argwhere(excess > ROUND_OFF * (1 + 1e-6) * scale)[:1]:
            over = excess[row, user]
            share = f", or {over / power[user]:.3g} of the budget" if power[user] else ""
            entry = f"{name}({user + first_user})" if first_user else f"{name}[{user}]"
            raise RowError(
                f"{entry} {rule.format(limit[row, user])}, got {value[row, user]:.10g}. That is off by "
                f"{over:.3g}{share}, and only round-off up to {ROUND_OFF:g} of the budget is clipped",
                int(row),
            )


def _each(name: str, values: np.ndarray, rows: tuple[int, ...]) -> np.ndarray:
    if values.shape not in ((), rows):
        each = f", or one for each of the {rows[0]} problems" if rows else ""
        raise InputError(f"{name} must be one value{each}, got the shape {values.shape}")
    return np.broadcast_to(values, rows).reshape(-1)


def _status(given: Any, rows: tuple[int, ...]) -> np.ndarray:
    statuses = _each("status", np.asarray(Status.CONVERGED if given is None else given, object), rows)
    for row, word in enumerate(statuses):
        if not isinstance(word, str) or word not in tuple(Status):
            raise RowError(f"status must be 'converged', 'iteration_limit' or 'solver_failed', got {word!r:.60}", row)
    return statuses.astype(str)


def _iterations(given: Any, rows: tuple[int, ...], trace: np.ndarray) -> np.ndarray:
    if given is None:
        return np.maximum(trace_lengths(trace), 1)
    counts = _each("iterations", _numbers("iterations", given, float, rows), rows)
    for row in np.flatnonzero((counts < 0) | (counts > _MOST_ITERATIONS) | (counts % 1 != 0))[:1]:
        raise RowError(f"iterations must be a whole number of at least 0, got {counts[row]:g}", int(row))
    return counts.astype(int)


def _trace(given: Any, rows: tuple[int, ...]) -> np.ndarray:
    """A value that is not finite becomes a gap, since a method that diverged should still be able to say so."""
    count = rows[0] if rows else 1
    if given is None:
        return np.empty((count, 0))
    try:
        traces = [np.asarray(one) for one in (given if rows else [given])]
    except (TypeError, ValueError):
        traces = []
    if len(traces) != count or any(one.ndim != 1 or one.dtype.kind not in "iuf" for one in traces):
        each = f" for each of the {count} problems" if rows else ""
        raise InputError(f"trace must be a list of real numbers{each}: the objective after each iteration")
    trace = stack_traces(one[None] for one in traces)
    return np.where(np.isfinite(trace), trace, np.nan)
