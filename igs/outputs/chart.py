"""The chart of a study, which its figure and its LaTeX export both draw."""

from dataclasses import replace

from igs.figures.chart import Chart
from igs.kinds import KINDS
from igs.summary.stored import Summary


def chart_of(summary: Summary) -> Chart:
    """The chart of the study's kind, under the title and axis labels that the user gave."""
    given = {key: getattr(summary.presentation, key) for key in ("title", "x_label", "y_label")}
    plain = KINDS[summary.manifest.kind].chart(summary)
    return replace(plain, **{key: text for key, text in given.items() if text is not None})
