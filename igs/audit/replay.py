"""Solve sampled rows again, each from nothing but the row."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

import igs
from igs.algorithms import revisions
from igs.audit.findings import Audit, Finding
from igs.audit.planned import Planned
from igs.planning import code, user_files
from igs.runner import plugin
from igs.store import codec, files, reader
from igs.store.reader import Rows
from igs.store.specs import SolveSpec

_AGREEMENT = 1e-6  # bit/s/Hz. On one machine a replay is exact; others may round a logarithm differently


def check(audit: Audit, shards: Sequence[Planned], count: int, seed: int, folder: Path | None) -> None:
    """Replay `count` rows of these sound shards. Users' own methods run only if `folder` says where they lie."""
    usable = [shard for shard in shards if folder or shard.algorithm.built_in]
    if len(usable) < len(shards):
        audit.notes.append("Rows of your own algorithms were not replayed. `--code FOLDER` says where they lie.")
    starts = np.cumsum([0, *(shard.entry.rows for shard in usable)])
    sample = np.sort(np.random.default_rng(seed).choice(starts[-1], min(count, starts[-1]), replace=False))
    owners = np.searchsorted(starts, sample, side="right") - 1
    for owner in np.unique(owners):
        shard = usable[owner]
        rows, method = reader.read(shard.path), shard.algorithm.built_in
        allowed = shard.algorithm.options["tolerance"] if method and method.certifies else _AGREEMENT
        for row in (sample[owners == owner] - starts[owner]).tolist():
            audit.checked["replayed"] += 1
            stored, again = rows["objective"][row], _objective(shard, rows, row, folder or Path())
            if not abs(again - stored) <= allowed:
                changed = _change(shard, rows, folder or Path())
                problem = f"the objective is stored as {stored}, but solving it again gives {again}{changed}"
                audit.findings.append(Finding(shard.path, problem, row, damaged=not changed))


def _objective(shard: Planned, rows: Rows, row: int, folder: Path) -> float:
    names = ("channel", "power", "noise", "link_variance", "link_complementary")
    scenario, alpha = igs.Scenario(*(rows[name][row] for name in names)), rows["alpha"][row : row + 1]
    method, options, seed = shard.algorithm.method, shard.algorithm.options, int(rows["seed"][row])
    if shard.algorithm.built_in:
        best = igs.solve(scenario, method, alpha=alpha, seed=seed, backend=shard.algorithm.backend, **options)
    else:
        with redirect_stdout(sys.stderr):  # what a user's method prints is no part of the audit's JSON
            number = rows["realization"][row : row + 1]
            best, _ = plugin.solve(method, folder, scenario, alpha, options, seed, number, shard.point.objective)
    return np.asarray(best.objective).item()


def _change(shard: Planned, rows: Rows, folder: Path) -> str:
    """A sentence on what has changed since the shard was solved, if that explains another answer."""
    record, method = files.record(shard.path), shard.algorithm.method
    spec, now, revision = codec.decode(SolveSpec, record.spec), code.identity(method, folder), revisions.current(method)
    same = spec.fingerprint in code.format_1_hashes(method, spec.backend, now) if spec.fingerprint else spec.code == now
    if not same or any(user_files.digest(folder / name) != was for name, was in (record.user_files or {}).items()):
        return f". The code of {method} has changed since"
    if (stored := int(rows["revision"][0])) != revision.number and not revision.keeps(rows, stored):
        return f". Since then, {revision.change}: run the workflow again"
    return ""
