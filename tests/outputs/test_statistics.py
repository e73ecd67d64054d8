import numpy as np
import pytest
from scipy import stats

from igs.summary.statistics import mean, percent_above, share_interval


@pytest.mark.parametrize("n", [2, 5, 100])
@pytest.mark.parametrize("confidence", [0.95, 0.999])
def test_the_interval_of_a_mean_is_students(n, confidence):
    values = np.random.default_rng(n).exponential(size=n)
    expected = stats.ttest_1samp(values, 0).confidence_interval(confidence)
    assert mean(values).interval(confidence) == pytest.approx(tuple(expected))


def test_intervals_cover_the_truth_in_95_of_100_samples():
    rng, trials = np.random.default_rng(1), 4000
    base = rng.gamma(2, 0.5, (trials, 100))  # skewed, like a rate, with mean 1
    better = base * rng.uniform(1, 1.2, base.shape)
    for truth, estimates in (
        (1, map(mean, base)),
        (0.1, map(mean, better - base)),
        (10, map(percent_above, better, base)),
    ):
        low, high = np.array([estimate.interval() for estimate in estimates]).T
        assert 0.93 < np.mean((low < truth) & (truth < high)) < 0.965


def test_the_interval_of_a_share_is_wilsons():
    counts = np.array([0, 1, 17, 40])
    expected = [tuple(stats.binomtest(count, 40).proportion_ci(method="wilson")) for count in counts.tolist()]
    np.testing.assert_allclose(np.transpose(share_interval(counts, 40)), expected, atol=1e-12)


def test_what_cannot_be_estimated_is_nan():
    assert np.isnan(mean(np.array([1.0])).interval()).all()
    assert np.isnan(share_interval(np.array([1]), 1)).all()
    assert np.isnan(percent_above(np.ones(3), np.zeros(3)).interval()).all()
