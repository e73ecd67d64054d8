"""The concave program of an ascent's step and of a cell:

    maximise  (a form) + Σ_i weight_i·ln √(s₀² − s₁² − s₂²)  over the constraints i that have a weight,

where s is the constraint's value, subject to every constraint lying in its cone.
"""

from math import inf
from typing import NamedTuple

from igs.algorithms.compiled.core.problem import W_IM, W_RE, A, B, Problem, has_proper_distortion
from igs.algorithms.compiled.max_min.cell import ALLOWANCE
from igs.algorithms.compiled.priced.goal import Goal, price
from igs.algorithms.compiled.priced.scaling import Scaling, form, largest_common
from igs.kernels.conic.program import Program, clear, new_program, row_of
from igs.kernels.primitives import WIDTH, Floats, LaneArray, as_floats, kernel, lanes, take, take_lanes

# Constraint 0 is the price's cone. Then come K of each of these, and the lines that a cell adds.
LOGARITHM, SIGNAL, FLOOR = range(3)
IDLE = 2.0**-100  # the weight of an unused constraint. It says 1 ≥ 0, and the solver leaves it where it is.


class Concave(NamedTuple):
    program: Program
    users: int
    flat: bool  # every covariance is proper, so a receiver's cones are lines
    lines: int  # the first of the K budgets
    objective: Floats  # a form, with its entries WIDTH apart, as a row's are
    weights: LaneArray  # of the logarithms
    plain: LaneArray  # 1 for a constraint with no weight, and else 0


@kernel
def new_concave(arena: Floats, problem: Problem, scaling: Scaling, floored: bool, lines: int) -> Concave:
    """A program with room for this many further lines."""
    users, flat = problem.users, is_flat(problem)
    first = 1 + (3 if floored else 2) * users
    cones = 1 if flat else first
    depth = 4 if floored and not flat else 3
    program = new_program(arena, scaling.free + 1, cones, depth, first - cones + users + lines)
    weights, plain = take_lanes(arena, program.blocks), take_lanes(arena, program.blocks)
    return Concave(program, users, flat, first, take(arena, WIDTH * (scaling.free + 2)), weights, plain)


@kernel
def is_flat(problem: Problem) -> bool:
    return problem.task.proper and has_proper_distortion(problem)


@kernel
def place(concave: Concave, group: int, k: int) -> int:
    """The number of user k's constraint in a group."""
    return 1 + group * concave.users + k


@kernel
def use(concave: Concave, constraint: int, weight: float) -> Floats:
    """Put a constraint to use, with its logarithm's weight or 0, and return its first row, all zeros."""
    as_floats(concave.weights)[constraint], as_floats(concave.plain)[constraint] = weight, 0.0 if weight else 1.0
    row = row_of(concave.program, constraint, 0)
    row[WIDTH * concave.program.n] = 0.0
    return row


@kernel
def add_term(scaling: Scaling, row: Floats, factor: float, k: int, which: int) -> None:
    """Add a multiple of one of receiver k's terms to a row."""
    coefficients = form(scaling, k, which)
    for j in range(scaling.free + 2):
        row[WIDTH * j] += factor * coefficients[j]


@kernel
def add_interference(scaling: Scaling, row: Floats, factor: float, k: int, mix: tuple[float, float, float]) -> None:
    """Add factor·(mix₀·s11 + mix₁·s12 + mix₂·s22) of receiver k to a row."""
    b, re, im = form(scaling, k, B), form(scaling, k, W_RE), form(scaling, k, W_IM)
    along, across, turned = factor * (mix[0] + mix[2]), factor * (mix[0] - mix[2]), factor * mix[1]
    for j in range(scaling.free + 2):
        row[WIDTH * j] += along * b[j] + across * re[j] + turned * im[j]


@kernel
def add_constant(scaling: Scaling, row: Floats, constant: float) -> None:
    row[WIDTH * (scaling.free + 1)] += constant


@kernel
def rounding_scale(scaling: Scaling, k: int, which: int) -> float:
    """A bound on the sizes of all that is summed in receiver k's A and z, or in its B and w, at any point."""
    result = 1.0
    for j in range(scaling.users):
        result += form(scaling, k, which)[j] + 2 * scaling.tilt[j]
    return 4 * result


