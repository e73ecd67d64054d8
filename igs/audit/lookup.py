"""From a point of a figure back to its rows."""

from typing import NamedTuple

import pyarrow as pa

from igs.errors import InputError
from igs.kinds import KINDS
from igs.store import reader
from igs.store.layout import Results
from igs.store.plan_files import read_index, read_manifest
from igs.summary import stored
from igs.summary.averages import averages
from igs.summary.metrics import Metric, metric_of
from igs.summary.selection import select
from igs.summary.study_rows import StudyRows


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
    given = {"algorithm": algorithm, **axes}
    points, shards = select(manifest, {key: [value] for key, value in given.items() if value is not None})
    shards = list({shard.file: shard for shard in shards}.values())  # points that an option alone parts may share one
    table = pa.concat_tables(reader.read(results.shards / shard.file).table for shard in shards)
    if len(points) > 1 or (algorithm is None and len(manifest.algorithms) > 1) or KINDS[manifest.kind].one_channel:
        return table, None
    if manifest.own_metric:  # looking at rows runs no code of the user's
        summary = stored.load(results, study).table
        row = summary[(summary["point"] == points[0]) & (summary["algorithm"] == shards[0].algorithm)].iloc[0]
        return table, Mean(metric_of(manifest), row["mean"], int(row["n"]))
    found = averages(StudyRows(results, study), points[0])
    columns = next(one.columns for one in found if algorithm in (None, one.algorithm))
    return table, Mean(metric_of(manifest), columns["mean"], columns["n"])
