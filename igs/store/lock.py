"""One writer at a time in a results folder.

The kernel's `flock` decides on one machine, and is never stale. Some shared file systems lock one node only (GPFS, and
Lustre with `localflock`), or not at all. So the holder also keeps rewriting a count in the lock file. Whoever finds
another node's count watches it: a count that stands still was left by a killed run. No two clocks are compared.
"""

import errno
import itertools
import os
import re
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from igs import posix
from igs.errors import InputError
from igs.store.layout import Results

_BEAT_SECONDS, _SILENT_SECONDS = 1.0, 10.0
_RECORD = re.compile(r"(process \d+ on (.*))\nbeat \d+\n")


def is_lock_file(path: Path) -> bool:
    """Whether the file holds what a lock of ours does, or is not there."""
    return not path.exists() or (path.is_file() and path.read_bytes()[:8] in (b"", b"process "))


@contextmanager
def locked(results: Results) -> Iterator[None]:
    """Hold the folder's lock, or raise `InputError` if another process does."""
    results.root.mkdir(parents=True, exist_ok=True)
    file = os.open(results.lock, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _wait_for_other_nodes(results, this_node_is_free=_flock(results, file))
        with _beating(results, file):
            yield
    finally:
        os.close(file)


def _flock(results: Results, file: int) -> bool:
    """Take the kernel's lock. False if the file system has none."""
    try:
        posix.lock(file, wait=False)
    except BlockingIOError:
        raise _in_use(results) from None
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        return False
    return True


def _wait_for_other_nodes(results: Results, *, this_node_is_free: bool) -> None:
    first = _read(results)
    record = _RECORD.match(first or "")
    if not record or (this_node_is_free and record[2] == socket.gethostname()):
        return
    deadline = time.monotonic() + _SILENT_SECONDS
    while time.monotonic() < deadline and (now := _read(results)):
        if now != first:
            raise _in_use(results)
        time.sleep(_BEAT_SECONDS / 4)


@contextmanager
def _beating(results: Results, file: int) -> Iterator[None]:
    """Keep the count going. If another run has taken over, as while this one was suspended, this one stops."""
    name, released, counts = f"process {os.getpid()} on {socket.gethostname()}", threading.Event(), itertools.count()

    def is_ours() -> bool:
        record = _RECORD.match(_read(results) or "")
        return not record or record[1] == name

    def beat() -> None:
        with suppress(OSError):  # a full disk must not stop a clean-up
            os.pwrite(file, f"{name}\nbeat {next(counts)}\n".encode(), 0)
            os.fsync(file)

    def keep_beating() -> None:
        while not released.wait(_BEAT_SECONDS):
            ended_since = written and _read(results) == "" and not released.is_set()
            if ended_since or not is_ours():
                print(f"Error: another run has taken over {results.root}, so this one stops.", file=sys.stderr)
                os.kill(os.getpid(), signal.SIGTERM)
                return
            beat()

    with suppress(OSError):
        os.ftruncate(file, 0)
    beat()
    written = bool(_read(results))
    thread = threading.Thread(target=keep_beating, daemon=True)
    thread.start()
    try:
        yield
    finally:
        released.set()
        thread.join(_BEAT_SECONDS / 2)
        with suppress(OSError):
            if is_ours():
                os.ftruncate(file, 0)


def _read(results: Results) -> str | None:
    """Opened anew each time, which makes a network file system fetch it."""
    try:
        return results.lock.read_bytes().decode(errors="replace")
    except OSError:
        return None


def _in_use(results: Results) -> InputError:
    holder = (_read(results) or "").partition("\n")[0] or "another process"
    return InputError(
        f"{results.root} is in use by another run ({holder}). Wait for that run to end, or stop it, and start "
        "this one again. To run both at once, give this config its own `results` folder."
    )
