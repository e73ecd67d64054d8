"""Whether a shard holds the rows that the plan asks for."""

from pathlib import Path
from typing import Any

import numpy as np

from igs.audit.feasibility import ROUNDING
from igs.audit.findings import Finding, first_of
from igs.audit.planned import Planned
from igs.audit.slots import seen_channel
from igs.axes import AXES
from igs.channels.estimates import estimated
from igs.store import codec, files, reader
from igs.store.formats import DamagedError, canonical
from igs.store.reader import Rows
from igs.store.specs import SolveSpec


def check_sizes(shard: Planned, rows: Rows) -> None:
    """Raise `DamagedError` unless the rows have the planned users and antennas. Every other check relies on that."""
    point = shard.point
    for name, count in zip(("rx_antennas", "tx_antennas"), point.antennas or (1, 1), strict=True):
        for row in np.flatnonzero(rows[name] != count)[:1]:
            raise DamagedError(shard.path, f"in row {row}, `{name}` is {rows[name][row]}, where {count} was planned")
    if rows.count and rows["p"].shape[1] != point.users:
        raise DamagedError(shard.path, f"in row 0, `p` does not have {point.users} entries")


def check(shard: Planned, rows: Rows, channel_set: Path | None, fingerprint: str | None) -> list[Finding]:
    """`channel_set` is the stored one, and `fingerprint` that of the shard's record, where they are known."""
    path, point, algorithm, entry = shard.path, shard.point, shard.algorithm, shard.entry
    wanted = np.repeat(np.arange(entry.start, entry.stop), entry.rows // (entry.stop - entry.start))
    have, common = rows["realization"], min(rows.count, entry.rows)
    problem = "realization {} stands where {} belongs, so a row is missing or duplicated"
    found = first_of(path, have[:common] != wanted[:common], problem, have, wanted) if common else []
    if rows.count != entry.rows:
        found.append(Finding(path, f"it has {rows.count:,} rows, where {entry.rows:,} were planned", common))
    if found:
        return found

    expected: dict[str, Any] = {name: point[name] for name in AXES}
    expected |= {"power": point.power, "noise": point.noise, "users": point.users, "shard": path.name}
    expected |= {"shared_power": point.shared_power}
    expected |= {"algorithm": algorithm.name, "method": algorithm.method, "backend": algorithm.backend}
    expected |= {"options": canonical(algorithm.options), "channel_set": shard.channel_set}
    expected |= {
        "kind": algorithm.kind_of_row(shard.kind, point),
        "objective_json": canonical(point.objective.to_json()),
    }
    if fingerprint:  # the file is whole, so its record holds the spec that the plan named it after
        spec = codec.decode(SolveSpec, files.record(path).spec)
        weights = np.resize(spec.weights, (rows.count, point.users))
        expected |= {"fingerprint": fingerprint, "seed": spec.seed, "alpha": weights}
    if point.distortion:
        expected |= {"link_variance": point.distortion.variance, "link_complementary": point.distortion.complementary}
    if channel_set:
        channels = reader.read_channels(channel_set, entry.start, entry.stop)
        gain = 10 ** ((1 - np.eye(point.users)) * point["cross_gain_db"] / 20)
        gain = gain[..., None, None] if channels.ndim == 5 else gain
        expected["channel"] = channels[have - entry.start] * gain
        if error := point["csi_error"]:
            mean_gain = reader.read_mean_gain(channel_set)
            seen = estimated(channels, mean_gain, error, shard.seed, entry.start, downlink=point.shared_power)
            expected["estimate"] = seen[have - entry.start] * gain
    for name, value in expected.items():
        column = seen_channel(shard, rows) if name == "estimate" else rows[name]
        same = column == value if isinstance(value, str) else np.isclose(column, value, rtol=ROUNDING, atol=0)
        planned = np.broadcast_to(value, column.shape)
        found += first_of(path, ~same, f"`{name}` is {{!r}}, where {{!r}} was planned", column, planned)
    return found
