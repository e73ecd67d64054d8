"""A cell of the search, and its concave relaxation.

Receiver k's interference has the shape (x, y) of `compiled/cell.py`, and the size l = √(B² − |w|²)/N. A cell is
(xl, xu, yl, yu, ll, lu) for each receiver.
"""

from math import exp, inf, log, log1p, sqrt

from igs.algorithms.compiled.cell import ALLOWANCE
from igs.algorithms.compiled.priced.ascent import Ascent
from igs.algorithms.compiled.priced.chart import Chart, eigenvalues, form_at
from igs.algorithms.compiled.priced.program import (
    LOGARITHM,
    Concave,
    add_constant,
    add_interference,
    bulk,
    frame,
    is_circular,
    place,
    use,
    write_floor,
    write_price,
    write_received,
)
from igs.algorithms.compiled.problem import W_IM, W_RE, Z_IM, Z_RE, A, B, term
from igs.kernels.primitives import WIDTH, Floats, kernel

SIDES = 6
X, Y, SIZE = 0, 2, 4  # where each interval starts
CHORD, OWN_SIGNAL = range(2)  # the bounds on a rate


@kernel
def root_cell(ascent: Ascent, cell: Floats, faintest: Floats, scratch: Floats) -> None:
    """Lemma 5: a cell that holds every design within the caps, or an equally good one.

    `faintest` gets a floor under each receiver's (B − |w|)/N. `scratch` has room for 3K numbers.
    """
    problem, chart, users = ascent.problem, ascent.chart, ascent.problem.users
    low, high, mean = scratch, scratch + users, scratch + 2 * users
    pinned, widest = 0, 0.0
    for k in range(users):
        for j in range(users):
            low[j], high[j] = eigenvalues(problem, k, j)
            mean[j] = sqrt(low[j] * high[j])
        reach, side = sqrt(_largest_ratio(chart, high, low)), cell + SIDES * k
        side[X], side[X + 1], side[Y], side[Y + 1] = (1 / reach - reach) / 2, (reach - 1 / reach) / 2, 1 / reach, reach
        side[SIZE] = 1 / _largest_ratio(chart, chart.common, mean)
        side[SIZE + 1] = _largest_ratio(chart, term(problem, k, B), chart.common)
        faintest[k] = 1 / _largest_ratio(chart, chart.common, low)
        if reach > widest:
            pinned, widest = k, reach
    if is_circular(problem):  # a common rotation of q changes no rate, so one w may be taken real and not positive
        side = cell + SIDES * pinned
        side[X], side[X + 1], side[Y] = 0.0, 0.0, 1.0


@kernel
def _largest_ratio(chart: Chart, above: Floats, below: Floats) -> float:
    """A bound on (1 + above·p)/(1 + below·p) within the caps. It is largest when those with the best ratios send."""
    best = 1.0
    for last in range(chart.users):
        numerator = denominator = 1.0
        for j in range(chart.users):
            if above[j] > 0 and above[j] * below[last] >= above[last] * below[j]:
                numerator, denominator = numerator + above[j] * chart.caps[j], denominator + below[j] * chart.caps[j]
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
def _least_eigenvalue(side: Floats, faintest: float, flat: bool) -> float:
    """A floor under (B − |w|)/N in the cell."""
    if flat:
        return side[SIZE]
    x, yl, yu = max(abs(side[X]), abs(side[X + 1])), side[Y], side[Y + 1]
    half = max((1 + x * x + yl * yl) / yl, (1 + x * x + yu * yu) / yu) / 2 * (1 + ALLOWANCE)
    return max(side[SIZE] / (half + sqrt(half * half - 1)), faintest)


@kernel
def _interference(chart: Chart, k: int, v: Floats) -> tuple[float, float, float, float]:
    """s11, s12, s22 and l at the point v."""
    b, re, im = form_at(chart, k, B, v), form_at(chart, k, W_RE, v), form_at(chart, k, W_IM, v)
    return b + re, im, b - re, sqrt(max(b * b - re * re - im * im, 1e-30))


@kernel
def _rate_bounds(ascent: Ascent, side: Floats, faintest: float, k: int, v: Floats) -> tuple[float, float, float]:
    """Receiver k's rate at the point v, and its two bounds there."""
    chart, flat = ascent.chart, ascent.concave.flat
    a, re, im = form_at(chart, k, A, v), form_at(chart, k, Z_RE, v), form_at(chart, k, Z_IM, v)
    received = sqrt(max(a * a - re * re - im * im, 1e-30))
    s11, s12, s22, size = _interference(chart, k, v)
    mix = _below_size(side, flat)
    chord = log(received / side[SIZE]) - _chord_slope(side) * (mix[0] * s11 + mix[1] * s12 + mix[2] * s22 - side[SIZE])
    signal = ascent.problem.direct[k] * chart.scale[k] * max(v[k], 0.0)
    return log(received / size), chord, log1p(signal / _least_eigenvalue(side, faintest, flat))


