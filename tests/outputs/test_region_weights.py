import numpy as np
import pytest

import igs
from igs.kinds.region_weights import spread

CHANNELS = [[[1.4, 1.1j], [-0.9, 1.7]], [[1, 0.1j], [0.2, 0.5]], [[1, 0], [0, 0.01]]]


@pytest.mark.parametrize("count", [2, 3, 4, 41])
@pytest.mark.parametrize("channel", [*CHANNELS, [[0, 1], [1, 1]]])
def test_weights_rise_from_end_to_end_through_one_half(channel, count):
    weights = np.array(spread(igs.Scenario(channel, power=1e4), count))
    assert weights.shape == (count, 2)
    assert weights[[0, -1]].tolist() == [[0, 1], [1, 0]]
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert np.all(np.diff(weights[:, 0]) > 0)
    assert count % 2 == 0 or [0.5, 0.5] in weights.tolist()


@pytest.mark.parametrize("snr_db", [-20, 0, 20, 60])
@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize(("method", "options"), [("pgs", {}), ("opt-pgs", {"profile": "rate"})])
def test_no_step_along_the_boundary_is_long(channel, snr_db, method, options):
    scenario = igs.Scenario(channel, power=10 ** (snr_db / 10))
    rates = igs.solve(scenario, method, alpha=spread(scenario, 41, **options), **options).rates
    if options:  # a search may leave one user more than its share, so take the point on the weights' ray
        alpha = np.array(spread(scenario, 41, **options))
        rates = alpha * np.min(rates / np.maximum(alpha, 1e-300) + 1e9 * (alpha == 0), axis=1, keepdims=True)
    steps = np.hypot(*np.diff(rates, axis=0).T)
    assert steps.max() < 3 * steps.mean()
