"""Score a design on another problem than the one that it was made for.

That is one step for three cases: a design for ideal devices, for an estimated channel, and for Gaussian inputs.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

import igs
from igs.algorithms.schedule import at_peak
from igs.algorithms.solution import evaluate
from igs.model import Scenario
from igs.store.specs import SolveSpec


def scored(spec: SolveSpec, design: Mapping[str, Any], scenario: Scenario, alpha: np.ndarray) -> dict[str, Any]:
    """Return the columns that the true `scenario` and the spec's input change. No proof carries over."""
    objective, constellation, p = spec.solver.objective(spec.point), spec.point["constellation"], design["p"]
    if spec.solver.schedules or constellation != "gaussian":
        rates = sum(
            share[:, None] * igs.rates(at_peak(scenario, spec.solver.peak), *slot, constellation=constellation)
            for share, *slot in zip(*_slots(design, scenario.users), strict=True)
        )
        value = objective.value(np.expm1(np.log(4) * rates), p, alpha / alpha.max(axis=1, keepdims=True))
    else:
        rates, value = evaluate(scenario, p, design["q"], alpha, objective)
    status = np.where(design["status"] == "infeasible", "not_found", design["status"])
    value, none = np.where(status == "not_found", np.nan, value), np.empty((1, 0))
    unproved = {"bound": np.nan, "upper_bound": np.nan, "rate_prices": none, "power_prices": none}
    return {"rates": rates, "objective": value, "status": status, "trace": value[:, None], **unproved}


def _slots(design: Mapping[str, Any], users: int) -> list[np.ndarray]:
    """The shares, (L, N), and the slots' p and q, (L, N, K). A plain design is one slot."""
    count = len(design["p"])
    if not design["shares"].size:
        return [np.ones((1, count)), design["p"][None], design["q"][None]]
    slots = (np.nan_to_num(design[name]).reshape(count, -1, users).swapaxes(0, 1) for name in ("slot_p", "slot_q"))
    return [np.nan_to_num(design["shares"]).T, *slots]
