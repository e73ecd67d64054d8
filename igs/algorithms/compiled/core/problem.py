"""One problem inside a kernel: the terms of equation 4 at each receiver, and the objective of a design.

A design is x = (p, Re q, Im q). Budgets and noise are 1, so A = 1 + a·x and B = 1 + b·x; z and w have no constant.
"""

from math import expm1, inf, log, log1p, nan, sqrt
from typing import NamedTuple

from igs.algorithms.compiled.core import layout
from igs.algorithms.compiled.core.layout import Task
from igs.kernels.primitives import Floats, kernel, peek, take

A, Z_RE, Z_IM, B, W_RE, W_IM, TERMS = range(7)
LOG4 = log(4)


class Problem(NamedTuple):
    users: int
    task: Task
    maps: Floats  # [receiver][term][3K]
    weights: Floats
    direct: Floats  # |h_kk|², then Re h_kk² and Im h_kk²


@kernel
def new_problem(arena: Floats, task: Task) -> Problem:
    users = task.users
    return Problem(users, task, take(arena, 3 * TERMS * users * users), take(arena, users), take(arena, 3 * users))


@kernel
def begin(problem: Problem, index: int) -> Floats:
    """Load problem `index`, and return its row of results, blank.

    The q of a user who must stay proper gets the coefficient 0 in every term. Each design then has the rates of that
    design with this q set to 0, so every ascent and every proof applies as it is. Python clears that q afterwards.
    """
    users, links = problem.users, problem.users * problem.users
    row, distortion = problem.task.data + index * (2 * links + users), problem.task.distortion
    for position in range(3 * TERMS * links):
        problem.maps[position] = 0.0
    for k in range(users):
        problem.weights[k] = row[2 * links + k]
        for j in range(users):
            link = j * users + k
            re, im = row[link], row[links + link]
            gain, square_re, square_im = re * re + im * im, re * re - im * im, 2 * re * im
            variance, tilde_re, tilde_im = distortion[link], distortion[links + link], distortion[2 * links + link]
            q_re, q_im = (0.0, 0.0) if problem.task.proper_users[j] else (square_re, square_im)
            if j == k:
                problem.direct[k], problem.direct[users + k], problem.direct[2 * users + k] = gain, q_re, q_im
            for side in range(2):
                heard = 0.0 if side and j == k else 1.0  # B and w lack the receiver's own signal
                real, imaginary = term(problem, k, 3 * side + Z_RE), term(problem, k, 3 * side + Z_IM)
                term(problem, k, 3 * side)[j] = gain * (heard + variance)
                real[j] = tilde_re * square_re - tilde_im * square_im
                imaginary[j] = tilde_re * square_im + tilde_im * square_re
                real[users + j], real[2 * users + j] = heard * q_re, -heard * q_im
                imaginary[users + j], imaginary[2 * users + j] = heard * q_im, heard * q_re
    result = problem.task.results + index * (layout.DESIGN + 3 * users + problem.task.trace_length)
    for position in range(layout.DESIGN + 3 * users):
        result[position] = 0.0
    result[layout.BOUND] = nan
    return result


@kernel
def stopped(problem: Problem) -> bool:
    """Whether a signal has come. The results are then thrown away, so a long loop need only end."""
    return peek(problem.task.stop) != 0


@kernel
def record(problem: Problem, result: Floats, value: float) -> None:
    """Count an outer iteration, and add its objective to the trace."""
    result[layout.DESIGN + 3 * problem.users + int(result[layout.ITERATIONS])] = value
    result[layout.ITERATIONS] += 1


@kernel
def has_proper_distortion(problem: Problem) -> bool:
    """Whether σ̃² = 0 on every link."""
    links, proper = problem.users * problem.users, True
    for position in range(links, 3 * links):
        proper = proper and problem.task.distortion[position] == 0
    return proper


@kernel
def term(problem: Problem, k: int, which: int) -> Floats:
    """The coefficients of one term at receiver k."""
    return problem.maps + (k * TERMS + which) * 3 * problem.users


