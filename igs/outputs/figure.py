"""Writes a figure as vector PDF and as PNG."""

from matplotlib.figure import Figure

from igs import atomic
from igs.figures import plot
from igs.outputs.chart import chart_of
from igs.store.layout import Results
from igs.summary import stored


def study(results: Results, study: str) -> None:
    """Draw a study from its summary."""
    chart = chart_of(stored.load(results, study))
    with plot.theme():
        _save(plot.plot(chart), results, study)


def diagram(results: Results, name: str, kind: str) -> None:
    """Draw `channel-model` or `power-plane`."""
    from igs.figures.diagrams import DIAGRAMS  # only a diagram needs an algorithm's module

    with plot.theme():
        _save(DIAGRAMS[kind](), results, name)


def _save(figure: Figure, results: Results, name: str) -> None:
    with atomic.replacing(results.figure(name, ".png"), results.scratch) as temporary:
        figure.savefig(temporary, format="png")
    figure.set_layout_engine("none")  # the PDF keeps the layout just found
    with atomic.replacing(results.figure(name, ".pdf"), results.scratch) as temporary:
        figure.savefig(temporary, format="pdf", metadata={"CreationDate": None})  # equal numbers, equal bytes
