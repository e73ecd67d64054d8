"""Free variables W for factors V that keep their budgets: V = W·sin‖W‖/‖W‖.

The norm covers all layers that draw on one budget. Silence is ‖W‖ = 0 and full power is ‖W‖ = π/2.
"""

from math import asin, cos, sin, sqrt
from typing import NamedTuple

from igs.kernels.arrays import Array3, add_scaled, dot, set_scaled
from igs.kernels.primitives import kernel


class Budgets(NamedTuple):
    """The layers, in their order, fall into groups of one size. Each group has a budget of 1."""

    number: int
    layers_each: int


def budgets_of(users: int, *, shared: bool, layers_each: int = 1) -> Budgets:
    """The budgets of users who each have this many layers."""
    return Budgets(1, users * layers_each) if shared else Budgets(users, layers_each)


@kernel
def layers_of(budgets: Budgets, budget: int) -> slice:
    """The layers that draw on one budget."""
    return slice(budget * budgets.layers_each, (budget + 1) * budgets.layers_each)


@kernel
def to_factors(budgets: Budgets, factors: Array3, point: Array3) -> None:
    """Set V from W."""
    for budget in range(budgets.number):
        layers = layers_of(budgets, budget)
        free = point[layers]
        norm = sqrt(dot(free, free))
        set_scaled(factors[layers], sin(norm) / norm if norm > 0 else 1.0, free)


@kernel
def to_point(budgets: Budgets, point: Array3, factors: Array3, most: float) -> None:
    """Set W from V, after scaling down each group whose ‖V‖ is over `most`, which is at most 1."""
    for budget in range(budgets.number):
        layers = layers_of(budgets, budget)
        bounded = factors[layers]
        norm = sqrt(dot(bounded, bounded))
        set_scaled(point[layers], asin(min(norm, most)) / norm if norm > 0 else 1.0, bounded)


@kernel
def chain_rule(budgets: Budgets, gradient: Array3, point: Array3) -> None:
    """Turn a gradient in V into the gradient in W."""
    for budget in range(budgets.number):
        layers = layers_of(budgets, budget)
        free, slope = point[layers], gradient[layers]
        norm = sqrt(dot(free, free))
        if norm > 1e-8:  # below this, V = W to the last digit
            along, shrinkage = dot(free, slope) / norm**2, sin(norm) / norm
            set_scaled(slope, shrinkage, slope)
            add_scaled(slope, (cos(norm) - shrinkage) * along, free)
