"""Constellation rates against another program's values, closed forms, a simulation and the audit's method."""

import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp

import igs
from igs.audit import constellation as audit

CASES = [
    json.loads(line) for line in (Path(__file__).parents[1] / "data/constellations.jsonl").read_text().splitlines()
]
LONE_LINK = {  # at 0, 5, 10, 15 and 20 dB
    "qpsk": [0.9719, 1.7184, 1.9935, 2.0000, 2.0000],
    "16-qam": [0.9897, 1.9732, 3.1639, 3.9285, 3.9999],
    "64-qam": [0.9918, 1.9926, 3.2686, 4.6814, 5.8015],
}
MIXES = [["qpsk", "16-qam"], ["16-qam", "16-qam"], ["gaussian", "64-qam"], ["qpsk", "gaussian", "16-qam"]]
PLAIN = [
    np.eye(2),
    np.ones((2, 2)),
    [[1, 0.5], [-0.5, 1]],
    [[1, 1j], [1j, 1]],
    [[1, 1e-4], [1e-4, 1]],
    np.zeros((2, 2)),
]


def first(scenario, p, q, names):
    return igs.rates(scenario, p, q, constellation=names)


def second(scenario, p, q, names):
    distortion = scenario.hwd_variance, scenario.hwd_complementary
    return audit.rates(scenario.channel, scenario.noise, *distortion, p, q, names)[0]


either_method = pytest.mark.parametrize("method", [first, second])


def drawn(seed, users, rows, power, distortion):
    """Unequal noise, distortion that differs by link, and designs that are proper, improper and in between."""
    rng = np.random.default_rng(seed)
    links, shape = (users, users), (rows, users)
    variance = distortion * rng.random(links)
    tilde = variance * rng.choice([0.5, 1], links) * np.exp(2j * np.pi * rng.random(links))
    channel = rng.standard_normal((rows, *links, 2)) @ [1, 1j] / np.sqrt(2)
    p = power * rng.uniform(0.3, 1, shape)
    q = p * rng.choice([0, 0.7, 1], shape) * np.exp(2j * np.pi * rng.random(shape))
    return igs.Scenario(channel, power, rng.uniform(0.5, 2, users), variance, tilde), p, q


@either_method
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_solved_cases(method, case):
    channel, tilde, q = (np.array(case[name]) @ [1, 1j] for name in ("channel", "hwd_complementary", "q"))
    scenario = igs.Scenario(channel, case["power"], 1, case["hwd_variance"], tilde)
    assert method(scenario, case["p"], q, case["constellation"]) == pytest.approx(case["rates"], abs=1e-6)


@either_method
@pytest.mark.parametrize("name", LONE_LINK)
def test_a_lone_link(method, name):
    p = 10 ** (np.arange(0, 21, 5)[:, None] / 10)
    assert method(igs.Scenario([[1]], 100), p, 0, name)[:, 0] == pytest.approx(LONE_LINK[name], abs=6e-5)


@either_method
@pytest.mark.parametrize(("name", "side"), [("qpsk", 2), ("16-qam", 4), ("64-qam", 8)])
def test_a_lattice_along_the_grid_is_two_real_channels(method, name, side):
    """The hardest case for a sum on a grid: the errors at all points have one sign."""
    scenario = igs.Scenario([[np.exp(-1j * np.arctan(1 / side))]], 1e4)
    for spacing in np.arange(2, 12, 0.25):
        levels = (np.arange(side) - (side - 1) / 2) * spacing
        y = np.arange(levels[0] - 9, levels[-1] + 9, 0.1)
        density = np.exp(-((y[:, None] - levels) ** 2) / 2).mean(axis=1) / np.sqrt(2 * np.pi)
        expected = -0.2 * density @ np.log2(density) - np.log2(2 * np.pi * np.e)
        assert method(scenario, [np.mean(levels**2)], 0, name) == pytest.approx([expected], abs=2e-5)


