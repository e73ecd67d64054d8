"""End a process and all that it started, at once. Files are written atomically, so nothing has to be waited for."""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

INTERRUPTED = "Interrupted. Finished work is kept: run the same command to go on."
PARENT = "IGS_PARENT"  # the variable that names the process with which a child must end


def handle_signals(handler: Callable[[int], None]) -> dict[int, Any]:
    """Call `handler` on Ctrl-C, SIGTERM or a closed terminal, and return the handlers that it replaces.

    A signal that is ignored, as under `nohup`, stays ignored. A forked child, such as a pool's worker, just ends.
    """
    owner = os.getpid()

    def call(number: int, _: object) -> None:
        if os.getpid() != owner:
            os._exit(128 + number)
        handler(number)

    if threading.current_thread() is not threading.main_thread():
        return {}
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP  # not a constant: Windows, too, must be able to import this
    not_ignored = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    return {number: signal.signal(number, call) for number in not_ignored}


def exit_on_signals(message: str, clean_up: Callable[[], object] = lambda: None) -> None:
    """On a signal, kill our descendants, call `clean_up` and exit. It raises nothing that other code could catch."""

    def stop(number: int) -> None:
        handle_signals(lambda _: None)  # a second Ctrl-C must not cut this short
        try:
            end_descendants()
            clean_up()
            end_descendants()  # another thread may have started one meanwhile
            os.write(2, message.encode())
        finally:
            os._exit(128 + number)

    handle_signals(stop)


def end_with_parent() -> None:
    """Send ourselves SIGTERM once the igs process that started us is gone, as after `kill -9`."""
    starter, parent = os.environ.pop(PARENT, ""), os.getppid()  # a shell may stand between the two

    def watch() -> None:
        with suppress(OSError):
            while os.getppid() == parent:
                os.kill(int(starter), 0)  # it may have ended before we first looked
                time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGTERM)

    if starter.isdigit():
        threading.Thread(target=watch, daemon=True).start()


def end_descendants(grace: float = 0.0) -> None:
    """Kill all processes below this one. With `grace`, its children first get SIGTERM and that many seconds."""
    import psutil

    def signal_all(processes: list[psutil.Process], number: int) -> None:
        for process in processes:
            with suppress(psutil.Error):
                process.send_signal(number)

    def is_running(process: psutil.Process) -> bool:
        with suppress(psutil.Error):
            return process.status() != psutil.STATUS_ZOMBIE
        return False

    me, deadline = psutil.Process(), time.monotonic() + grace
    found = me.children(recursive=True)  # now, since the children of a child that has ended cannot be found
    if grace:
        children = me.children()
        signal_all(children, signal.SIGTERM)
        while any(map(is_running, children)) and time.monotonic() < deadline:
            time.sleep(0.02)
        found += me.children(recursive=True)
    signal_all(found, signal.SIGKILL)
