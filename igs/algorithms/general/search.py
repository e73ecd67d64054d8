"""The kernel that solves one problem: an ascent from each start, first among proper designs and then among all."""

from math import inf
from typing import NamedTuple

from igs.algorithms.general.ascent import ascend
from igs.algorithms.general.budget import to_point
from igs.algorithms.general.climb import Climber
from igs.algorithms.general.links import Links
from igs.algorithms.general.merit import Merit
from igs.algorithms.general.network import connect
from igs.algorithms.general.starts import Starts, draw_near, draw_start
from igs.algorithms.status import NOT_FOUND, SOLVER_FAILED
from igs.kernels.arrays import Array3, Array4, Integers, IntegerTable, Vector, assign
from igs.kernels.primitives import kernel, peek

STATUS, STEPS, ROUND = range(3)
_ROUNDING = 1e-9  # a design replaces the best one only if it is better by more than this share
_WORTHWHILE = 1e-3  # a gain that renews the patience
# The first width of an ascent. Once least rates have proved hard to meet, a narrow one puts them before the objective.
_WIDE, _NARROW = 0.1, 1e-3
_NEARLY_FULL = 0.99  # at full power the gradient in the power is zero, and an ascent could not leave it


class Search(NamedTuple):
    """What is tried. Each round begins near the best design of the earlier ones, and keeps it unless it is beaten."""

    rounds: IntegerTable  # (rounds, L): 1 for each layer that is proper in that round
    starts: int  # in each round, beside the first one
    patience: int
    tolerance: float
    hints: Array4  # (H, L, 2·Nt, columns): the factors of good designs, near which H more starts lie


class Best(NamedTuple):
    """The ascent that ended highest."""

    factors: Array3
    trace: Vector  # the logarithm of the goal's ratio
    facts: Integers  # its STATUS, its STEPS and its ROUND


@kernel
def entry(links: Links, search: Search, merit: Merit, climber: Climber, starts: Starts, best: Best) -> None:
    connect(merit.network, links)
    best_value, best.facts[STATUS] = -inf, SOLVER_FAILED
    for round_number in range(len(search.rounds)):
        for layer in range(len(merit.proper)):
            merit.proper[layer] = search.rounds[round_number, layer]
        last_gain = 0
        for number in range(-len(search.hints), 1 + search.starts):
            if peek(climber.stop) or (best_value > -inf and 0 < search.patience < number - last_gain):
                break
            ceiling = 1.0
            if number < 0:
                draw_near(starts, search.hints[-1 - number], merit.proper, climber.trial)
            elif number == 0 and round_number > 0 and best_value > -inf:
                draw_near(starts, best.factors, merit.proper, climber.trial)
            else:
                ceiling = draw_start(starts, number, merit.proper, climber.trial)
            to_point(merit.budgets, climber.point, climber.trial, _NEARLY_FULL)
            width = _NARROW if best.facts[STATUS] == NOT_FOUND else _WIDE
            end = ascend(merit, climber, search.tolerance, ceiling, width, best_value)

            if end.value > best_value + _WORTHWHILE:
                last_gain = number
            if end.value > best_value + _ROUNDING:
                best_value = end.value
                assign(best.factors, climber.best_factors)
                assign(best.trace[: end.steps], climber.trace[: end.steps])
                best.facts[STATUS], best.facts[STEPS], best.facts[ROUND] = end.status, end.steps, round_number
            elif best_value == -inf and end.status != SOLVER_FAILED:
                best.facts[STATUS] = NOT_FOUND
