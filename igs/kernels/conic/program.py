"""A cone program and the solver's memory.

    maximise c·x  subject to  G_i·x + h_i ∈ {s : s₀ ≥ ‖(s₁, s₂, …)‖}  for each constraint i

A linear inequality is a cone of one row. Constraints lie side by side in the eight lanes of a block, padded with zero
rows, so that one instruction serves eight of them. A row is n + 1 Lanes: its coefficients, then its constant.
"""

from typing import NamedTuple

from igs.kernels.primitives import WIDTH, Floats, LaneArray, as_floats, kernel, lanes, take, take_lanes


class Program(NamedTuple):
    n: int  # variables
    blocks: int
    deep: int  # the first `deep` blocks have `depth` rows, and the others one
    depth: int
    rows: int
    g: LaneArray
    c: Floats
    low: Floats  # the box over which the dual bound holds; it is not a constraint
    high: Floats
    x: Floats  # the solution
    s: LaneArray  # the slack
    z: LaneArray  # the multipliers
    iterate: Floats  # the solver's current point
    value: LaneArray  # G·iterate + h
    residual: LaneArray  # value − s
    dual: Floats  # c + Gᵀz
    scratch: LaneArray
    dense: Floats


@kernel
def new_program(arena: Floats, n: int, cones: int, depth: int, inequalities: int) -> Program:
    """Constraints 0 to `cones` − 1 may have up to `depth` rows. The `inequalities` after them have one."""
    deep, blocks = (cones + WIDTH - 1) // WIDTH, (cones + inequalities + WIDTH - 1) // WIDTH
    rows = deep * depth + blocks - deep
    g, s, z = take_lanes(arena, rows * (n + 1)), take_lanes(arena, rows), take_lanes(arena, rows)
    c, low, high, x = take(arena, n), take(arena, n), take(arena, n), take(arena, n)
    iterate, value, residual, dual = take(arena, n), take_lanes(arena, rows), take_lanes(arena, rows), take(arena, n)
    scratch, dense = take_lanes(arena, rows * (n + 7) + 3 * blocks), take(arena, n * (n + 1))
    return Program(
        n, blocks, deep, depth, rows, g, c, low, high, x, s, z, iterate, value, residual, dual, scratch, dense
    )


@kernel
def span(program: Program, block: int) -> tuple[int, int]:
    """A block's first row, and the row after its last."""
    if block < program.deep:
        return block * program.depth, (block + 1) * program.depth
    first = program.deep * (program.depth - 1) + block
    return first, first + 1


@kernel
def clear(program: Program) -> None:
    """Make every constraint say 1 ≥ 0."""
    for index in range(program.rows * (program.n + 1)):
        program.g[index] = lanes(0.0)
    for block in range(program.blocks):
        program.g[span(program, block)[0] * (program.n + 1) + program.n] = lanes(1.0)


@kernel
def row_of(program: Program, constraint: int, row: int) -> Floats:
    """One row of one constraint. The coefficient of x_j is at [WIDTH·j], and the constant at [WIDTH·n]."""
    first = span(program, constraint // WIDTH)[0]
    return as_floats(program.g + (first + row) * (program.n + 1)) + constraint % WIDTH


@kernel
def multiplier(program: Program, constraint: int) -> float:
    """The multiplier of a constraint's first row."""
    return as_floats(program.z + span(program, constraint // WIDTH)[0])[constraint % WIDTH]
