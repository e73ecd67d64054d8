"""MS-IGS: the tangent-cone ascent from PGS and from seeded improper starts."""

from igs.algorithms.compiled import layout
from igs.algorithms.compiled.ascent import multistart, new_ascent
from igs.algorithms.compiled.problem import begin, new_problem
from igs.native.primitives import Floats, kernel


@kernel
def entry(numbers: Floats, data: Floats, results: Floats, arena: Floats) -> None:
    problem = new_problem(arena, numbers)
    ascent = new_ascent(arena, problem, int(numbers[layout.MAX_ITERATIONS]), numbers[layout.TOLERANCE])
    for index in range(int(numbers[layout.COUNT])):
        multistart(ascent, problem, begin(problem, data, results, index))
