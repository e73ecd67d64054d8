"""Settings and numbers in words, for panels, captions and tables."""

from collections.abc import Mapping, Sequence
from math import isnan, nan
from typing import Any

from igs.axes import Value, describe
from igs.point import Point
from igs.store.plan_files import Manifest
from igs.summary.stored import Summary


def setting(point: Point | Mapping[Any, Any], axes: Sequence[str], *, formula: bool = False) -> str:
    """A grid point in words, such as `SNR = 10 dB, κ = 1`."""
    parts = []
    for axis in map(describe, axes):
        value = point[axis.name] if axis.choices else f"{point[axis.name]:.5g}".replace("-", "$-$" if formula else "-")
        parts.append(f"{(formula and axis.symbol) or axis.short_name} = {value_name(axis.name, value)}{axis.unit}")
    return ", ".join(parts)


def value_name(axis: str, value: Value) -> str:
    """One value of an axis, as a tick shows it."""
    if describe(axis).choices:
        return "Gaussian" if value == "gaussian" else str(value).upper()
    return value if isinstance(value, str) else f"{value:.4g}"


def number(value: float, low: float = nan, high: float = nan, *, beside: float = 1) -> str:
    """A value, and its interval if it has a width. `beside` a small value, such as watts, it gets an exponent."""
    if isnan(value):
        return "–"
    digits = ".3e" if 0 < abs(beside) < 0.01 else ".4f" if abs(value) >= 0.00005 or value == 0 else ".1e"
    interval = f" [{low:{digits}}, {high:{digits}}]" if low < high else ""
    return f"{value:{digits}}{interval}".replace("-", "−")


def channels_used(summary: Summary) -> str:
    """The channels behind a study's averages. One on which some algorithm has no design is not among them."""
    total, name = summary.manifest.realizations, summary.manifest.channel_set
    counts = summary.table.get("n", [total])
    fewest, most = min(counts), max(counts)
    whole = f"{total:,} {'realization' if total == 1 else 'realizations'} of “{name}”"
    if fewest == total:
        return whole
    return f"{fewest:,} of the {whole}" if fewest == most else f"{fewest:,} to {most:,} of the {whole}"


def channel_used(manifest: Manifest) -> str:
    return f"realization {manifest.realization} of “{manifest.channel_set}”"
