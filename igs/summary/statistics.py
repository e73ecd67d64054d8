"""Means, ratios of means and shares, with their intervals."""

from dataclasses import dataclass
from math import inf, nan, sqrt
from statistics import NormalDist

import numpy as np


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error, from `n` realizations. The default is a value known exactly."""

    value: float
    error: float = 0.0
    n: float = inf

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The two-sided interval; NaN where one realization says nothing about the spread."""
        if self.n < 2:
            return nan, nan
        from scipy.special import stdtrit  # slow to load, and only a summary needs it

        half = float(stdtrit(self.n - 1, (1 + confidence) / 2)) * self.error if self.error else 0.0
        return self.value - half, self.value + half


def mean(values: np.ndarray) -> Estimate:
    """The mean of one value per realization. Pass differences for a paired comparison."""
    n = len(values)
    return Estimate(float(values.mean()) if n else nan, float(values.std(ddof=1)) / sqrt(n) if n > 1 else nan, n)


def quantile(values: np.ndarray, level: float) -> float:
    """Between an infinite value and its neighbour, it is the infinite one."""
    if not len(values):
        return nan
    neighbours = (
        [] if np.isfinite(values).all() else [np.quantile(values, level, method=way) for way in ("lower", "higher")]
    )
    infinite = [value for value in neighbours if np.isinf(value)]
    return float(infinite[0] if infinite else np.quantile(np.nan_to_num(values, nan=nan), level))


def percent_above(values: np.ndarray, base: np.ndarray) -> Estimate:
    """How far one mean lies above another over the same realizations, in percent, by the delta method."""
    scale = float(base.mean()) if len(base) else 0.0
    if scale == 0 or not np.isfinite([scale, values.sum()]).all():
        return Estimate(nan, nan, len(values))
    ratio = float(values.mean()) / scale
    gain = ratio - 1 if scale > 0 else 1 - ratio  # over a negative mean too, a gain is positive
    return Estimate(100 * gain, 100 * mean(values - ratio * base).error / abs(scale), len(values))


def share_interval(count: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's 95% interval for `count` cases in `n`. Unlike Student's, it has a width at 0 and at n cases."""
    if n < 2:
        return np.full(count.shape, nan), np.full(count.shape, nan)
    z = NormalDist().inv_cdf(0.975)
    middle, half = count + z * z / 2, z * np.sqrt(count * (n - count) / n + z * z / 4)
    return np.clip((middle - half) / (n + z * z), 0, count / n), np.clip((middle + half) / (n + z * z), count / n, 1)
