"""How a solver reports its progress. It only counts the problems that it has solved, so no answer depends on this."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

# A solver calls this, from any of its threads, with the number of problems that it has just solved.
Advance = Callable[[int], object]
# Given the number of all problems, a meter shows the progress for as long as its context lasts.
Meter = Callable[[int], AbstractContextManager[Advance]]


def ignore(count: int) -> None:
    """The `Advance` that nobody sees."""


def hidden(total: int) -> AbstractContextManager[Advance]:
    """The meter that shows nothing."""
    return nullcontext(ignore)


@contextmanager
def bar(total: int) -> Iterator[Advance]:
    """The meter of a call. It is plain text on standard error, so it shows in a terminal and in a notebook."""
    from tqdm import tqdm

    with tqdm(total=total, desc="Solving", unit=" problems", miniters=1) as shown:
        yield one_at_a_time(shown.update)


def one_at_a_time(advance: Advance) -> Advance:
    """Make it safe for several threads to advance."""
    lock = threading.Lock()

    def locked(count: int) -> None:
        with lock:
            advance(count)

    return locked
