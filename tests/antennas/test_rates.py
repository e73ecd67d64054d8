import pickle

import numpy as np
import pytest

import igs
from igs.audit import derivation
from tests.antennas.conftest import CASES, scenario_of_case
from tests.core.problems import joined, named

SQUARE = igs.Scenario(igs.rayleigh(1, rx_antennas=2, tx_antennas=2)[0], 10)
EVEN = np.array([np.eye(2)] * 2)
CORNER = np.array([[0, 0.5], [0, 0]])


def normal(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j]


def drawn(seed, users, rx, tx, power):
    """A scenario with uneven devices, and the A and B of signals x = A·s + B·s* that nearly use up the budget."""
    rng = np.random.default_rng(seed)
    variance = rng.uniform(0, 0.2, (users, users))
    complementary = variance * rng.uniform(size=variance.shape) * np.exp(2j * np.pi * rng.uniform(size=variance.shape))
    noise = rng.uniform(0.5, 2, users)
    factors = normal(rng, 2, users, tx, rng.integers(1, tx + 1))
    factors *= np.sqrt(0.99 * power / (np.abs(factors) ** 2).sum(axis=(0, 2, 3)))[:, None, None]
    return igs.Scenario(normal(rng, users, users, rx, tx), power, noise, variance, complementary), *factors


def moments(a, b):
    return a @ a.conj().mT + b @ b.conj().mT, a @ b.mT + b @ a.mT


@pytest.mark.parametrize("case", CASES, ids=named)
def test_known_rates(case):
    rates = igs.rates(scenario_of_case(case), joined(case["p"]), joined(case["q"]))
    assert rates == pytest.approx(case["rates"], abs=1e-9)


@pytest.mark.parametrize("snr_db", [-30, 15, 60, 100])
@pytest.mark.parametrize("size", [(1, 3, 2), (2, 1, 4), (3, 2, 1), (4, 2, 2), (2, 8, 8)])
@pytest.mark.parametrize("imbalance", [(0, 0), (1.5, -12), (-40, 89)])
def test_rates_are_those_of_augmented_covariances(size, snr_db, imbalance):
    scenario, a, b = drawn(sum(size), *size, 10 ** (snr_db / 10))
    parts = scenario.channel, scenario.noise, scenario.hwd_variance, scenario.hwd_complementary
    sent, growth = derivation.imbalanced(derivation.augmented(*moments(a, b))[None], *imbalance)
    expected, allowed = derivation.rates(derivation.Network(*(part[None] for part in parts)), sent)
    rates = igs.rates(scenario, *moments(a, b), iq_gain_db=imbalance[0], iq_phase_deg=imbalance[1])
    assert np.all(np.abs(rates - expected) <= allowed * growth)
    assert snr_db > 15 or np.all(allowed * growth < 1e-8)


@pytest.mark.parametrize("power", [1e-3, 30, 1e6])
@pytest.mark.parametrize("phase", [0, 20])
def test_one_antenna_is_the_papers_model(power, phase):
    scenario, a, b = drawn(0, 3, 1, 1, power)
    p, q = moments(a, b)
    plain = scenario.with_channel(scenario.channel[..., 0, 0])
    expected = igs.rates(plain, p.real.ravel(), q.ravel(), iq_phase_deg=phase)
    assert igs.rates(scenario, p, q, iq_phase_deg=phase) == pytest.approx(expected, rel=1e-8)


def test_an_imbalance_gives_the_rates_of_the_samples_that_are_sent():
    scenario, a, b = drawn(3, 2, 2, 2, 30)
    symbols = normal(np.random.default_rng(0), 2, a.shape[-1], 200_000) / np.sqrt(2)
    x, gain, phase = a @ symbols + b @ symbols.conj(), 10 ** (4 / 20), np.radians(-25)
    sent = x.real - gain * np.sin(phase) * x.imag + 1j * gain * np.cos(phase) * x.imag
    sent *= np.sqrt(0.99 * 30 / (np.abs(sent) ** 2).sum(axis=(1, 2), keepdims=True))
    expected = igs.rates(scenario, sent @ sent.conj().mT, sent @ sent.mT)
    assert igs.rates(scenario, *moments(a, b), iq_gain_db=4, iq_phase_deg=-25) == pytest.approx(expected, abs=0.01)
    assert np.abs(igs.rates(scenario, *moments(a, b)) - expected).max() > 0.05


def test_a_pickled_scenario_keeps_its_antennas_and_its_shared_budget():
    scenario = igs.Scenario(igs.rayleigh(2, tx_antennas=3, downlink=True), 10, shared_power=True)
    assert pickle.loads(pickle.dumps(scenario)).topology == (2, (1, 3), True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: igs.rates(SQUARE, EVEN + CORNER), r"p\[0\] .* must be Hermitian"),
        (lambda: igs.rates(SQUARE, EVEN, 0 * EVEN + CORNER), r"q\[0\] .* must be symmetric"),
        (lambda: igs.rates(SQUARE, EVEN, 0.9 * EVEN + CORNER + CORNER.T), "no covariance, so make q smaller"),
        (lambda: igs.rates(SQUARE, EVEN * [1, -1]), "negative eigenvalue"),
        (lambda: igs.rates(SQUARE, 6 * EVEN), "exceeds the budget by 2"),
        (lambda: igs.rates(SQUARE, [1, 1]), "a 2×2 matrix for each user"),
        (lambda: igs.rates(SQUARE, EVEN, np.zeros((2, 3, 3))), r"q holds .* got \(2, 3, 3\)"),
        (lambda: igs.rates(SQUARE, EVEN, constellation="qpsk"), "antenna"),
        (lambda: igs.rates(SQUARE, EVEN, iq_phase_deg=90), "from -89 to 89"),
        (lambda: igs.rates(igs.Scenario(np.eye(2), 10, shared_power=True), 6), "over the shared budget of 10"),
        (lambda: igs.Scenario(np.eye(2), [1, 2], shared_power=True), "power is one number"),
        (lambda: igs.Scenario(np.ones((2, 3, 2, 2)), 1), r"\(K, K, Nr, Nt\)"),
        (lambda: igs.Scenario(np.ones((2, 2, 9, 1)), 1), "over the limit of 8"),
        (lambda: igs.rayleigh(1, tx_antennas=9), "tx_antennas must be a whole number from 1 to 8"),
        (lambda: igs.solve(SQUARE, "fp-igs"), "takes one antenna .* Use ms-igs"),
        (lambda: igs.solve(igs.Scenario(np.eye(2), 1, shared_power=True), "opt-pgs"), "shared budget. Use ms-igs"),
        (lambda: igs.solve(SQUARE, "ms-igs", profile="psinr"), "profile is 'rate'"),
        (lambda: igs.schedule(SQUARE, "tdma"), "tdma does not take 2×2 antennas"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(igs.InputError, match=message):
        call()
