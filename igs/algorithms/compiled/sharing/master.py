"""The best shares for a list of designs, and the prices that say which design to add.

    maximise γ  subject to  Σ_l τ_l·R_k(l) ≥ a_k·γ,   Σ_l τ_l·p_k(l) ≤ budget,   Σ_l τ_l ≤ 1

The rest of the time is silence. γ is counted in units of TDMA's, and each column is divided by its largest entry.
"""

from math import inf
from typing import NamedTuple

from igs.algorithms.compiled.core.problem import Problem
from igs.algorithms.compiled.priced.goal import Goal, rate
from igs.algorithms.compiled.sharing import simplex
from igs.algorithms.compiled.sharing.simplex import Simplex, new_simplex
from igs.algorithms.compiled.sharing.slots import clear_slots, slot
from igs.kernels.primitives import Floats, copy, kernel, take

UNIT, REACHED = range(2)  # TDMA's objective, and that of the best schedule so far, in nats


class Master(NamedTuple):
    users: int
    budget: float
    program: Simplex
    designs: Floats  # one for each column
    levels: Floats


@kernel
def new_master(arena: Floats, users: int, budget: float) -> Master:
    capacity = 64 * users
    program = new_simplex(arena, 2 * users + 1, capacity)
    return Master(users, budget, program, take(arena, 3 * users * capacity), take(arena, 2))


@kernel
def begin_master(master: Master, tdma: float) -> None:
    """Start with no design."""
    master.levels[UNIT], master.levels[REACHED] = max(tdma, 1e-300), tdma
    simplex.reset(master.program, master.users)
    simplex.next_place(master.program)
    for i in range(master.program.rows):
        master.program.columns[i] = 1.0 if i < master.users else 0.0


@kernel
def add_design(master: Master, problem: Problem, x: Floats) -> None:
    users, place = master.users, simplex.next_place(master.program)
    column, largest = master.program.columns + place * master.program.rows, 1.0
    copy(master.designs + 3 * users * place, x, 3 * users)
    for k in range(users):
        column[k] = -min(rate(problem, k, x) / master.levels[UNIT] / problem.weights[k], 1e300)
        column[users + k] = x[k] / master.budget if master.budget < 1 else 0.0  # at a peak of 1 it cannot bind
        largest = max(largest, -column[k], column[users + k])
    column[2 * users] = 1.0
    for i in range(2 * users + 1):
        column[i] /= largest


@kernel
def design_in_use(master: Master, row: int) -> tuple[float, Floats]:
    """The share and the design of a row of the basis. The share is 0 if that row holds no design."""
    program, place = master.program, int(master.program.basis[row])
    if place <= 0:
        return 0.0, master.designs
    return program.values[row] * program.columns[
        (place + 1) * program.rows - 1
    ], master.designs + 3 * master.users * place


@kernel
def share_out(master: Master, problem: Problem, result: Floats) -> None:
    """Solve the program. Put its schedule in `result` if, made exactly feasible, it is the best so far."""
    users, rows = master.users, master.program.rows
    simplex.solve(master.program)
    time, used = 0.0, 0
    for row in range(rows):
        time += design_in_use(master, row)[0]
    overrun, reached = max(time, 1.0), inf
    for k in range(users):
        mean_rate = mean_power = 0.0
        for row in range(rows):
            share, x = design_in_use(master, row)
            if share > 0:
                mean_rate, mean_power = mean_rate + share * rate(problem, k, x), mean_power + share * x[k]
        overrun, reached = max(overrun, mean_power / master.budget), min(reached, mean_rate / problem.weights[k])
    if reached / overrun > master.levels[REACHED] * (1 + 1e-12):
        master.levels[REACHED] = reached / overrun
        clear_slots(result, users)
        for row in range(rows):
            share, x = design_in_use(master, row)
            if share > 0:
                slot(result, users, used)[0] = share / overrun
                copy(slot(result, users, used) + 1, x, 3 * users)
                used += 1
        if time / overrun < 1 - 1e-11 and used < rows:
            slot(result, users, used)[0] = 1 - time / overrun


@kernel
def set_prices(master: Master, problem: Problem, goal: Goal) -> float:
    """Make the duals the goal's weights w and prices c, with w·a = 1. Return c·budget."""
    users, duals, total, spent = master.users, master.program.duals, 0.0, 0.0
    for k in range(users):
        goal.weights[k] = duals[k] if duals[k] > 0 else 0.0
        total += goal.weights[k]
    for k in range(users):
        usable = 0 < total < inf
        goal.weights[k] = (goal.weights[k] / total if usable else 1 / users) / problem.weights[k]
        paid = duals[users + k] / total * master.levels[UNIT] if usable and 1e-12 < duals[users + k] < inf else 0.0
        goal.prices[k] = paid / master.budget
        spent += paid
    return spent
