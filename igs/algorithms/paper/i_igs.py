"""I-IGS: a semidefinite relaxation and Gaussian randomization for two users with ideal devices.

It reconstructs the method of Zeng, Yetis, Gunawan, Guan and Zhang (2013) from its description.

The relaxation lifts to C = [1; p][1; p]ᵀ and Q = q·qᴴ. Its variable is
v = (1, p₁, p₂, C₁₁, C₁₂, C₂₂, C₁₁ − Q₁₁, C₂₂ − Q₂₂, Re Q₁₂, Im Q₁₂): with the differences as variables, no
denominator is a small difference of large terms. Powers are in units of the budget.

The budget enters as C_kk ≤ 1, which lets p_k = 0 stand beside C_kk = 1. `relaxation: tight` asks C_kk ≤ p_k instead.
Every design meets that, since p_k² ≤ p_k on [0, 1], and with C ⪰ 0 it implies C_kk ≤ 1.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.batch import Batch
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT, SOLVER_FAILED

ONE, P1, P2, C11, C12, C22, D1, D2, Q_RE, Q_IM = range(10)

# It maximises t under margins·v ≥ t, floors·v ≥ 0 and the relaxed set, and returns v, or None if it fails.
Relaxation = Callable[[np.ndarray, np.ndarray], np.ndarray | None]


def run(batch: Batch) -> Answer:
    """Solve the relaxations with Clarabel, called directly."""
    return design(batch, partial(_clarabel, tight=is_tight(batch.options)))


def is_tight(options: Mapping[str, Any]) -> bool:
    return options.get("relaxation") == "tight"


def design(batch: Batch, relaxation: Relaxation) -> Answer:
    """The designs of a batch. They depend on the channel, the budget and the weights, and not on the distortion."""
    batch, random = batch.with_floored_weights(), np.random.default_rng(batch.seed)  # see `revisions.stream_change`
    mixer = 1e3 * random.standard_normal((2, 2, 2))
    offset = random.uniform(0, 2 * np.pi)
    normal = random.standard_normal((7, batch.options["draws"]))

    def solve_row(row: int) -> Answer:
        channel, weights = batch.channel[row], batch.weights[row]
        v, status = _relax(channel, weights, relaxation, batch.options["tolerance"], batch.options["max_iterations"])
        p, q = _candidates(v, normal)
        best = np.argmax(_levels(channel, weights, p, q))
        # A common rotation of q is free with ideal devices only. A steep function of the channel's direction picks
        # it: that is uniform, the same for all weights, and the same for a scaled twin.
        direction = channel / np.linalg.norm(channel)
        angle = offset + np.sum(mixer[0] * direction.real + mixer[1] * direction.imag)
        return Answer.of_one(p[:, best], q[:, best] * np.exp(1j * (angle - np.angle(q[0, best]))), status, [np.nan])

    return Answer.stacked(map(solve_row, batch.rows()))


def lifted_terms(channel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numerators and the denominators of E₁ and E₂, each a row of coefficients of v."""
    a, f = np.abs(channel) ** 2, channel**2
    numerators, denominators = np.zeros((2, 10)), np.zeros((2, 10))
    for k in range(2):
        mixed, other = f[0, k] * f[1, k].conjugate(), 1 - k
        numerators[k, [ONE, P1, P2, C12]] = 1, 2 * a[0, k], 2 * a[1, k], 2 * a[0, k] * a[1, k]
        numerators[k, [D1, D2, Q_RE, Q_IM]] = a[0, k] ** 2, a[1, k] ** 2, -2 * mixed.real, 2 * mixed.imag
        denominators[k, [ONE, P1 + other, D1 + other]] = 1, 2 * a[other, k], a[other, k] ** 2
    return numerators, denominators


def _relax(
    channel: np.ndarray, weights: np.ndarray, relaxation: Relaxation, tolerance: float, limit: int
) -> tuple[np.ndarray, int]:
    """The relaxed point of the highest level, to a relative tolerance.

    As in bisection, each solve asks whether a level can be reached. As in Dinkelbach's method, the point that it finds
    raises the lower end, so the next question need only run a little ahead of it.
    """
    numerators, denominators = lifted_terms(channel)
    floors = numerators - np.eye(10)[ONE]  # N ≥ σ⁴; D ≥ σ⁴ follows from the signs of v
    floors /= np.abs(floors).max(axis=1, keepdims=True)

    def level(v: np.ndarray) -> float:
        return float(np.min((numerators - denominators) @ v / (weights * (denominators @ v))))

    v = np.array([1.0, 1, 1, 1, 1, 1, 1, 1, 0, 0])  # full power, proper
    low, high, gain = level(v), np.inf, 0.0
    for step in range(limit):
        asked = max(min(low + gain * (2 if step > 2 else 0), (low + high) / 2), low * (1 + tolerance))
        margins = numerators - (1 + weights * asked)[:, None] * denominators
        margins /= (weights * (denominators @ v))[:, None]
        sizes = np.abs(margins).max(axis=1, keepdims=True)
        for scale in (sizes.min(), sizes, 1e-3 * sizes):  # any scaling of the rows asks the same question
            if (found := relaxation(margins / scale, floors)) is not None:
                break
        else:
            return v, SOLVER_FAILED
        found[[P1, P2, D1, D2]] = np.maximum(found[[P1, P2, D1, D2]], 0)
        reached = level(found)
        gain, high = reached - low, high if reached > asked else asked
        if gain > 0 or step == 0:
            v, low = found, max(reached, low)
        if high <= low * (1 + tolerance):
            return v, CONVERGED
    return v, ITERATION_LIMIT