@either_method
def test_points_that_coincide_at_120_db(method):
    # On each axis, the sum of two equal binary symbols hides both half of the time.
    assert method(igs.Scenario(np.ones((2, 2)), 1e12), 1e12, 0, "qpsk") == pytest.approx([1, 1], abs=1e-6)


@either_method
def test_a_signal_across_a_strong_line_of_interference_does_not_feel_it(method):
    turn = np.exp(0.7j)
    scenario = igs.Scenario(turn * np.array([[1, 0], [1j, 1]]), [10, 1e11])
    alone = method(igs.Scenario([[1]], 10), [10], [10], "16-qam")[0]
    assert method(scenario, [10, 1e11], [10, 1e11], ["16-qam", "gaussian"])[0] == pytest.approx(alone, abs=1e-5)


@pytest.mark.parametrize("names", [["16-qam", "qpsk"], ["qpsk", "gaussian", "qpsk"]], ids="+".join)
def test_a_simulation_of_transmitted_symbols(names):
    """Symbols, distortion and noise are drawn link by link, and each receiver's likelihoods are averaged."""
    users, count, rng = len(names), 60_000, np.random.default_rng(1)
    scenario, (p,), (q,) = drawn(3, users, 1, 30, 0.1)
    (h,), sent = scenario.channel, igs.transmitted_points(scenario, p, q, constellation=names)
    sent = [None if points is None else points[0] for points in sent]

    def gaussian(variance, tilde):
        wide, narrow = (np.sqrt(max(variance + sign * abs(tilde), 0) / 2) for sign in (1, -1))
        return np.exp(0.5j * np.angle(tilde)) * (rng.standard_normal((count, 2)) @ [wide, 1j * narrow])

    def log_density(y, points, rest):
        covariance = np.cov(rest.real, rest.imag)
        (a, b), (_, c) = np.linalg.inv(covariance)
        d = y[:, None] - points
        exponents = -(a * d.real**2 + 2 * b * d.real * d.imag + c * d.imag**2) / 2
        return logsumexp(exponents, axis=1) - np.log(len(points) * np.sqrt(np.linalg.det(covariance)))

    def sums(senders, k):
        return sum(np.meshgrid(*(h[j, k] * sent[j] for j in senders))).ravel()

    x = [gaussian(p[j], q[j]) if sent[j] is None else rng.choice(sent[j], count) for j in range(users)]
    discrete = [j for j in range(users) if sent[j] is not None]
    for k, rate in enumerate(first(scenario, p, q, names)[0]):
        y = gaussian(scenario.noise[k], 0)
        for j in range(users):
            distortion = gaussian(p[j] * scenario.hwd_variance[j, k], p[j] * scenario.hwd_complementary[j, k])
            y += h[j, k] * (x[j] + distortion)
        rest, own = y - sum(h[j, k] * x[j] for j in discrete), h[k, k] * x[k]
        given = log_density(y - own, sums([j for j in discrete if j != k], k), rest if k in discrete else rest - own)
        bits = (given - log_density(y, sums(discrete, k), rest)) / np.log(2)
        assert rate == pytest.approx(bits.mean(), abs=4 * bits.std() / np.sqrt(count))


@pytest.mark.parametrize("distortion", [0, 0.01])
@pytest.mark.parametrize("snr_db", [-20, 10, 25, 40, 70, 105])
@pytest.mark.parametrize("names", MIXES, ids="+".join)
def test_the_two_methods_agree_on_fading_channels(names, snr_db, distortion):
    problem = drawn(snr_db + 20, len(names), 4, 10 ** (snr_db / 10), distortion)
    assert first(*problem, names) == pytest.approx(second(*problem, names), abs=4e-5)


