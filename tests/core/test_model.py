import numpy as np
import pytest

import igs
from igs.audit import derivation
from tests.core.problems import CASES, H1, designs, drawn, fading, joined, named, scenario_of


@pytest.mark.parametrize("case", CASES, ids=named)
def test_rates_of_the_solved_cases(case):
    rates = igs.rates(scenario_of(case), case["best_p"], joined(case["best_q"]))
    assert rates == pytest.approx(case["best_rates"], abs=1e-6 if max(case["power"]) >= 1e4 else 1e-9)


@pytest.mark.parametrize("users", [1, 2, 3, 5])
@pytest.mark.parametrize("seed", range(3))
def test_rates_are_the_log_determinants_of_augmented_covariances(seed, users):
    scenario, _ = drawn(seed, users)
    p, q = designs(seed, scenario.power, 200)
    parts = scenario.channel[..., None, None], scenario.noise, scenario.hwd_variance, scenario.hwd_complementary
    network = derivation.Network(*(np.broadcast_to(part, (200, *part.shape)) for part in parts))
    expected, _ = derivation.rates(network, derivation.augmented(p[..., None, None], q[..., None, None]))
    assert igs.rates(scenario, p, q) == pytest.approx(expected, abs=1e-9)


def test_rows_of_a_channel_are_transmitters():
    only_first_interferes = igs.Scenario([[1, 2], [0, 1]], power=3)
    assert igs.rates(only_first_interferes, 3) == pytest.approx(np.log2([1 + 3, 1 + 3 / 13]))


def test_a_weak_signal_does_not_cancel():
    assert igs.rates(igs.Scenario([[1e-9, 0], [1, 1]], 1), 1)[0] == pytest.approx(0.5e-18 / np.log(2), rel=1e-9, abs=0)


def test_a_batch_is_its_channels_one_by_one():
    channels, (p, q) = fading(0, 5, 3), designs(0, np.full(3, 10.0), 5)
    alone = [igs.rates(igs.Scenario(h, 10, 2, 0.3, 0.2j), *design) for h, *design in zip(channels, p, q, strict=True)]
    assert np.array_equal(igs.rates(igs.Scenario(channels, 10, 2, 0.3, 0.2j), p, q), alone)


def test_long_integers_are_numbers():
    assert igs.rates(igs.Scenario([[1]], 3 * 10**20, 10**20), 3 * 10**20) == pytest.approx([2])


def test_a_scenario_keeps_its_own_copy():
    channel = H1.copy()
    scenario = igs.Scenario(channel, 1)
    channel[0, 0] = 0
    assert scenario.channel[0, 0] == H1[0, 0]
    with pytest.raises(ValueError, match="read-only"):
        scenario.power[0] = -1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"channel": [1, 2]}, "channel must have the shape"),
        ({"channel": np.ones((2, 3))}, "channel must have the shape"),
        ({"channel": np.ones((0, 2, 2))}, "not be empty"),
        ({"channel": [[1, 2], [3]]}, "channel must hold numbers"),
        ({"channel": [[1, 2], [np.nan, 1]]}, r"channel\[1, 0\] must be finite"),
        ({"channel": np.eye(33)}, "limit of 32"),
        ({"channel": np.ma.masked_array(H1, np.eye(2))}, "channel has masked entries"),
        ({"power": 10**400}, "power holds a number that is too large"),
        ({"power": [1, None]}, "power must hold numbers"),
        ({"power": "ten"}, "power must hold numbers"),
        ({"power": [1, -1]}, r"power\[1\] must not be negative"),
        ({"power": [1, 1, 1]}, "power must be a number or have the shape"),
        ({"power": 1j}, "power must be real"),
        ({"power": 1e200, "noise": 1e-200}, "check the units"),
        ({"noise": 0}, "noise.* must be positive"),
        ({"hwd_variance": -0.1}, "hwd_variance.* must not be negative"),
        ({"hwd_variance": 0.5, "hwd_complementary": 0.4 + 0.4j}, "hwd_complementary.* must not exceed"),
    ],
)
def test_a_bad_scenario_names_its_argument(arguments, message):
    with pytest.raises(ValueError, match=message):
        igs.Scenario(**{"channel": H1, "power": 1} | arguments)


@pytest.mark.parametrize(
    ("p", "q", "message"),
    [([1, 1.1], 0, r"p\[1\] must lie"), (0.5, [0.6j, 0], r"q\[0\] must not exceed"), ([1, 1, 1], 0, "p must have")],
)
def test_an_infeasible_design_has_no_rates(p, q, message):
    with pytest.raises(ValueError, match=message):
        igs.rates(igs.Scenario(H1, 1), p, q)


@pytest.mark.parametrize("users", [2, 3, 4, 5])
def test_one_design_has_the_bits_that_it_has_in_a_batch(users):
    random = np.random.default_rng(users)
    channels, p = igs.rayleigh(50, users) * 10 ** random.uniform(-3, 3, (50, 1, 1)), random.random((50, users))
    q = p * random.random(p.shape) * np.exp(6j * random.random(p.shape))
    devices = 1, random.uniform(0.5, 2, users), 0.3, 0.2 * np.exp(6j * random.random((users, users)))
    alone = [
        igs.rates(igs.Scenario(channel, *devices), *design) for channel, *design in zip(channels, p, q, strict=True)
    ]
    np.testing.assert_array_equal(alone, igs.rates(igs.Scenario(channels, *devices), p, q))
