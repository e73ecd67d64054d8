"""The search over sectors. It proves a high level first, then lower and lower ones, down to the incumbent's.

It works in rounds, whose cells threads can share. A round's size depends only on the search so far, and its results are
read in order, so the answer is the same whoever examines the cells.
"""

from math import inf, log
from typing import NamedTuple

from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.problem import Problem, ceiling, objective, record, stopped
from igs.algorithms.compiled.core.step import ACCURACY, ConeProgram, move
from igs.algorithms.compiled.max_min.ascent import Ascent, climb
from igs.algorithms.compiled.max_min.blame import worst_side
from igs.algorithms.compiled.max_min.cell import SIDES
from igs.algorithms.compiled.max_min.sector import middle, new_relaxation, relax, root_sector
from igs.kernels.conic import solver
from igs.kernels.primitives import Floats, copy, kernel, take

LARGEST_ROUND = 8192
_ROUGHLY = 0.8  # an open cell's solve only has to show where to split, so it ends at this relative error

# The board is what threads share: this header, then a slot for each cell of the round.
(
    ROUND,  # the cells of this round
    BEST,  # the incumbent's objective
    LEVEL,  # the level being proved
    SETTLING,  # whether the budget is spent
    EXAMINED,  # the cells so far
    HEAD,  # the ring holds the cells from HEAD up to TAIL
    TAIL,
    PENDING,  # those of them that are not proved at LEVEL
    FORMER,  # the cells that it held when LEVEL was set
    STRIDE,  # how many times the last level halved the gap
    HEADER,
) = range(11)

# A cell in the ring is a level that its designs are proved not to pass, then its sector. A slot adds the
# relaxation's design, and the place at which to split.
PROVED, SECTOR = range(2)


def board_size(users: int) -> int:
    return HEADER + LARGEST_ROUND * slot_size(users)


@kernel
def slot_size(users: int) -> int:
    return SECTOR + (SIDES + 3) * users + 1


class Search(NamedTuple):
    step: ConeProgram
    board: Floats
    ring: Floats
    max_nodes: int
    gap: float
    origin: Floats


@kernel
def new_search(arena: Floats, problem: Problem, board: Floats, max_nodes: int, gap: float) -> Search:
    """It ends at a level `gap` above the incumbent. Each cell that is examined adds at most one to the ring."""
    ring, origin = take(arena, (max_nodes + 2) * (SECTOR + SIDES * problem.users)), take(arena, 3 * problem.users)
    return Search(new_relaxation(arena, problem), board, ring, max_nodes, gap, origin)


@kernel
def open_root(search: Search, problem: Problem, best: float) -> None:
    """Begin with an incumbent whose objective is `best`. `next_round` then lays out the root."""
    board, top = search.board, ceiling(problem)
    for index in range(HEADER):
        board[index] = 0.0
    board[BEST], board[LEVEL], board[TAIL], board[FORMER] = best, top, 1, 1
    board[STRIDE] = 100 if problem.users == 2 else 2  # two users need so few cells that levels between only add work
    search.ring[PROVED] = top
    root_sector(problem, search.ring + SECTOR)


@kernel
def examine(search: Search, problem: Problem, first: int, stride: int) -> None:
    """Examine every `stride`th cell of the round, from the `first`."""
    board, users, step = search.board, problem.users, search.step
    for j in range(3 * users):
        search.origin[j] = 0.0
    for index in range(first, int(board[ROUND]), stride):
        if stopped(problem):
            return
        slot = board + (HEADER + index * slot_size(users))
        cell, x, level = slot + SECTOR, slot + (SECTOR + SIDES * users), board[LEVEL]
        if board[SETTLING]:
            slot[PROVED] = _closing_level(search, problem, cell, slot[PROVED])
        elif _closes(search, problem, cell, level, inf):
            slot[PROVED] = level
        else:
            move(step, users, search.origin, 1.0, x)
            x[3 * users] = worst_side(step, problem, cell, x, level)


@kernel
def _closes(search: Search, problem: Problem, cell: Floats, level: float, enough: float) -> bool:
    """Whether it is proved that no design of the cell reaches the level."""
    program = search.step.program
    relax(search.step, problem, cell, level, search.origin)
    solver.start(program, 0.1, 0.0)
    status = solver.solve_roughly(program, ACCURACY, _ROUGHLY, enough, problem.task.solver_steps)
    return status == solver.INFEASIBLE


