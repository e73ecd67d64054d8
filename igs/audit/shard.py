"""A shard as the plan expects it, and as it is on the disk."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from igs.algorithms.registry import profile_of
from igs.store import columns as schema
from igs.store.formats import DamagedError
from igs.store.layout import Results

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Planned:
    """One entry of a manifest, with what the manifest says of its algorithm and its grid point."""

    path: Path
    channel_set: str
    algorithm: dict[str, Any]
    point: dict[str, Any]
    start: int
    stop: int
    rows: int

    @property
    def profile(self) -> str:
        return profile_of(self.algorithm)


def planned(results: Results, manifest: dict[str, Any]) -> list[Planned]:
    """The shards that a study asks for."""
    algorithms = {algorithm["name"]: algorithm for algorithm in manifest["algorithms"]}
    return [
        Planned(
            results.shards / Path(entry["file"]).name,
            manifest["channel_set"],
            algorithms[entry["algorithm"]],
            {key: value for key, value in manifest["grid"][entry["point"]].items() if key != "alpha"},
            entry["start"],
            entry["stop"],
            entry["rows"],
        )
        for entry in manifest["shards"]
    ]


def read(shard: Planned) -> Columns:
    """The columns as arrays, with complex numbers and matrices put together again.

    The file's own record is not consulted: a shard that was edited and saved again has lost it, and its rows are still
    to be checked, so that the edit can be named.
    """
    users, columns = len(shard.point["power"]), {}
    try:
        with shard.path.open("rb") as source:
            table = pq.ParquetFile(source).read(use_threads=False)
        for field in schema.SHARD:
            if field.name != "trace":
                columns[field.name] = _array(shard.path, field, table[field.name].cast(field.type), users)
    except (pa.ArrowException, OSError, KeyError, UnicodeDecodeError) as error:
        raise DamagedError(shard.path, f"its rows cannot be read ({str(error).strip()})") from None
    for name in ("channel", "link_complementary", "q"):
        columns[name] = columns.pop(f"{name}_re") + 1j * columns.pop(f"{name}_im")
    return columns


def _array(path: Path, field: pa.Field, column: pa.ChunkedArray, users: int) -> np.ndarray:
    if not pa.types.is_list(field.type):
        return column.to_numpy()  # an empty cell becomes NaN or None, which the checks then name
    shape = (users, users) if field.name.startswith(("channel", "link")) else (users,)
    wrong = np.flatnonzero(np.diff(schema.offsets(column)) != np.prod(shape))
    if len(wrong):
        raise DamagedError(path, f"in row {wrong[0]}, `{field.name}` does not have {np.prod(shape)} entries")
    return column.combine_chunks().flatten().to_numpy(zero_copy_only=False).reshape(-1, *shape)
