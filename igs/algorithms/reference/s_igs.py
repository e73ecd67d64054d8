"""S-IGS, Section IV: the powers of PGS, then the convex-concave procedure on q."""

from functools import cache

import cvxpy as cp
import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.reference import common, pgs
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED


def run(batch: Batch) -> Answer:
    return Answer.stacked(_solve(batch, row) for row in batch.rows())


@cache
def _subproblem(users: int) -> cp.Problem:
    """Problem 42 in the step d = (Re Δq, Im Δq), with each user's inequality 41 divided by A²."""
    d, t = cp.Variable(2 * users, name="d"), cp.Variable()
    p, psinr_gain, share = (cp.Parameter(users, name=name) for name in ("p", "psinr_gain", "share"))
    slope, f_re, f_im = (cp.Parameter((users, 2 * users), name=name) for name in ("slope", "f_re", "f_im"))
    q = cp.Parameter(2 * users, name="q") + d
    gains = psinr_gain + slope @ d - cp.square(f_re @ d) - cp.square(f_im @ d) >= share * t
    return cp.Problem(cp.Maximize(t), [gains, cp.SOC(p, cp.vstack([q[:users], q[users:]]))])


def _solve(batch: Batch, row: int) -> Answer:
    terms, weights, p = common.Terms.of(batch, row), batch.weights[row], pgs.powers(batch, row)
    users = len(p)
    best = np.concatenate([p, 0 * p, 0 * p])
    proper = terms.u(best) / terms.v(best)  # E_p, equation 36
    a = 1 + terms.a @ best
    f, g = terms.f[:, users:] / a[:, None], terms.g[:, users:] / a[:, None]
    share = weights / a**2
    fixed = {"p": p, "share": share / share.max(), "f_re": f.real, "f_im": f.imag}

    x, status, trace = np.concatenate([p, p, 0 * p]), ITERATION_LIMIT, []
    for _ in range(batch.options["max_iterations"]):
        z, w = terms.f @ x / a, terms.g @ x / a
        slope = 2 * ((proper * w.conj())[:, None] * g - z.conj()[:, None] * f).real
        moving = {"q": x[users:], "psinr_gain": (terms.u(x) - proper * terms.v(x)) / a**2, "slope": slope}
        step = common.solve(_subproblem(users), fixed | moving, "d")
        if step is None:
            status = SOLVER_FAILED
        else:
            previous, x = x, common.feasible(x + np.concatenate([0 * p, step]))
            if np.all(terms.u(x) / terms.v(x) > proper):
                best = x
            if np.linalg.norm(x - previous) <= batch.options["tolerance"] * np.linalg.norm(previous[users:]):
                status = CONVERGED
        trace.append(terms.objective(best, weights))
        if status != ITERATION_LIMIT:
            break
    return Answer.of_one(*common.split(best), status, trace)
