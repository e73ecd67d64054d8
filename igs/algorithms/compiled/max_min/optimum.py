"""OPT-IGS and OPT-PGS: branch and bound on the shapes of the interference covariances. See docs/theory/optimum.md."""

from concurrent.futures import ThreadPoolExecutor
from math import inf
from typing import NamedTuple

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch, layout
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import begin, ceiling, new_problem, objective, record, stopped
from igs.algorithms.compiled.core.starts import Starts, seeded_starts
from igs.algorithms.compiled.core.step import new_step
from igs.algorithms.compiled.max_min import rectangles, sector_search
from igs.algorithms.compiled.max_min.ascent import multistart, new_ascent
from igs.algorithms.compiled.max_min.cell import SIDES
from igs.algorithms.compiled.max_min.sector_search import LEVEL, ROUND
from igs.algorithms.status import CONVERGED, NODE_LIMIT
from igs.kernels import arena, threads
from igs.kernels.primitives import TAKEN, Floats, kernel, take

_ASCENT_STEPS = 500
_TRACE_LENGTH = 4096  # an entry for each generation of rectangles, or for each level proved
_CELLS_PER_THREAD = 128  # fewer are not worth a thread's start

# What a call of the kernel does: begin a problem, examine a share of a large round, or go on after that round.
BEGIN, EXAMINE, RESUME = range(3)


class Settings(NamedTuple):
    tolerance: float
    max_nodes: int
    starts: Starts
    board: Floats  # see `sector_search`
    duty: int = BEGIN
    share: int = 0
    shares: int = 1


def run(batch: Batch) -> Answer:
    options, users = dict(batch.options), batch.weights.shape[1]
    rate_profile, starts = options.pop("profile") == "rate", seeded_starts(batch, options.pop("starts"))
    plan = launch.KernelCall(
        entry, Settings(starts=starts, board=np.empty(0), **options), _TRACE_LENGTH, 1, inf, rate_profile
    )
    cores = batch.cores or threads.usable_cores()
    finished: list[None] = []  # a counter that threads can share

    def prove(task: Task, memory: np.ndarray) -> None:
        """One problem. The kernel hands back each large round, which gets the cores that no other problem needs."""
        settings = Settings(*plan.settings)._replace(board=np.empty(sector_search.board_size(users)))
        settings.board[ROUND] = 0
        launch.BoundKernel(entry, task, settings).run(task.data, task.results, memory)
        while settings.board[ROUND] and not task.stop[0]:
            spare = cores // (len(batch.weights) - len(finished))
            _examine(task, settings, max(min(spare, int(settings.board[ROUND]) // _CELLS_PER_THREAD), 1))
            memory[TAKEN] = 0  # the kernel takes the same blocks again, and finds its search in them
            launch.BoundKernel(entry, task, settings._replace(duty=RESUME)).run(task.data, task.results, memory)
        finished.append(None)

    return launch.answer_of(launch.result_rows(plan, batch, prove), batch)


def _examine(task: Task, settings: Settings, shares: int) -> None:
    def examine(share: int) -> None:
        call = launch.BoundKernel(entry, task, settings._replace(duty=EXAMINE, share=share, shares=shares, max_nodes=0))
        guard = arena.guarded()
        call.run(task.data, np.empty_like(task.results), arena.new(call.arena_size(guard), guard))

    with ThreadPoolExecutor(shares) as pool:
        others = pool.map(examine, range(1, shares))
        examine(0)
        list(others)


@kernel
def entry(task: Task, settings: Settings, arena: Floats) -> None:
    problem, board, users = new_problem(arena, task), settings.board, task.users
    ascent = new_ascent(arena, problem, _ASCENT_STEPS, min(1e-6, settings.tolerance / 100))
    gap = 0.999 * settings.tolerance  # leaves room for the rounding of the final objective
    search = sector_search.new_search(arena, problem, board, settings.max_nodes, gap)
    step, designs = new_step(arena, users, 0, ascent.step.free, 4, SIDES * users), take(arena, 6 * users)
    if task.problems == 0:
        return
    result = task.results if settings.duty == RESUME else begin(problem, 0)
    if settings.duty == EXAMINE:
        sector_search.examine(search, problem, settings.share, settings.shares)
        return

    proved = False
    if settings.duty == BEGIN:
        multistart(ascent, problem, settings.starts, result)
        result[layout.ITERATIONS], budget = 0, min(settings.max_nodes, rectangles.patience(problem))
        if budget:
            proved = rectangles.search(step, ascent, problem, gap, budget, search.ring, designs, result)
        if not proved:
            result[layout.ITERATIONS] = 0
            sector_search.open_root(search, problem, objective(problem, result + layout.DESIGN))
    while not proved and not stopped(problem):
        sector_search.next_round(search, ascent, problem, result)
        if board[ROUND] == 0:
            break
        if board[ROUND] >= 2 * _CELLS_PER_THREAD:
            return
        sector_search.examine(search, problem, 0, 1)

    best = objective(problem, result + layout.DESIGN)
    record(problem, result, best)
    result[layout.BOUND] = min(best + gap if proved else board[LEVEL], ceiling(problem))
    result[layout.STATUS] = CONVERGED if result[layout.BOUND] <= best + gap else NODE_LIMIT
