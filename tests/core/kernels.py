"""Kernels that let a test call the cone solver and look at a cell's rows."""

from math import inf

import numpy as np

from igs.algorithms.batch import Batch
from igs.algorithms.compiled.core import launch, step
from igs.algorithms.compiled.core.layout import Task
from igs.algorithms.compiled.core.problem import begin, new_problem
from igs.algorithms.compiled.max_min import cell, sector
from igs.kernels import arena, cache, signature
from igs.kernels.conic import certificate, solver
from igs.kernels.conic.program import clear, new_program, row_of
from igs.kernels.primitives import WIDTH, Floats, kernel, take


def call(entry, *arguments):
    """Run a kernel whose last parameter is an arena, and watch the ends of its blocks."""
    memory = arena.new(30_000, guard=True)
    cache.load(entry)(*signature.flatten(signature.parameters(entry), (*arguments, memory)))
    arena.check(memory)


@kernel
def _solve(n: int, cones: int, depth: int, lines: int, steps: int, data: Floats, results: Floats, arena: Floats):
    """`results` brings the tolerance."""
    program, at = new_program(arena, n, cones, depth, lines), 3 * n
    clear(program)
    for j in range(n):
        program.c[j], program.low[j], program.high[j] = data[j], data[n + j], data[2 * n + j]
    for constraint in range(cones + lines):
        for row in range(depth if constraint < cones else 1):
            for j in range(n + 1):
                row_of(program, constraint, row)[WIDTH * j] = data[at]
                at += 1
    solver.start_scaled(program)
    results[0] = solver.solve(program, results[0], inf, steps)
    results[1] = certificate.dual_bound(program, 1.0)
    for j in range(n):
        results[2 + j] = program.x[j]


@kernel
def _cell(task: Task, level: float, sides: Floats, rows: Floats, arena: Floats):
    """Write the rows of the cell `sides`, and then put the root cell in its place."""
    problem, users, at = new_problem(arena, task), task.users, 0
    begin(problem, 0)
    relaxed, origin = step.new_step(arena, users, 0, 3 * users, 4, 4 * users), take(arena, 3 * users)
    for j in range(3 * users):
        origin[j] = 0.0
    cell.relax(relaxed, problem, sides, level, origin)
    cell.root_cell(problem, sides, False)
    for constraint in range(7 * users):
        for row in range(4):
            for j in range(3 * users + 2):
                if row == 0 or constraint < 2 * users:
                    rows[at] = row_of(relaxed.program, constraint, row)[WIDTH * j]
                at += 1


@kernel
def _sector(task: Task, level: float, sides: Floats, rows: Floats, arena: Floats):
    """As `_cell`, for a sector."""
    problem, users = new_problem(arena, task), task.users
    begin(problem, 0)
    relaxed, origin = sector.new_relaxation(arena, problem), take(arena, 3 * users)
    for j in range(3 * users):
        origin[j] = 0.0
    sector.relax(relaxed, problem, sides, level, origin)
    sector.root_sector(problem, sides)
    width = relaxed.program.n + 1
    for constraint in range(9 * users):
        for row in range(4 if constraint < 2 * users else 1):
            for j in range(width):
                rows[(4 * constraint + row) * width + j] = row_of(relaxed.program, constraint, row)[WIDTH * j]


def maximise(c, cones, lines, box, tolerance=1e-8, steps=60):
    """The status, the dual bound and x. `cones` is (count, depth, n + 1) and `lines` is (count, n + 1)."""
    data, results = np.array([*c, *-box, *box, *cones.flat, *lines.flat], float), np.full(2 + len(c), float(tolerance))
    call(_solve, len(c), *cones.shape[:2], len(lines), steps, data, results)
    return int(results[0]), results[1], results[2:]


def batch_of(scenario, alpha, options, proper=False):
    channel = scenario.channel * np.sqrt(scenario.power[:, None] / scenario.noise)
    weights = (alpha / alpha.max())[None]
    return Batch(channel[None], scenario.hwd_variance, scenario.hwd_complementary, weights, options, 0, proper, 1)


def cell_rows(scenario, alpha, sides, level):
    """The root cell, (K, 4), and the rows of the cell `sides` at `level`, (7K, 4, 3K + 2)."""
    task = launch.new_task(launch.KernelCall(_cell, (), 0, 1, 0), batch_of(scenario, alpha, {}))
    sides, rows = np.array(sides, float, order="C"), np.zeros((7 * task.users, 4, 3 * task.users + 2))
    call(_cell, task._replace(results=np.zeros(100)), level, sides, rows)
    return sides, rows


def sector_rows(scenario, alpha, sides, level, proper=False):
    """The root sector, (K, 4), and the rows of `sides` at `level`. The columns are the design, t, λ and 1."""
    task = launch.new_task(launch.KernelCall(_sector, (), 0, 1, 0), batch_of(scenario, alpha, {}, proper))
    width = (2 if proper else 4) * task.users + 2
    sides, rows = np.array(sides, float, order="C"), np.zeros((9 * task.users, 4, width))
    call(_sector, task._replace(results=np.zeros(100)), level, sides, rows)
    return sides, rows
