"""Theorem 1: the powers with which proper signals reach a level."""

import numpy as np
from numpy.typing import ArrayLike

from igs.model import Scenario


def constraints(scenario: Scenario, alpha: ArrayLike, level: float) -> tuple[np.ndarray, np.ndarray]:
    """A and y of equations 33 and 34, for one channel: the level E′ needs A·p ≥ y."""
    wanted = np.asarray(alpha) * level
    sinr = wanted / (np.sqrt(1 + wanted) + 1)  # √(1 + α·E′) − 1, without cancelling
    gain = np.abs(scenario.channel) ** 2
    direct = np.diag(np.diag(gain))
    b = (gain - direct + gain * scenario.hwd_variance).T
    return direct - sinr[:, None] * b, sinr * scenario.noise


def least_powers(scenario: Scenario, alpha: ArrayLike, level: float) -> np.ndarray | None:
    """The smallest powers that reach the level, or None if none within the budget do."""
    try:
        p = np.linalg.solve(*constraints(scenario, alpha, level))
    except np.linalg.LinAlgError:
        return None
    return p if np.all((p >= 0) & (p <= scenario.power)) else None
