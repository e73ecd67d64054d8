"""A cell of the search, and its concave relaxation.

Receiver k's interference has the shape (x, y) of `max_min/cell.py`, and the size l = √(B² − |w|²)/N. A cell is
(xl, xu, yl, yu, ll, lu) for each receiver.
"""

from math import exp, expm1, inf, log, log1p, sqrt

from igs.algorithms.compiled.core.problem import W_IM, W_RE, Z_IM, Z_RE, A, B, has_proper_distortion, term
from igs.algorithms.compiled.max_min.cell import ALLOWANCE
from igs.algorithms.compiled.priced.ascent import Ascent
from igs.algorithms.compiled.priced.program import (
    LOGARITHM,
    Concave,
    add_constant,
    add_interference,
    frame,
    place,
    rounding_scale,
    use,
    write_floor,
    write_price,
    write_received,
)
from igs.algorithms.compiled.priced.scaling import Scaling, eigenvalues, form_at
from igs.kernels.primitives import WIDTH, Floats, kernel

SIDES = 6
X, Y, SIZE = 0, 2, 4  # where each interval starts
CHORD, OWN_SIGNAL = range(2)  # the bounds on a rate


@kernel
def root_cell(ascent: Ascent, cell: Floats, faintest: Floats, scratch: Floats) -> None:
    """Lemma 5: a cell that holds every design within the caps, or an equally good one.

    `faintest` gets a floor under each receiver's (B − |w|)/N. `scratch` has room for 3K numbers.
    """
    problem, scaling, users = ascent.problem, ascent.scaling, ascent.problem.users
    low, high, mean = scratch, scratch + users, scratch + 2 * users
    pinned, widest = 0, 0.0
    for k in range(users):
        for j in range(users):
            low[j], high[j] = eigenvalues(problem, k, j)
            mean[j] = sqrt(low[j] * high[j])
        reach, side = sqrt(_largest_ratio(scaling, high, low)), cell + SIDES * k
        side[X], side[X + 1], side[Y], side[Y + 1] = (1 / reach - reach) / 2, (reach - 1 / reach) / 2, 1 / reach, reach
        side[SIZE] = 1 / _largest_ratio(scaling, scaling.common, mean)
        side[SIZE + 1] = _largest_ratio(scaling, term(problem, k, B), scaling.common)
        faintest[k] = 1 / _largest_ratio(scaling, scaling.common, low)
        if reach > widest:
            pinned, widest = k, reach
    if has_proper_distortion(problem):
        # A common rotation of q changes no rate, so one w may be taken real and not positive.
        side = cell + SIDES * pinned
        side[X], side[X + 1], side[Y] = 0.0, 0.0, 1.0


@kernel
def _largest_ratio(scaling: Scaling, above: Floats, below: Floats) -> float:
    """A bound on (1 + above·p)/(1 + below·p) within the caps. It is largest when those with the best ratios send."""
    best = 1.0
    for last in range(scaling.users):
        numerator = denominator = 1.0
        for j in range(scaling.users):
            if above[j] > 0 and above[j] * below[last] >= above[last] * below[j]:
                numerator, denominator = (
                    numerator + above[j] * scaling.caps[j],
                    denominator + below[j] * scaling.caps[j],
                )
        best = max(best, numerator / denominator)
    return best * (1 + 1e-12)


@kernel
def _below_size(side: Floats, flat: bool) -> tuple[float, float, float]:
    """Lemma 2's L, which lies between 0 and l throughout the cell, as a mix of s11, s12 and s22."""
    if flat:
        return 1.0, 0.0, 0.0
    xl, xu, yl, yu = side[X], side[X + 1], side[Y], side[Y + 1]
    m = min(1 / (yl + yu), 4 * yl / ((xu - xl) * (xu - xl)))
    return yl + m * (xl * xu - yl * yl), -m * (xl + xu), m


@kernel
def _chord_slope(side: Floats) -> float:
    """The slope of ln over the size's interval, rounded down."""
    width = side[SIZE + 1] - side[SIZE]
    return (log1p(width / side[SIZE]) / width if width > 0 else 0.0) * (1 - ALLOWANCE)


@kernel
def _thinness(x: float, y: float, margin: float) -> float:
    """ρ of the shape (x, y), so that the eigenvalues are l/ρ and l·ρ. It is moved by at least the share `margin`."""
    half = max((1 + x * x + y * y) / (2 * y) * (1 + margin), 1.0)
    return (half + sqrt(half * half - 1)) * (1 + margin)


@kernel
def _thinnest(side: Floats, flat: bool) -> float:
    """A bound on ρ in the cell. ρ + 1/ρ is convex in x and in y, so it is largest at a corner."""
    x = max(-side[X], side[X + 1])
    return 1.0 if flat else max(_thinness(x, side[Y], ALLOWANCE), _thinness(x, side[Y + 1], ALLOWANCE))


