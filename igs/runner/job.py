"""The command of every rule: `python -m igs.runner.job RESULTS RULE NAME LOG [CORES]`."""

import errno
import os
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

from igs.errors import InputError
from igs.store.layout import Results

DONE = "Done in"


def explain(error: OSError) -> str:
    """Say what went wrong with a file, and what to do about it."""
    cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"the disk is full, or a quota is reached ({cause}). Free some space, then start the same command again. "
            "`igs clean` deletes superseded shards."
        )
    return f"{cause}. Mend that, then start the same command again."


def main(root: str, rule: str, name: str, log: str, cores: str = "1") -> int:
    """Run one job with its output in `log`, and return its exit status."""
    terminal, started = os.dup(2), time.perf_counter()
    try:
        with Path(log).open("wb") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        from igs.runner import tasks

        tasks.run(rule, Results(Path(root)), name, int(cores))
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
    text = f"Error: {message}\n".encode(errors="backslashreplace")
    try:
        sys.stdout.flush()
        os.write(2, text)  # the run ends by showing the logs of its failed jobs
    except OSError:
        os.write(terminal, text)
    return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
