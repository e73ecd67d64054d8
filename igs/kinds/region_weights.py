"""The weights at which a two-user rate region is solved."""

import numpy as np

from igs.model import Scenario
from igs.model.design import Design
from igs.model.rate_models import GAUSSIAN_INPUTS

_SAMPLES = 600


def spread(scenario: Scenario, count: int, profile: str = "psinr") -> list[list[float]]:
    """Return `count` pairs (α₁, α₂) from (0, 1) to (1, 0), whose points lie about evenly along the region's boundary.

    A boundary point has α₁/α₂ = (E₁ − 1)/(E₂ − 1), which is exponential in R₁ − R₂, so even weights would crowd the
    middle. The true boundary is unknown here. Two curves stand in for it, the boundary of proper signals and the line
    between its ends, and the weights divide the sum of their lengths evenly. An odd count includes (½, ½).
    """
    curves = _stand_ins(scenario)
    if count <= 2 or not np.all(curves[0] > 0):  # a user who cannot be heard leaves no curve to follow
        return [_pair(first, 1 - first) for first in np.linspace(0, 1, count)]
    tilts, lengths = [], []
    for curve in curves:
        shares = curve if profile == "rate" else np.expm1(curve * np.log(4))
        tilts.append(np.maximum.accumulate(np.log(shares[:, 0]) - np.log(shares[:, 1])))
        lengths.append(np.concatenate([[0], np.cumsum(np.hypot(*np.diff(curve, axis=0).T))]))
    tilt = np.unique(np.concatenate(tilts))  # log(α₁/α₂)
    length = np.sum([np.interp(tilt, *along) for along in zip(tilts, lengths, strict=True)], axis=0)
    if count % 2:
        middle = np.interp(0, tilt, length)
        left = int(np.clip(round((count - 1) * middle / length[-1]), 1, count - 2))
        below = np.interp(np.linspace(0, middle, left + 1)[1:-1], length, tilt)
        above = np.interp(np.linspace(middle, length[-1], count - left)[1:-1], length, tilt)
        inner = np.concatenate([below, [0], above])
    else:
        inner = np.interp(np.linspace(0, length[-1], count)[1:-1], length, tilt)
    return [[0.0, 1.0], *(_pair(1 / (1 + np.exp(-at)), 1 / (1 + np.exp(at))) for at in inner), [1.0, 0.0]]


def _stand_ins(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Rate pairs along the proper boundary and along the time-sharing line, each from user 2's end to user 1's."""
    rising, full = np.geomspace(1e-18, 1, _SAMPLES), np.ones(_SAMPLES)
    powers = np.column_stack([np.concatenate([rising, full]), np.concatenate([full, rising[::-1]])])
    if scenario.shared_power:
        powers /= powers.sum(axis=1, keepdims=True)
    proper = GAUSSIAN_INPUTS.rates(scenario, Design.even(scenario, powers * scenario.power)).bits
    share = np.linspace(1e-6, 1 - 1e-6, _SAMPLES)
    return proper, np.column_stack([share * proper[-1, 0], (1 - share) * proper[0, 1]])


def _pair(first: float, second: float) -> list[float]:
    """The smaller weight is rounded: the weights name a shard, and machines differ in a logarithm's last bit."""
    small = float(f"{min(first, second):.6g}")
    return [small, 1 - small] if first <= second else [1 - small, small]
