"""What the workflow tells the progress bar of `igs run`: marked lines among Snakemake's own output."""

import json
import os
from dataclasses import dataclass
from typing import Any

WANTED = "IGS_FEED"  # the variable that asks for these lines
_MARK = "igs feed: "


@dataclass(frozen=True)
class Step:
    """A job that is about to run. Jobs of one `kind` take about the same multiple of their `guess`, in seconds."""

    log: str
    kind: str
    guess: float
    solves: bool


def send(**facts: Any) -> None:
    text = f"\n{_MARK}{json.dumps(facts, default=vars)}\n".encode()
    while text:
        text = text[os.write(2, text) :]


def receive(line: str) -> dict[str, Any] | None:
    """The facts in a line of the workflow's output, if it is one of ours."""
    return json.loads(line.removeprefix(_MARK)) if line.startswith(_MARK) else None
