"""Run a compiled method over a batch, in chunks, on threads."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np

from igs.algorithms.batch import Answers, Batch, stack_traces
from igs.algorithms.compiled import layout
from igs.errors import InputError
from igs.native import cache

_GENERATIONS = 4096  # the search's trace has an entry for each generation of cells
_MAX_ARENA_BYTES = 8e9
_ALIGNMENT = 64


def run(module: str, batch: Batch, solver_steps: int = 60) -> Answers:
    """The answers of the kernel in `module`. `solver_steps` limits each cone solve."""
    entry, options = cache.load(module), batch.options
    count, users = batch.weights.shape
    numbers = _numbers(batch, solver_steps)
    channel = batch.channel.reshape(count, -1)
    data = np.ascontiguousarray(np.concatenate([channel.real, channel.imag, batch.weights], axis=1))
    trace_at = layout.DESIGN + 3 * users

    needed = np.zeros(1)
    entry(numbers.ctypes.data, None, None, needed.ctypes.data)
    arena_bytes = 8 * int(needed[0]) + 2 * _ALIGNMENT
    if arena_bytes > _MAX_ARENA_BYTES:
        raise InputError(f"max_nodes is too large for {users} users: the search would need {arena_bytes / 1e9:.0f} GB")

    # A chunk lasts well under a second, so that Ctrl-C is heard and the threads share the work evenly.
    chunk = 1 if "max_nodes" in options else max(1, (32 if "starts" in options else 1024) // users**2)

    def solve_chunk(start: int) -> np.ndarray:
        rows, own = data[start : start + chunk], numbers.copy()
        own[layout.COUNT] = len(rows)
        results = np.empty((len(rows), trace_at + int(own[layout.TRACE_LENGTH])))
        memory = np.empty(arena_bytes, np.uint8)
        arena = memory[-memory.ctypes.data % _ALIGNMENT :]
        arena[:8] = 0
        entry(own.ctypes.data, rows.ctypes.data, results.ctypes.data, arena.ctypes.data)
        return results[:, : trace_at + int(results[:, layout.ITERATIONS].max())].copy()

    starts = range(0, count, chunk)
    threads = min(batch.cores or _usable_cores(), len(starts))
    if threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            results = stack_traces(pool.map(solve_chunk, starts))
    else:
        results = stack_traces(map(solve_chunk, starts))

    iterations, trace = results[:, layout.ITERATIONS].astype(int), results[:, trace_at:]
    trace[np.arange(trace.shape[1]) >= iterations[:, None]] = np.nan
    p, real, imaginary = results[:, layout.DESIGN : trace_at].reshape(count, 3, users).transpose(1, 0, 2)
    status = results[:, layout.STATUS].astype(int)
    return Answers(p, real + 1j * imaginary, results[:, layout.BOUND], status, iterations, trace)


def _numbers(batch: Batch, solver_steps: int) -> np.ndarray:
    options, users = batch.options, batch.weights.shape[1]
    settings = np.zeros(layout.SETTINGS)
    for name in ("tolerance", "max_iterations", "max_inner_iterations", "starts", "max_nodes"):
        settings[getattr(layout, name.upper())] = options.get(name, 0)
    settings[layout.USERS], settings[layout.PROPER], settings[layout.SOLVER_STEPS] = users, batch.proper, solver_steps
    settings[layout.TRACE_LENGTH] = _GENERATIONS if "max_nodes" in options else options.get("max_iterations", 1)
    settings[layout.START_ZERO] = options.get("start") == "zero"
    settings[layout.RATE_PROFILE] = options.get("profile") == "rate"
    starts = _starts(batch.seed, users, options["starts"]) if "starts" in options else ()
    parts = batch.variance, batch.complementary.real, batch.complementary.imag, starts
    return np.concatenate([settings, *map(np.ravel, parts)])


@lru_cache(maxsize=8)
def _starts(seed: int, users: int, count: int) -> np.ndarray:
    """For each start and user, an exponent for the PGS power, then q/p. More starts extend fewer."""
    share, size, turn = np.random.default_rng(seed).random((count, 3, users)).transpose(1, 0, 2)
    size, angle = np.minimum(0.5 + size, 1), 2 * np.pi * turn
    return np.hstack([share, size * np.cos(angle), size * np.sin(angle)])


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
