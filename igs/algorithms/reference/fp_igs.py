"""FP-IGS, Section III: minorization-maximization (Algorithm I) around Dinkelbach's method (Algorithm II)."""

from functools import cache

import cvxpy as cp
import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.reference import common
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED

_UNITS = 10.0 ** np.arange(14)


def run(batch: Batch) -> Answer:
    return Answer.stacked(_algorithm_1(batch, row) for row in batch.rows())


class Surrogate:
    """Lemma 3 at the point x: a concave ũ ≤ u and a convex ṽ ≥ v that touch there, as functions of the step d."""

    def __init__(self, terms: common.Terms, x: np.ndarray) -> None:
        self.terms, self.x = terms, x
        self.u0, self.v0 = terms.u(x), terms.v(x)
        self.u_slope = 2 * ((1 + terms.a @ x)[:, None] * terms.a - ((terms.f @ x).conj()[:, None] * terms.f).real)
        self.v_slope = 2 * ((1 + terms.b @ x)[:, None] * terms.b - ((terms.g @ x).conj()[:, None] * terms.g).real)

    def u(self, d: np.ndarray) -> np.ndarray:
        return self.u0 + self.u_slope @ d - np.abs(self.terms.f @ d) ** 2

    def v(self, d: np.ndarray) -> np.ndarray:
        return self.v0 + self.v_slope @ d + (self.terms.b @ d) ** 2


@cache
def _subproblem(users: int) -> cp.Problem:
    """Maximise t under Ê_k/u_k ≥ t, where Ê_k = ũ_k − (1 + μ·α_k)·ṽ_k, over steps d that keep the design feasible."""
    d, t = cp.Variable(3 * users, name="d"), cp.Variable()
    slope, f_re, f_im, b = (cp.Parameter((users, 3 * users), name=name) for name in ("slope", "f_re", "f_im", "b"))
    e_hat = cp.Parameter(users, name="constant") + slope @ d
    e_hat -= cp.square(f_re @ d) + cp.square(f_im @ d) + cp.square(b @ d)
    x = cp.Parameter(3 * users, name="x") + d
    p, q = x[:users], cp.vstack([x[users : 2 * users], x[2 * users :]])
    return cp.Problem(cp.Maximize(t), [e_hat >= t, p <= 1, cp.SOC(p, q)])


def _parameters(surrogate: Surrogate, gamma: np.ndarray, unit: float) -> dict[str, np.ndarray]:
    """The subproblem's parameters at 1 + μ·α = `gamma`, with t counted in `unit`s."""
    u = unit * surrogate.u0
    f = surrogate.terms.f / np.sqrt(u)[:, None]
    return {
        "x": surrogate.x,
        "constant": 1 / unit - gamma * surrogate.v0 / u,
        "slope": (surrogate.u_slope - gamma[:, None] * surrogate.v_slope) / u[:, None],
        "f_re": f.real,
        "f_im": f.imag,
        "b": np.sqrt(gamma / u)[:, None] * surrogate.terms.b,
    }


def _algorithm_1(batch: Batch, row: int) -> Answer:
    terms, weights, tolerance = common.Terms.of(batch, row), batch.weights[row], batch.options["tolerance"]
    p = np.minimum(len(weights) * weights / weights.sum(), 1) * (batch.options["start"] != "zero")
    x, status, trace = np.concatenate([p, p, 0 * p]), ITERATION_LIMIT, []
    for _ in range(batch.options["max_iterations"]):
        d = _algorithm_2(Surrogate(terms, x), weights, tolerance, batch.options["max_inner_iterations"])
        if d is None:
            status = SOLVER_FAILED
        else:
            pairs = zip(common.split(d), common.split(x), strict=True)
            if all(np.linalg.norm(change) <= tolerance * np.linalg.norm(value) for change, value in pairs):
                status = CONVERGED
            x = x + d
        trace.append(terms.objective(x, weights))
        if status != ITERATION_LIMIT:
            break
    return Answer.of_one(*common.split(x), status, trace)


def _algorithm_2(surrogate: Surrogate, weights: np.ndarray, tolerance: float, limit: int) -> np.ndarray | None:
    """The step that maximises the surrogate's level, or None if the solver fails before any progress."""
    x, u0 = surrogate.x, surrogate.u0

    def level(d: np.ndarray) -> float:
        return float(np.min((surrogate.u(d) / surrogate.v(d) - 1) / weights))

    best = np.zeros_like(x)
    for _ in range(limit):
        mu = level(best)
        gamma = 1 + mu * weights
        # From |q| = p at high SNR, one step can multiply u by the SNR: t is then too large for an absolute accuracy.
        for unit in _UNITS[: 1 if best.any() else None]:
            if (step := common.solve(_subproblem(len(weights)), _parameters(surrogate, gamma, unit), "d")) is not None:
                break
        if step is None:
            return best if best.any() else None
        d = common.feasible(x + step) - x
        if not level(d) > mu:
            break
        best = d
        if np.min((surrogate.u(d) - gamma * surrogate.v(d)) / u0) < tolerance:
            break
    return best
