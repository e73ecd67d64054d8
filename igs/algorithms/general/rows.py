"""What the methods of this package share: who sends, and the run of a batch on threads."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.general.links import channel_of
from igs.algorithms.problems import Problems
from igs.algorithms.solver import Setup
from igs.kernels import cache, signature, threads
from igs.kernels.signature import Entry

Kernel = Callable[..., None]
RowSolver = Callable[[int, Kernel, np.ndarray], Answer]  # of the row, the kernel, and the flag that stops it
_CHUNKS_FOR_EACH_THREAD = 64  # enough to share the work evenly, and few enough to queue in no time


def audible_users(problems: Problems, row: int) -> np.ndarray:
    """Who has a budget and a direct link, (K,)."""
    return (problems.scenario.power > 0) & np.einsum("kkrt->krt", channel_of(problems, row)).any(axis=(1, 2))


def answer_of(
    problems: Problems, users: np.ndarray, p: np.ndarray, q: np.ndarray, status_code: int, trace: np.ndarray
) -> Answer:
    """One problem's answer, in which these users send p and q, as shares of their budgets. The others are silent."""
    answer, budgets = silence(problems, status_code, trace), problems.scenario.power[users, None, None]
    answer.design.p[0, users], answer.design.q[0, users] = budgets * p, budgets * q
    return answer


def silence(problems: Problems, status_code: int, trace: np.ndarray) -> Answer:
    """One problem's answer, in which nobody sends."""
    scenario = problems.scenario
    _, antennas = scenario.antennas or (1, 1)
    p, q = np.zeros((2, scenario.users, antennas, antennas), complex)
    return Answer.of_one(p, q, status_code, trace.tolist() or [np.nan])


def solve_rows(problems: Problems, setup: Setup, entry: Entry, solve_row: RowSolver) -> Answer:
    """Solve each problem by itself. The calling thread only waits, so that it hears Ctrl-C."""
    compiled, kinds, stop = cache.load(entry), signature.parameters(entry), np.zeros(1)
    count, workers = len(problems), setup.cores or threads.usable_cores()
    chunk = 1 + count // (workers * _CHUNKS_FOR_EACH_THREAD)

    def kernel(*arguments: object) -> None:
        compiled(*signature.flatten(kinds, arguments))

    def solve_chunk(start: int) -> list[Answer]:
        answers = []
        for row in range(start, min(start + chunk, count)):
            if not stop[0]:
                answers.append(solve_row(row, kernel, stop))
                advance(1)
        return answers

    with setup.progress(count) as advance, threads.pool(workers, stop) as each:
        answer = Answer.stacked(one for part in each(solve_chunk, range(0, count, chunk)) for one in part)
    design = answer.design if problems.scenario.antennas else answer.design.as_numbers()
    return replace(answer, design=design.made_feasible(problems.scenario))
