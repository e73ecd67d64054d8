"""The random channel models, against their distributions."""

import numpy as np
import pytest
from scipy import stats

from igs.channels.sources import RandomSource


def test_rayleigh_links_are_independent_and_circular_with_their_mean_gains():
    gains = np.array([[1, 0.1], [0.01, 4]])
    unit = (RandomSource("rayleigh", 2, 20_000, gains).load(0, 0, 20_000) / np.sqrt(gains)).reshape(-1, 4)
    parts = np.sqrt(2) * np.hstack([unit.real, unit.imag])
    assert parts.T @ parts / len(parts) == pytest.approx(np.eye(8), abs=0.04)
    assert stats.kstest(parts.ravel(), "norm").pvalue > 1e-3


def test_rician_amplitudes_follow_rices_law():
    channels = RandomSource("rician", 2, 20_000, mean_gain=2, rician_factor=4).load(0, 0, 20_000)
    assert stats.kstest(np.abs(channels).ravel(), stats.rice(np.sqrt(2 * 4), scale=np.sqrt(2 / 10)).cdf).pvalue > 1e-3


def test_a_realization_depends_on_the_seed_and_its_number_alone():
    few, many = RandomSource("rayleigh", 3, 10), RandomSource("rayleigh", 3, 1000)
    assert np.array_equal(few.load(5, 3, 7), many.load(5, 0, 1000)[3:7])
    assert not np.isin(few.load(5, 0, 10), few.load(6, 0, 10)).any()
