"""One label and one style for each algorithm. Dashes and markers differ too, so that greyscale loses nothing."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from igs.algorithms.registry import METHODS
from igs.figures.mathematics import Formula, joined
from igs.store.plan_files import Presentation, StyleChoice
from igs.summary.stored import Summary, representatives


@dataclass(frozen=True)
class Style:
    """A colour, a matplotlib marker or none, and the lengths of dashes and gaps in line widths."""

    colour: str
    marker: str = ""
    dashes: tuple[float, ...] = ()
    width: float = 1.0

    @property
    def is_wide(self) -> bool:
        """A wide line lies under the others, so that an algorithm which reaches it stays visible on top."""
        return self.width >= 2.5

    @property
    def marker_scale(self) -> float:
        """Markers of thin strokes look smaller than the others, and one on a wide line must stick out of it."""
        return 2.0 if self.is_wide else 1.4 if self.marker in ("*", "+", "1", "2") else 1.0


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
    for name in (name for name in chosen if summary.manifest.algorithm(name).own_rates):
        chosen[name] = joined(chosen[name], " (not computed by igs)")
    taken = list(chosen.values())
    return {name: label if taken.count(label) == 1 else joined(label, f" ({name})") for name, label in chosen.items()}


def optimum(summary: Summary) -> str | None:
    """The study's reference, if it searches for a proved optimum of what the figure shows."""
    name = summary.manifest.reference
    proves = name is not None and summary.manifest.certifies(name)
    shows_values = summary.shows_what_was_optimised and "gain" not in summary.presentation.show
    return name if proves and shows_values and len(summary.methods) > 1 else None


def spare_styles(studies: Sequence[Mapping[str, str]]) -> dict[str, int]:
    """A spare style's number for each algorithm that cannot have its method's style in all these studies.

    A study is given as the method of each of its algorithms. Two algorithms that meet in a study get styles that
    differ in colour, marker and dashes, as far as there are enough of each.
    """
    names = {
        name
        for methods in studies
        for name, method in methods.items()
        if method not in METHODS or representatives(methods)[method] != name
    }
    numbers: dict[str, int] = {}
    for name in sorted(names):
        taken = {numbers[other] for methods in studies if name in methods for other in methods if other in numbers}
        periods = [period for period in _PERIODS if period > len(taken)]
        # Starting from the name keeps an algorithm's style from one config to the next, unless two collide.
        candidates = count(zlib.crc32(name.encode()))
        numbers[name] = next(
            n for n in candidates if all((n - other) % period for other in taken for period in periods)
        )
    return numbers


def styles(methods: Mapping[str, str], presentation: Presentation | None = None) -> dict[str, Style]:
    """Each algorithm's style: its method's or a spare one, with the changes that the config asks for."""
    spare = spare_styles([methods]) | dict(presentation.spare_styles if presentation else {})
    chosen = {
        name: _spare(spare[name]) if name in spare else Style(*METHODS[method].line) for name, method in methods.items()
    }
    choices = presentation.styles if presentation else {}
    return chosen | {name: _changed(chosen[name], choice) for name, choice in choices.items()}


def _spare(number: int) -> Style:
    colour, marker = _SPARE_COLOURS[number % len(_SPARE_COLOURS)], _SPARE_MARKERS[number % len(_SPARE_MARKERS)]
    return Style(colour, marker, _SPARE_DASHES[number % len(_SPARE_DASHES)])


def _changed(style: Style, choice: StyleChoice) -> Style:
    marker, dashes = MARKERS.get(choice.marker or "", style.marker), DASHES.get(choice.line or "", style.dashes)
    return Style(choice.colour or style.colour, marker, dashes, choice.width or style.width)


def hull_label(method: str, label: str) -> str:
    """The label of the convex hull of an algorithm's rate region, which is the paper's if it has one."""
    paper = METHODS[method].hull_label if method in METHODS and label == METHODS[method].label else ""
    return paper or joined(label, " TS")
