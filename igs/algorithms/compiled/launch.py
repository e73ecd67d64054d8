"""Run a method's kernel, `entry(task, settings, arena)`, over a batch: in chunks, on threads."""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from igs.algorithms.batch import Answers, Batch, stack_traces
from igs.algorithms.compiled import layout
from igs.algorithms.compiled.layout import Task
from igs.errors import InputError
from igs.kernels import arena, cache, signature, threads
from igs.kernels.primitives import TAKEN
from igs.kernels.signature import Entry

SOLVER_STEPS = 60
_MAX_ARENA_BYTES = 8e9
_BRIEF = 100_000  # cone solves times K³ that end within half a second, so that a signal can wait for them


class Plan(NamedTuple):
    """What a kernel declares about one call."""

    entry: Entry
    settings: tuple[Any, ...]  # its own NamedTuple
    trace_length: int  # the most entries that a problem's trace can have
    chunk: int  # the problems that a thread takes at a time
    cone_solves: float  # the most that one problem can take
    rate_profile: bool = False


def prepare(modules: Iterable[str]) -> None:
    """Compile the kernels of these modules, unless the cache has them."""
    cache.ensure(import_module(module).entry for module in modules)


def run(plan: Plan, batch: Batch) -> Answers:
    """The kernel's answers."""
    return answers(result_rows(plan, batch), batch.weights.shape[1])


def result_rows(plan: Plan, batch: Batch, drive: Callable[[Task, np.ndarray], None] | None = None) -> np.ndarray:
    """The kernel's rows of results, cut after the longest trace.

    A kernel that needs several calls for a chunk gives `drive`, which gets the chunk's task and its arena.
    """
    task, guard = new_task(plan, batch), arena.guarded()
    count, trace_at = task.problems, layout.DESIGN + 3 * task.users
    capacity, chunk = arena_size(plan, task, guard), 1 if guard else max(plan.chunk, 1)

    def solve_chunk(start: int) -> np.ndarray:
        data = task.data[start : start + chunk]
        results = np.empty((len(data) + guard, trace_at + plan.trace_length))
        if guard:
            arena.mark(results)
        own = task._replace(problems=len(data), data=data, results=results)
        if drive:
            drive(own, arena.new(capacity, guard))
        else:
            call(plan.entry, own, plan.settings, arena.new(capacity, guard))
        if guard and not arena.untouched(results[-1]):
            raise RuntimeError(f"a kernel wrote past its trace of {plan.trace_length} entries")
        results = results[: len(data)]
        return results[:, : trace_at + int(results[:, layout.ITERATIONS].max())].copy()

    if count <= chunk and count * plan.cone_solves * task.users**3 <= _BRIEF:
        return solve_chunk(0)
    with threads.pool(batch.cores or threads.usable_cores(), task.stop) as each:
        return stack_traces(each(solve_chunk, range(0, count, chunk)))


def new_task(plan: Plan, batch: Batch) -> Task:
    """The task of the whole batch, with no room yet for results. It also loads the kernel."""
    cache.load(plan.entry)  # here, on the thread that hears signals, as it may compile
    count, users = batch.weights.shape
    channel = batch.channel.reshape(count, -1)
    data = np.ascontiguousarray(np.concatenate([channel.real, channel.imag, batch.weights], axis=1))
    distortion = np.array([batch.variance, batch.complementary.real, batch.complementary.imag], float, order="C")
    settings = count, users, plan.trace_length, SOLVER_STEPS, batch.proper, plan.rate_profile
    return Task(*settings, distortion, data, np.empty(0), np.zeros(1))


def arena_size(plan: Plan, task: Task, guard: bool) -> int:
    """The doubles that the kernel takes, learnt by running it on no problems."""
    counter = arena.new(0, guard)
    _invoke(plan.entry, task._replace(problems=0), plan.settings, counter)
    if (size := 8 * counter[TAKEN]) > _MAX_ARENA_BYTES:
        raise InputError(f"max_nodes is too large for {task.users} users: the search would need {size / 1e9:.0f} GB")
    return int(counter[TAKEN])


def call(entry: Entry, task: Task, settings: tuple[Any, ...], memory: np.ndarray) -> None:
    """Run the kernel once, and check its use of the arena."""
    _invoke(entry, task, settings, memory)
    arena.check(memory)


def answers(results: np.ndarray, users: int) -> Answers:
    """Rows of results, taken apart."""
    trace_at = layout.DESIGN + 3 * users
    iterations, trace = results[:, layout.ITERATIONS].astype(int), results[:, trace_at:]
    trace[np.arange(trace.shape[1]) >= iterations[:, None]] = np.nan
    p, real, imaginary = results[:, layout.DESIGN : trace_at].reshape(-1, 3, users).transpose(1, 0, 2)
    status = results[:, layout.STATUS].astype(int)
    return Answers(p, real + 1j * imaginary, results[:, layout.BOUND], status, iterations, trace)


def _invoke(entry: Entry, *arguments: Any) -> None:
    cache.load(entry)(*signature.flatten(signature.parameters(entry), arguments))
