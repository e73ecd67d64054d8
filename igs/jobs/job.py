"""The command of every rule: `python -m igs.jobs.job RESULTS RULE NAME LOG [CORES]`."""

import errno
import faulthandler
import gc
import os
import re
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

from igs.errors import InputError
from igs.jobs import progress, stopping
from igs.store.layout import Results

SOLVING, DONE, FAILED = "This job solves", "The job was done in", "The job failed."  # lines of a job's log
NOTE = "A note for the user:"
_LAST_BYTES = 4096  # a user's code may print more as Python ends


def seconds_taken(log: Path) -> float | None:
    """The time that a job took, if its log says that it is done. A run starts by deleting the logs of its jobs."""
    found = re.search(rf"{DONE} (\d+\.\d+) s\n", _end_of(log))
    return float(found[1]) if found else None


def notes_in(log: Path) -> list[str]:
    """What a finished job wants the user to be told."""
    return re.findall(rf"^{NOTE} (.*)$", _end_of(log), re.MULTILINE)


def count_in(log: Path) -> progress.Count | None:
    """How far a running job has got, if it has said so lately."""
    return progress.last_count(_end_of(log))


def work_in(log: Path) -> str:
    """What a job solves, if it is one that does."""
    with suppress(OSError), log.open(errors="replace") as file:
        if (first := file.readline(_LAST_BYTES)).startswith(SOLVING):
            return first.removeprefix(SOLVING).strip()
    return ""


def _end_of(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _LAST_BYTES))
        return file.read().decode(errors="replace")
    return ""


def explain(error: OSError) -> str:
    """Say what went wrong with a file, and what to do about it."""
    cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"the disk is full, or a quota is reached ({cause}). Free some space, then start the same command again. "
            "`igs clean` deletes superseded shards."
        )
    return f"{cause}. Mend that, then start the same command again."


def _announce(work: str) -> None:
    """The log's first line. A crash would leave no time to say what the job was doing."""
    print(f"{SOLVING} {work}", flush=True)


def main(root: str, rule: str, name: str, log: str, cores: str = "1") -> int:
    """Run one job with its output in `log`, and return its exit status."""
    if seconds_taken(Path(log)) is not None and Results(Path(root)).order(name).is_file():
        return 0  # its pack is being retried for the sake of another job
    terminal, started = os.dup(2), time.perf_counter()
    try:
        with Path(log).open("wb") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        faulthandler.enable(2)  # so that the log shows the line at which compiled code crashed
        from igs.jobs import tasks

        gc.freeze()  # searching the libraries for garbage as Python ends would add a tenth to a short job
        tasks.run(rule, Results(Path(root).absolute()), name, int(cores), _announce)
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = explain(error)
    except Exception:
        message = f"an unexpected failure in {rule} {name}\n{traceback.format_exc().rstrip()}"
    else:
        with suppress(OSError):
            sys.stdout.flush()
            os.write(2, f"{DONE} {time.perf_counter() - started:.2f} s\n".encode())
        return 0
    text = f"\n{FAILED}\nError: {message}\n".encode(errors="backslashreplace")
    try:
        sys.stdout.flush()
        os.write(2, text)  # the run ends by showing the logs of its failed jobs
    except OSError:
        os.write(terminal, text)
    return 1


if __name__ == "__main__":
    stopping.exit_on_signals("The job was stopped by a signal.\n")
    stopping.end_with_parent()
    sys.exit(main(*sys.argv[1:]))
