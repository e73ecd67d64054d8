"""From a point of a figure back to its rows."""

import math
from typing import Any, NamedTuple

import pyarrow as pa

from igs.axes import AXES
from igs.errors import InputError
from igs.kinds import KINDS
from igs.store import reader
from igs.store.layout import Results
from igs.store.plan_files import read_index, read_manifest
from igs.summary.averages import averages
from igs.summary.metrics import Metric, metric_of
from igs.summary.study_rows import StudyRows

_READING = 0.005  # a value read off an axis, such as 13 for 13.0103 dB, may be this far off, relatively


class Mean(NamedTuple):
    """A metric's mean over a number of `channels`."""

    metric: Metric
    value: float
    channels: int


def rows_of_point(
    results: Results, study: str, algorithm: str | None, axes: dict[str, float | str | None]
) -> tuple[pa.Table, Mean | None]:
    """The study's rows at the given values, and their mean if they make one point of an average."""
    studies = read_index(results).studies
    if study not in studies:
        raise InputError(f"{results.root} has no study {study!r}. Choose from: {', '.join(studies)}.")
    manifest = read_manifest(results, study)
    names = [entry.name for entry in manifest.algorithms]
    if algorithm is not None and algorithm not in names:
        raise InputError(f"{study} has no algorithm {algorithm!r}. Choose from: {', '.join(names)}.")
    grid = {
        index: {
            "users": point.users,
            **{axis: point[axis] for axis in (*AXES, *point.derived)},
            "power": max(point.power),
        }
        for index, point in enumerate(manifest.grid)
    }
    for axis, value in axes.items():
        if value is not None:
            grid = _nearest(grid, axis, value, study)
    shards = [one for one in manifest.shards if one.point in grid and algorithm in (None, one.algorithm)]
    shards = list({shard.file: shard for shard in shards}.values())  # points that an option alone parts may share one
    table = pa.concat_tables(reader.read(results.shards / shard.file).table for shard in shards)
    if len(grid) > 1 or (algorithm is None and len(names) > 1) or KINDS[manifest.kind].one_channel:
        return table, None
    found = averages(StudyRows(results, study), next(iter(grid)))
    columns = next(one.columns for one in found if algorithm in (None, one.algorithm))
    return table, Mean(metric_of(manifest), columns["mean"], columns["n"])


def _nearest(grid: dict[int, dict[str, Any]], axis: str, value: float | str, study: str) -> dict[int, dict[str, Any]]:
    if axis not in (axes := next(iter(grid.values()))):
        raise InputError(f"{study} has no axis {axis!r}. Choose from: {', '.join(axes)}.")
    values = sorted({point[axis] for point in grid.values()})
    if isinstance(values[0], str) or isinstance(value, str):
        nearest = value if value in values else None
    else:
        nearest = min(values, key=lambda known: abs(known - value))
        nearest = nearest if math.isclose(nearest, value, rel_tol=_READING) else None
    if nearest is None:
        asked, *known = (one if isinstance(one, str) else f"{one:g}" for one in (value, *values))
        raise InputError(f"{study} has no point with {axis} = {asked}. It has: {', '.join(known)}.")
    return {index: point for index, point in grid.items() if point[axis] == nearest}
