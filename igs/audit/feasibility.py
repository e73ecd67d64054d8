"""Whether the design in each row is one that its transmitters can send, and that its method may return."""

import numpy as np

from igs.audit import derivation
from igs.audit.findings import Finding, first_of
from igs.audit.planned import Planned
from igs.audit.slots import Slots, common_layers, common_moments
from igs.store.reader import Rows

ROUNDING = 1e-12


def check(shard: Planned, rows: Rows, slots: Slots) -> list[Finding]:
    path, scope, budget = shard.path, shard.algorithm.scope, rows["power"]
    power, most = slots.power, shard.algorithm.peak * budget
    size = np.abs(slots.q).max(axis=(-2, -1))
    shown_power, shown_size = (values if scope.shares_time else values[:, 0] for values in (power, size))
    limit = "the peak power" if scope.shares_time else "the budget"
    wrong = ~((power >= 0) & (power <= most[:, None]))
    found = first_of(path, wrong, f"p = {{}} is outside {limit} {{}}", shown_power, most)
    if slots.p.shape[-1] == 1:
        found += first_of(path, ~(size <= power * (1 + ROUNDING)), "|q| = {} exceeds p = {}", shown_size, shown_power)
    else:
        found += _matrices(shard, rows, slots)
    if shard.point.shared_power:
        total = slots.mean(power).sum(axis=1)
        problem = "the users together send {}, which is over the shared budget {}"
        found += first_of(path, ~(total <= budget[:, 0] * (1 + ROUNDING)), problem, total, budget[:, 0])
    improper = (size != 0) & scope.must_be_proper(shard.point.users)
    found += first_of(path, improper, "|q| = {}, but the method sends proper signals", shown_size)
    found += _layers(shard, rows, slots)
    return found + (_schedule(shard, rows, slots) if scope.shares_time else [])


def _matrices(shard: Planned, rows: Rows, slots: Slots) -> list[Finding]:
    """The limits of several transmit antennas, in designs without time sharing."""
    p, q, power = slots.p[:, 0], slots.q[:, 0], slots.power[:, 0]
    errors = {
        "the covariance is not Hermitian: it is off by {}": np.abs(p - p.conj().swapaxes(-1, -2)).max(axis=(-2, -1)),
        "q is not symmetric: it is off by {}": np.abs(q - q.swapaxes(-1, -2)).max(axis=(-2, -1)),
        "p and q are no covariance: the lowest eigenvalue is below 0 by {}": -derivation.eigenvalues(
            derivation.augmented(p, q)
        )[..., 0],
        "`p` is not the trace of the covariance: it is off by {}": np.abs(rows["p"] - power),
    }
    allowed = ROUNDING * np.abs(power)
    return [one for text, error in errors.items() for one in first_of(shard.path, ~(error <= allowed), text, error)]


def _layers(shard: Planned, rows: Rows, slots: Slots) -> list[Finding]:
    """The common layer and the rest must each be a signal, and only rate splitting has a common one."""
    path, (p, q), power, algorithm = shard.path, common_moments(shard, rows), rows["p_common"], shard.algorithm
    if not (p.any() or q.any() or power.any()):
        return []
    may_split = algorithm.scope.splits or not algorithm.solver.built_in
    if not (may_split and shard.point.users == 2 and shard.point["constellation"] == "gaussian"):
        wrong = (p != 0) | (q != 0) | (power != 0)[..., None, None]
        return first_of(path, wrong, "it has a common layer of the power {}, but it cannot split rates", power)
    common = common_layers(shard, rows)
    private = derivation.augmented(slots.p, slots.q)[:, 0] - common
    errors = {
        "the common layer lacks the symmetry of a covariance by {}": np.abs(
            common - common.conj().swapaxes(-1, -2)
        ).max(axis=(-2, -1)),
        "the common layer is no signal: it has an eigenvalue below 0 by {}": -derivation.eigenvalues(common)[..., 0],
        "the private layer is no signal: it has an eigenvalue below 0 by {}": -derivation.eigenvalues(private)[..., 0],
        "`p_common` is not the trace of its covariance: it is off by {}": np.abs(power - p.trace(0, -2, -1)),
    }
    allowed = ROUNDING * np.abs(rows["p"])
    found = [one for text, error in errors.items() for one in first_of(path, ~(error <= allowed), text, error)]
    size = np.abs(q).max(axis=(-2, -1))
    improper = (size != 0) & algorithm.scope.must_be_proper(2)
    return found + first_of(path, improper, "|q_common| = {}, but the method sends proper signals", size)


def _schedule(shard: Planned, rows: Rows, slots: Slots) -> list[Finding]:
    path, budget, shares, mean = shard.path, rows["power"], slots.shares, slots.mean(slots.power)
    wrong = ~((shares >= 0).all(axis=1) & (np.abs(shares.sum(axis=1) - 1) <= ROUNDING))
    found = first_of(path, wrong, "the shares {} do not divide the time", shares)
    found += first_of(path, ~(mean <= budget * (1 + ROUNDING)), "the mean power {} exceeds the budget {}", mean, budget)
    for name, value in (("p", mean), ("q", slots.mean(slots.q[..., 0, 0]))):
        wrong = ~(np.abs(rows[name] - value) <= ROUNDING * budget)
        found += first_of(path, wrong, f"`{name}` is {{}}, but the slots' mean is {{}}", rows[name], value)
    if shard.algorithm.method == "tdma":
        found += first_of(path, (slots.power > 0).sum(axis=2) > 1, "p = {}, but one user sends at a time", slots.power)
    return found
