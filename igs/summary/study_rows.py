"""The rows of one study: those of the shards that its manifest lists, and no others."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from igs.store import columns as schema
from igs.store import files as store
from igs.store import formats
from igs.store.formats import DamagedError
from igs.store.layout import Results


class Rows:
    """Reads one algorithm at one grid point at a time, so that a study of any size fits in memory."""

    def __init__(self, results: Results, study: str) -> None:
        self.manifest = formats.read_json(results.manifest(study))
        self.algorithms = {algorithm["name"]: algorithm for algorithm in self.manifest["algorithms"]}
        self._results, self._study = results, study
        self._shards: dict[tuple[str, int], list[dict[str, Any]]] = defaultdict(list)
        for shard in sorted(self.manifest["shards"], key=lambda shard: shard["start"]):
            self._shards[shard["algorithm"], shard["point"]].append(shard)

    def read(self, algorithm: str, point: int, names: Sequence[str]) -> dict[str, Any]:
        """The named columns in the order of the realizations: arrays, with a second axis for a list column.

        `trace`, whose lists differ in length, comes end to end.
        """
        pieces = [self._shard(shard, names) for shard in self._shards[algorithm, point]]
        found = np.concatenate([piece["realization"] for piece in pieces]) if pieces else np.empty(0)
        wanted = self._realizations()
        if not np.array_equal(found, wanted):
            reason = f"its shards of {algorithm!r} do not hold exactly the {len(wanted):,} rows that it asks for"
            raise DamagedError(self._results.manifest(self._study), reason)
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in names}

    def _realizations(self) -> np.ndarray:
        manifest = self.manifest
        if manifest["kind"] in ("region", "convergence"):
            return np.full(manifest["points"] if manifest["kind"] == "region" else 1, manifest["realization"])
        return np.arange(manifest["realizations"])

    def _shard(self, shard: dict[str, Any], names: Sequence[str]) -> dict[str, np.ndarray]:
        path = self._results.shards / shard["file"]
        table = store.read(path, sorted({"realization", "fingerprint", *names}))
        if table.num_rows != shard["rows"]:
            raise DamagedError(path, f"it has {table.num_rows:,} rows, where {shard['rows']:,} were planned")
        if set(table["fingerprint"].to_pylist()) != {self.algorithms[shard["algorithm"]]["fingerprint"]}:
            raise DamagedError(path, "its fingerprint is not the planned one, so other code wrote it")
        if any(column.null_count for column in table.columns):
            raise DamagedError(path, "it has empty cells")
        columns = {name: _array(name, table[name]) for name in {"realization", *names}}
        if any(name in columns and not np.isfinite(columns[name]).all() for name in ("rates", "objective")):
            raise DamagedError(path, "it holds a rate that is not a finite number")
        return columns


def _array(name: str, column: pa.ChunkedArray) -> np.ndarray:
    if pa.types.is_string(column.type):
        return column.to_numpy()  # equal texts share one object
    return schema.matrix(column) if pa.types.is_list(column.type) and name != "trace" else schema.values(column)
