"""The interior-point method for a `Concave` program, and the bound that its multipliers prove.

A logarithm is its cone's own barrier. So the cone solver's step serves: a constraint with a weight is driven to
s·z = weight, and the others to s·z = 0.
"""

from math import inf, log, sqrt

from igs.algorithms.compiled.core.problem import A, B
from igs.algorithms.compiled.priced.program import IDLE, LOGARITHM, SIGNAL, Concave, place
from igs.algorithms.compiled.priced.scaling import Scaling, form, form_at
from igs.kernels.conic import cones
from igs.kernels.conic.certificate import EPSILON
from igs.kernels.conic.dense import column_dot, row_dot
from igs.kernels.conic.newton import find_direction, linearise, take_step, work_of
from igs.kernels.conic.program import span
from igs.kernels.conic.solver import is_inside
from igs.kernels.primitives import (
    WIDTH,
    Floats,
    LaneArray,
    as_floats,
    copy,
    kernel,
    lanes,
    larger,
    root,
    size,
    total,
)


@kernel
def start(concave: Concave, scaling: Scaling, v: Floats, reach: float, gap: float) -> None:
    """Begin at the point v, with s·z = `gap` in each plain constraint.

    Each slack leaves room for every user to change by the share `reach` of its power, or of a power that is just heard.
    """
    program, users, n = concave.program, scaling.users, concave.program.n
    radius = program.dense
    copy(program.iterate, v, n)
    copy(program.x, v, n)
    for j in range(users):
        radius[j] = 1.0
    for k in range(users):
        b = max(form_at(scaling, k, B, v), 1e-9)
        for j in range(users):
            heard = form(scaling, k, A)[j] + scaling.tilt[j]
            if radius[j] * heard > b:
                radius[j] = b / heard
    for j in range(users):
        radius[j] = reach * (radius[j] + max(v[j], 0.0))
    for j in range(users, scaling.free):
        radius[j] = radius[j - users]
    radius[scaling.free] = reach * (abs(v[scaling.free]) + 0.1)
    for block in range(program.blocks):
        first, end = span(program, block)
        room = lanes(0.0)
        for row in range(first, end):
            g = program.g + row * (n + 1)
            program.s[row] = row_dot(g, v, n) + g[n]
            for j in range(n):
                room += size(g[j]) * radius[j]
        s, plain = program.s, concave.plain[block]
        tail = root(cones.tail_dot(s, s, first, end))
        s[first] = larger(s[first], tail + room * (plain + 1e-9) + 1e-14 * tail + 1e-100)
    # The multipliers must be able to balance the objective's slope, or the first steps are tiny.
    _centre(concave, 0.0)
    slope = 0.0
    for j in range(n):
        slope += (
            abs(concave.objective[WIDTH * j] + column_dot(program.g + j, n + 1, program.z, 1, program.rows)) * radius[j]
        )
    _centre(concave, gap + slope / users)


@kernel
def _centre(concave: Concave, gap: float) -> None:
    """Make z a multiple of the inverse of s, with s·z the constraint's weight, or `gap` if it has none."""
    program, s = concave.program, concave.program.s
    for block in range(program.blocks):
        first, end = span(program, block)
        tail = root(cones.tail_dot(s, s, first, end))
        factor = (concave.weights[block] + gap * concave.plain[block]) / ((s[first] - tail) * (s[first] + tail))
        for row in range(first, end):
            program.z[row] = s[row] * (factor if row == first else 0.0 - factor)


@kernel
def maximise(
    concave: Concave, scaling: Scaling, least: float, looseness: float, residual: float, steps: int
) -> tuple[float, bool]:
    """Iterate until the maximum is proved to be at most `least`, or is known to the share `looseness` of its excess.

    Return a proved bound, and whether either end was reached. The point is in `program.x`. For the second end it must
    satisfy the constraints, or have cut their first violation to the share `residual`.
    """
    program, n, rows = concave.program, concave.program.n, concave.program.rows
    g, s, z, x = program.g, program.s, program.z, program.iterate
    left, plain = 1.0, 0.0  # what is left of the first residuals; the number of plain constraints
    for block in range(program.blocks):
        plain += total(concave.plain[block])
    for _ in range(steps):
        violations, gaps, constants = lanes(0.0), lanes(0.0), lanes(0.0)
        for block in range(program.blocks):
            first, end = span(program, block)
            for row in range(first, end):
                program.value[row] = row_dot(g + row * (n + 1), x, n) + g[row * (n + 1) + n]
                program.residual[row] = program.value[row] - s[row]
                violations += size(program.residual[row] * z[row])
                gaps += s[row] * z[row] * concave.plain[block]
                constants += g[row * (n + 1) + n] * z[row]
        reached = concave.objective[WIDTH * n]
        for j in range(n):
            program.dual[j] = concave.objective[WIDTH * j] + column_dot(g + j, n + 1, z, 1, rows)
            reached += concave.objective[WIDTH * j] * x[j]
        bound = concave.objective[WIDTH * n] + total(constants) + _conjugates(concave)[0] + _support(concave, scaling)
        if not abs(bound) < inf:
            break
        copy(program.x, x, n)
        if bound <= least:
            bound = proved_bound(concave, scaling)
            if bound <= least:
                return bound, True
        elif left < 0.3:
            reached += _logarithms(concave) - total(violations)
            known = bound - reached <= looseness * (reached - least)
            if known and (left < residual or is_inside(program, program.value)):
                return proved_bound(concave, scaling), True
        length = _advance(concave, total(gaps) / plain)
        if not length > 1e-10:
            break
        left *= 1 - length
    return proved_bound(concave, scaling), False


