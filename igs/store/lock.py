"""One writer at a time in a results folder."""

import errno
import fcntl
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from igs.errors import InputError
from igs.store.layout import Results


def is_lock_file(path: Path) -> bool:
    """Whether the file holds what a lock of ours does, or is not there."""
    return not path.exists() or (path.is_file() and path.read_bytes()[:8] in (b"", b"process "))


@contextmanager
def locked(results: Results) -> Iterator[None]:
    """Hold the folder's lock, or raise `InputError` if another process does.

    The kernel holds the lock for us and drops it when we end, however we end, so it is never stale.
    """
    results.root.mkdir(parents=True, exist_ok=True)
    with results.lock.open("a+b", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.seek(0)
            holder = file.read().decode(errors="replace").strip() or "another process"
            raise InputError(
                f"{results.root} is in use by another run ({holder}). Wait for that run to end, or stop it, and start "
                "this one again. To run both at once, give this config its own `results` folder."
            ) from None
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            print(f"{results.root} is on a file system without locks: start no second run on it.", file=sys.stderr)
        with suppress(OSError):  # the name only helps a message, and a full disk must not stop a clean-up
            file.truncate(0)
            file.write(f"process {os.getpid()} on {socket.gethostname()}\n".encode())
        yield
