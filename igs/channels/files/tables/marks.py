"""The lines that MATLAB and Octave print around a matrix, and other lines above a table that bear on its values."""

import re
from collections.abc import Iterable

from igs.channels.files.numbers import quoted

_NUMBER = r"\d+(?:[.,]\d*)?(?:[ed][+-]?\d+)?|10\^[+-]?\d+"
_SCALE = re.compile(rf"(?:\w+ ?= ?)?({_NUMBER}) ?[*×x]|(?:[*×x]|common scale factor is) ?({_NUMBER})", re.I)
_HEADING = re.compile(r"([A-Za-z_][\w.{}]*)(?:\(: : (\d+)\))? ?=")
_COLUMNS = re.compile(r"Columns? (\d+)(?: (?:through|and|to) \d+)?:?")
_SEPARATORS = re.compile(r'(?:[\s;|"]|(?<!\d),|,(?!\d))+')
_ABOUT_LINKS = re.compile(
    r"transmit|receiv|sender|transpos|conjug|scal[ei]|factor|multipl|divi[ds]|normali|loss|attenu|power|squar|phase"
    r"|decibel|thousand|milli|micro|percent|\b(?:[tr]x|rows?|columns?|gains?|units?|times|dBm?)(?![a-z])",
    re.I,
)
_FACTOR = re.compile(r"\de[+-]?\d|10 ?\^|000|0[.,]0|scal[ei]|factor|multipl|\bdB", re.I)
_MOST_NOTES = 4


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


def may_matter(text: str) -> bool:
    """Whether a text has a number or a word about links, so that it may say how to read the values."""
    return bool(re.search(r"\d", text) or _ABOUT_LINKS.search(text))


def notes_on_skipped(lines: Iterable[tuple[int, str]], place: str = "line") -> tuple[str, ...]:
    """Quote the skipped texts that may matter. Each comes with the number of its line."""
    found = [(number, _spaced(line)) for number, line in lines if may_matter(line)]
    # In a long preamble, dates and serial numbers must not crowd out a scale.
    found.sort(key=lambda line: (not _FACTOR.search(line[1]), not _ABOUT_LINKS.search(line[1])))
    notes = [f"{place} {n:,} was skipped, and does not change the values: {quoted(text)}" for n, text in found]
    if len(notes) > _MOST_NOTES + 1:
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES:,} more such lines were skipped"]
    return tuple(notes)
