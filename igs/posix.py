"""What igs needs from a POSIX system, such as Linux or macOS. On Windows, it says what to do instead."""

import sys
from importlib import import_module
from typing import IO

from igs.errors import InputError

_USE_WSL = (
    "igs needs the file locks and signals of Linux or macOS, which Windows lacks. Use the Windows Subsystem for Linux "
    "(WSL): run `wsl --install` in PowerShell, then install and run igs in the Linux terminal that it gives you."
)


def require() -> None:
    """Raise `InputError` unless this is a POSIX system."""
    if sys.platform == "win32":
        raise InputError(_USE_WSL)
    try:
        import_module("fcntl")
    except ImportError:
        raise InputError(_USE_WSL) from None


def lock(file: int | IO[str], *, wait: bool) -> None:
    """Lock an open file until it is closed. If another process has it and we do not `wait`, raise `BlockingIOError`."""
    require()
    import fcntl

    fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
