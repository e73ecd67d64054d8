"""The cone program that every method solves: maximise a margin t over steps d from a design x that stay feasible.

Constraint k is receiver k's, and the method writes it. Constraint K + k is |q_k| ≤ p_k, and 2K + k is p_k ≤ 1. Any
further inequalities follow. Only the entries `first` to `first + free − 1` of the design move. The variable t
comes after them, and then any of the method's own.
"""

from math import inf
from typing import NamedTuple

from igs.algorithms.compiled.core.problem import Problem, make_feasible, stopped
from igs.algorithms.compiled.core.stretch import stretch, unstretch
from igs.kernels.conic import solver
from igs.kernels.conic.program import Program, clear, new_program, row_of
from igs.kernels.primitives import WIDTH, Floats, copy, kernel, take

ACCURACY = 1e-9


class ConeProgram(NamedTuple):
    program: Program
    first: int
    free: int
    axes: Floats


@kernel
def new_step(arena: Floats, users: int, first: int, free: int, depth: int, inequalities: int) -> ConeProgram:
    program = new_program(arena, free + 1, 2 * users, depth, users + inequalities)
    return ConeProgram(program, first, free, take(arena, 3 * users))


@kernel
def frame(step: ConeProgram, users: int, x: Floats) -> None:
    """Start a program afresh, with its objective and the feasible set."""
    program, free = step.program, step.free
    clear(program)
    for j in range(program.n):
        program.c[j], program.low[j], program.high[j] = 1.0 if j == free else 0.0, -2.0, 2.0
    for k in range(users):
        for part in range(3):
            row, j = row_of(program, users + k, part), part * users + k - step.first
            row[WIDTH * program.n] = x[part * users + k]
            if 0 <= j < free:
                row[WIDTH * j] = 1.0
        if step.first == 0:
            row = row_of(program, 2 * users + k, 0)
            row[WIDTH * k], row[WIDTH * program.n] = -1.0, 1 - x[k]


@kernel
def write(step: ConeProgram, constraint: int, index: int, constant: float, margin: float) -> Floats:
    """Set a row's constant and its coefficient of t, and return the row."""
    row = row_of(step.program, constraint, index)
    row[WIDTH * step.free], row[WIDTH * step.program.n] = margin, constant
    return row


@kernel
def add(step: ConeProgram, row: Floats, factor: float, coefficients: Floats) -> None:
    """Add factor·(coefficients·d) to a row."""
    for j in range(step.free):
        row[WIDTH * j] += factor * coefficients[step.first + j]


@kernel
def bound_squares(step: ConeProgram, constraint: int, constant: float, margin: float) -> None:
    """Finish a constraint "the squares of rows 2, 3, … sum to at most s", with s = constant + (row 0)·d + margin·t.

    As a cone this is ‖(s − ¼, rows)‖ ≤ s + ¼.
    """
    head, second = (
        write(step, constraint, 0, constant + 0.25, margin),
        write(step, constraint, 1, constant - 0.25, margin),
    )
    for j in range(step.free):
        second[WIDTH * j] = head[WIDTH * j]


@kernel
def advance(step: ConeProgram, problem: Problem, x: Floats, moved: Floats, warm: bool) -> bool:
    """Solve the program and put the feasible design x + d in `moved`. Return False if the solver failed.

    A warm start reuses the last multipliers. If it fails, two cold starts follow. After a signal, all fail at once.
    """
    program, users, status = step.program, problem.users, solver.FAILED
    if step.free == 3 * users:
        stretch(program, users, x, step.axes)
    for attempt in range(0 if warm else 1, 3):
        if attempt < 2:
            solver.start(program, 0.3 if attempt else 0.001, 0.0 if attempt else 1.0)
        else:
            solver.start_scaled(program)
        status = solver.solve(program, ACCURACY, inf, 0 if stopped(problem) else problem.task.solver_steps)
        if status <= solver.INACCURATE:
            break
    if step.free == 3 * users:
        unstretch(program.x, users, step.axes)
    move(step, users, x, 1.0, moved)
    return status <= solver.INACCURATE


@kernel
def move(step: ConeProgram, users: int, x: Floats, length: float, moved: Floats) -> None:
    """The feasible design at x + length·d."""
    copy(moved, x, 3 * users)
    for j in range(step.free):
        moved[step.first + j] += length * step.program.x[j]
    make_feasible(moved, users)
