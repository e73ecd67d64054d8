"""What the methods of this package share: who sends, and the run of a batch on threads."""

from collections.abc import Callable

import numpy as np

from igs.algorithms.general.problems import Answer, Answers, Problems
from igs.algorithms.status import statuses_of
from igs.kernels import cache, signature, threads
from igs.kernels.signature import Entry

Kernel = Callable[..., None]
RowSolver = Callable[[int, Kernel, np.ndarray], Answer]  # of the row, the kernel, and the flag that stops it
_CHUNKS_FOR_EACH_THREAD = 64  # enough to share the work evenly, and few enough to queue in no time


def audible_users(problems: Problems, row: int) -> np.ndarray:
    """Who has a budget and a direct link, (K,)."""
    return (problems.power > 0) & np.einsum("kkrt->krt", problems.channel[row]).any(axis=(1, 2))


def answer_of(
    problems: Problems, users: np.ndarray, p: np.ndarray, q: np.ndarray, status: int, trace: np.ndarray
) -> Answer:
    """The answer in which these users send p and q, given as shares of their budgets, and the others are silent."""
    answer, budgets = silence(problems, status, trace), problems.power[users, None, None]
    answer.p[users], answer.q[users] = budgets * p, budgets * q
    return answer


def silence(problems: Problems, status: int, trace: np.ndarray) -> Answer:
    """The answer in which nobody sends."""
    _, users, _, _, antennas = problems.channel.shape
    p, q = np.zeros((2, users, antennas, antennas), complex)
    return Answer(p, q, status, trace)


def solve_rows(problems: Problems, entry: Entry, solve_row: RowSolver, cores: int | None) -> Answers:
    """Solve each problem by itself. The calling thread only waits, so that it hears Ctrl-C."""
    compiled, kinds, stop = cache.load(entry), signature.parameters(entry), np.zeros(1)
    count, workers = len(problems.channel), cores or threads.usable_cores()
    chunk = 1 + count // (workers * _CHUNKS_FOR_EACH_THREAD)

    def kernel(*arguments: object) -> None:
        compiled(*signature.flatten(kinds, arguments))

    def solve_chunk(start: int) -> list[Answer]:
        return [solve_row(row, kernel, stop) for row in range(start, min(start + chunk, count)) if not stop[0]]

    with threads.pool(workers, stop) as each:
        return stacked([answer for part in each(solve_chunk, range(0, count, chunk)) for answer in part])


def stacked(answers: list[Answer]) -> Answers:
    """The answers of a batch, from those of its problems."""
    iterations = np.array([len(answer.trace) for answer in answers])
    trace = np.full((len(answers), max(iterations.max(), 1)), np.nan)
    for row, answer in enumerate(answers):
        trace[row, : len(answer.trace)] = answer.trace
    p, q = np.array([answer.p for answer in answers]), np.array([answer.q for answer in answers])
    return Answers(p, q, statuses_of(np.array([answer.status for answer in answers])), iterations, trace)
