"""The rates by a second derivation, which shares no code with `igs.model`.

A complex signal is a real vector of two entries, and a channel gain a 2×2 rotation and scaling. A rate is then half the
log-determinant of all that a receiver hears, less that of what it hears without its own signal.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np


def rates(
    channel: np.ndarray,
    noise: np.ndarray,
    variance: np.ndarray,
    complementary: np.ndarray,
    p: np.ndarray,
    q: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The rates of N designs, (N, K), and how far rounding may move each. Matrices are (N, K, K), the rest (N, K)."""
    gain = _matrix(channel.real, -channel.imag, channel.imag, channel.real)
    sent = p[:, :, None]
    signals = gain @ _covariance(sent, q[:, :, None]) @ gain.swapaxes(-1, -2)
    distortions = gain @ _covariance(sent * variance, sent * complementary) @ gain.swapaxes(-1, -2)
    own = np.eye(p.shape[1])[:, :, None, None]
    unwanted = _covariance(noise, 0j * noise) + (signals * (1 - own) + distortions).sum(axis=1)
    heard = unwanted + (signals * own).sum(axis=1)
    with np.errstate(all="ignore"):
        both = np.stack([heard, unwanted]) / noise[:, :, None, None]
        determinants = np.linalg.det(both)
        conditioning = np.trace(both, axis1=-2, axis2=-1) ** 2 / np.maximum(determinants, 0.25)
        return np.log2(determinants[0] / determinants[1]) / 2, 1e-10 + 16 * np.finfo(float).eps * conditioning.sum(0)


def objective(goal: Mapping[str, Any], profile: str, rate: np.ndarray, alpha: np.ndarray, p: np.ndarray) -> np.ndarray:
    """The value of each row's rates and powers under the objective with this JSON. `profile` is for max-min."""
    with np.errstate(all="ignore"):
        weights = alpha / alpha.max(axis=1, keepdims=True)
        stretch, total, spent = np.where(alpha > 0, 1 / weights, np.nan), (weights * rate).sum(axis=1), p.sum(axis=1)
        formulas = {
            "max-min": lambda: (
                np.fmin.reduce(rate * stretch, axis=1)
                if profile == "rate"
                else np.log1p(np.fmin.reduce(np.expm1(rate * np.log(4)) * stretch, axis=1)) / np.log(4)
            ),
            "sum-rate": lambda: total,
            "energy-efficiency": lambda: total / (goal["circuit_power"] + goal["inefficiency"] * spent),
            "min-power": lambda: spent,
        }
        return formulas[goal["name"]]()


def _covariance(variance: np.ndarray, complementary: np.ndarray) -> np.ndarray:
    """Of the real and imaginary parts of a signal with this variance and complementary variance."""
    re, im = complementary.real, complementary.imag
    return _matrix(variance + re, im, im, variance - re) / 2


def _matrix(*entries: np.ndarray) -> np.ndarray:
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, 2, 2)
