"""Choosing some of a study's algorithms and grid points, and reading only their shards."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from igs.axes import AXES, Value
from igs.errors import InputError
from igs.store.plan_files import Manifest, ShardEntry

_READING = 0.005  # a value read off an axis, such as 13 for 13.0103 dB, may be this far off, relatively


class Selection(NamedTuple):
    """The chosen `points`, as indices into the study's grid, and the shards of the chosen algorithms there."""

    points: list[int]
    shards: list[ShardEntry]


def select(manifest: Manifest, where: Mapping[str, Sequence[Value]]) -> Selection:
    """`where` has the wanted values of `algorithm` and of any axis. What it does not name is not restricted."""
    names = [algorithm.name for algorithm in manifest.algorithms]
    algorithms = where.get("algorithm", names)
    for name in algorithms:
        if name not in names:
            raise InputError(f"{manifest.study} has no algorithm {name!r}. Choose from: {', '.join(names)}.")
    places = {
        index: {
            "users": point.users,
            **(dict(zip(("rx_antennas", "tx_antennas"), point.antennas, strict=True)) if point.antennas else {}),
            **{axis: point[axis] for axis in (*AXES, *point.derived)},
            "power": max(point.power),
        }
        for index, point in enumerate(manifest.grid)
    }
    axes = list(places[0])
    for axis in (key for key in where if key != "algorithm"):
        if axis not in axes:
            raise InputError(f"{manifest.study} has no axis {axis!r}. Choose from: {', '.join(axes)}.")
        known = sorted({place[axis] for place in places.values()})
        wanted = [_nearest(value, known, axis, manifest.study) for value in where[axis]]
        places = {index: place for index, place in places.items() if place[axis] in wanted}
    return Selection(
        list(places), [one for one in manifest.shards if one.point in places and one.algorithm in algorithms]
    )


def _nearest(value: Value, known: Collection[Value], axis: str, study: str) -> Value:
    if value in known:
        return value
    if not isinstance(value, str):
        numbers = [one for one in known if not isinstance(one, str) and math.isclose(one, value, rel_tol=_READING)]
        if numbers:
            return min(numbers, key=lambda number: abs(number - value))
    asked, *others = (one if isinstance(one, str) else f"{one:g}" for one in (value, *known))
    raise InputError(f"{study} has no point with {axis} = {asked}. It has: {', '.join(others)}.")
