"""From an outcome to the rows of a stored file, and from stored designs back to an answer."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from igs.algorithms.answer import Answer, trace_lengths
from igs.algorithms.bound import Bound
from igs.algorithms.outcome import Outcome
from igs.axes import AXES
from igs.jobs.solving import JobProblems
from igs.model import Scenario
from igs.model.design import Design
from igs.store.arrow import Cells
from igs.store.formats import canonical
from igs.store.specs import SolveSpec

_EMPTY = np.empty((1, 0))
# The column of each field of a scenario but the channel. A complex field has two, which end in `_re` and `_im`.
_COLUMN_NAMES = {"hwd_variance": "link_variance", "hwd_complementary": "link_complementary"}
_SCENARIO_COLUMNS = {
    one.name: _COLUMN_NAMES.get(one.name, one.name) for one in fields(Scenario) if one.name != "channel"
}


def stored_values(spec: SolveSpec, problems: JobProblems, outcome: Outcome) -> dict[str, Cells]:
    """The columns of a shard or of a file of shared designs, as `igs.store.columns.build` takes them."""
    return _place(spec) | _problem(problems) | _design(outcome.design) | _result(spec, outcome)


def antenna_columns(channels: np.ndarray) -> dict[str, Cells]:
    """The numbers of antennas of N channels."""
    rx, tx = channels.shape[3:] or (1, 1)
    return {"rx_antennas": rx, "tx_antennas": tx}


def stored_answer(rows: Mapping[str, np.ndarray]) -> Answer:
    """The designs that another job has stored, to be scored again."""
    status, design = rows["status"], Design.from_columns(rows)
    return Answer(design, status, rows["iterations"], rows["trace"], Bound.unproved(len(status)), rows["seconds"])


def stored_scenario(rows: Mapping[str, np.ndarray], row: int, channel: np.ndarray) -> Scenario:
    """The budgets, the noise and the devices of one stored row, on this channel."""
    given = {name: rows[column][row] for name, column in _SCENARIO_COLUMNS.items()}
    return Scenario(channel, **given)


def _place(spec: SolveSpec) -> dict[str, Cells]:
    """Where the rows belong, and what solved them."""
    return {
        **{name: getattr(spec, name) for name in ("algorithm", "channel_set", "method", "backend", "seed")},
        **{axis: spec.point[axis] for axis in AXES},
        "options": canonical(spec.options),
        "kind": spec.entry.kind_of_row(spec.kind, spec.point),
        "objective_json": canonical(spec.point.objective.to_json()),
    }


def _problem(problems: JobProblems) -> dict[str, Cells]:
    """All that lets a row be checked alone."""
    truth = problems.truth.scenario
    found: dict[str, Cells] = {
        "users": truth.users,
        **antenna_columns(truth.channel),
        "realization": problems.truth.realizations,
        "alpha": problems.truth.alpha,
        **_parts("channel", truth.channel),
        **_parts("estimate", problems.seen.scenario.channel if problems.seen.csi_error else _EMPTY),
    }
    for name, column in _SCENARIO_COLUMNS.items():
        values = np.asarray(getattr(truth, name))[None]  # the same in every row
        found |= _parts(column, values) if np.iscomplexobj(values) else {column: values}
    return found


def _design(design: Design) -> dict[str, Cells]:
    given = design.columns()
    slots = np.isfinite(given["shares"]).sum(axis=1)
    entries = np.isfinite(given["slot_p"]).sum(axis=1)
    in_slots = {"slot_p": given["slot_p"], **_parts("slot_q", given["slot_q"])}
    return {
        "p": given["p"],
        **_parts("q", given["q"]),
        **_parts("covariance", given["covariance"]),
        "p_common": given["p_common"],
        **_parts("q_common", given["q_common"]),
        **_parts("covariance_common", given["covariance_common"]),
        "shares": (given["shares"], slots),
        **{name: (values, entries) for name, values in in_slots.items()},
    }


def _result(spec: SolveSpec, outcome: Outcome) -> dict[str, Cells]:
    bound = outcome.bound
    return {
        "rates": outcome.rates,
        "objective": outcome.value,
        "upper_bound": outcome.upper_bound(spec.point.objective),
        "bound": bound.value,
        "rate_prices": _EMPTY if bound.rate_prices is None else bound.rate_prices,
        "power_prices": _EMPTY if bound.power_prices is None else bound.power_prices,
        "status": outcome.status,
        "iterations": outcome.iterations,
        "seconds": outcome.seconds,
        "trace": (outcome.trace, trace_lengths(outcome.trace)) if spec.kind == "convergence" else _EMPTY,
    }


def _parts(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    return {f"{name}_re": values.real, f"{name}_im": values.imag}
