"""The chart of a study, which its figure and its LaTeX export both draw."""

from dataclasses import replace
from math import isnan
from typing import Any

import numpy as np

from igs.figures import style
from igs.figures.chart import Chart, Curve, Formula, Panel
from igs.figures.mathematics import joined
from igs.figures.panels import lettered
from igs.figures.view import bounds_out_of_view
from igs.kinds import KINDS
from igs.summary.proofs import open_gaps
from igs.summary.stored import Summary


def chart_of(summary: Summary) -> Chart:
    """The chart of the study's kind, with the texts and the axes that the user gave."""
    shown, plain = summary.presentation, _with_open_proofs(summary)
    plain = replace(plain, panels=_with_infinities_named(plain.panels))
    changes: dict[str, Any] = {"bands": shown.bands, "shared_scales": shown.shared_scales or plain.shared_scales}
    changes |= {"panels": lettered(plain.panels), "legend_place": shown.legend}
    for key in ("title", "x_label", "y_label"):
        if (text := getattr(shown, key)) is not None:
            changes[key] = Formula(text) if shown.math else text
    for axis in "xy":
        own, asked = getattr(plain, f"{axis}_scale"), getattr(shown, f"{axis}_scale")
        scale = own if asked is None or own == "none" or (own, asked) == ("count", "linear") else asked
        # An axis that is logarithmic by default cannot start at 0, so such an end stays free.
        given, usual = (
            [None if scale == "log" and end is not None and end <= 0 else end for end in getattr(one, f"{axis}_limits")]
            for one in (shown, plain)
        )
        changes |= {f"{axis}_scale": scale, f"{axis}_limits": tuple(usual if given == [None, None] else given)}
    return _with_far_bounds_named(replace(plain, **changes))


def _with_infinities_named(panels: list[Panel]) -> list[Panel]:
    """A user's objective may be −inf, which no axis shows. The legend then says why a curve lacks points."""
    curves = (curve for panel in panels for curve in panel.curves if not curve.is_bound)
    infinite = {curve.label for curve in curves if np.isinf(np.append(curve.x, curve.y).astype(float)).any()}

    def named(curve: Curve) -> Curve:
        is_cut = curve.label in infinite
        return replace(curve, label=joined(curve.label, " (infinite values not drawn)")) if is_cut else curve

    return [replace(panel, curves=list(map(named, panel.curves))) for panel in panels]


def _with_far_bounds_named(chart: Chart) -> Chart:
    """A bound that runs off its panel says in the legend how far it goes."""
    farthest = bounds_out_of_view(chart)

    def named(curve: Curve) -> Curve:
        if not curve.is_bound or curve.label not in farthest:
            return curve
        return replace(curve, label=joined(curve.label, f" (off the scale, to {farthest[curve.label]:.3g})"))

    return replace(chart, panels=[replace(panel, curves=list(map(named, panel.curves))) for panel in chart.panels])


def _with_open_proofs(summary: Summary) -> Chart:
    """The kind's chart. If it has no place for a wide bound, the algorithm's label tells of that instead."""
    draw, shown = KINDS[summary.manifest.kind].chart, summary.presentation
    chart, gaps = draw(summary), open_gaps(summary)
    if not gaps or any(curve.is_bound for curve in chart.curves):
        return chart
    labels = style.labels(summary)
    notes = {name: "proof open" if isnan(gap) else f"mean bound up to {gap:.3g} away" for name, gap in gaps.items()}
    noted = {name: f"{labels[name]} ({note})" for name, note in notes.items()}
    return draw(replace(summary, presentation=replace(shown, labels={**shown.labels, **noted})))
