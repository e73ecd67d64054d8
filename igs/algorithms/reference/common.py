"""What the CVXPY forms share: equation 4's terms as matrices, the feasible set, and a patient solve."""

import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from igs.algorithms.batch import Batch

_LOCK = threading.Lock()  # a problem is built once and shared
_ATTEMPTS: tuple[dict[str, float], ...] = (
    {},
    {"equilibrate_enable": False},
    {"max_step_fraction": 0.8, "static_regularization_constant": 1e-11},
)


@dataclass(frozen=True)
class Terms:
    """A = 1 + a·x, B = 1 + b·x, z = f·x and w = g·x at each receiver, for the real vector x = (p, Re q, Im q)."""

    a: np.ndarray
    b: np.ndarray
    f: np.ndarray
    g: np.ndarray

    @classmethod
    def of(cls, batch: Batch, row: int) -> "Terms":
        h = batch.channel[row].T
        gain, square, cross, none = np.abs(h) ** 2, h**2, 1 - np.eye(len(h)), np.zeros(h.shape)
        tilde = square * batch.complementary.T
        return cls(
            np.hstack([gain * (1 + batch.variance.T), none, none]),
            np.hstack([gain * (cross + batch.variance.T), none, none]),
            np.hstack([tilde, square, 1j * square]),
            np.hstack([tilde, cross * square, 1j * cross * square]),
        )

    def u(self, x: np.ndarray) -> np.ndarray:
        """The numerators of E: equation 12."""
        return (1 + self.a @ x) ** 2 - np.abs(self.f @ x) ** 2

    def v(self, x: np.ndarray) -> np.ndarray:
        """The denominators of E."""
        return (1 + self.b @ x) ** 2 - np.abs(self.g @ x) ** 2

    def objective(self, x: np.ndarray, weights: np.ndarray) -> float:
        """Equation 13, in bits."""
        return float(np.log2(1 + max(np.min((self.u(x) / self.v(x) - 1) / weights), 0)) / 2)


def split(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p and q."""
    p, real, imaginary = np.split(x, 3)
    return p, real + 1j * imaginary


def feasible(x: np.ndarray) -> np.ndarray:
    """The design with p clipped and q shrunk: a solver leaves it a little outside."""
    p, q = split(x)
    p = np.clip(p, 0, 1)
    q = q * np.minimum(1, p / np.maximum(np.abs(q), 1e-300))
    return np.concatenate([p, q.real, q.imag])


def solve(problem: cp.Problem, parameters: Mapping[str, np.ndarray], variable: str) -> np.ndarray | None:
    """The named variable at the optimum, or None if Clarabel fails with each of three settings."""
    with _LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        for name, parameter in problem.param_dict.items():
            parameter.value = parameters[name]
        for settings in _ATTEMPTS:
            try:
                problem.solve(solver=cp.CLARABEL, warm_start=False, **settings)
            except cp.SolverError:
                continue
            if problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                return np.array(problem.var_dict[variable].value)
    return None
