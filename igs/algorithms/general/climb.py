"""One stage of an ascent: steps of L-BFGS on one merit, until they gain no more."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from igs.algorithms.general.lbfgs import History, find_direction, new_history, remember
from igs.algorithms.general.matrices import make_proper
from igs.algorithms.general.merit import Merit, Reading, Stage, evaluate
from igs.algorithms.general.preconditioner import set_preconditioner
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED
from igs.kernels.arrays import Array3, Vector, add_scaled, assign, dot, set_scaled
from igs.kernels.primitives import Floats, kernel, peek

_SMALL_GAINS = 3  # in a row, which end a stage
_STEPS_PER_PRECONDITIONER = 10
_SUFFICIENT_GAIN, _SUFFICIENT_CURVATURE = 1e-4, 0.9  # Wolfe's c₁ and c₂
_TRIALS = 20  # of one line search
_ROUNDING = 1e-15  # of the merit


class Climber(NamedTuple):
    """The state of an ascent. Each array of three axes has the shape of the factors."""

    stop: Floats  # another thread sets it to end the solve
    history: History
    point: Array3  # W
    gradient: Array3
    direction: Array3
    trial: Array3
    trial_gradient: Array3
    best_factors: Array3  # the best design so far that meets the requirements
    trace: Vector  # its value after each step. The length is the number of steps allowed


class Progress(NamedTuple):
    """How far an ascent has come."""

    status: int
    steps: int
    remembered: int  # the steps that L-BFGS has been given
    value: float  # that of `best_factors`, or −∞ if there is no such design yet
    merit: float  # at the point


def new_climber(shape: tuple[int, ...], max_iterations: int, stop: np.ndarray) -> Climber:
    point, gradient, direction, trial, trial_gradient, best_factors = np.zeros((6, *shape))
    history, trace = new_history(shape), np.empty(max_iterations)
    return Climber(stop, history, point, gradient, direction, trial, trial_gradient, best_factors, trace)


@kernel
def climb(merit: Merit, climber: Climber, stage: Stage, before: Progress) -> Progress:
    """Move `climber.point` uphill. Its end is the design that was last evaluated."""
    steps, remembered, best = before.steps, before.remembered, before.value
    reading, small_gains = evaluate(merit, climber.point, stage, climber.gradient), 0
    if not reading.merit > -inf:
        return Progress(SOLVER_FAILED, steps, remembered, best, -inf)
    while small_gains < _SMALL_GAINS:
        if steps == len(climber.trace) or peek(climber.stop):
            return Progress(ITERATION_LIMIT, steps, remembered, best, reading.merit)
        if (steps - before.steps) % _STEPS_PER_PRECONDITIONER == 0:
            set_preconditioner(merit, climber.history.preconditioner)
            set_scaled(climber.history.preconditioner, 1 / stage.ceiling**2, climber.history.preconditioner)
        find_direction(climber.history, remembered, climber.gradient, climber.direction)
        for layer in range(len(climber.direction)):
            if merit.proper[layer]:
                make_proper(climber.direction[layer])

        length, reached = _search_line(merit, climber, stage, reading)
        set_scaled(climber.direction, length, climber.direction)
        remembered = remember(climber.history, remembered, climber.direction, climber.gradient, climber.trial_gradient)
        if length == 0:  # the history has misled it, or rounding hides all further gain
            remembered = 0
        assign(climber.point, climber.trial)
        assign(climber.gradient, climber.trial_gradient)
        small_gains = 0 if reached.merit - reading.merit > stage.least_gain else small_gains + 1
        reading = reached

        if reading.value > best:
            best = reading.value
            assign(climber.best_factors, merit.factors)
        climber.trace[steps] = best
        steps += 1
    return Progress(CONVERGED, steps, remembered, best, reading.merit)


@kernel
def _search_line(merit: Merit, climber: Climber, stage: Stage, start: Reading) -> tuple[float, Reading]:
    """A step along the direction that meets Wolfe's conditions, or at least the first, or else has the length 0.

    Its end is left in `trial`, as the design that was last evaluated.
    """
    direction = climber.direction
    slope = dot(climber.gradient, direction)
    longest = sqrt(merit.budgets.number / dot(direction, direction))  # further on, the budget's sine repeats itself
    length, has_shrunk = min(1.0, longest), False
    for _ in range(_TRIALS):
        if not length * slope > _ROUNDING:
            break
        assign(climber.trial, climber.point)
        add_scaled(climber.trial, length, direction)
        reading = evaluate(merit, climber.trial, stage, climber.trial_gradient)
        gain, promised = reading.merit - start.merit, length * slope
        if not gain >= _SUFFICIENT_GAIN * promised:
            top_of_parabola = promised / (2 * (promised - gain))
            length *= top_of_parabola if top_of_parabola > 0.1 else 0.1
            has_shrunk = True
        elif has_shrunk or 4 * length > longest:
            return length, reading
        elif dot(climber.trial_gradient, direction) > _SUFFICIENT_CURVATURE * slope:
            length *= 4
        else:
            return length, reading
    assign(climber.trial, climber.point)
    return 0.0, evaluate(merit, climber.trial, stage, climber.trial_gradient)