@kernel
def _least_eigenvalue(side: Floats, faintest: float, flat: bool) -> float:
    """A floor under (B − |w|)/N in the cell."""
    return max(side[SIZE] / _thinnest(side, flat), faintest)


@kernel
def narrow_sizes(users: int, cell: Floats, faintest: Floats) -> bool:
    """Raise each least size to what the shape implies, as a thin covariance is large. Return False if none is left."""
    for k in range(users):
        side = cell + SIDES * k
        x = max(side[X], -side[X + 1], 0.0)
        roundest = _thinness(x, min(max(sqrt(1 + x * x), side[Y]), side[Y + 1]), -ALLOWANCE)
        side[SIZE] = max(side[SIZE], faintest[k] * roundest)
        if side[SIZE] > side[SIZE + 1]:
            return False
    return True


@kernel
def _interference(scaling: Scaling, k: int, v: Floats) -> tuple[float, float, float, float]:
    """s11, s12, s22 and l at the point v."""
    b, re, im = form_at(scaling, k, B, v), form_at(scaling, k, W_RE, v), form_at(scaling, k, W_IM, v)
    return b + re, im, b - re, sqrt(max(b * b - re * re - im * im, 1e-30))


@kernel
def _rate_bounds(ascent: Ascent, side: Floats, faintest: float, k: int, v: Floats) -> tuple[float, float, float]:
    """Receiver k's rate at the point v, and its two bounds there: by the chord, and by its own signal."""
    scaling, flat = ascent.scaling, ascent.concave.flat
    a, re, im = form_at(scaling, k, A, v), form_at(scaling, k, Z_RE, v), form_at(scaling, k, Z_IM, v)
    received = sqrt(max(a * a - re * re - im * im, 1e-30))
    chord = log(received / side[SIZE]) - _chord_slope(side) * (
        _mixed(scaling, k, _below_size(side, flat), v) - side[SIZE]
    )
    own = log1p(_signal(ascent, k) * max(v[k], 0.0) / _least_eigenvalue(side, faintest, flat))
    return log(received / _interference(scaling, k, v)[3]), chord, own


@kernel
def _mixed(scaling: Scaling, k: int, mix: tuple[float, float, float], v: Floats) -> float:
    s11, s12, s22, _ = _interference(scaling, k, v)
    return mix[0] * s11 + mix[1] * s12 + mix[2] * s22


@kernel
def _signal(ascent: Ascent, k: int) -> float:
    """The received power of user k's own signal, over N, for each unit of its v; rounded up."""
    return ascent.problem.direct[k] * ascent.scaling.scale[k] * (1 + ALLOWANCE)


@kernel
def lines_per_user(flat: bool, floored: bool) -> int:
    """Two for the size, four for the shape, and one for a least rate."""
    return 2 if flat else 7 if floored else 6


@kernel
def relax(
    ascent: Ascent, concave: Concave, cell: Floats, faintest: Floats, level: float, v: Floats, kinds: Floats
) -> None:
    """Lemma 6: write a program whose maximum is at least w·R − price·p − level, for every design of the cell.

    Where there are two bounds, it takes the one that is tighter at the point v. `kinds` records that of each rate.
    """
    scaling, goal, flat, users = ascent.scaling, ascent.goal, concave.flat, concave.users
    frame(concave, scaling)
    write_price(concave, scaling, goal, level, v)
    for k in range(users):
        side, line = cell + SIDES * k, concave.lines + users + lines_per_user(flat, goal.floored) * k
        xl, xu, yl, yu, ll, lu = side[0], side[1], side[2], side[3], side[4], side[5]
        mix, margin = _below_size(side, flat), ALLOWANCE * rounding_scale(scaling, k, B)
        wide = margin * ((1 + abs(xl) + abs(xu)) ** 2 + yu * yu)  # the rounding of a mix of T and s11, per unit
        error = margin if flat else margin * yl + mix[2] * wide  # the rounding of L
        kinds[k] = _write_rate(ascent, concave, side, faintest[k], k, v, error) if goal.weights[k] > 0 else CHORD
        if goal.floors[k] > 0:
            ratio = exp(goal.floors[k])
            add_constant(scaling, write_floor(concave, scaling, k, ratio, mix), ratio * error)
        if goal.floors[k] > 0 and not flat:  # the cone is loose for a small rate, which a small error in L outweighs
            least, thinnest, sinr = (
                _least_eigenvalue(side, faintest[k], flat),
                _thinnest(side, flat),
                expm1(goal.floors[k]),
            )
            share = sinr / thinnest if _mixed(scaling, k, mix, v) > least * thinnest else 0.0
            row = _write_line(concave, scaling, line + 6, k, -share, mix, share * error if share else -sinr * least)
            row[WIDTH * k] += _signal(ascent, k)

        # The cell's own limits. An interval of next to no width is left out, as the solver needs room.
        if goal.weights[k] > 0 and lu > ll * (1 + 1e-6):
            x, y = (xl + xu) / 2, sqrt(yl * yu)
            above = (1.0, 0.0, 0.0) if flat else ((x * x + y * y) / (2 * y), -x / y, 1 / (2 * y))  # l's tangent
            _write_line(concave, scaling, line, k, -1.0, mix, lu * (1 + ALLOWANCE) + error)
            _write_line(concave, scaling, line + 1, k, 1.0, above, wide / y + margin - ll * (1 - ALLOWANCE))
        if not flat and yu > yl * (1 + 1e-5):
            dip = (xu - xl) * (xu - xl) / 4
            _write_line(concave, scaling, line + 2, k, 1.0, (xl * xu - yl * yl + dip, -xl - xu, 1.0), wide)
            _write_line(concave, scaling, line + 3, k, -1.0, (xl * xu - yu * yu, -xl - xu, 1.0), wide)
        if not flat and xu > xl + 1e-5 * yl:
            _write_line(concave, scaling, line + 4, k, 1.0, (-xl, 1.0, 0.0), wide)
            _write_line(concave, scaling, line + 5, k, -1.0, (-xu, 1.0, 0.0), wide)