@kernel
def relax(
    ascent: Ascent, concave: Concave, cell: Floats, faintest: Floats, level: float, v: Floats, kinds: Floats
) -> None:
    """Lemma 6: write a program whose maximum is at least w·R − price·p − level, for every design of the cell.

    Each rate gets the bound that is lower at the point v, and `kinds` records which.
    """
    chart, goal, flat, users = ascent.chart, ascent.goal, concave.flat, concave.users
    frame(concave, chart)
    write_price(concave, chart, goal, level, v)
    for k in range(users):
        side, weight = cell + SIDES * k, goal.weights[k]
        xl, xu, yl, yu, ll, lu = side[0], side[1], side[2], side[3], side[4], side[5]
        mix, margin = _below_size(side, flat), ALLOWANCE * bulk(chart, k, B)
        wide = margin * ((1 + abs(xl) + abs(xu)) ** 2 + yu * yu)  # the rounding of a mix of T and s11, per unit
        error = margin if flat else margin * yl + mix[2] * wide  # the rounding of L
        kinds[k] = CHORD
        if weight > 0:
            _, chord, own = _rate_bounds(ascent, side, faintest[k], k, v)
            if own < chord:
                kinds[k] = OWN_SIGNAL
                row = use(concave, place(concave, LOGARITHM, k), weight)
                signal = ascent.problem.direct[k] * chart.scale[k] * (1 + ALLOWANCE)
                row[WIDTH * k] = signal / _least_eigenvalue(side, faintest[k], flat)
                add_constant(chart, row, 1.0)
            else:
                slope, base = _chord_slope(side), log(ll)
                write_received(concave, chart, place(concave, LOGARITHM, k), weight, k)
                add_interference(chart, concave.objective, -weight * slope, k, mix)
                rounding = slope * error + ALLOWANCE * (abs(base) + 1)
                add_constant(chart, concave.objective, weight * (slope * ll - base + rounding))
        if goal.floors[k] > 0:
            ratio = exp(goal.floors[k])
            add_constant(chart, write_floor(concave, chart, k, ratio, mix), ratio * error)

        line = concave.lines + users + (2 if flat else SIDES) * k
        if weight > 0 and lu > ll * (1 + 1e-6):
            x, y = (xl + xu) / 2, sqrt(yl * yu)
            above = (1.0, 0.0, 0.0) if flat else ((x * x + y * y) / (2 * y), -x / y, 1 / (2 * y))  # l's tangent
            _write_line(concave, chart, line, k, -1.0, mix, lu * (1 + ALLOWANCE) + error)
            _write_line(concave, chart, line + 1, k, 1.0, above, wide / y + margin - ll * (1 - ALLOWANCE))
        if not flat and yu > yl * (1 + 1e-5):
            dip = (xu - xl) * (xu - xl) / 4
            _write_line(concave, chart, line + 2, k, 1.0, (xl * xu - yl * yl + dip, -xl - xu, 1.0), wide)
            _write_line(concave, chart, line + 3, k, -1.0, (xl * xu - yu * yu, -xl - xu, 1.0), wide)
        if not flat and xu > xl + 1e-5 * yl:
            _write_line(concave, chart, line + 4, k, 1.0, (-xl, 1.0, 0.0), wide)
            _write_line(concave, chart, line + 5, k, -1.0, (-xu, 1.0, 0.0), wide)


@kernel
def _write_line(
    concave: Concave, chart: Chart, line: int, k: int, sign: float, mix: tuple[float, float, float], constant: float
) -> None:
    row = use(concave, line, 0.0)
    add_interference(chart, row, sign, k, mix)
    add_constant(chart, row, constant)


@kernel
def worst_side(ascent: Ascent, concave: Concave, cell: Floats, faintest: Floats, kinds: Floats, solved: bool) -> int:
    """The place in the cell of the interval to halve: the one most to blame for the error at the relaxed point.

    Any choice is sound. The factors are those that gave the fewest cells.
    """
    v, worst_place, worst = concave.program.x, SIZE, -inf
    for k in range(concave.users):
        side, weight, floor = cell + SIDES * k, ascent.goal.weights[k], ascent.goal.floors[k]
        xl, xu, yl, yu, ll, lu = side[0], side[1], side[2], side[3], side[4], side[5]
        s11, s12, _, size = _interference(ascent.chart, k, v)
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
