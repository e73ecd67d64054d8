"""The iteration: an infeasible-start path-following method with Nesterov–Todd scaling and Mehrotra's corrector."""

from math import inf

from igs.kernels.conic import cones, newton
from igs.kernels.conic.certificate import dual_bound
from igs.kernels.conic.dense import column_dot, row_dot
from igs.kernels.conic.program import Program, span
from igs.kernels.primitives import LaneArray, copy, kernel, lanes, larger, largest, root, size, total

OPTIMAL = 0  # the gap and the residuals are within the tolerance
INACCURATE = 1  # rounding stopped the progress; they are within LOOSE
INFEASIBLE = 2  # proved: no feasible point lies in the box
ENOUGH = 3  # x is feasible, and its objective is above what the caller asked for
FAILED = 4

LOOSE = 1e-4


@kernel
def start(program: Program, room: float, keep: float) -> None:
    """Begin at x = 0, with s and z at least `room` inside their cones. z keeps the share `keep` of its last value."""
    n = program.n
    for row in range(program.rows):
        program.s[row] = program.g[row * (n + 1) + n]
        program.z[row] = program.z[row] * keep if keep else lanes(0.0)
    for block in range(program.blocks):
        first, end = span(program, block)
        cones.push_inside(program.s, lanes(room), first, end)
        cones.push_inside(program.z, lanes(room), first, end)


@kernel
def start_scaled(program: Program) -> None:
    """Begin at x = 0, as far inside each cone as its rows can vary over the box. This suits any scaling."""
    n, reach = program.n, 0.0
    for j in range(n):
        reach += abs(program.c[j]) * _radius(program, j)
    reach = max(reach, 1.0)  # the multipliers price a violation, which a flat objective must not make free
    start(program, 0.0, 0.0)
    for block in range(program.blocks):
        first, end = span(program, block)
        extent = lanes(1e-100)
        for row in range(first, end):
            for j in range(n + 1):
                extent += size(program.g[row * (n + 1) + j]) * (_radius(program, j) if j < n else 1.0)
        program.s[first] += extent
        program.z[first] = reach / extent


@kernel
def solve(program: Program, tolerance: float, enough: float, steps: int) -> int:
    """Iterate from a start, leave the best point in `program.x`, and return the status.

    The tolerance is absolute, in the objective's units. `certificate.dual_bound` then gives a bound for any status.
    """
    return solve_roughly(program, tolerance, 0.0, enough, steps)


@kernel
def solve_roughly(program: Program, tolerance: float, share: float, enough: float, steps: int) -> int:
    """As `solve`, but an error below this share of a positive objective is small enough too."""
    n, rows, g, s, z = program.n, program.rows, program.g, program.s, program.z
    x, dual, value, residual = program.iterate, program.dual, program.value, program.residual
    for j in range(n):
        x[j] = program.x[j] = 0.0
    least, stalls = inf, 0

    for _ in range(steps):
        objective = farkas = dual_error = 0.0
        gaps, violations, constant = lanes(0.0), lanes(0.0), lanes(0.0)
        for row in range(rows):
            value[row] = row_dot(g + row * (n + 1), x, n) + g[row * (n + 1) + n]
            residual[row] = value[row] - s[row]
            gaps += s[row] * z[row]
            violations += size(residual[row] * z[row])
            constant += g[row * (n + 1) + n] * z[row]
        for j in range(n):
            pull = column_dot(g + j, n + 1, z, 1, rows)
            dual[j] = program.c[j] + pull
            objective += program.c[j] * x[j]
            farkas += pull * (program.high[j] if pull > 0 else program.low[j])
            dual_error += abs(dual[j]) * max(_radius(program, j), abs(x[j]))
        if farkas + total(constant) < 0 and dual_bound(program, 0.0) < 0:
            return INFEASIBLE
        if objective > enough and is_inside(program, value):
            copy(program.x, x, n)
            return ENOUGH
        gap = total(gaps)
        error = gap + total(violations) + dual_error
        if error < least:
            least, stalls = error, 0
            copy(program.x, x, n)
            if error <= tolerance or error < share * objective:
                return OPTIMAL
        else:
            stalls += 1
            if not error < inf or (stalls > 2 and least < LOOSE):
                break
        if not newton.advance(program, gap):
            break
    return INACCURATE if least < LOOSE else FAILED


@kernel
def _radius(program: Program, j: int) -> float:
    return max(abs(program.low[j]), abs(program.high[j]))


@kernel
def is_inside(program: Program, value: LaneArray) -> bool:
    outside = lanes(0.0)
    for block in range(program.blocks):
        first, end = span(program, block)
        outside = larger(outside, root(cones.tail_dot(value, value, first, end)) - value[first])
    return largest(outside) <= 0
