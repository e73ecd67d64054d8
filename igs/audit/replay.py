"""Solve sampled rows again, each from nothing but the row."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from igs.algorithms.status import CLOSED
from igs.audit import derivation
from igs.audit.findings import Audit, Finding
from igs.audit.planned import Planned
from igs.audit.slots import profiles, rates_as_solved, region_as_solved, seen_channel, slots_of, splits
from igs.jobs import solving
from igs.jobs.rows import stored_scenario
from igs.model.rates import Rates
from igs.model.splitting import RateRegion
from igs.objectives.rate_pair import best_pair
from igs.planning import code
from igs.store import codec, files, formats, reader, user_files
from igs.store.layout import Results
from igs.store.plan_files import Listing
from igs.store.reader import Rows
from igs.store.specs import SolveSpec


def check(audit: Audit, shards: Sequence[Planned], count: int, seed: int, folder: Path | None) -> None:
    """Replay `count` rows of these sound shards. Users' own methods run only if `folder` says where they lie."""
    usable = [shard for shard in shards if folder or not shard.runs_own_code]
    if len(usable) < len(shards):
        audit.notes.append(
            "Rows of your own algorithms and objectives were not replayed. `--code FOLDER` says where they lie."
        )
    starts = np.cumsum([0, *(shard.entry.rows for shard in usable)])
    sample = np.sort(np.random.default_rng(seed).choice(starts[-1], min(count, starts[-1]), replace=False))
    owners = np.searchsorted(starts, sample, side="right") - 1
    for owner in np.unique(owners):
        shard = usable[owner]
        rows, record = reader.read(shard.path), files.record(shard.path)
        solver, kind = shard.algorithm.solver, shard.point.problem_kind
        tolerance = shard.algorithm.options["tolerance"] if solver.certifies_on(kind) else solver.agreement(kind)
        spec, (values, rounding) = codec.decode(SolveSpec, record.spec), _as_solved(shard, rows, folder)
        for row in (sample[owners == owner] - starts[owner]).tolist():
            audit.checked["replayed"] += 1
            stored, again = values[row], _solve_again(shard, spec, rows, row, folder or Path())
            allowed = shard.point.objective.allowed_gap(stored, tolerance) + rounding[row]
            agrees = again == stored or abs(again - stored) <= allowed or np.isnan([stored, again]).all()
            if not (agrees or _has_got_further(shard, spec, rows, row, stored, again)):
                changed = _change(spec, record, rows, folder or Path())
                problem = f"the objective is stored as {stored}, but solving it again gives {again}{changed}"
                audit.findings.append(Finding(shard.path, problem, row, damaged=not changed))


def _has_got_further(shard: Planned, spec: SolveSpec, rows: Rows, row: int, stored: float, again: float) -> bool:
    """Whether a later search has found another design where the stored proof is open, and within the stored gap."""
    is_older = spec.revision != spec.latest_revision.number
    certifies = shard.algorithm.solver.certifies_on(shard.point.problem_kind)
    if not (is_older and certifies) or rows["status"][row] in CLOSED or np.isnan(again):
        return False
    bound = rows["bound"][row]  # it is NaN in a row that was scored on another problem
    return not (abs(again - stored) > abs(bound - stored) or shard.point.objective.gap(again, bound) < 0)


def _as_solved(shard: Planned, rows: Rows, folder: Path | None) -> tuple[np.ndarray, np.ndarray]:
    """Each stored design's objective on the problem that its method saw, and how far rounding may have moved it."""
    if not shard.point.rescored or shard.algorithm.own_rates:
        return rows["objective"], np.zeros(rows.count)
    rates, slack = rates_as_solved(shard, rows, slots_of(shard, rows))
    value, moved = (_objective(shard, rows, one, folder) for one in (rates, rates + slack))
    return value, np.abs(moved - value)


def _objective(shard: Planned, rows: Rows, rates: np.ndarray, folder: Path | None) -> np.ndarray:
    if shard.point.objective.functions:
        with shard.point.objective.loaded(folder) as objective:
            if (split := splits(rows)).any():  # only a search finds the pair that a function likes best
                limits = region_as_solved(shard, rows, slots_of(shard, rows)).faces
                best = best_pair(objective, RateRegion(limits), rows["p"], rows["alpha"])
                rates = np.where(split[:, None], best, rates)
            return objective.value(Rates(np.maximum(rates, 0)), rows["p"], rows["alpha"])
    goal = shard.point.objective.to_json()
    value = derivation.objective(goal, profiles(shard, rows), rates, rows["alpha"], rows["p"])
    return np.where(np.isnan(rows["objective"]), np.nan, value)


def _solve_again(shard: Planned, spec: SolveSpec, rows: Rows, row: int, folder: Path) -> float:
    one = slice(row, row + 1)
    scenario = stored_scenario(rows, row, shard.point.shaped(seen_channel(shard, rows)[one]))
    problems = solving.posed(spec, scenario, rows["alpha"][one], rows["realization"][one])
    return float(solving.solved(spec, problems, folder, cores=1).value[0])


def _change(spec: SolveSpec, record: files.Record, rows: Rows, folder: Path) -> str:
    """A sentence on what has changed since the shard was solved, if that explains another answer."""
    method, revision = " or ".join(one.name for one in spec.functions) or spec.method, spec.latest_revision
    same = code.CodeHashes(folder).is_current(spec)
    listing = formats.read_or_none(Listing, Results(rows.path.parents[1]).listing(record.listing))
    inputs = {**(listing.digests if listing else {}), **(record.user_files or {})}
    if not same or any(user_files.digest(folder / name) != was for name, was in inputs.items()):
        return f". The code of {method} has changed since"
    if (stored := int(rows["revision"][0])) != revision.number and not revision.keeps(rows, stored):
        return f". Since then, {revision.change}: run the workflow again"
    return ""
