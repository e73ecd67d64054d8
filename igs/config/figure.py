"""The `figure:` of a study: its texts, its axes and the algorithms' styles."""

import re
from collections.abc import Collection
from typing import Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from igs.axes import LARGEST
from igs.config import values as read
from igs.config.mistake import Mistake, suggest, under
from igs.config.values import Section, key
from igs.figures import mathematics
from igs.figures.chart import LEGEND_PLACES, Limits
from igs.figures.style import DASHES, MARKERS
from igs.store.plan_files import StyleChoice


def _colour(value: object) -> str:
    if value is None:
        raise Mistake("expected a colour. Put one such as '#0173b2' in quotes, since # starts a comment")
    written = read.text(value).lower()
    if found := re.fullmatch(r"#?([0-9a-f]{6})|#([0-9a-f]{3})", written):
        return "#" + (found[1] or "".join(2 * digit for digit in found[2]))
    from matplotlib.colors import CSS4_COLORS, TABLEAU_COLORS  # slow to load, and few configs need it

    named = CSS4_COLORS | TABLEAU_COLORS
    if written not in named:
        hint = (
            near if (near := suggest(written, named)).startswith("Did") else "Write a name such as red, or '#0173b2'."
        )
        raise Mistake(f"{read.describe(value)} is not a colour. {hint}")
    return str(named[written]).lower()


def _limit(value: object) -> float | None:
    return None if value in (None, "auto") else read.number(-LARGEST, LARGEST)(value)


def _limits(value: object) -> Limits:
    if not isinstance(value, list) or len(value) != 2:
        raise Mistake("expected the two ends of the axis, as in [0, 5] or [0, auto]")
    low, high = read.several(_limit)(value)
    if low is not None and high is not None and high - low <= 1e-6 * max(abs(low), abs(high)):
        raise Mistake(f"the first limit must be clearly below the second, got {low:g} and {high:g}")
    return low, high


class StyleKeys(Section):
    """How one algorithm is drawn in this figure. What is not given stays as it was."""

    synonyms: ClassVar = {"color": "colour", "linestyle": "line", "dashes": "line", "linewidth": "width"}

    colour: str | None = key(_colour, "A CSS or `tab:` name, or `'#rrggbb'` in quotes.", None)
    marker: str | None = key(read.choice(*MARKERS), f"One of {', '.join(MARKERS)}.", None)
    line: str | None = key(read.choice(*DASHES), f"One of {', '.join(DASHES)}.", None)
    width: float | None = key(read.number(0.1, 10), "The line's width, where 1 is the usual one.", None)


class Figure(Section):
    """How a study's figure is shown. These keys never cause a solve."""

    synonyms: ClassVar = {
        **{f"{axis}{word}": f"{axis}_limits" for axis in "xy" for word in ("lim", "_lim", "_range", "min", "max")},
        **{word.format(axis): f"{axis}_scale" for axis in "xy" for word in ("log{}", "log_{}", "{}_log", "{}log")},
        **dict.fromkeys(("sharex", "sharey", "share_x", "share_y", "shared"), "shared_scales"),
        **dict.fromkeys(("latex", "tex", "usetex", "mathtext", "mathematics"), "math"),
        **dict.fromkeys(("ci", "errorbar", "error_bars", "intervals"), "bands"),
        **dict.fromkeys(("colours", "colors", "markers"), "styles"),
    }

    title: str | None = key(read.wording, "A title that is drawn above the panels.", None)
    caption: str | None = key(read.wording, "The caption in the report.", None)
    x_label: str | None = key(read.wording, "The label of the horizontal axis.", None)
    y_label: str | None = key(read.wording, "The label of the vertical axis.", None)
    math: bool = key(
        read.flag, "Set `$...$` as mathematics in the title, the axes' and the algorithms' labels.", default=False
    )
    x_scale: str | None = key(read.choice("linear", "log"), "`linear` or `log`; the kind's own unless given.", None)
    y_scale: str | None = key(read.choice("linear", "log"), "The same for the vertical axis.", None)
    x_limits: Limits = key(_limits, "The ends of the horizontal axis, as in `[0, 30]` or `[0, auto]`.", (None, None))
    y_limits: Limits = key(_limits, "The same for the vertical axis.", (None, None))
    legend: str = key(
        read.choice(*LEGEND_PLACES),
        "The legend's place: `below` or `above` the panels, `none`, or a corner of the first panel "
        "such as `upper-left`.",
        "below",
    )
    bands: bool = key(read.flag, "Draw the 95% intervals.", default=True)
    shared_scales: bool = key(read.flag, "Give all panels the same limits.", default=False)
    hide: tuple[str, ...] = key(
        read.several(read.name), "Algorithms that are not drawn. They stay in the tables and the exported numbers.", ()
    )
    bounds: tuple[str, ...] = key(
        read.several(read.name), "Algorithms whose mean bound is drawn as a curve of its own, such as `[rs-igs]`.", ()
    )
    styles: dict[str, StyleKeys] = Field(default={}, description="A style for each algorithm that is named: see below.")

    @field_validator("styles", mode="before")
    @classmethod
    def _read_styles(cls, given: object) -> dict[str, Any]:
        return {read.name(name): style for name, style in read.pairs(given).items()}

    @model_validator(mode="after")
    def _check_figure(self) -> Self:
        for axis in "xy":
            ends = [end for end in getattr(self, f"{axis}_limits") if end is not None]
            if getattr(self, f"{axis}_scale") == "log" and min(ends, default=1) <= 0:
                raise Mistake(f"a log axis has only limits above 0, got {min(ends):g}", f"{axis}_limits")
        for name in ("title", "x_label", "y_label"):
            with under(name):
                self.check_text(getattr(self, name))
        return self

    def check_text(self, text: str | None) -> None:
        """Refuse a text of this figure whose mathematics cannot be set."""
        if self.math and text:
            mathematics.check(text)

    def check_study(self, algorithms: Collection[str], x: str | None, values: Collection[Any]) -> None:
        """Refuse what does not fit a study of these algorithms, with these values on its horizontal axis."""
        places = [(name, ("styles", name)) for name in self.styles] + [(name, ("hide",)) for name in self.hide]
        places += [(name, ("bounds",)) for name in self.bounds]
        for name, place in places:
            if name not in algorithms:
                raise Mistake(f"{name!r} is not among this study's algorithms. {suggest(name, algorithms)}", *place)
        for name in sorted(set(self.bounds) & set(self.hide)):
            raise Mistake(f"a bound is drawn with its algorithm's curve, so {name!r} cannot be hidden", "bounds")
        if self.x_scale == "log" and self.x_limits[0] is None:
            for value in values:
                if isinstance(value, str) or value <= 0:
                    remedy = "" if isinstance(value, str) else "; drop that value, or start `x_limits` above 0"
                    raise Mistake(f"a log axis cannot show {x} = {value}{remedy}", "x_scale")

    def stored(self) -> dict[str, Any]:
        """The fields of the study's `Presentation`."""
        return dict(self) | {"styles": {name: StyleChoice(**dict(style)) for name, style in self.styles.items()}}
