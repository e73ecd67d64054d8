"""Run a method's kernel, `entry(task, settings, arena)`, over a batch: in chunks, on threads."""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms.answer import Answer, stack_traces
from igs.algorithms.batch import Batch
from igs.algorithms.bound import Bound
from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.status import CONVERGED, INFEASIBLE, statuses_of
from igs.errors import InputError
from igs.kernels import arena, cache, signature, threads
from igs.kernels.primitives import TAKEN
from igs.kernels.signature import Entry, address
from igs.model.design import Design

SOLVER_STEPS = 60
_NO_RESULTS = np.empty(1)
_PROBLEMS, _DATA, _RESULTS = map(Task._fields.index, ("problems", "data", "results"))
_MAX_ARENA_BYTES = 8e9
_BRIEF = 100_000  # cone solves times K³ that end within half a second, so that a signal can wait for them


class KernelCall(NamedTuple):
    """What a kernel declares about one call."""

    entry: Entry
    settings: tuple[Any, ...]  # its own NamedTuple
    trace_length: int  # the most entries that a problem's trace can have
    chunk: int  # the problems that a thread takes at a time
    cone_solves: float  # the most that one problem can take
    rate_profile: bool = False


class BoundKernel:
    """A kernel with its task and settings, ready to run on any of the task's problems."""

    def __init__(self, entry: Entry, task: Task, settings: tuple[Any, ...]) -> None:
        self.function, self.task, self.settings = cache.load(entry), task, settings  # these keep the arrays alive
        self.arguments = signature.flatten(signature.parameters(entry)[:2], (task, settings))

    def arena_size(self, guard: bool) -> int:
        """The doubles that the kernel takes, learnt by running it on no problems."""
        counter, arguments, users = arena.new(0, guard), self.arguments.copy(), self.task.users
        arguments[_PROBLEMS] = 0
        self.function(*arguments, address(counter))
        if (size := 8 * counter.item(TAKEN)) > _MAX_ARENA_BYTES:
            raise InputError(f"max_nodes is too large for {users} users: the search would need {size / 1e9:.0f} GB")
        return int(size) // 8

    def run(self, data: np.ndarray, results: np.ndarray, memory: np.ndarray) -> None:
        """Run the kernel on these rows of data, and check its use of the arena."""
        arguments = self.arguments.copy()
        arguments[_PROBLEMS], arguments[_DATA], arguments[_RESULTS] = len(data), address(data), address(results)
        self.function(*arguments, address(memory))
        arena.check(memory)


def prepare(modules: Iterable[str], cores: int = 1) -> None:
    """Compile the kernels of these modules, unless the cache has them."""
    cache.ensure((import_module(module).entry for module in modules), cores)


def run(declared: KernelCall, batch: Batch) -> Answer:
    """The kernel's answers."""
    return answer_of(result_rows(declared, batch), batch)


def result_rows(
    declared: KernelCall, batch: Batch, drive: Callable[[Task, np.ndarray], None] | None = None
) -> np.ndarray:
    """The kernel's rows of results, cut after the longest trace.

    A kernel that needs several calls for a chunk gives `drive`, which gets the chunk's task and its arena.
    """
    task, guard = new_task(declared, batch), arena.guarded()
    count, trace_at, chunk = task.problems, layout.DESIGN + 3 * task.users, 1 if guard else max(declared.chunk, 1)
    call = BoundKernel(
        declared.entry, task, declared.settings
    )  # it may compile, so it is made on the thread that hears signals
    capacity = call.arena_size(guard)

    def solve_chunk(start: int) -> np.ndarray:
        data = task.data[start : start + chunk]
        results = np.empty((len(data) + guard, trace_at + declared.trace_length))
        if guard:
            arena.mark(results)
        if drive:
            drive(task._replace(problems=len(data), data=data, results=results), arena.new(capacity, guard))
        else:
            call.run(data, results, arena.new(capacity, guard))
        if guard and not arena.untouched(results[-1]):
            raise RuntimeError(f"a kernel wrote past its trace of {declared.trace_length} entries")
        closed = [status in (CONVERGED, INFEASIBLE) for status in results[: len(data), layout.STATUS].tolist()]
        batch.advance(len(data) if batch.counts_open_proofs else sum(closed))
        longest = int(max(results[: len(data), layout.ITERATIONS].tolist()))
        return results[: len(data), : trace_at + longest].copy()

    if count <= chunk and count * declared.cone_solves * task.users**3 <= _BRIEF:
        return solve_chunk(0)
    with threads.pool(batch.cores or threads.usable_cores(), task.stop) as each:
        return stack_traces(each(solve_chunk, range(0, count, chunk)))


def new_task(declared: KernelCall, batch: Batch) -> Task:
    """The task of the whole batch, with no room yet for results."""
    count, users = batch.weights.shape
    channel = batch.channel.reshape(count, -1)
    data = np.concatenate([channel.real, channel.imag, batch.weights], 1, np.empty((count, (2 * users + 1) * users)))
    distortion = np.array([batch.variance, batch.complementary.real, batch.complementary.imag], float, order="C")
    settings = count, users, declared.trace_length, SOLVER_STEPS, batch.proper, declared.rate_profile
    return Task(*settings, distortion, data, _NO_RESULTS, np.zeros(users) + batch.proper_users, np.zeros(1))


def answer_of(results: np.ndarray, batch: Batch) -> Answer:
    """The rows of `result_rows`, taken apart."""
    users = batch.weights.shape[1]
    trace_at = layout.DESIGN + 3 * users
    iterations, trace = results[:, layout.ITERATIONS].astype(int), results[:, trace_at:]
    if len(results) > 1:  # a single row is cut at its trace's end
        trace[np.arange(trace.shape[1]) >= iterations[:, None]] = np.nan
    p, real = results[:, layout.DESIGN : trace_at - 2 * users], results[:, trace_at - 2 * users : trace_at - users]
    imaginary = results[:, trace_at - users : trace_at]
    status, bound = statuses_of(results[:, layout.STATUS].astype(int)), results[:, layout.BOUND]
    return Answer(Design(p, real + 1j * imaginary), status, iterations, trace, Bound(bound, batch.bound_scope))
