"""The coordinates in which programs are written, and the power that can still pay.

Where distortion drowns the noise, the rates hardly change if all powers grow together. So a design x is divided by
N = 1 + n·p, a level of interference that every receiver suffers: x_j = scale_j·v_j/ν, with ν = 1/N = 1 − tilt·v.
Rates are ratios, and each term over N is affine in v. With ideal devices N = 1.

A *form* is such an affine function: a coefficient for each variable, then a constant. The variables are the entries of
v that may move, and then one more.
"""

from math import inf, log1p, sqrt
from typing import NamedTuple

from igs.algorithms.compiled.core.problem import TERMS, W_IM, W_RE, A, B, Problem, make_feasible, term
from igs.algorithms.compiled.max_min.cell import ALLOWANCE
from igs.algorithms.compiled.priced.goal import Goal, price
from igs.kernels.primitives import Floats, kernel, take

_MOST_TILT = 1e5  # ν is a difference, and must keep its digits
_LEAST_CAP = 1e-60


class Scaling(NamedTuple):
    users: int
    free: int  # K, or 3K if q may move
    caps: Floats  # the most power that each user needs
    common: Floats  # n
    scale: Floats
    tilt: Floats
    forms: Floats  # [receiver][term]


@kernel
def new_scaling(arena: Floats, problem: Problem) -> Scaling:
    users = problem.users
    free = users if problem.task.proper else 3 * users
    caps, common, scale, tilt = take(arena, users), take(arena, users), take(arena, users), take(arena, users)
    return Scaling(users, free, caps, common, scale, tilt, take(arena, users * TERMS * (free + 2)))


@kernel
def form(scaling: Scaling, k: int, which: int) -> Floats:
    """One term of receiver k, over N."""
    return scaling.forms + (k * TERMS + which) * (scaling.free + 2)


@kernel
def form_at(scaling: Scaling, k: int, which: int, v: Floats) -> float:
    coefficients = form(scaling, k, which)
    result = coefficients[scaling.free + 1]
    for j in range(scaling.free):
        result += coefficients[j] * v[j]
    return result


@kernel
def eigenvalues(problem: Problem, k: int, j: int) -> tuple[float, float]:
    """The least that a unit of user j's power adds to B − |w| at receiver k, and the most that it adds to B + |w|."""
    re, im, users = term(problem, k, W_RE), term(problem, k, W_IM), problem.users
    b, skew = term(problem, k, B)[j], sqrt(re[j] * re[j] + im[j] * im[j])
    if not problem.task.proper:
        skew += sqrt(re[users + j] * re[users + j] + im[users + j] * im[users + j])
    return max(b - skew - ALLOWANCE * b, 0.0), b + skew + ALLOWANCE * b


@kernel
def lone_rate(scaling: Scaling, problem: Problem, k: int) -> float:
    """A bound on user k's rate within its cap: only the noise and the weaker half of its own distortion hinder it."""
    cap = scaling.caps[k]
    return log1p(problem.direct[k] * cap / (1 + eigenvalues(problem, k, k)[0] * cap)) * (1 + ALLOWANCE)


@kernel
def ceiling(scaling: Scaling, problem: Problem, goal: Goal) -> float:
    """A bound on w·R within the caps."""
    result = 0.0
    for k in range(scaling.users):
        result += goal.weights[k] * lone_rate(scaling, problem, k)
    return result


@kernel
def cut_caps(scaling: Scaling, problem: Problem, goal: Goal, level: float) -> None:
    """Lemma 4: the powers within which the best design lies, if any is above `level`. At −∞ they are the budgets."""
    for j in range(scaling.users):
        scaling.caps[j] = 1.0
        if level > -inf and price(goal, j, level) > 0 and not goal.floors[j] > 0:
            water = goal.weights[j] / price(goal, j, level) * (1 + ALLOWANCE) - 1 / problem.direct[j]
            scaling.caps[j] = min(max(water, _LEAST_CAP), 1.0)
    for _ in range(4 if level > -inf else 0):
        spare = ceiling(scaling, problem, goal) - level + ALLOWANCE * abs(level)
        for j in range(scaling.users):
            if price(goal, j, level) > 0:
                scaling.caps[j] = min(scaling.caps[j], max(spare / price(goal, j, level), _LEAST_CAP))


@kernel
def set_scaling(scaling: Scaling, problem: Problem, goal: Goal, level: float) -> None:
    """Set the caps for `level`, choose N, and write the forms."""
    users, free = scaling.users, scaling.free
    cut_caps(scaling, problem, goal, level)
    _choose_common(scaling, problem, goal)
    for j in range(users):
        scaling.scale[j] = scaling.caps[j] / (1 + scaling.common[j] * scaling.caps[j])
        scaling.tilt[j] = scaling.common[j] * scaling.scale[j]
    for k in range(users):
        for which in range(TERMS):
            written, constant = form(scaling, k, which), 1.0 if which in (A, B) else 0.0
            for part in range(free // users):
                for j in range(users):
                    written[part * users + j] = term(problem, k, which)[part * users + j] * scaling.scale[j]
            for j in range(users):
                written[j] -= constant * scaling.tilt[j]
            written[free], written[free + 1] = 0.0, constant


@kernel
def _choose_common(scaling: Scaling, problem: Problem, goal: Goal) -> None:
    """Any n ≥ 0 is sound. Where power has a price n is a multiple of it, which keeps the price convex in v."""
    users, multiple, most = scaling.users, inf, 0.0
    for j in range(users):
        least = _MOST_TILT / scaling.caps[j]
        for k in range(users):
            low, high = eigenvalues(problem, k, j)
            least = min(least, sqrt(low * high))
        scaling.common[j], paid = least if goal.weights[j] > 0 else 0.0, goal.prices[j] + goal.costs[j]
        if paid > 0 and goal.weights[j] > 0:
            multiple = min(multiple, scaling.common[j] / paid)
    for j in range(users):
        if multiple < inf:
            scaling.common[j] = multiple * (goal.prices[j] + goal.costs[j])
        most += scaling.common[j] * scaling.caps[j]
    for j in range(users if most < 1 else 0):  # the noise is never drowned
        scaling.common[j] = 0.0


@kernel
def largest_common(scaling: Scaling) -> float:
    """The largest N within the caps."""
    result = 1.0
    for j in range(scaling.users):
        result += scaling.common[j] * scaling.caps[j]
    return result * (1 + ALLOWANCE)


@kernel
def to_point(scaling: Scaling, x: Floats, v: Floats) -> float:
    """Put the design x in v. Return its ν."""
    users, common = scaling.users, 1.0
    for j in range(users):
        common += scaling.common[j] * x[j]
    for part in range(scaling.free // users):
        for j in range(users):
            v[part * users + j] = x[part * users + j] / (scaling.scale[j] * common)
    return 1 / common


@kernel
def to_design(scaling: Scaling, v: Floats, x: Floats) -> None:
    """The feasible design at the point v, or near it."""
    users, nu = scaling.users, 1.0
    for j in range(users):
        nu -= scaling.tilt[j] * max(v[j], 0.0)
    for j in range(users):
        nu = max(nu, scaling.scale[j] * v[j] / scaling.caps[j])  # a point past a cap keeps the ratios of its powers
    for part in range(3):
        for j in range(users):
            x[part * users + j] = scaling.scale[j] * v[part * users + j] / nu if part * users < scaling.free else 0.0
    make_feasible(x, users)
