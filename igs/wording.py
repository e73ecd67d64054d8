"""Small pieces of English that messages share."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """Such as `1 user` and `2,000 users`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def one_of(choices: Sequence[str]) -> str:
    """Such as `a, b or c`."""
    return f"{', '.join(choices[:-1])} or {choices[-1]}" if len(choices) > 1 else "".join(choices)
