"""How the commands print: tables for people, and JSON for scripts."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, TypeVar

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON for a script, not a table.")]
Item = TypeVar("Item")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are text, and the others numbers. No cell is ever cut short or read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = [Column(header, justify="left" if index < left else "right") for index, header in enumerate(headers)]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False, width=10_000).print(table)


def print_json(facts: object) -> None:
    """Print nested dicts and lists. NaN and infinity, which JSON lacks, become null."""
    print(json.dumps(_without_nan(facts), indent=1, allow_nan=False))


def listed(numbers: Iterable[float], form: str = ".4f") -> str:
    """The numbers in one cell, with spaces between them."""
    return " ".join(format(number, form) for number in numbers)


def tracked(items: Sequence[Item], what: str) -> Iterable[Item]:
    """Iterate over the items, with a progress bar named `what` if standard error is a terminal."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    return track(items, what, console=console, transient=True) if console.is_terminal else items


def _without_nan(value: object) -> object:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    if isinstance(value, float) and value == -math.inf:  # a user's objective may be that, and JSON has no such number
        return "-inf"
    return None if isinstance(value, float) and not math.isfinite(value) else value


def score(value: Any) -> str:
    """An objective's value, with six decimals. A very small or large one, such as a power in watts, has an exponent."""
    if math.isnan(value):
        return "–"
    return f"{value:.6f}" if value == 0 or 1e-3 <= value < 1e7 else f"{value:.5e}"
