"""The limits on a design, and the words for the first one that a design passes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from igs.model.real_form import real_covariance, transposed
from igs.model.scenario import Scenario


class Violation(NamedTuple):
    """A limit that the design of problem `row` passes. `user` is None for a limit on all users together."""

    row: int
    user: int | None
    rule: str  # it has `{p}` and `{q}`, or another name and `{index}`, where it names that user's entries

    def described(self, index: str) -> str:
        """The rule, with this `index` after p and q."""
        return self.rule.format(p=f"p{index}", q=f"q{index}", index=index)


def violations(scenario: Scenario, p: np.ndarray, q: np.ndarray, slack: float) -> Iterator[Violation]:
    """The limits of antennas and of a shared budget that N designs pass by more than `slack` times the budget."""
    allowed = _allowed(scenario, slack)
    power = p
    if scenario.antennas:
        power = p.trace(0, -2, -1).real
        over_budget = "the trace of {p} is the user's transmit power, and exceeds the budget by"
        for excess, rule in (*_matrix_limits(p, q), (power - scenario.power, over_budget)):
            for row, user in np.argwhere(excess > allowed)[:1]:
                yield Violation(int(row), int(user), f"{rule} {excess[row, user]:.3g}")
    if scenario.shared_power:
        total, budget = power.sum(axis=-1), scenario.power[0]
        for row in np.flatnonzero(total > budget + allowed[0])[:1]:
            problem = f"the users together send the power {total[row]:.10g}, over the shared budget of {budget:.10g}"
            yield Violation(int(row), None, problem)


def layer_violations(
    scenario: Scenario, p: np.ndarray, q: np.ndarray, p_common: np.ndarray, q_common: np.ndarray, slack: float
) -> Iterator[Violation]:
    """Like `violations`, for the common and the private layers of N designs. Each must be a signal that exists."""
    layers = {
        ("p_common{index}", "q_common{index}"): (p_common, q_common),
        ("the private part {p} − p_common{index}", "{q} − q_common{index}"): (p - p_common, q - q_common),
    }
    for (p_name, q_name), layer in layers.items():
        for excess, rule in _matrix_limits(*layer) if scenario.antennas else _number_limits(*layer):
            for row, user in np.argwhere(excess > _allowed(scenario, slack))[:1]:
                yield Violation(int(row), int(user), f"{rule.format(p=p_name, q=q_name)} {excess[row, user]:.3g}")


def _allowed(scenario: Scenario, slack: float) -> np.ndarray:
    return slack * np.where(scenario.power > 0, scenario.power, scenario.power.max())


def _number_limits(p: np.ndarray, q: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    """Like `_matrix_limits`, for one antenna."""
    yield -p, "{p} is a power, but it lies below 0 by"
    yield np.abs(q) - p, "{q} must not exceed {p} in size, but does so by"


def _matrix_limits(p: np.ndarray, q: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    """By how much each user passes each limit, (N, K), and the start of the sentence that says so."""
    yield (
        np.abs(p - transposed(p).conj()).max(axis=(-2, -1)),
        "{p} is E[x·xᴴ], so it must be Hermitian, but it differs from its conjugate transpose by",
    )
    yield (
        np.abs(q - transposed(q)).max(axis=(-2, -1)),
        "{q} is E[x·xᵀ], so it must be symmetric, but it differs from its transpose by",
    )
    yield -np.linalg.eigvalsh(p)[..., 0], "{p} is no covariance: it has a negative eigenvalue, of the size"
    yield (
        -2 * np.linalg.eigvalsh(real_covariance(p, q))[..., 0],
        "{p} and {q} are no covariance, so make q smaller: [[p, q], [q*, p*]] has a negative eigenvalue, of the size",
    )
