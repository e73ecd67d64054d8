"""Run kernels on threads, so that they share the cores and a signal can stop them.

Python handles a signal only on its main thread, and not while that runs machine code. So the main thread only waits. If
a handler raises, as Ctrl-C's does, it sets the flag that kernels poll, and they return at once.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def pool(threads: int, stop: np.ndarray) -> Iterator[Map]:
    """Yield a `map` that runs on threads. On leaving, the kernels' flag `stop[0]` is set and the threads have ended."""
    executor = ThreadPoolExecutor(threads)

    def map_on_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        futures = [executor.submit(work, item) for item in items]
        return [_wait_for(future) for future in futures]

    try:
        yield map_on_threads
    finally:
        stop[0] = 1
        executor.shutdown(cancel_futures=True)


def _wait_for(future: Future[Result]) -> Result:
    while not future.done():
        with suppress(TimeoutError):  # a signal that the system gave to another thread does not end a wait
            future.exception(0.1)
    return future.result()
