"""From a point of a figure back to its rows."""

import math
from typing import Any

import pyarrow as pa

from igs.axes import AXES
from igs.errors import InputError
from igs.kinds import KINDS
from igs.store import columns, reader
from igs.store.layout import Results
from igs.store.plan_files import read_index, read_manifest
from igs.summary.metrics import METRICS

_READING = 0.005  # a value read off an axis, such as 13 for 13.0103 dB, may be this far off, relatively


def rows_of_point(
    results: Results, study: str, algorithm: str | None, axes: dict[str, float | None]
) -> tuple[pa.Table, str]:
    """The study's rows at the given values, and a sentence with their mean if they make one point of an average."""
    studies = read_index(results).studies
    if study not in studies:
        raise InputError(f"{results.root} has no study {study!r}. Choose from: {', '.join(studies)}.")
    manifest = read_manifest(results, study)
    names = [entry.name for entry in manifest.algorithms]
    if algorithm is not None and algorithm not in names:
        raise InputError(f"{study} has no algorithm {algorithm!r}. Choose from: {', '.join(names)}.")
    grid = {
        index: {axis: point[axis] for axis in AXES} | {"power": max(point.power)}
        for index, point in enumerate(manifest.grid)
    }
    for axis, value in axes.items():
        if value is not None:
            grid = _nearest(grid, axis, value, study)
    shards = [one for one in manifest.shards if one.point in grid and algorithm in (None, one.algorithm)]
    table = pa.concat_tables(reader.read(results.shards / shard.file).table for shard in shards)
    if len(table) != manifest.realizations or KINDS[manifest.kind].one_channel:
        return table, ""
    metric = METRICS[manifest.metric]
    read = reader.Rows(results.shards, table, columns.SHARD)
    return table, f"Mean {metric.words}: {metric.of(read).mean():.6f} {metric.unit}".rstrip()


def _nearest(grid: dict[int, dict[str, Any]], axis: str, value: float, study: str) -> dict[int, dict[str, Any]]:
    values = sorted({point[axis] for point in grid.values()})
    nearest = min(values, key=lambda known: abs(known - value))
    if not math.isclose(nearest, value, rel_tol=_READING):
        known = ", ".join(f"{known:g}" for known in values)
        raise InputError(f"{study} has no point with {axis} = {value:g}. It has: {known}.")
    return {index: point for index, point in grid.items() if point[axis] == nearest}
