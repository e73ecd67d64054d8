"""What the multipliers prove, however inexact they are.

For any z in the cones and any feasible x, z·(G·x + h) ≥ 0. So over the box, with r = weight·c + Gᵀz,

    weight·c·x ≤ z·h + r·x ≤ z·h + Σ_j max(r_j·low_j, r_j·high_j).

The residual r is counted, not assumed to vanish. With weight 1 this bounds the optimum. With weight 0, a negative value
shows that the box holds no feasible point.
"""

from igs.kernels.conic.cones import tail_dot
from igs.kernels.conic.program import Program, span
from igs.kernels.primitives import kernel, lanes, larger, root, size, total

EPSILON = 2.0**-52


@kernel
def dual_bound(program: Program, weight: float) -> float:
    """The right-hand side above, raised by a bound on its own rounding errors. It is NaN if z is."""
    n, z = program.n, program.z
    for block in range(program.blocks):
        first, end = span(program, block)
        z[first] = larger(z[first], root(tail_dot(z, z, first, end)) * (1 + (end - first + 2) * EPSILON))
    bound = magnitude = 0.0
    for j in range(n + 1):
        terms, sizes = lanes(0.0), lanes(0.0)
        for row in range(program.rows):
            term = z[row] * program.g[row * (n + 1) + j]
            terms += term
            sizes += size(term)
        low, high, c = (program.low[j], program.high[j], weight * program.c[j]) if j < n else (1.0, 1.0, 0.0)
        residual = c + total(terms)
        bound += residual * (high if residual > 0 else low)
        magnitude += (abs(c) + total(sizes)) * max(abs(low), abs(high))
    return bound + (program.rows + n + 8) * EPSILON * magnitude
