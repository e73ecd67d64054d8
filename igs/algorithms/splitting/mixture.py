"""The linear program of a box: mix the limits of its corners so that the objective is as high as it can be.

The simplex method solves it. No proof trusts the result: Lemma 4 holds for any multipliers.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from igs.algorithms.splitting.boxes import MOST_CORNERS
from igs.algorithms.splitting.region import INEQUALITIES, RATE_FACTORS, Goal, left_side
from igs.kernels.arrays import Integers, Matrix, Vector, add_scaled, assign, fill, set_scaled
from igs.kernels.primitives import kernel

# The rows after the seven inequalities: the shares add up to at most 1, and at most the whole of the least rates is
# served. The last two rows are what the two phases maximise.
_SHARES, _WHOLE, _SERVE, _OBJECTIVE = range(INEQUALITIES, INEQUALITIES + 4)
# The columns: the right side, the served part of the least rates, two rates above them, and each corner's share.
_RIGHT, _SERVED, _RATES, _CORNERS = 0, 1, 2, 4
_COLUMNS = (
    16  # at least _CORNERS + MOST_CORNERS. A variable is named by its first column, and a slack by this + its row
)
_MOST_PIVOTS, _TINY = 50, 1e-11


class Mixture(NamedTuple):
    """The solution, and the tableau that leads to it."""

    shares: Vector  # of each corner
    rates: Vector  # that the mixture allows
    multipliers: Vector  # of each inequality
    tableau: Matrix
    in_row: Integers  # the basic variables
    in_column: Integers  # the others


def new_mixture() -> Mixture:
    in_row, in_column = np.zeros(_SERVE, np.int64), np.zeros(_COLUMNS, np.int64)
    tableau = np.zeros((_OBJECTIVE + 1, _COLUMNS))
    return Mixture(np.zeros(MOST_CORNERS), np.zeros(2), np.zeros(INEQUALITIES), tableau, in_row, in_column)


@kernel
def mix(mixture: Mixture, goal: Goal, limits: Matrix, first_corner: int) -> None:
    """Solve for these limits (corners, 7). If no mixture has the least rates, the multipliers show that."""
    _set_up(mixture, goal, limits)
    _pivot(mixture, _SHARES, _CORNERS + first_corner)
    row = _OBJECTIVE
    if goal.least_rates[0] > 0 or goal.least_rates[1] > 0:
        _maximise(mixture, _SERVE)
        if mixture.tableau[_SERVE, _RIGHT] < 1 - _TINY:
            row = _SERVE
    if row == _OBJECTIVE:
        _maximise(mixture, _OBJECTIVE)
    _read_solution(mixture, goal, row)


@kernel
def _read_solution(mixture: Mixture, goal: Goal, row: int) -> None:
    fill(mixture.shares, 0.0)
    fill(mixture.multipliers, 0.0)
    assign(mixture.rates, goal.least_rates)
    for i in range(_SERVE):
        variable, value = mixture.in_row[i], mixture.tableau[i, _RIGHT]
        if _CORNERS <= variable < _CORNERS + MOST_CORNERS:
            mixture.shares[variable - _CORNERS] = value
        elif variable == _RATES and goal.max_min:
            add_scaled(mixture.rates, value, goal.weights)
        elif _RATES <= variable < _CORNERS:
            mixture.rates[variable - _RATES] += value
    for j in range(_COLUMNS):
        if _COLUMNS <= mixture.in_column[j] < _COLUMNS + INEQUALITIES and 0 < mixture.tableau[row, j] < inf:
            mixture.multipliers[mixture.in_column[j] - _COLUMNS] = mixture.tableau[row, j]


@kernel
def _set_up(mixture: Mixture, goal: Goal, limits: Matrix) -> None:
    tableau = mixture.tableau
    fill(tableau, 0.0)
    for i in range(INEQUALITIES):
        tableau[i, _SERVED] = left_side(i, goal.least_rates)
        if goal.max_min:
            tableau[i, _RATES] = left_side(i, goal.weights)
        else:
            tableau[i, _RATES], tableau[i, _RATES + 1] = RATE_FACTORS[i]
        for corner in range(len(limits)):
            tableau[i, _CORNERS + corner] = -limits[corner, i]
    for corner in range(len(limits)):
        tableau[_SHARES, _CORNERS + corner] = 1
    tableau[_SHARES, _RIGHT] = tableau[_WHOLE, _RIGHT] = tableau[_WHOLE, _SERVED] = 1
    tableau[_SERVE, _SERVED] = -1
    if goal.max_min:
        tableau[_OBJECTIVE, _RATES] = -1
    else:
        tableau[_OBJECTIVE, _RATES], tableau[_OBJECTIVE, _RATES + 1] = -goal.weights[0], -goal.weights[1]
    for i in range(_SERVE):
        mixture.in_row[i] = _COLUMNS + i
    for j in range(_COLUMNS):
        mixture.in_column[j] = j


@kernel
def _maximise(mixture: Mixture, objective: int) -> None:
    """Once the least rates are served in whole, the slack of that row stays out of the basis, so they stay served."""
    tableau = mixture.tableau
    for _ in range(_MOST_PIVOTS):
        column, steepest = -1, -_TINY
        for j in range(1, _COLUMNS):
            if tableau[objective, j] < steepest and mixture.in_column[j] != _COLUMNS + _WHOLE:
                column, steepest = j, tableau[objective, j]
        if column < 0:
            return
        row, shortest = -1, inf
        for i in range(_SERVE):
            if tableau[i, column] > _TINY:
                step = (max(tableau[i, _RIGHT], 0.0) + 1e-15) / tableau[i, column]  # of tied rows, the largest pivot
                if step < shortest:
                    row, shortest = i, step
        if row < 0:
            return
        _pivot(mixture, row, column)


@kernel
def _pivot(mixture: Mixture, row: int, column: int) -> None:
    tableau = mixture.tableau
    pivot, tableau[row, column] = tableau[row, column], 1.0
    set_scaled(tableau[row], 1 / pivot, tableau[row])
    for i in range(len(tableau)):
        if i != row and tableau[i, column] != 0:
            factor, tableau[i, column] = tableau[i, column], 0.0
            add_scaled(tableau[i], -factor, tableau[row])
    mixture.in_row[row], mixture.in_column[column] = mixture.in_column[column], mixture.in_row[row]
