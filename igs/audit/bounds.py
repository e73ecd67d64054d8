"""Each certificate against the designs that every algorithm found for the same channels and devices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from igs.algorithms.bound import Bound
from igs.algorithms.status import Status
from igs.audit import derivation
from igs.audit.findings import Audit, Finding
from igs.audit.planned import Planned
from igs.audit.slots import splits
from igs.store.reader import Rows

_ROUNDING = 1e-9


class Evidence(NamedTuple):
    """The little that must be kept of a shard until all others of its grid point are read."""

    shard: Planned
    problems: np.ndarray  # one number for each realization and weights
    alpha: np.ndarray
    p: np.ndarray
    rates: np.ndarray
    proper: np.ndarray
    splits: np.ndarray
    bound: Bound
    infeasible: np.ndarray


def extract(shard: Planned, rows: Rows) -> Evidence:
    problems = np.ascontiguousarray(np.column_stack([rows["realization"], rows["alpha"]]))
    proper = ~((rows["q"] != 0) | (rows["q_common"] != 0)).reshape(*rows["p"].shape, -1).any(axis=2)
    proper &= ~np.nan_to_num(rows["slot_q"]).reshape(*rows["shares"].shape, shard.point.users).any(axis=1)
    bound = Bound(rows["bound"], shard.algorithm.bound_scope(shard.point))
    kept = rows["alpha"], rows["p"], rows["rates"], proper, splits(rows), bound, rows["status"] == Status.INFEASIBLE
    return Evidence(shard, problems.view(f"V{problems.strides[0]}").ravel(), *kept)


def check(audit: Audit, shards: Sequence[Evidence]) -> None:
    """Compare the sound shards of one channel set at one grid point, and so of one topology.

    A design for any objective is a rival.
    """
    for proof in (designs for designs in shards if designs.shard.certifies):
        entry = proof.shard.entry
        near = (one for one in shards if one.shard.entry.start < entry.stop and entry.start < one.shard.entry.stop)
        found = [_refutation(audit, proof, rival) for rival in near if rival is not proof]
        audit.findings += [finding for finding in found if finding][:1]


def _refutation(audit: Audit, proof: Evidence, rival: Evidence) -> Finding | None:
    algorithm, objective = proof.shard.algorithm, proof.shard.point.objective
    _, ours, theirs = np.intersect1d(proof.problems, rival.problems, return_indices=True)
    goal, rates = objective.to_json(), rival.rates[theirs]
    # Most designs of least power end a hair below the least rates, within the margin that a proof covers too.
    least = np.array(goal.get("min_rates", 0))
    allowed = (rates >= least - 0.99 * np.minimum(5e-10, 1e-7 * least)).all(axis=1)
    allowed &= proof.bound.holds_for(rival.shard.algorithm.scope, rival.proper[theirs], rival.splits[theirs])
    value = derivation.objective(
        goal, algorithm.profile(proof.shard.point), rates, rival.alpha[theirs], rival.p[theirs]
    )
    bound = proof.bound.value[ours]
    beaten = allowed & (
        proof.infeasible[ours] | (objective.gap(value, bound) < -objective.allowed_gap(bound, _ROUNDING))
    )
    audit.checked["comparisons"] += int(allowed.sum())
    if not beaten.any():
        return None
    at = min(np.flatnonzero(beaten), key=lambda index: ours[index])
    claim = "the status infeasible" if proof.infeasible[ours[at]] else f"the bound {bound[at]}"
    witness = f"row {theirs[at]} of {rival.shard.path.name} reaches {value[at]}"
    return Finding(proof.shard.path, f"{claim} is false: {witness}. Please report this as a bug", int(ours[at]), False)
