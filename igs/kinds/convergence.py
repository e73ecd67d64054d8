"""A convergence study: the objective after each iteration, on one channel."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from igs.figures.chart import Chart, Curve
from igs.figures.panels import Series, metric_label, panels
from igs.figures.wording import channel_used, number
from igs.kinds.base import Kind, Row
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows


def summarize(rows: StudyRows, point: int) -> Iterator[Block]:
    """A row for each iteration. An algorithm without a trace gets one row, at iteration 0."""
    for name in rows.algorithms:
        read = rows.read(name, point, ("trace", "objective", "upper_bound", "status", "seconds", "bound"))
        trace, final = read.pop("trace")[0], read.pop("objective")[0]
        course = {"iteration": np.arange(1, len(trace) + 1), "objective": trace}
        if not len(trace):
            course = {"iteration": np.array([0]), "objective": np.array([final])}
        yield name, course | {"final_objective": final} | {key: column[0] for key, column in read.items()}


def chart(summary: Summary) -> Chart:
    def curves(one: Series) -> Iterator[Curve]:
        if one.is_optimum or len(one.rows) == 1:
            yield one.level(one["final_objective"])
        else:
            yield one.line(one["iteration"], one["objective"])
        yield from one.wide_bound(None, "bound")

    return Chart(
        "",
        "Iteration",
        metric_label(replace(summary, manifest=replace(summary.manifest, metric="objective"))),
        panels(summary, curves),
        "count",
    )


def heading(summary: Summary) -> str:
    return "The objective after each iteration"


def caption(summary: Summary) -> list[str]:
    channel = channel_used(summary.manifest)
    rescored = any(point.rescored for point in summary.manifest.grid)
    return [
        f"The objective after each iteration on {channel}. A level line is a final value: that of a proved "
        "optimum, or of a method without steps.",
        "Where a design is scored on another problem, only the last one is scored." if rescored else "",
    ]


def cells(row: Row, labels: Mapping[str, str]) -> dict[str, str]:
    return {
        "Iterations": str(row["iteration"]),
        "Objective": number(row["final_objective"], beside=row["final_objective"]),
        "Bound": number(row["bound"], beside=row["final_objective"]),
        "Status": row["status"].replace("_", " "),
    }


KIND = Kind(
    "convergence",
    ("curves", "realization", "alpha"),
    summarize,
    chart,
    heading,
    caption,
    cells,
    columns=("iteration", "objective", "upper_bound"),
    rows="convergence",
    one_channel=True,
    draws_bounds=True,
)
