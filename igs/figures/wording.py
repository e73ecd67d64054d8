"""Settings and numbers in words, for panels, captions and tables."""

import re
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


def axis_name(axis: str) -> str:
    """An axis as a sentence names it: its label without the symbol and the unit."""
    label = re.sub(r" *(\$.*\$|\(.*\))", "", describe(axis).label)
    return label if label.partition(" ")[0].isupper() else label[:1].lower() + label[1:]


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
    return f"{value:{digits}}{interval}".replace("-", "−").replace("inf", "∞")


def size(value: float) -> str:
    """A value to three digits."""
    written = f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:#.3g}".rstrip(".") if value else "0"
    return written.replace("-", "−").replace("inf", "∞")


def percent(value: float, *, signed: bool = False) -> str:
    """A percentage, with a decimal only where it is small."""
    if abs(value) < 0.05:
        return "0%"
    return f"{value:{'+' if signed else ''},.{0 if abs(value) >= 9.95 else 1}f}%".replace("-", "−")


def whole_set(manifest: Manifest) -> str:
    count = manifest.realizations
    return f"{count:,} {'realization' if count == 1 else 'realizations'} of “{manifest.channel_set}”"


def channels_used(summary: Summary, point: int | None = None) -> str:
    """The channels behind the averages at one grid point, or at all. Every algorithm has a design on each of them."""
    table = summary.table if point is None else summary.table[summary.table["point"] == point]
    counts, whole = table.get("n", [summary.manifest.realizations]), whole_set(summary.manifest)
    fewest, most = min(counts), max(counts)
    if fewest == summary.manifest.realizations:
        return whole
    return f"{fewest:,} of the {whole}" if fewest == most else f"{fewest:,} to {most:,} of the {whole}"


def channel_used(manifest: Manifest) -> str:
    return f"realization {manifest.realization} of “{manifest.channel_set}”"