@kernel
def at_full_power(problem: Problem, k: int, which: int) -> float:
    """A or B when every user spends the whole budget."""
    most = 1.0
    for j in range(problem.users):
        most += term(problem, k, which)[j]
    return most


@kernel
def linear(problem: Problem, k: int, which: int, x: Floats) -> float:
    """A term at x, without its constant."""
    coefficients, value = term(problem, k, which), 0.0
    for j in range(3 * problem.users):
        value += coefficients[j] * x[j]
    return value


@kernel
def covariance(problem: Problem, k: int, which: int, x: Floats) -> tuple[float, float, float, float]:
    """A, Re z, Im z and u, or B, Re w, Im w and v, as `which` is A or B."""
    power = 1 + linear(problem, k, which, x)
    re, im = linear(problem, k, which + 1, x), linear(problem, k, which + 2, x)
    size = sqrt(re * re + im * im)
    return power, re, im, max(power - size, 1.0) * (power + size)


@kernel
def psinr(problem: Problem, k: int, x: Floats) -> float:
    """E_k − 1, expanded as in `igs.model.gaussian.psinr`."""
    users, direct = problem.users, problem.direct
    b, w_re, w_im, v = covariance(problem, k, B, x)
    signal, q_re, q_im = x[k] * direct[k], x[users + k], x[2 * users + k]
    d_re = q_re * direct[users + k] - q_im * direct[2 * users + k]
    d_im = q_re * direct[2 * users + k] + q_im * direct[users + k]
    d = sqrt(d_re * d_re + d_im * d_im)
    return max(2 * (signal * b - d_re * w_re - d_im * w_im) + max(signal - d, 0.0) * (signal + d), 0.0) / v


@kernel
def level_of(problem: Problem, k: int, user_psinr: float) -> float:
    """The objective, in bits, that user k allows when its E − 1 is `user_psinr`."""
    if problem.task.rate_profile:
        return log1p(user_psinr) / (LOG4 * problem.weights[k])
    return log1p(user_psinr / problem.weights[k]) / LOG4


@kernel
def needed(problem: Problem, k: int, level: float) -> float:
    """The inverse of `level_of`: the E − 1 that user k needs."""
    if problem.task.rate_profile:
        return expm1(LOG4 * level * problem.weights[k])
    return problem.weights[k] * expm1(LOG4 * level)


@kernel
def objective(problem: Problem, x: Floats) -> float:
    worst = inf
    for k in range(problem.users):
        level = level_of(problem, k, psinr(problem, k, x))
        if not level >= worst:
            worst = level if level >= 0 else 0.0
    return worst


@kernel
def weakest(problem: Problem, x: Floats) -> int:
    """The user who sets the objective."""
    user, worst = 0, inf
    for k in range(problem.users):
        level = level_of(problem, k, psinr(problem, k, x))
        if level < worst:
            user, worst = k, level
    return user


@kernel
def ceiling(problem: Problem) -> float:
    """A bound on the objective: no user beats a lone link with ideal devices."""
    least = inf
    for k in range(problem.users):
        least = min(least, level_of(problem, k, problem.direct[k] * (2 + problem.direct[k])))
    return least * (1 + 1e-12)


@kernel
def make_feasible(x: Floats, users: int) -> None:
    """Clip p and shrink q."""
    for k in range(users):
        x[k] = min(max(x[k], 0.0), 1.0)
        size = sqrt(x[users + k] * x[users + k] + x[2 * users + k] * x[2 * users + k])
        if size > x[k]:
            x[users + k] *= x[k] / size
            x[2 * users + k] *= x[k] / size


@kernel
def is_close(new: Floats, old: Floats, count: int, tolerance: float) -> bool:
    """Whether ‖new − old‖ ≤ tolerance·‖old‖."""
    change = size = 0.0
    for j in range(count):
        change += (new[j] - old[j]) * (new[j] - old[j])
        size += old[j] * old[j]
    return change <= tolerance * tolerance * size
