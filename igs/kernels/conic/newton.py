"""One step: Nesterov–Todd scaling, the normal equations, and Mehrotra's predictor and corrector."""

from typing import NamedTuple

from igs.kernels.conic import cones
from igs.kernels.conic.dense import column_dot, factor, row_dot, substitute
from igs.kernels.conic.program import Program, span
from igs.kernels.primitives import WIDTH, LaneArray, kernel, lanes, larger, largest


class Work(NamedTuple):
    """The vectors of a step, in the scaled space."""

    w: LaneArray
    mid: LaneArray
    v: LaneArray  # what ds + dz must equal
    ds: LaneArray
    dz: LaneArray
    residual: LaneArray  # W⁻¹ times the program's
    scaled: LaneArray  # W⁻¹·G
    factors: LaneArray  # three for each block: see `cones.scale`


@kernel
def work_of(program: Program) -> Work:
    w, rows = program.scratch, program.rows
    factors = w + (program.n + 7) * rows
    return Work(w, w + rows, w + 2 * rows, w + 3 * rows, w + 4 * rows, w + 5 * rows, w + 6 * rows, factors)


@kernel
def advance(program: Program, gap: float) -> bool:
    """Move the iterate, s and z, given their residuals and the gap s·z. Return False if no step is possible."""
    work = work_of(program)
    linearise(program, work)
    length = 1.0 / max(find_direction(program, work), 1.0)
    target = (1 - length) ** 3 * gap / (WIDTH * program.blocks)
    for block in range(program.blocks):
        first, end = span(program, block)
        cones.correct(work.v, work.ds, work.dz, work.mid, work.factors[3 * block + 1], target, first, end)
    length = 1.0 / max(find_direction(program, work) / 0.99, 1.0)
    if not length > 1e-10:
        return False
    take_step(program, work, length)
    return True


@kernel
def linearise(program: Program, work: Work) -> None:
    """Scale the program at s and z, factor its normal equations, and aim `work.v` at a gap of 0."""
    n, normal = program.n, program.dense + program.n
    for block in range(program.blocks):
        first, end = span(program, block)
        own = work.factors + 3 * block
        cones.scale(program.s, program.z, work.w, work.mid, own, first, end)
        cones.unscale(work.residual, program.residual, 1, work.w, own, first, end)
        for j in range(n):
            cones.unscale(work.scaled + j, program.g + j, n + 1, work.w, own, first, end)
        for row in range(first, end):
            work.v[row] = 0.0 - own[1] * work.mid[row]
    for i in range(n):
        for j in range(i + 1):
            normal[i * n + j] = column_dot(work.scaled + i, n + 1, work.scaled + j, n + 1, program.rows)
    factor(normal, n)


@kernel
def find_direction(program: Program, work: Work) -> float:
    """Solve for the step that `work.v` asks for. Return one over the longest that s and z allow."""
    n, rows, dx, ds, dz = program.n, program.rows, program.dense, work.ds, work.dz
    for row in range(rows):
        ds[row] = work.v[row] - work.residual[row]
    for j in range(n):
        dx[j] = program.dual[j] + column_dot(work.scaled + j, n + 1, ds, 1, rows)
    substitute(program.dense + n, dx, n)
    for row in range(rows):
        ds[row] = row_dot(work.scaled + row * (n + 1), dx, n) + work.residual[row]
        dz[row] = work.v[row] - ds[row]
    worst = lanes(0.0)
    for block in range(program.blocks):
        first, end = span(program, block)
        most = larger(cones.strain(ds, work.mid, first, end), cones.strain(dz, work.mid, first, end))
        worst = larger(worst, most / work.factors[3 * block + 1])
    return largest(worst)


@kernel
def take_step(program: Program, work: Work, length: float) -> None:
    n, dx = program.n, program.dense
    for block in range(program.blocks):
        first, end = span(program, block)
        cones.unscale(work.dz, work.dz, 1, work.w, work.factors + 3 * block, first, end)
    for row in range(program.rows):
        program.s[row] += length * (row_dot(program.g + row * (n + 1), dx, n) + program.residual[row])
        program.z[row] += length * work.dz[row]
    for j in range(n):
        program.iterate[j] += length * dx[j]
