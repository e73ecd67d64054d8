"""A region: the rate pairs that two users can reach on one channel."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import nan

import numpy as np

from igs.algorithms.status import Status
from igs.figures import style
from igs.figures.chart import Chart, Curve, Formula
from igs.figures.panels import Series, panels
from igs.figures.wording import channel_used, channels_used, number
from igs.kinds import region_weights
from igs.kinds.base import Kind, Row
from igs.summary import geometry, statistics
from igs.summary.metrics import RATE
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows

_ON_AXIS = 1e-4  # of a user's highest rate: no figure shows a smaller one


def summarize(rows: StudyRows, point: int) -> Iterator[Block]:
    """A row for each weight, then one for each corner of the convex hull."""
    for name in rows.algorithms:
        read = rows.read(name, point, ("alpha", "rates", "objective", "upper_bound", "status", "seconds"))
        read = _mean_over_channels(read, rows.manifest.points) if rows.manifest.realizations > 1 else read
        weights, pairs = read.pop("alpha")[:, 0], read.pop("rates")
        yield name, {"alpha_1": weights, "rate_1": pairs[:, 0], "rate_2": pairs[:, 1], "time_sharing": False, **read}
        if name in rows.manifest.time_sharing:
            corners = geometry.hull(pairs)
            first, second = geometry.with_ends(pairs)[corners].T
            shared = {"alpha_1": np.append(weights, [nan, nan])[corners], "rate_1": first, "rate_2": second}
            yield name, shared | {"time_sharing": True} | ({"status": ""} if "status" in read else {})


def _mean_over_channels(read: dict[str, np.ndarray], points: int) -> dict[str, np.ndarray]:
    """At each weight, the means with the rates' intervals, and the count of each status."""
    by_weight = {name: column.reshape(-1, points, *column.shape[1:]) for name, column in read.items()}
    status = by_weight.pop("status")
    found = {name: column.mean(axis=0) for name, column in by_weight.items()} | {"alpha": read["alpha"][:points]}
    for user, rates in enumerate(by_weight["rates"].T, 1):
        low, high = np.transpose([statistics.mean(values).interval() for values in rates])
        found |= {f"rate_{user}_ci_low": low, f"rate_{user}_ci_high": high}
    return found | {f"n_{name}": (status == name).sum(axis=0) for name in dict.fromkeys([*Status, *status.ravel()])}


def chart(summary: Summary) -> Chart:
    def curves(one: Series) -> Iterator[Curve]:
        pairs, shared = one.rows[["rate_1", "rate_2"]].to_numpy(), one["time_sharing"]
        designs, profile = (
            pairs[~shared],
            summary.manifest.algorithm(one["algorithm"][0]).profile(summary.manifest.grid[0]),
        )
        smooth, weights = geometry.boundary(designs), one["alpha_1"][~shared]
        edge = smooth
        if summary.manifest.realizations == 1:  # a mean does not lie on its weight's ray
            edge = geometry.step_across_holes(smooth, weights, profile)
            yield from one.wide_bound(*geometry.on_rays(one["upper_bound"][~shared], weights, profile).T)
        has_steps = len(edge) > len(smooth)
        edge, alone = _off_the_axes(edge)
        if len(alone):
            yield Curve(one.label, one.style, alone[:, 0], alone[:, 1], "point")
        yield replace(one.line(edge[:, 0], edge[:, 1]), has_steps=has_steps)
        inner = designs[geometry.reach(designs) > 1.01]
        if len(inner):
            yield Curve(one.label, one.style, inner[:, 0], inner[:, 1], "dots")
        if shared.any():
            thin = replace(one.style, marker="", width=0.6)
            yield Curve(style.hull_label(one["method"][0], one.label), thin, pairs[shared, 0], pairs[shared, 1])

    first, second = (Formula(f"$R_{user}$ ({RATE})") for user in (1, 2))
    return Chart("", first, second, panels(summary, curves), from_origin=True)


def _off_the_axes(edge: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The boundary without its pieces along the axes, and the single-user points at which such pieces ended."""
    on_axis = edge <= _ON_AXIS * edge.max(axis=0)
    first = max(int(np.cumprod(on_axis[:, 0]).sum()) - 1, 0)
    last = min(len(edge) - int(np.cumprod(on_axis[::-1, 1]).sum()), len(edge) - 1)
    kept = edge[min(first, last) : last + 1]
    cut_off = np.abs(edge[[0, -1]] - kept[[0, -1]]) > 0.01 * edge.max(axis=0)
    return kept, edge[[0, -1]][cut_off.any(axis=1)]


def heading(summary: Summary) -> str:
    return f"{'Mean rate' if summary.manifest.realizations > 1 else 'Rate'} regions on “{summary.manifest.channel_set}”"


def caption(summary: Summary) -> list[str]:
    manifest, curves = summary.manifest, chart(summary).curves
    if manifest.realizations > 1:
        sentences = [
            f"Each user's mean rate over {channels_used(summary)}, with every channel solved for the same "
            f"{manifest.points} weights. Weights that follow the channel could reach further."
        ]
    else:
        sentences = [f"Rate regions of {channel_used(manifest)}, from {manifest.points} weights."]
    if any(curve.form == "dots" for curve in curves):
        sentences.append("A small dot is a design that another design of the same algorithm beats for both users.")
    if any(curve.has_steps for curve in curves):
        sentences.append("A step marks weights at which an algorithm found nothing between its neighbouring designs.")
    if any(curve.form == "point" for curve in curves):
        sentences.append("A lone marker on an axis is a design for one user that the algorithm's line does not reach.")
    if set(manifest.time_sharing) - set(summary.presentation.hide):
        sentences.append("A thin line with TS in its name is the convex hull of a region, which time sharing achieves.")
    return sentences


def cells(row: Row, labels: Mapping[str, str]) -> dict[str, str]:
    label = labels[row["algorithm"]]
    names = {"α₁": "alpha_1", "R₁": "rate_1", "R₂": "rate_2", "Objective": "objective", "Upper bound": "upper_bound"}
    return {
        "Algorithm": style.hull_label(row["method"], label) if row["time_sharing"] else label,
        **{head: number(row[name]) for head, name in names.items()},
        "Status": row.get("status", "").replace("_", " ") or "–",
    }


KIND = Kind(
    "region",
    ("curves", "realization", "points", "time_sharing"),
    summarize,
    chart,
    heading,
    caption,
    cells,
    columns=(
        *("objective", "upper_bound", "time_sharing", "alpha_1"),
        *(f"rate_{user}{part}" for user in (1, 2) for part in ("", "_ci_low", "_ci_high")),
    ),
    rows="region",
    one_channel=True,
    weights=region_weights.spread,
    takes_all_channels=True,
    max_min_only=True,
    two_users_only=True,
    draws_bounds=True,
)
