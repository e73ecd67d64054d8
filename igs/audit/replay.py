"""Solve sampled rows again, each from nothing but the row."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

import igs
from igs.algorithms.registry import METHODS
from igs.audit.findings import Audit, Finding
from igs.audit.shard import Columns, Planned, read
from igs.planning import code
from igs.runner import plugin

_AGREEMENT = 1e-6  # bit/s/Hz. On one machine a replay is exact; others may round a logarithm differently


def check(audit: Audit, shards: Sequence[Planned], count: int, seed: int, folder: Path | None) -> None:
    """Replay `count` rows of these sound shards. Users' own methods run only if `folder` says where they lie."""
    usable = [shard for shard in shards if folder or shard.algorithm["method"] in METHODS]
    if len(usable) < len(shards):
        audit.notes.append("Rows of your own algorithms were not replayed. `--code FOLDER` runs their modules.")
    starts = np.cumsum([0, *(shard.rows for shard in usable)])
    sample = np.sort(np.random.default_rng(seed).choice(starts[-1], min(count, starts[-1]), replace=False))
    owners = np.searchsorted(starts, sample, side="right") - 1
    for owner in np.unique(owners):
        shard = usable[owner]
        rows, method = read(shard), shard.algorithm["method"]
        certifies = method in METHODS and METHODS[method].certifies
        allowed = shard.algorithm["options"]["tolerance"] if certifies else _AGREEMENT
        for row in (sample[owners == owner] - starts[owner]).tolist():
            audit.checked["replayed"] += 1
            stored, again = rows["objective"][row], _objective(shard, rows, row, folder or Path())
            if not abs(again - stored) <= allowed:
                now = code.of_method(method, shard.algorithm["backend"], folder or Path())
                changed = now != shard.algorithm["fingerprint"]
                problem = f"the objective is stored as {stored}, but solving it again gives {again}"
                problem += f". The code of {method} has changed since" * changed
                audit.findings.append(Finding(shard.path, problem, row, damaged=not changed))


def _objective(shard: Planned, rows: Columns, row: int, folder: Path) -> float:
    names = ("channel", "power", "noise", "link_variance", "link_complementary")
    scenario, alpha = igs.Scenario(*(rows[name][row] for name in names)), rows["alpha"][row : row + 1]
    method, options, seed = shard.algorithm["method"], shard.algorithm["options"], int(rows["seed"][row])
    if method in METHODS:
        best = igs.solve(scenario, method, alpha=alpha, seed=seed, backend=shard.algorithm["backend"], **options)
    else:
        with redirect_stdout(sys.stderr):  # what a user's method prints is no part of the audit's JSON
            best = plugin.solve(method, folder, scenario, alpha, options, seed, rows["realization"][row : row + 1])
    return np.asarray(best.objective).item()
