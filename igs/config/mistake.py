"""A mistake in a config, tied to the key that holds it, and the word that was probably meant."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from igs.errors import InputError

Key = tuple[str | int, ...]

# The last word of a key, and the unit that it stands for.
_UNITS = {
    word: unit
    for unit, spellings in {
        "in dB": ("db",),
        "in dBm": ("dbm",),
        "in dBW": ("dbw",),
        "in milliwatts": ("mw",),
        "linear": ("lin", "linear", "w", "watt", "watts"),
        "in degrees": ("deg", "degree", "degrees"),
        "in radians": ("rad", "radian", "radians"),
        "in percent": ("percent", "pct"),
    }.items()
    for word in spellings
}
# Words that are spelled almost alike and mean different things. None is a misspelling of another.
_TERMS = {"snr", "inr", "sir", "sinr", "sndr", "psnr", "min", "max"}
_MOST_CHOICES = 60


class Mistake(InputError):
    """What is wrong, and the keys that lead to it from the value being checked. `load` adds the file and the line."""

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key: Key = key


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Place any input error of the block under `key`."""
    try:
        yield
    except InputError as error:
        raise Mistake(str(error), *key, *getattr(error, "key", ())) from None


def shortened(text: str, length: int = 60) -> str:
    """Text for a message: at most about `length` characters, with its middle left out."""
    return text if len(text) <= length else f"{text[: length // 2]}…{text[-(length // 2) :]}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word of which `word` is a misspelling, or else all of them.

    A known word in another unit is never offered as a mere misspelling, since the value must change with the key.
    """
    folded = {name.casefold(): name for name in known}
    word = shortened(word, 200).casefold()
    stem, unit = _stem_and_unit(word)
    nearest = difflib.get_close_matches(word, folded, n=5, cutoff=0.7)
    nearest += [name for name in folded if _stem_and_unit(name)[0] == stem]
    for name in nearest:
        its_stem, its_unit = _stem_and_unit(name)
        if not (_misspells(stem, its_stem) or (not unit and _misspells(stem, name.split("_")))):
            continue
        if unit and unit != (its_unit or "linear"):
            return f"`{folded[name]}` is {its_unit or 'linear'}, not {unit}: convert the value to use it."
        return f"Did you mean {folded[name]!r}?" + (f" It is {its_unit}." if its_unit and not unit else "")
    return _all_choices(list(folded.values()))


def _all_choices(names: list[str]) -> str:
    listed = ", ".join(names[:_MOST_CHOICES]) + (" and more" if len(names) > _MOST_CHOICES else "")
    return f"Choose from: {listed}." if names else "There are none."


def _stem_and_unit(name: str) -> tuple[list[str], str | None]:
    words = re.findall(r"[^\W_]+", name)
    if len(words) == 1 and (joined := re.fullmatch(r"(.+)(db[mw]?)", words[0])):
        words = list(joined.groups())
    return (words[:-1], _UNITS[words[-1]]) if len(words) > 1 and words[-1] in _UNITS else (words, None)


def _misspells(written: list[str], known: list[str]) -> bool:
    """Whether the words are the known ones, badly typed. Sharing one word, such as `variance`, is not enough."""
    if _TERMS.intersection(written).difference(known) and _TERMS.intersection(known):
        return False
    if difflib.SequenceMatcher(None, "".join(written), "".join(known)).ratio() >= 0.8:
        return True
    return all(word in "".join(known) or difflib.get_close_matches(word, known) for word in written)
