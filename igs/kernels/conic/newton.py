"""One step: Nesterov–Todd scaling, the normal equations, and Mehrotra's predictor and corrector."""

from igs.kernels.conic import cones
from igs.kernels.conic.dense import column_dot, factor, row_dot, substitute
from igs.kernels.conic.program import Program, span
from igs.kernels.primitives import WIDTH, kernel, lanes, larger, largest


@kernel
def advance(program: Program, gap: float) -> bool:
    """Move the iterate, s and z, given their residuals and the gap s·z. Return False if no step is possible."""
    n, rows, g, s, z = program.n, program.rows, program.g, program.s, program.z
    dx, normal, w = program.dense, program.dense + n, program.scratch
    mid, v, ds, dz = w + rows, w + 2 * rows, w + 3 * rows, w + 4 * rows
    residual, scaled, factors = w + 5 * rows, w + 6 * rows, w + (n + 7) * rows  # the first two are W⁻¹ times theirs

    for block in range(program.blocks):
        first, end = span(program, block)
        own = factors + 3 * block
        cones.scale(s, z, w, mid, own, first, end)
        cones.unscale(residual, program.residual, 1, w, own, first, end)
        for j in range(n):
            cones.unscale(scaled + j, g + j, n + 1, w, own, first, end)
        for row in range(first, end):
            v[row] = 0.0 - own[1] * mid[row]
    for i in range(n):
        for j in range(i + 1):
            normal[i * n + j] = column_dot(scaled + i, n + 1, scaled + j, n + 1, rows)
    factor(normal, n)

    length = 0.0
    for corrector in range(2):
        for row in range(rows):
            ds[row] = v[row] - residual[row]
        for j in range(n):
            dx[j] = program.dual[j] + column_dot(scaled + j, n + 1, ds, 1, rows)
        substitute(normal, dx, n)
        for row in range(rows):
            ds[row] = row_dot(scaled + row * (n + 1), dx, n) + residual[row]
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
    if not length > 1e-10:
        return False

    for block in range(program.blocks):
        first, end = span(program, block)
        cones.unscale(dz, dz, 1, w, factors + 3 * block, first, end)
    for row in range(rows):
        s[row] += length * (row_dot(g + row * (n + 1), dx, n) + program.residual[row])
        z[row] += length * dz[row]
    for j in range(n):
        program.iterate[j] += length * dx[j]
    return True
