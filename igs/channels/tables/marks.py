"""The lines that MATLAB and Octave print around a matrix, and other lines above a table that bear on its values."""

import re
from collections.abc import Iterable, Iterator

from igs.channels.numbers import quoted

_NUMBER = r"\d+(?:[.,]\d*)?(?:[ed][+-]?\d+)?|10\^[+-]?\d+"
_SCALE = re.compile(rf"(?:\w+ ?= ?)?({_NUMBER}) ?[*×x]|(?:[*×x]|common scale factor is) ?({_NUMBER})", re.I)
_HEADING = re.compile(r"([A-Za-z_][\w.{}]*)(?:\(: : (\d+)\))? ?=")
_COLUMNS = re.compile(r"Columns? (\d+)(?: (?:through|and|to) \d+)?:?")
_SEPARATORS = re.compile(r'(?:[\s;|"]|(?<!\d),|,(?!\d))+')
_ABOUT_VALUES = re.compile(
    r"scal(?:e|ing)|factor|multipl|units? of|10 ?\^|(?:[*×]|\bx|\btimes|\bin) ?[\d.]+e[+-]?\d|[\d.]e[+-]?\d+ ?[*×]"
    r"|(?<!\d)(?<!\d )\bdBm?\b|^[\d.,e+-]*\d$",
    re.I,
)


def _spaced(line: str) -> str:
    return _SEPARATORS.sub(" ", line[:300]).strip()


def scale_factor(line: str) -> float | None:
    """The factor in a line such as `1.0e-06 *`."""
    match = _SCALE.fullmatch(_spaced(line))
    if not match:
        return None
    return float((match[1] or match[2]).lower().replace(",", ".").replace("d", "e").replace("10^", "1e"))


def heading(line: str) -> tuple[str, int | None] | None:
    """The name and the page in `H =` or `H(:,:,2) =`."""
    match = _HEADING.fullmatch(_spaced(line))
    return (match[1], int(match[2]) if match[2] else None) if match else None


def first_column(line: str) -> int | None:
    """The 5 in `Columns 5 through 8`."""
    match = _COLUMNS.fullmatch(_spaced(line))
    return int(match[1]) if match else None


def is_mark(line: str) -> bool:
    """Whether the line is any of these three."""
    return any(read(line) is not None for read in (scale_factor, heading, first_column))


def notes_on_skipped(lines: Iterable[tuple[int, str]]) -> Iterator[str]:
    """A note for each title or comment that may say how the values are scaled."""
    for number, line in lines:
        if _ABOUT_VALUES.search(text := _spaced(line)):
            yield f"line {number} was skipped, and does not change the values: {quoted(text)}"
