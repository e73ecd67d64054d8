"""One label and one style for each algorithm. Dashes and markers differ too, so that greyscale loses nothing."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count

from igs.algorithms.registry import METHODS
from igs.figures.mathematics import Formula, joined
from igs.store.plan_files import StyleChoice
from igs.summary.stored import Summary, representatives


@dataclass(frozen=True)
class Style:
    """A colour, a matplotlib marker or none, and the lengths of dashes and gaps in line widths."""

    colour: str
    marker: str = ""
    dashes: tuple[float, ...] = ()
    width: float = 1.0


# The config's words for markers and lines.
MARKERS = {
    "circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v", "triangle-left": "<",
    "triangle-right": ">", "pentagon": "p", "star": "*", "cross": "x", "plus": "+", "none": "",
}  # fmt: skip
DASHES = {"solid": (), "dashed": (4, 1.6), "dotted": (1, 1.4), "dash-dot": (5, 1.4, 1, 1.4)}

_SPARE_COLOURS = ("#5b2c91", "#7a4a21", "#00666b", "#c2185b", "#5f7a00")
_SPARE_MARKERS = ("P", "X", "p", "<", ">", "h", "d")
_SPARE_DASHES = ((6, 1.2, 1, 1.2, 1, 1.2), (2, 3), (9, 1.5, 3, 1.5))
_PERIODS = (3, 5, 7, 21, 105)  # of dashes, colours, markers, dashes with markers, and all three

# Wide and pale, under the other curves: a method that reaches the optimum stays visible on top of it.
REFERENCE = Style("#b4b4b4", width=3.0)


def labels(summary: Summary) -> dict[str, str]:
    """The user's label, or else the paper's for a built-in algorithm and its own name for any other.

    A label that holds mathematics is a `Formula`. Use `mathematics.joined` to put it into a longer text.
    """
    shown = summary.presentation
    given = {name: Formula(label) if shown.math and "$" in label else label for name, label in shown.labels.items()}
    chosen = {
        name: given.get(name) or (METHODS[name].label if name == method and name in METHODS else name)
        for name, method in summary.methods.items()
    }
    taken = list(chosen.values())
    return {name: label if taken.count(label) == 1 else joined(label, f" ({name})") for name, label in chosen.items()}


def yardstick(summary: Summary) -> str | None:
    """The algorithm that is drawn wide and grey under the others: the reference, where it serves as a yardstick.

    A reference that the config did not name must have something to measure. A proved optimum measures any other
    algorithm. A local search is the yardstick only of other improper methods; beside proper ones it is the result.
    """
    name, methods = summary.manifest.reference, summary.methods
    if name is None or name in summary.presentation.styles:
        return None
    if not summary.shows_what_was_optimised or summary.manifest.curves or "gain" in summary.presentation.show:
        return None
    proved = methods[name] in METHODS and METHODS[methods[name]].certifies
    others = [METHODS.get(method) for other, method in methods.items() if other != name]
    measured = any(proved or not (method and method.proper) for method in others)
    return name if measured or summary.presentation.reference_named else None


def styles(methods: dict[str, str], choices: Mapping[str, StyleChoice] | None = None) -> dict[str, Style]:
    """A method's own style for the algorithm that stands for it, and a distinct spare one for each other.

    The user's `choices` change these.
    """
    chosen = {
        name: Style(*METHODS[method].line) for method, name in representatives(methods).items() if method in METHODS
    }
    taken: list[int] = []
    for name in sorted(methods.keys() - chosen.keys()):
        # Starting from the name keeps an algorithm's style from one figure to the next, unless two collide.
        periods = [n for n in _PERIODS if n > len(taken)]
        start = zlib.crc32(name.encode())
        slot = next(i for i in count(start) if all((i - other) % n for other in taken for n in periods))
        taken.append(slot)
        colour, marker = _SPARE_COLOURS[slot % len(_SPARE_COLOURS)], _SPARE_MARKERS[slot % len(_SPARE_MARKERS)]
        chosen[name] = Style(colour, marker, _SPARE_DASHES[slot % len(_SPARE_DASHES)])
    return chosen | {name: _changed(chosen[name], choice) for name, choice in (choices or {}).items()}


def _changed(style: Style, choice: StyleChoice) -> Style:
    marker, dashes = MARKERS.get(choice.marker or "", style.marker), DASHES.get(choice.line or "", style.dashes)
    return Style(choice.colour or style.colour, marker, dashes, choice.width or style.width)


def time_sharing(method: str, label: str, style: Style) -> tuple[str, Style]:
    """The label and style of an algorithm's convex hull: its own, but thin and without markers."""
    paper = METHODS[method].hull_label if method in METHODS and label == METHODS[method].label else ""
    return paper or joined(label, " TS"), replace(style, marker="", width=0.6)
