"""Entries that let a test call the cone solver and look at a cell's rows."""

from functools import cache
from math import inf

import numba
import numpy as np

from igs.algorithms.batch import Batch
from igs.algorithms.compiled import cell, launch, step
from igs.algorithms.compiled.problem import begin, new_problem
from igs.conic import certificate, solver
from igs.conic.program import clear, new_program, row_of
from igs.native.primitives import WIDTH, kernel, take

SIGNATURE = numba.void(*[numba.types.CPointer(numba.float64)] * 4)


@kernel
def _solve(numbers, data, results, arena):
    n, cones, depth, inequalities = int(numbers[0]), int(numbers[1]), int(numbers[2]), int(numbers[3])
    program, at = new_program(arena, n, cones, depth, inequalities), 3 * n
    clear(program)
    for j in range(n):
        program.c[j], program.low[j], program.high[j] = data[j], data[n + j], data[2 * n + j]
    for constraint in range(cones + inequalities):
        for row in range(depth if constraint < cones else 1):
            for j in range(n + 1):
                row_of(program, constraint, row)[WIDTH * j] = data[at]
                at += 1
    solver.start_scaled(program)
    results[0] = solver.solve(program, numbers[4], inf, int(numbers[5]))
    results[1] = certificate.dual_bound(program, 1.0)
    for j in range(n):
        results[2 + j] = program.x[j]


@kernel
def _cell(numbers, data, results, arena):
    """`results` brings the level and a cell, and takes back the root cell and that cell's rows."""
    problem = new_problem(arena, numbers)
    users = problem.users
    begin(problem, data, take(arena, 10_000), 0)
    relaxed, origin = step.new_step(arena, users, 0, 3 * users, 4, 4 * users), take(arena, 3 * users)
    cell.relax(relaxed, problem, results + 1, results[0], origin)
    cell.root_cell(problem, results + 1, False)
    at = 1 + 4 * users
    for constraint in range(7 * users):
        for row in range(4):
            for j in range(3 * users + 2):
                if row == 0 or constraint < 2 * users:
                    results[at] = row_of(relaxed.program, constraint, row)[WIDTH * j]
                at += 1


@cache
def _compiled(entry):
    return numba.cfunc(SIGNATURE)(lambda numbers, data, results, arena: entry(numbers, data, results, arena))


def _call(entry, numbers, data, results):
    memory = np.zeros(100_000)
    arrays = np.array(numbers, float), np.array(data, float), results, memory[-memory.ctypes.data % 64 // 8 :]
    function = _compiled(entry).ctypes
    function(*(array.ctypes.data_as(function.argtypes[0]) for array in arrays))
    return results


def maximise(c, cones, lines, box, tolerance=1e-8, steps=60):
    """The status, the dual bound and x. `cones` is (count, depth, n + 1) and `lines` is (count, n + 1)."""
    numbers = len(c), *cones.shape[:2], len(lines), tolerance, steps
    results = _call(_solve, numbers, [*c, *-box, *box, *cones.flat, *lines.flat], np.zeros(2 + len(c)))
    return int(results[0]), results[1], results[2:]


def batch_of(scenario, alpha, options, proper=False):
    channel = scenario.channel * np.sqrt(scenario.power[:, None] / scenario.noise)
    weights = (alpha / alpha.max())[None]
    return Batch(channel[None], scenario.hwd_variance, scenario.hwd_complementary, weights, options, 0, proper, 1)


def cell_rows(scenario, alpha, sides, level):
    """The root cell, (K, 4), and the rows of the cell `sides` at `level`, (7K, 4, 3K + 2)."""
    batch, users = batch_of(scenario, alpha, {}), scenario.users
    results = np.concatenate([[level], sides.flat, np.zeros(28 * users * (3 * users + 2))])
    data = [*batch.channel.real.flat, *batch.channel.imag.flat, *batch.weights.flat]
    _call(_cell, launch._numbers(batch, 60), data, results)
    return results[1 : 1 + 4 * users].reshape(users, 4), results[1 + 4 * users :].reshape(7 * users, 4, -1)