def _candidates(v: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The principal eigenvectors and the draws, each made feasible; p and q are (2, 1 + draws)."""
    mixed = v[Q_RE] + 1j * v[Q_IM]
    c = _samples(v[[[ONE, P1, P2], [P1, C11, C12], [P2, C12, C22]]], normal[:3])
    lifted = np.array([[v[C11] - v[D1], mixed], [mixed.conjugate(), v[C22] - v[D2]]])
    q = _samples(lifted, (normal[3:5] + 1j * normal[5:]) / np.sqrt(2))
    first = np.copysign(np.maximum(np.abs(c[0]), 1e-12), c[0])
    p, q = np.clip(c[1:] / first, 0, 1), q / first
    return p, q * np.minimum(1, p / np.maximum(np.abs(q), 1e-300))


def _samples(covariance: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The principal component, then the draws. The symmetric root is used, as it is continuous in the matrix."""
    values, vectors = np.linalg.eigh(covariance)
    scaled = vectors * np.sqrt(np.maximum(values, 0))
    return np.column_stack([scaled[:, -1], scaled @ vectors.conj().T @ normal])


def _levels(channel: np.ndarray, weights: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The level E that each candidate reaches with ideal devices."""
    a, f = np.abs(channel) ** 2, channel**2
    levels = []
    for k in range(2):
        b, w = 1 + a[1 - k, k] * p[1 - k], f[1 - k, k] * q[1 - k]
        total, z = b + a[k, k] * p[k], w + f[k, k] * q[k]
        levels.append(((total**2 - np.abs(z) ** 2) / np.maximum(b**2 - np.abs(w) ** 2, 1) - 1) / weights[k])
    return np.minimum(*levels)


@cache
def _relaxed_set(tight: bool) -> np.ndarray:
    """Rows of coefficients of v: six that are not negative, Q ⪰ 0 as a second-order cone, and C ⪰ 0."""
    e, root = np.eye(10), np.sqrt(2)
    q11, q22 = e[C11] - e[D1], e[C22] - e[D2]
    caps = e[[P1, P2] if tight else [ONE, ONE]]
    signs = [e[P1], e[P2], e[D1], e[D2], *(caps - e[[C11, C22]])]
    triangle = [e[ONE], root * e[P1], e[C11], root * e[P2], root * e[C12], e[C22]]
    return np.array([*signs, q11 + q22, q11 - q22, 2 * e[Q_RE], 2 * e[Q_IM], *triangle])


def _clarabel(margins: np.ndarray, floors: np.ndarray, tight: bool) -> np.ndarray | None:
    import clarabel

    rows = np.vstack([margins, floors, _relaxed_set(tight)])
    offsets = rows[:, ONE].copy()
    rows[:, ONE] = -1.0 * (np.arange(len(rows)) < 2)  # the constant's column now belongs to t
    cones = [clarabel.NonnegativeConeT(10), clarabel.SecondOrderConeT(4), clarabel.PSDTriangleConeT(3)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    for settings.equilibrate_enable in (True, False):
        problem = _sparse(np.zeros((10, 10))), -np.eye(10)[ONE], _sparse(-rows), offsets
        result = clarabel.DefaultSolver(*problem, cones, settings).solve()
        if str(result.status) in ("Solved", "AlmostSolved"):
            return np.array([1.0, *result.x[1:]])
    return None


def _sparse(matrix: np.ndarray) -> SimpleNamespace:
    """The compressed columns that Clarabel reads. Building scipy's own class would take as long as the solve."""
    columns, rows = np.nonzero(matrix.T)
    starts = np.searchsorted(columns, np.arange(matrix.shape[1] + 1))
    data = matrix[rows, columns].tolist()
    return SimpleNamespace(
        data=data, indices=rows.tolist(), indptr=starts.tolist(), shape=matrix.shape, has_canonical_format=True
    )
