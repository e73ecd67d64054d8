"""One label and one style for each algorithm. Dashes and markers differ too, so that greyscale loses nothing."""

import zlib
from dataclasses import dataclass, replace
from itertools import count

from igs.algorithms.registry import METHODS
from igs.summary.stored import Summary, leaders


@dataclass(frozen=True)
class Style:
    """A colour, a matplotlib marker or none, and the lengths of dashes and gaps in line widths."""

    colour: str
    marker: str = ""
    dashes: tuple[float, ...] = ()
    width: float = 1.0


_SPARE_COLOURS = ("#5b2c91", "#7a4a21", "#00666b", "#c2185b", "#5f7a00")
_SPARE_MARKERS = ("P", "X", "p", "<", ">", "h", "d")
_SPARE_DASHES = ((6, 1.2, 1, 1.2, 1, 1.2), (2, 3), (9, 1.5, 3, 1.5))
_PERIODS = (3, 5, 7, 21, 105)  # of dashes, colours, markers, dashes with markers, and all three

# Wide and pale, under the other curves: a method that reaches the optimum stays visible on top of it.
REFERENCE = Style("#b4b4b4", width=3.0)


def labels(summary: Summary) -> dict[str, str]:
    """The user's label, or else the paper's for a built-in algorithm and its own name for any other."""
    given = summary.presentation.labels
    chosen = {
        name: given.get(name) or (METHODS[name].label if name == method and name in METHODS else name)
        for name, method in summary.methods.items()
    }
    taken = list(chosen.values())
    return {name: label if taken.count(label) == 1 else f"{label} ({name})" for name, label in chosen.items()}


def styles(methods: dict[str, str]) -> dict[str, Style]:
    """A method's own style for the algorithm that stands for it, and a distinct spare one for each other."""
    chosen = {name: Style(*METHODS[method].line) for method, name in leaders(methods).items() if method in METHODS}
    taken: list[int] = []
    for name in sorted(methods.keys() - chosen.keys()):
        # Starting from the name keeps an algorithm's style from one figure to the next, unless two collide.
        periods = [n for n in _PERIODS if n > len(taken)]
        start = zlib.crc32(name.encode())
        slot = next(i for i in count(start) if all((i - other) % n for other in taken for n in periods))
        taken.append(slot)
        colour, marker = _SPARE_COLOURS[slot % len(_SPARE_COLOURS)], _SPARE_MARKERS[slot % len(_SPARE_MARKERS)]
        chosen[name] = Style(colour, marker, _SPARE_DASHES[slot % len(_SPARE_DASHES)])
    return chosen


def time_sharing(method: str, label: str, style: Style) -> tuple[str, Style]:
    """The label and style of an algorithm's convex hull: its own, but thin and without markers."""
    paper = METHODS[method].hull_label if method in METHODS and label == METHODS[method].label else ""
    return paper or f"{label} TS", replace(style, marker="", width=0.6)