@pytest.mark.parametrize("power", [3, 1e3, 1e8, 9e11])
@pytest.mark.parametrize("names", MIXES[:3], ids="+".join)
def test_the_two_methods_agree_on_plain_channels(names, power):
    for variance, q in [(0, 0), (0, [power, -power]), (0.1, power)]:
        scenario = igs.Scenario(PLAIN, power, 1, variance, variance)
        expected, allowed = audit.rates(scenario.channel, 1, variance, variance, power, q, names)
        assert np.all(np.abs(first(scenario, power, q, names) - expected) <= allowed)


@pytest.mark.parametrize("names", [["64-qam"] * 2, ["qpsk"] * 6, ["16-qam"] * 2 + ["gaussian"] * 30])
def test_the_largest_problems(names):
    problem = drawn(0, len(names), 1, 1000, 0)
    assert first(*problem, names) == pytest.approx(second(*problem, names), abs=4e-5)


@pytest.mark.parametrize("snr_db", [0, 45, 105])
def test_memory_grows_with_neither_the_snr_nor_the_batch(snr_db):
    problem = drawn(0, 2, 6, 10 ** (snr_db / 10), 0)
    tracemalloc.start()
    first(*problem, "64-qam")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_a_row_does_not_depend_on_its_batch():
    scenario, p, q = drawn(5, 2, 21, 300, 0.01)
    fixed = scenario.power, scenario.noise, scenario.hwd_variance, scenario.hwd_complementary
    for names in MIXES[:3]:
        alone = [
            first(igs.Scenario(h, *fixed), *design, names) for h, *design in zip(scenario.channel, p, q, strict=True)
        ]
        assert np.array_equal(first(scenario, p, q, names), alone)


def test_gaussian_names_give_equation_3_exactly():
    problem = drawn(6, 3, 5, 100, 0.3)
    assert np.array_equal(first(*problem, ["gaussian"] * 3), igs.rates(*problem))
    assert second(*problem, "gaussian") == pytest.approx(igs.rates(*problem), abs=1e-10)


def test_a_silent_user_has_no_rate_and_does_no_harm():
    scenario = igs.Scenario([[1, 2], [2j, 1]], 10, hwd_variance=0.1)
    assert first(scenario, [0, 10], 0, "16-qam")[0] == 0
    assert first(scenario, [0, 10], 0, ["64-qam", "gaussian"]) == pytest.approx(igs.rates(scenario, [0, 10]))


def test_an_empty_batch_of_designs():
    assert first(igs.Scenario(np.eye(2), 1), np.zeros((0, 2)), 0, "qpsk").shape == (0, 2)


@pytest.mark.parametrize(
    ("users", "p", "names", "cause"),
    [
        (2, 1, "8-psk", "one of 'gaussian', 'qpsk', '16-qam', '64-qam'; got '8-psk'"),
        (2, 1, 16, "got 16"),
        (2, 1, None, "got None"),
        (2, 1, ["qpsk", ["qpsk"]], "must be one of"),
        (2, 1, ["qpsk"], "each of the 2 users; got 1"),
        (3, 1, "64-qam", "262,144 combinations of symbols, over the limit of 4,096"),
        (7, 1, "qpsk", "over the limit"),
        (2, 2, "qpsk", "between 0 and power"),
    ],
)
def test_refusals(users, p, names, cause):
    with pytest.raises(igs.InputError, match=cause):
        first(igs.Scenario(np.eye(users), 1), p, 0, names)


def test_the_audit_marks_a_damaged_row_and_checks_the_rest():
    found, _ = audit.rates([[[1]], [[np.nan]], [[1e200]], [[1]]], [[1], [1], [1], [0]], 0, 0, 1, 0, "qpsk")
    assert found[:, 0] == pytest.approx([0.9719, np.nan, np.nan, np.nan], abs=1e-4, nan_ok=True)
    with pytest.raises(igs.InputError, match="does not name a constellation"):
        audit.rates([[1]], 1, 0, 0, 1, 0, "qpsq")


def test_gaussian_rates_load_none_of_this():
    script = "import sys, igs; igs.rates(igs.Scenario([[1]], 1), 1); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "constellations.information" not in loaded
