"""A map: a statistic over two axes, as colours, with a panel for each algorithm."""

import numpy as np

from igs.axes import describe
from igs.figures.chart import Chart, Formula, Panel
from igs.figures.mathematics import joined
from igs.figures.panels import series, split, statistic_label
from igs.figures.wording import axis_name, value_name
from igs.kinds import sweep
from igs.kinds.base import Kind
from igs.summary.shown import STATISTICS
from igs.summary.stored import Summary


def chart(summary: Summary) -> Chart:
    x, y = summary.manifest.x or "", summary.manifest.y or ""
    across, up = (sorted({point[axis] for point in summary.manifest.grid}, key=describe(axis).order) for axis in (x, y))
    column, found = STATISTICS[summary.presentation.show].column, []
    for title, part in split(summary, (x, y)):
        for one in series(summary, part):
            cells = one.rows.pivot(index=y, columns=x, values=column).reindex(index=up, columns=across).to_numpy(float)
            heading = joined(one.label, ", " if title else "", Formula(title))
            found.append(Panel(Formula(heading), [], cells))
    return Chart(
        title="",
        x_label=Formula(describe(x).label),
        y_label=Formula(describe(y).label),
        panels=found,
        x_scale="none",
        y_scale="none",
        x_names=tuple(value_name(x, value) for value in across),
        y_names=tuple(value_name(y, value) for value in up),
        colour_label=statistic_label(summary),
    )


def heading(summary: Summary) -> str:
    across, up = (axis_name(axis or "") for axis in (summary.manifest.x, summary.manifest.y))
    return f"{sweep.quantity(summary)}, against the {across} and the {up}"


def caption(summary: Summary) -> list[str]:
    empty = any(np.isnan(panel.cells).any() for panel in chart(summary).panels if panel.cells is not None)
    return [
        f"{sweep.shown(summary)}. Each cell is one grid point, and the table has its numbers.",
        "A white cell has no value." if empty else "",
    ]


KIND = Kind("map", ("x", "y", "metric", "show", "alpha"), sweep.summarize, chart, heading, caption, sweep.cells)
