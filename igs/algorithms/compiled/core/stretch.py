"""A change of variables that keeps a step well conditioned at high SNR.

There a good design has |q| almost equal to p, and the rates hang on the small difference. So each user's step is taken
along the axes of its own covariance: the major variance (p + |q|)/2, the minor one (p − |q|)/2, and the turn between
them. The minor axis is then magnified. The program stays the same one, so its solution does too.
"""

from math import sqrt

from igs.kernels.conic.program import Program, row_of
from igs.kernels.primitives import WIDTH, Floats, kernel, lanes, larger, largest, size


@kernel
def stretch(program: Program, users: int, x: Floats, axes: Floats) -> None:
    """Rewrite a program in the step (Δp, Re Δq, Im Δq) from x. `axes` keeps what `unstretch` needs."""
    n = program.n
    for k in range(users):
        p, q = x[k], sqrt(x[users + k] * x[users + k] + x[2 * users + k] * x[2 * users + k])
        re, im = (x[users + k] / q, x[2 * users + k] / q) if q > 1e-100 else (1.0, 0.0)
        steepest = lanes(1.0)
        for row in range(program.rows):
            g = program.g + (row * (n + 1) + k)
            along, across = re * g[users] + im * g[2 * users], re * g[2 * users] - im * g[users]
            g[0], g[users], g[2 * users] = g[0] + along, g[0] - along, across
            steepest = larger(steepest, size(g[users]))
        major, minor, gain = (p + q) / 2, max(p - q, 0.0) / 2, largest(steepest)
        if minor * gain > major:
            gain = major / minor
        shrink = 1 / sqrt(gain)
        for row in range(program.rows):
            g = program.g + (row * (n + 1) + k)
            g[users], g[2 * users] = g[users] * (shrink * shrink), g[2 * users] * shrink
        axes[3 * k], axes[3 * k + 1], axes[3 * k + 2] = re, im, shrink

        # |q| ≤ p says 4·major·minor ≥ turn², which the magnification leaves as it is.
        for part in range(3):
            line, sign = row_of(program, users + k, part), (1.0, -1.0, 0.0)[part]
            line[WIDTH * k], line[WIDTH * (users + k)], line[WIDTH * (2 * users + k)] = abs(sign), sign, 1 - abs(sign)
            line[WIDTH * n] = abs(sign) * major + sign * minor * gain


@kernel
def unstretch(d: Floats, users: int, axes: Floats) -> None:
    """Turn a stretched program's solution back into (Δp, Re Δq, Im Δq)."""
    for k in range(users):
        re, im, shrink = axes[3 * k], axes[3 * k + 1], axes[3 * k + 2]
        major, minor, turn = d[k], d[users + k] * shrink * shrink, d[2 * users + k] * shrink
        d[k] = major + minor
        d[users + k], d[2 * users + k] = re * (major - minor) - im * turn, im * (major - minor) + re * turn
