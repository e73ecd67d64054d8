"""A mistake in a config, tied to the key that holds it."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from igs.errors import InputError

Key = tuple[str | int, ...]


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


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else all of them."""
    folded = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.7):
        return f"Did you mean {folded[nearest[0]]!r}?"
    return f"Choose from: {', '.join(folded.values())}." if folded else "There are none."
