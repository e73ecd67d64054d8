"""The rows of one study: those of the shards that its manifest lists, and no others."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from igs.algorithms.status import has_design
from igs.functions.call import Call
from igs.store import reader
from igs.store.formats import DamagedError
from igs.store.layout import Results
from igs.store.plan_files import ShardEntry, read_manifest
from igs.summary.metrics import metric_of
from igs.summary.own_metric import measured

Derived = Mapping[str, Callable[[reader.Rows], np.ndarray]]
Block = tuple[str, dict[str, Any]]  # of a summary: an algorithm, and columns that hold one value or one for each row


class StudyRows:
    """Reads one algorithm at one grid point at a time, so that a study of any size fits in memory.

    `own_metric` is the study's metric if that is a user's function, and may be run.
    """

    def __init__(self, results: Results, study: str, own_metric: Call | None = None) -> None:
        self._own_metric = own_metric
        self.manifest = read_manifest(results, study)
        self.algorithms = {algorithm.name: algorithm for algorithm in self.manifest.algorithms}
        self._results, self._study = results, study
        self._shards: dict[tuple[str, int], list[ShardEntry]] = defaultdict(list)
        for shard in sorted(self.manifest.shards, key=lambda shard: shard.start):
            self._shards[shard.algorithm, shard.point].append(shard)

    def metric(self, algorithm: str, point: int) -> Callable[[reader.Rows], np.ndarray]:
        """What gives the study's metric for each row of a shard."""
        manifest = self.manifest
        if not self._own_metric:
            return metric_of(manifest).of
        place = manifest.algorithm(algorithm, point), manifest.grid[point]
        return partial(measured, self._own_metric, manifest.seed, *place)

    def read(
        self, algorithm: str, point: int, names: Collection[str], derived: Derived | None = None
    ) -> dict[str, Any]:
        """The named columns, and those `derived` from each shard's, in the order of the realizations."""
        manifest, shards = self.manifest, self._shards[algorithm, point]
        pieces = [self._shard(shard, names, derived or {}) for shard in shards]
        found = np.concatenate([piece["realization"] for piece in pieces]) if pieces else np.empty(0)
        each = shards[0].rows // (shards[0].stop - shards[0].start) if shards else 1
        wanted = np.repeat(manifest.realization + np.arange(manifest.realizations), each)
        if not np.array_equal(found, wanted):
            reason = f"its shards of {algorithm!r} do not hold exactly the {len(wanted):,} rows that it asks for"
            raise DamagedError(self._results.manifest(self._study), reason)
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in (*names, *(derived or ()))}

    def _shard(self, shard: ShardEntry, names: Collection[str], derived: Derived) -> dict[str, np.ndarray]:
        rows = reader.read(self._results.shards / shard.file)
        if rows.count != shard.rows:
            raise DamagedError(rows.path, f"it has {rows.count:,} rows, where {shard.rows:,} were planned")
        if set(rows["shard"]) != {shard.file}:
            raise DamagedError(rows.path, "it was written under another name, so it is a copy of another file")
        if any(column.null_count for column in rows.table.columns):
            raise DamagedError(rows.path, "it has empty cells")
        designed, objective = has_design(rows["status"]), rows["objective"]
        has_value = objective < np.inf if self.manifest.grid[0].objective.functions else np.isfinite(objective)
        if not (np.isfinite(rows["rates"]).all() and np.array_equal(has_value, designed)):
            raise DamagedError(rows.path, "it holds a rate that is not a finite number")
        return {name: rows[name] for name in {"realization", *names}} | {name: of(rows) for name, of in derived.items()}