@kernel
def _write_rate(
    ascent: Ascent, concave: Concave, side: Floats, faintest: float, k: int, v: Floats, error: float
) -> int:
    """Add a bound on w_k·R_k to the objective, given the rounding error of L. Return which bound it is."""
    scaling, weight, constraint = ascent.scaling, ascent.goal.weights[k], place(concave, LOGARITHM, k)
    _, chord, own = _rate_bounds(ascent, side, faintest, k, v)
    if own < chord:
        row = use(concave, constraint, weight)
        row[WIDTH * k] = _signal(ascent, k) / _least_eigenvalue(side, faintest, concave.flat)
        add_constant(scaling, row, 1.0)
        return OWN_SIGNAL
    slope, base = _chord_slope(side), log(side[SIZE])
    write_received(concave, scaling, constraint, weight, k)
    add_interference(scaling, concave.objective, -weight * slope, k, _below_size(side, concave.flat))
    rounding = slope * error + ALLOWANCE * (abs(base) + 1)
    add_constant(scaling, concave.objective, weight * (slope * side[SIZE] - base + rounding))
    return CHORD


@kernel
def _write_line(
    concave: Concave,
    scaling: Scaling,
    line: int,
    k: int,
    factor: float,
    mix: tuple[float, float, float],
    constant: float,
) -> Floats:
    row = use(concave, line, 0.0)
    add_interference(scaling, row, factor, k, mix)
    add_constant(scaling, row, constant)
    return row


@kernel
def worst_side(ascent: Ascent, concave: Concave, cell: Floats, faintest: Floats, kinds: Floats, solved: bool) -> int:
    """The place in the cell of the interval to halve: the one most to blame for the error at the relaxed point.

    Any choice is sound. The factors are those that gave the fewest cells.
    """
    v, worst_place, worst = concave.program.x, SIZE, -inf
    for k in range(concave.users):
        side, weight, floor = cell + SIDES * k, ascent.goal.weights[k], ascent.goal.floors[k]
        xl, xu, yl, yu, ll, lu = side[0], side[1], side[2], side[3], side[4], side[5]
        s11, s12, _, size = _interference(ascent.scaling, k, v)
        x, y = s12 / s11, size / s11
        widths = (xu - xl) / sqrt(yl * yu), log(yu / yl), log(lu / ll)
        over = 1 / (y * (yl + yu))
        errors = (
            (x - xl) * (xu - x) * over,
            (y - yl) * (yu - y) * over,
            log(size / ll) - _chord_slope(side) * (size - ll),
        )
        rate, _, own = _rate_bounds(ascent, side, faintest[k], k, v)
        missed = 8 * (floor - rate) / (widths[0] * widths[0] + widths[1] * widths[1] + 1e-30)
        binding = min(missed, 10.0) + 0.01 if missed > 0 else 0.01 if floor > 0 else 0.0  # a least rate needs the shape
        for index in range(2 if concave.flat else 0, 3):
            width, needed = widths[index], binding if index < 2 else 0.0
            most = width * width / (8 + 2.4 * width)  # about the largest error anywhere in the interval
            error = (min(errors[index], most) if errors[index] > 0 else 0.0) + 0.4 * most
            if not solved:
                blame = width if weight + needed > 0 else 0.0
            elif kinds[k] == OWN_SIGNAL:
                blame = (
                    weight * ((own - rate) * width / (widths[0] + widths[1] + widths[2]) + most / 100) + needed * error
                )
            else:
                blame = (weight + needed) * error
            if blame > worst:
                worst_place, worst = SIDES * k + 2 * index, blame
    return worst_place


@kernel
def middle(cell: Floats, place: int) -> float:
    """Where to halve the interval that starts at this place."""
    return (cell[place] + cell[place + 1]) / 2 if place % SIDES == X else sqrt(cell[place] * cell[place + 1])
