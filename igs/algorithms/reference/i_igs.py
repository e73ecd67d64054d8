"""The relaxation of I-IGS as a CVXPY problem. The rest of the method is in `igs.algorithms.paper.i_igs`."""

from functools import cache, partial

import cvxpy as cp
import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.paper.i_igs import C11, C12, C22, D1, D2, ONE, P1, P2, Q_IM, Q_RE, design, is_tight
from igs.algorithms.reference import common


def run(batch: Batch) -> Answer:
    return design(batch, partial(_relaxation, tight=is_tight(batch.options)))


@cache
def _problem(tight: bool) -> cp.Problem:
    v, t = cp.Variable(10, name="v"), cp.Variable()
    margins, floors = cp.Parameter((2, 10), name="margins"), cp.Parameter((2, 10), name="floors")
    c = cp.bmat([[v[ONE], v[P1], v[P2]], [v[P1], v[C11], v[C12]], [v[P2], v[C12], v[C22]]])
    q11, q22 = v[C11] - v[D1], v[C22] - v[D2]
    q_is_semidefinite = cp.SOC(q11 + q22, cp.hstack([q11 - q22, 2 * v[Q_RE], 2 * v[Q_IM]]))
    budget = v[[C11, C22]] <= (v[[P1, P2]] if tight else 1)
    relaxed_set = [c >> 0, q_is_semidefinite, v[ONE] == 1, v[[P1, P2, D1, D2]] >= 0, budget]
    return cp.Problem(cp.Maximize(t), [margins @ v >= t, floors @ v >= 0, *relaxed_set])


def _relaxation(margins: np.ndarray, floors: np.ndarray, tight: bool) -> np.ndarray | None:
    v = common.solve(_problem(tight), {"margins": margins, "floors": floors}, "v")
    return None if v is None else v / v[ONE]
