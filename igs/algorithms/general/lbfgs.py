"""The direction of a step, by L-BFGS (Nocedal and Wright, Algorithm 7.4), for a function that is maximised."""

from typing import NamedTuple

import numpy as np

from igs.algorithms.general.matrices import multiply
from igs.kernels.arrays import Array3, Array4, Vector, add_scaled, assign, dot, set_scaled
from igs.kernels.primitives import kernel

MEMORY = 12
_FIRST_SCALE = 0.05  # of the preconditioner, until a step has shown the curvature


class History(NamedTuple):
    """The latest steps. Step number n is kept at the index n modulo the memory."""

    steps: Array4  # s: the change of the point
    changes: Array4  # y: the fall of the gradient
    curvatures: Vector  # s·y
    preconditioner: Array3  # (L, 2·Nt, 2·Nt): a guess of the inverse curvature in each layer, up to one factor
    coefficients: Vector  # room for the first loop's α
    scratch: Array3


def new_history(shape: tuple[int, ...]) -> History:
    """A history for points of this shape."""
    layers, rows, _ = shape
    return History(
        steps=np.zeros((MEMORY, *shape)),
        changes=np.zeros((MEMORY, *shape)),
        curvatures=np.zeros(MEMORY),
        preconditioner=np.zeros((layers, rows, rows)),
        coefficients=np.zeros(MEMORY),
        scratch=np.zeros(shape),
    )


@kernel
def remember(history: History, count: int, step: Array3, before: Array3, after: Array3) -> int:
    """Add a step and the gradients at its ends to `count` earlier ones, if it shows curvature. Return the new count."""
    change, slot = history.scratch, count % len(history.steps)
    assign(change, before)
    add_scaled(change, -1.0, after)
    curvature = dot(step, change)
    if not curvature > 0:
        return count
    assign(history.steps[slot], step)
    assign(history.changes[slot], change)
    history.curvatures[slot] = curvature
    return count + 1


@kernel
def find_direction(history: History, count: int, gradient: Array3, direction: Array3) -> None:
    """Set the direction of ascent, from the latest of `count` steps."""
    memory, rest = len(history.steps), history.scratch
    oldest, scale = max(count - memory, 0), _FIRST_SCALE
    if count:
        latest = (count - 1) % memory
        _precondition(history.preconditioner, direction, history.changes[latest])
        scale = history.curvatures[latest] / dot(direction, history.changes[latest])

    assign(rest, gradient)
    for number in range(count - 1, oldest - 1, -1):
        slot = number % memory
        history.coefficients[slot] = dot(history.steps[slot], rest) / history.curvatures[slot]
        add_scaled(rest, -history.coefficients[slot], history.changes[slot])
    _precondition(history.preconditioner, direction, rest)
    set_scaled(direction, scale, direction)
    for number in range(oldest, count):
        slot = number % memory
        correction = history.coefficients[slot] - dot(history.changes[slot], direction) / history.curvatures[slot]
        add_scaled(direction, correction, history.steps[slot])


@kernel
def _precondition(preconditioner: Array3, result: Array3, vector: Array3) -> None:
    for layer in range(len(vector)):
        multiply(result[layer], preconditioner[layer], vector[layer])