@kernel
def _closing_level(search: Search, problem: Problem, cell: Floats, high: float) -> float:
    """The board's level if that closes the cell, and otherwise the least one that does, to 0.2% of the gap."""
    low = search.board[LEVEL]
    if _closes(search, problem, cell, low, 0.0):
        return low
    while high - low > 0.002 * (high - search.board[BEST]):
        level = (low + high) / 2
        if _closes(search, problem, cell, level, 0.0):
            high = level
        else:
            low = level
    return high


@kernel
def next_round(search: Search, ascent: Ascent, problem: Problem, result: Floats) -> None:
    """Take in the examined round, and lay out the next one. It has no cells if the search is over."""
    board, size = search.board, slot_size(problem.users)
    if board[SETTLING]:
        for index in range(int(board[ROUND])):
            board[LEVEL] = max(board[LEVEL], board[HEADER + index * size + PROVED])
        _lay_out(search, problem, min(2 * int(board[ROUND]), LARGEST_ROUND))
        return
    _take_in(search, ascent, problem, result)
    if board[PENDING] == 0:
        record(problem, result, board[BEST])
        _lower_level(search)
    budget = search.max_nodes - int(board[EXAMINED])
    board[SETTLING] = budget == 0
    _lay_out(search, problem, min(max(budget, 1), LARGEST_ROUND))


@kernel
def _take_in(search: Search, ascent: Ascent, problem: Problem, result: Floats) -> None:
    """Put the round's cells back in the ring, halved unless they are proved, and climb from any better design."""
    board, users = search.board, problem.users
    for index in range(int(board[ROUND])):
        slot = board + (HEADER + index * slot_size(users))
        x = slot + (SECTOR + SIDES * users)
        if slot[PROVED] <= board[LEVEL]:
            _push(search, users, slot)
            continue
        place = int(x[3 * users])
        for half in range(2):
            _push(search, users, slot)[SECTOR + place + half] = middle(slot + SECTOR, place)
        board[PENDING] += 2
        if objective(problem, x) > board[BEST]:
            board[BEST] = climb(ascent, problem, x)[0]
            copy(result + layout.DESIGN, x, 3 * users)
    board[EXAMINED] += board[ROUND]
    board[LEVEL] = max(board[LEVEL], board[BEST] + search.gap)


@kernel
def _lower_level(search: Search) -> None:
    """Choose the next level so that proving it should about double the number of cells."""
    board = search.board
    cells = board[TAIL] - board[HEAD]
    if board[LEVEL] > board[BEST] + search.gap:
        growth = log(cells / board[FORMER]) + 1e-9
        board[STRIDE] = max(board[STRIDE] * min(max(log(2.0) / growth, 0.5), 2.0), 0.05)
        gap = (board[LEVEL] - board[BEST]) / 2.0 ** board[STRIDE]
        board[LEVEL] = board[BEST] + (gap if gap > 1.5 * search.gap else search.gap)
        board[PENDING] = board[FORMER] = cells


@kernel
def _lay_out(search: Search, problem: Problem, most: int) -> None:
    """Move up to `most` pending cells to the board. Those that need no proof at this level go round the ring."""
    board, users, count = search.board, problem.users, 0
    width = SECTOR + SIDES * users
    for _ in range(int(board[TAIL] - board[HEAD])):
        if count == most:
            break
        cell = search.ring + int(board[HEAD]) % (search.max_nodes + 2) * width
        board[HEAD] += 1
        if cell[PROVED] > board[LEVEL]:
            copy(board + (HEADER + count * slot_size(users)), cell, width)
            count += 1
        elif not board[SETTLING] and cell[PROVED] > board[BEST] + search.gap:
            _push(search, users, cell)
    board[ROUND] = count
    board[PENDING] -= count


@kernel
def _push(search: Search, users: int, cell: Floats) -> Floats:
    width = SECTOR + SIDES * users
    last = search.ring + int(search.board[TAIL]) % (search.max_nodes + 2) * width
    copy(last, cell, width)
    search.board[TAIL] += 1
    return last
