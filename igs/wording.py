"""Small pieces of English that messages share."""

import difflib
from collections.abc import Iterable, Sequence


def counted(count: int, noun: str) -> str:
    """Such as `1 user` and `2,000 users`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def one_of(choices: Sequence[str]) -> str:
    """Such as `a, b or c`."""
    return f"{', '.join(choices[:-1])} or {choices[-1]}" if len(choices) > 1 else "".join(choices)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.8)
    return f"Did you mean {matches[0]!r}?" if matches else ""
