"""The iteration: an infeasible-start path-following method with Nesterov–Todd scaling and Mehrotra's corrector."""

from math import inf

from igs.conic import cones
from igs.conic.certificate import dual_bound
from igs.conic.dense import factor, substitute
from igs.conic.program import Program, span
from igs.native.primitives import WIDTH, Floats, LaneArray, copy, kernel, lanes, larger, largest, root, size, total

OPTIMAL = 0  # the gap and the residuals are within the tolerance
INACCURATE = 1  # rounding stopped the progress; they are within LOOSE
INFEASIBLE = 2  # proved: no feasible point lies in the box
ENOUGH = 3  # x is feasible, and its objective is above what the caller asked for
FAILED = 4

LOOSE = 1e-4
STEPS = 60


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
    n, reach = program.n, 1e-300
    for j in range(n):
        reach += abs(program.c[j]) * _radius(program, j)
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
    if program.n == 7 and program.blocks == 1 and program.depth == 5:
        return _iterate(program, tolerance, enough, steps)
    return _iterate(program, tolerance, enough, steps)


@kernel
def _radius(program: Program, j: int) -> float:
    return max(abs(program.low[j]), abs(program.high[j]))


@kernel
def _iterate(program: Program, tolerance: float, enough: float, steps: int) -> int:
    n, rows, g, s, z = program.n, program.rows, program.g, program.s, program.z
    x, dx, dual, normal = (
        program.dense,
        program.dense + (n + 1),
        program.dense + 2 * (n + 1),
        program.dense + 3 * (n + 1),
    )
    value, residual, w, mid, v = (
        program.scratch,
        program.scratch + rows,
        program.scratch + 2 * rows,
        program.scratch + 3 * rows,
        program.scratch + 4 * rows,
    )
    ds, dz, scaled_residual = program.scratch + 5 * rows, program.scratch + 6 * rows, program.scratch + 7 * rows
    scaled = program.scratch + 8 * rows
    factors = scaled + rows * (n + 1)
    for j in range(n):
        x[j] = program.x[j] = 0.0
    least, stalls = inf, 0

    for _ in range(steps):
        objective = farkas = dual_error = 0.0
        gaps, violations, constant = lanes(0.0), lanes(0.0), lanes(0.0)
        for row in range(rows):
            value[row] = _row_dot(g + row * (n + 1), x, n) + g[row * (n + 1) + n]
            residual[row] = value[row] - s[row]
            gaps += s[row] * z[row]
            violations += size(residual[row] * z[row])
            constant += g[row * (n + 1) + n] * z[row]
        for j in range(n):
            pull = _column_dot(g + j, n + 1, z, 1, rows)
            dual[j] = program.c[j] + pull
            objective += program.c[j] * x[j]
            farkas += pull * (program.high[j] if pull > 0 else program.low[j])
            dual_error += abs(dual[j]) * max(_radius(program, j), abs(x[j]))
        if farkas + total(constant) < 0 and dual_bound(program, 0.0) < 0:
            return INFEASIBLE
        if objective > enough and _inside(program, value):
            copy(program.x, x, n)
            return ENOUGH
        gap = total(gaps)
        error = gap + total(violations) + dual_error
        if error < least:
            least, stalls = error, 0
            copy(program.x, x, n)
            if error <= tolerance:
                return OPTIMAL
        else:
            stalls += 1
            if not error < inf or (stalls > 2 and least < LOOSE):
                break

        for block in range(program.blocks):
            first, end = span(program, block)
            own = factors + 3 * block
            cones.scale(s, z, w, mid, own, first, end)
            cones.unscale(scaled_residual, residual, 1, w, own, first, end)
            for j in range(n):
                cones.unscale(scaled + j, g + j, n + 1, w, own, first, end)
            for row in range(first, end):
                v[row] = 0.0 - own[1] * mid[row]
        for i in range(n):
            for j in range(i + 1):
                normal[i * n + j] = _column_dot(scaled + i, n + 1, scaled + j, n + 1, rows)
        factor(normal, n)

        length = 0.0
        for corrector in range(2):
            for row in range(rows):
                ds[row] = v[row] - scaled_residual[row]
            for j in range(n):
                dx[j] = dual[j] + _column_dot(scaled + j, n + 1, ds, 1, rows)
            substitute(normal, dx, n)
            for row in range(rows):
                ds[row] = _row_dot(scaled + row * (n + 1), dx, n) + scaled_residual[row]
                dz[row] = v[row] - ds[row]
            worst = lanes(0.0)
            for block in range(program.blocks):
                first, end = span(program, block)
                most = larger(cones.strain(ds, mid, first, end), cones.strain(dz, mid, first, end))
                worst = larger(worst, most / factors[3 * block + 1])
            length = 1.0 / max(largest(worst) / (0.99 if corrector else 1.0), 1.0)
            if not corrector:
                target = (1 - length) ** 3 * gap / (WIDTH * program.blocks)
                for block in range(program.blocks):
                    first, end = span(program, block)
                    cones.correct(v, ds, dz, mid, factors[3 * block + 1], target, first, end)

        for block in range(program.blocks):
            first, end = span(program, block)
            cones.unscale(dz, dz, 1, w, factors + 3 * block, first, end)
        if not length > 1e-10:
            break
        for row in range(rows):
            s[row] += length * (_row_dot(g + row * (n + 1), dx, n) + residual[row])
            z[row] += length * dz[row]
        for j in range(n):
            x[j] += length * dx[j]
    return INACCURATE if least < LOOSE else FAILED


@kernel
def _inside(program: Program, value: LaneArray) -> bool:
    outside = lanes(0.0)
    for block in range(program.blocks):
        first, end = span(program, block)
        outside = larger(outside, root(cones.tail_dot(value, value, first, end)) - value[first])
    return largest(outside) <= 0


@kernel
def _row_dot(row: LaneArray, x: Floats, n: int) -> LaneArray:
    result = row[0] * x[0]
    for j in range(1, n):
        result += row[j] * x[j]
    return result


@kernel
def _column_dot(a: LaneArray, a_step: int, b: LaneArray, b_step: int, rows: int) -> float:
    result = a[0] * b[0]
    for row in range(1, rows):
        result += a[row * a_step] * b[row * b_step]
    return total(result)