@kernel
def write_received(concave: Concave, scaling: Scaling, constraint: int, weight: float, k: int) -> Floats:
    """Make a constraint's value (A, z) of receiver k, with A raised past its rounding. Return its first row."""
    row = use(concave, constraint, weight)
    add_term(scaling, row, 1.0, k, A)
    add_constant(scaling, row, ALLOWANCE * rounding_scale(scaling, k, A))
    for part in range(1, 1 if concave.flat else 3):
        add_term(scaling, row_of(concave.program, constraint, part), 1.0, k, A + part)
    return row


@kernel
def write_floor(concave: Concave, scaling: Scaling, k: int, ratio: float, mix: tuple[float, float, float]) -> Floats:
    """Write ‖(z, ratio·L)‖ ≤ A, where L is this mix of the interference. Return the first row."""
    constraint = place(concave, FLOOR, k)
    row = write_received(concave, scaling, constraint, 0.0, k)
    if concave.flat:
        add_interference(scaling, row, -ratio, k, mix)
    else:
        add_interference(scaling, row_of(concave.program, constraint, 3), ratio, k, mix)
    return row


@kernel
def frame(concave: Concave, scaling: Scaling) -> None:
    """Start a program afresh, with no objective, and with the designs within the caps as its feasible set."""
    program, users = concave.program, scaling.users
    clear(program)
    for block in range(program.blocks):
        concave.weights[block], concave.plain[block] = lanes(IDLE), lanes(0.0)
    for j in range(program.n + 1):
        concave.objective[WIDTH * j] = 0.0
    program.high[scaling.free] = 0.0
    for k in range(users):
        use(concave, place(concave, SIGNAL, k), 0.0)
        for part in range(scaling.free // users):
            row_of(program, place(concave, SIGNAL, k), part)[WIDTH * (part * users + k)] = 1.0
        budget = use(concave, concave.lines + k, 0.0)  # p ≤ cap, times ν/cap
        for j in range(users):
            budget[WIDTH * j] = -scaling.tilt[j]
        budget[WIDTH * k] -= scaling.scale[k] / scaling.caps[k]
        add_constant(scaling, budget, 1 + ALLOWANCE * (users + 1))


@kernel
def write_price(concave: Concave, scaling: Scaling, goal: Goal, level: float, v: Floats) -> None:
    """Take the price of power and the level from the objective, and complete the starting point v.

    With u = 1 − ν, the price is at least its linear part and a multiple of u²/ν, which is the last variable.
    """
    program, free, curved, u = concave.program, scaling.free, inf, 0.0
    for j in range(scaling.users):
        linear = price(goal, j, level) * scaling.scale[j] * (1 - ALLOWANCE)
        concave.objective[WIDTH * j] -= linear
        if scaling.tilt[j] > 0:
            curved, u = min(curved, linear / scaling.tilt[j]), u + scaling.tilt[j] * v[j]
    add_constant(scaling, concave.objective, ALLOWANCE * abs(level) - level)
    v[free] = 0.0
    if 0 < curved < inf:
        most = largest_common(scaling)
        concave.objective[WIDTH * free], program.high[free] = -curved, most
        nu = max(1 - u, 1 / most)
        v[free] = u * u / nu
        # e·ν ≥ u² as a cone. The factor only balances its rows at the start.
        balance = max(u, 0.03) / nu
        first, second, third = use(concave, 0, 0.0), row_of(program, 0, 1), row_of(program, 0, 2)
        first[WIDTH * free], second[WIDTH * free] = 1 / balance, 1 / balance
        for j in range(scaling.users):
            first[WIDTH * j], second[WIDTH * j] = -balance * scaling.tilt[j], balance * scaling.tilt[j]
            third[WIDTH * j] = 2 * scaling.tilt[j]
        add_constant(scaling, first, balance + ALLOWANCE * (scaling.users + 1) * (balance + 1))
        add_constant(scaling, second, -balance)