@kernel
def proved_bound(concave: Concave, scaling: Scaling) -> float:
    """Lemma 7: a bound on the maximum from any z, raised by a bound on its own rounding errors. It is NaN if z is."""
    program, n, z = concave.program, concave.program.n, concave.program.z
    for block in range(program.blocks):
        first, end = span(program, block)
        z[first] = larger(z[first], root(cones.tail_dot(z, z, first, end)) * (1 + 8 * EPSILON))
    bound, magnitude = _conjugates(concave)
    for j in range(n + 1):
        terms, sizes = lanes(0.0), lanes(0.0)
        for row in range(program.rows):
            term = z[row] * program.g[row * (n + 1) + j]
            terms += term
            sizes += size(term)
        own = concave.objective[WIDTH * j]
        magnitude += (abs(own) + total(sizes)) * (program.high[j] if j == n - 1 else 1.0)
        if j < n:
            program.dual[j] = own + total(terms)
        else:
            bound += own + total(terms)
    return bound + _support(concave, scaling) + (program.rows + n + 16) * EPSILON * magnitude


@kernel
def entry_of(concave: Concave, vector: LaneArray, constraint: int, part: int) -> float:
    """One constraint's entry of s or z."""
    first, end = span(concave.program, constraint // WIDTH)
    return as_floats(vector + (first + part))[constraint % WIDTH] if first + part < end else 0.0


@kernel
def _support(concave: Concave, scaling: Scaling) -> float:
    """The most that the dual residual adds over 0 ≤ p ≤ 1 and |q| ≤ p, in place of those cones' multipliers."""
    program, users, dual = concave.program, scaling.users, concave.program.dual
    result = max(dual[scaling.free], 0.0) * program.high[scaling.free]
    for k in range(users):
        constraint = place(concave, SIGNAL, k)
        pull = dual[k] - entry_of(concave, program.z, constraint, 0)
        if scaling.free > users:
            re = dual[users + k] - entry_of(concave, program.z, constraint, 1)
            im = dual[2 * users + k] - entry_of(concave, program.z, constraint, 2)
            pull += sqrt(re * re + im * im)
        result += 0.0 if pull <= 0 else pull
    return result


@kernel
def _determinant(concave: Concave, vector: LaneArray, constraint: int) -> float:
    """s₀² − s₁² − s₂², rounded down."""
    head = entry_of(concave, vector, constraint, 0)
    re, im = entry_of(concave, vector, constraint, 1), entry_of(concave, vector, constraint, 2)
    return head * head * (1 - 8 * EPSILON) - re * re - im * im


@kernel
def _conjugates(concave: Concave) -> tuple[float, float]:
    """The sum of weight·(ln(weight/√det z) − 1), by which a logarithm can exceed z·s, and the sizes of its terms."""
    result = magnitude = 0.0
    for k in range(concave.users):
        constraint = place(concave, LOGARITHM, k)
        weight = as_floats(concave.weights)[constraint]
        if weight != IDLE:
            logarithm = log(weight / sqrt(_determinant(concave, concave.program.z, constraint)))
            result, magnitude = result + weight * (logarithm - 1), magnitude + weight * (abs(logarithm) + 1)
    return result, magnitude


@kernel
def _logarithms(concave: Concave) -> float:
    result = 0.0
    for k in range(concave.users):
        constraint = place(concave, LOGARITHM, k)
        weight = as_floats(concave.weights)[constraint]
        if weight != IDLE:
            result += weight * log(_determinant(concave, concave.program.s, constraint)) / 2
    return result


@kernel
def _advance(concave: Concave, gap: float) -> float:
    """Mehrotra's step, given the plain constraints' mean s·z. Return its length."""
    program = concave.program
    work = work_of(program)
    linearise(program, work)
    for block in range(program.blocks):
        first, end = span(program, block)
        pull = concave.weights[block] / work.factors[3 * block + 1]
        for row in range(first, end):
            work.v[row] += work.mid[row] * (pull if row == first else 0.0 - pull)
    length = 1.0 / max(find_direction(program, work), 1.0)
    target = (1 - length) ** 3 * gap
    for block in range(program.blocks):
        first, end = span(program, block)
        aim = concave.weights[block] + target * concave.plain[block]
        # The second-order term misleads after a short predictor, and drives a logarithm's multiplier to its boundary.
        for row in range(first, end):
            work.ds[row] = work.ds[row] * concave.plain[block] * min(length / 0.3, 1.0)
        cones.correct(work.v, work.ds, work.dz, work.mid, work.factors[3 * block + 1], aim, first, end)
    length = 1.0 / max(find_direction(program, work) / 0.99, 1.0)
    if length > 1e-10:
        take_step(program, work, length)
    return length
