"""Say why a run failed, from the logs of its failed jobs and from what the cluster said of them."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import dropwhile, islice
from pathlib import Path

from igs.errors import InputError
from igs.jobs.job import FAILED, SOLVING, explain, seconds_taken
from igs.jobs.progress import without_counts

_SILENT = "a job ended without a message. It was killed, ran out of memory, called `os._exit`, or could not start."
_CRASHED = "a job crashed Python. This is most often a fault in compiled code that it called."
_LEAST_FREE_BYTES = 2**16
_FAILURES_SHOWN, _LINES_SHOWN, _CALLS_SHOWN = 3, 40, 5


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with one message, where Snakemake would show a traceback."""
    try:
        yield
    except InputError as error:
        raise SystemExit(f"Error: {error}") from None
    except OSError as error:
        raise SystemExit(f"Error: {explain(error)}") from None


def describe(root: Path, logs: Iterable[str], from_cluster: Mapping[str, str]) -> str:
    """Return each distinct message once, or nothing if no job failed. `from_cluster` is keyed by the job's log."""
    for folder in (root, Path.cwd()):  # a full disk holds no log, and may stop Snakemake itself
        if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
            return f"Error: {explain(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder)))}"
    messages: dict[str, str] = {}
    for log in logs:
        if seconds_taken(Path(log)) is not None:  # it only shared a submission with a job that failed
            continue
        text = Path(log).read_text(errors="replace") if Path(log).is_file() else ""
        lines = without_counts(text).rstrip().splitlines()
        own = FAILED in lines  # a user's function may print "Error" too, and then crash
        if own:
            message = "\n".join(lines[lines.index(FAILED) + 1 :])
        elif log in from_cluster:
            message = "\n".join([f"Error: {from_cluster[log]}", *_which_job(log, lines), *_crash(lines)])
        else:
            last_words = _crash(lines) or [line for line in lines[-_LINES_SHOWN:] if not line.startswith(SOLVING)]
            message = "\n".join(
                [f"Error: {_CRASHED if _crash(lines) else _SILENT}", *_which_job(log, lines), *last_words]
            )
        # Submissions that fail alike differ only in the details below the first line.
        kind = message if own else message.partition("\n")[0]
        if kind not in messages or (lines and "(log: " not in messages[kind]):
            messages[kind] = f"{message}\n  (log: {log})" if lines else message
    shown = [*messages.values()][:_FAILURES_SHOWN]
    return "\n".join([*shown, "Finished shards are kept, and the next run goes on from them."]) if shown else ""


def _which_job(log: str, lines: list[str]) -> list[str]:
    """The job's rule and name, and the method and the grid point that it was solving."""
    solving = [f"  {line}." for line in lines if line.startswith(SOLVING)]
    return [f"  Job: {Path(log).parent.name} {Path(log).stem}", *solving[:1]]


def _crash(lines: list[str]) -> list[str]:
    """What Python said as it crashed, and the innermost calls of the thread that did."""
    causes = [line for line in lines if "Fatal Python error" in line]
    calls = dropwhile(lambda line: not line.startswith("Current thread"), lines)
    return [f"  {causes[-1]}", *islice(calls, 1, 1 + _CALLS_SHOWN)] if causes else []
