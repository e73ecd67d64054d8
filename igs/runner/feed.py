"""What the workflow tells `igs run` when that shows a progress bar: marked lines among Snakemake's own output."""

import json
import os
import sys
from dataclasses import asdict, dataclass
from functools import cache

WANTED = "IGS_FEED"  # the variable that asks for these lines
_MARK = "igs feed: "


@dataclass(frozen=True)
class ExpectedJob:
    """A job that is about to run. Jobs of one `kind` take about the same multiple of their `guess`, in seconds."""

    log: str
    kind: str
    guess: float
    solves: bool


@dataclass(frozen=True)
class Message:
    """Text for the user, or the jobs that the run now starts."""

    notice: str = ""
    jobs: list[ExpectedJob] | None = None


@cache
def is_wanted() -> bool:
    """Whether `igs run` reads our output. The first call hides the variable from the processes that we start."""
    return bool(os.environ.pop(WANTED, ""))


def tell(notice: str) -> None:
    """Show text to the user, with or without the bar."""
    if is_wanted():
        send(Message(notice))
    else:
        sys.stderr.write(notice)


def send(message: Message) -> None:
    unwritten = f"\n{_MARK}{json.dumps(asdict(message))}\n".encode()
    while unwritten:
        unwritten = unwritten[os.write(2, unwritten) :]


def receive(line: str) -> Message | None:
    """The message in a line of the workflow's output, if it has one."""
    if not line.startswith(_MARK):
        return None
    fields = json.loads(line.removeprefix(_MARK))
    return Message(fields["notice"], fields["jobs"] and [ExpectedJob(**job) for job in fields["jobs"]])
