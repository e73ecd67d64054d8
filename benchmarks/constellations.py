"""Constellation rates against a vectorised Monte Carlo estimate, in CPU time."""

import math
import time

import numpy as np

import igs
from benchmarks import cases
from igs.audit import constellation as audit

_STANDARD_ERROR = 1e-3
_SAMPLES_AT_ONCE = 500  # their likelihoods stay in the processor's cache
_ROUNDS = 20
_CHANNELS = 40


def monte_carlo(scenario: igs.Scenario, p: np.ndarray, q: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Both 16-QAM users' rates. Each receiver draws symbols and noise until its standard error is small enough."""
    sent = igs.transmitted_points(scenario, p, q, constellation="16-qam")
    rates = []
    for user in range(2):
        gains = scenario.channel[:, user]
        variance = scenario.noise[user] + np.sum(p * np.abs(gains) ** 2 * scenario.hwd_variance[:, user])
        tilde = np.sum(p * gains**2 * scenario.hwd_complementary[:, user])
        covariance = np.array([[variance + tilde.real, tilde.imag], [tilde.imag, variance - tilde.real]]) / 2
        heard = np.add.outer(gains[user] * sent[user], gains[1 - user] * sent[1 - user]).ravel()
        points = np.linalg.solve(np.linalg.cholesky(covariance), [heard.real, heard.imag])
        rates.append(_estimate(points, rng))
    return np.array(rates)


def _estimate(points: np.ndarray, rng: np.random.Generator) -> float:
    """The mean of log₂ f(y | x)/f(y). One matrix product gives all exponents −|y − point|²/2."""
    terms = np.vstack([points, -(points**2).sum(axis=0) / 2, np.ones(256)])
    count, total, squares = 0, 0.0, 0.0
    while count < 10_000 or squares / count - (total / count) ** 2 > count * _STANDARD_ERROR**2:
        symbols = rng.integers(256, size=_SAMPLES_AT_ONCE)
        y = points.T[symbols] + rng.standard_normal((_SAMPLES_AT_ONCE, 2))
        exponents = np.column_stack([y, np.ones(len(y)), -(y**2).sum(axis=1) / 2]) @ terms
        np.maximum(exponents, -100, out=exponents)  # exp is slow where it underflows
        likelihoods = (np.exp(exponents, out=exponents).reshape(-1, 16) @ np.ones(16)).reshape(-1, 16)
        bits = np.log2(16 * likelihoods[np.arange(len(y)), symbols // 16] / likelihoods.sum(axis=1))
        count, total, squares = count + len(y), total + bits.sum(), squares + bits @ bits
    return total / count


def _against_monte_carlo(settings: list[igs.Scenario]) -> None:
    print("Two 16-QAM users with the design of fp-igs, on the first channel of each setting.\n")
    print("| setting | igs, ms | Monte Carlo, ms | ratio | largest difference, bit |\n|---|---|---|---|---|")
    rng, ratios = np.random.default_rng(0), []
    for scenario in cases.singles(settings, 1):
        design = igs.solve(scenario, "fp-igs")
        igs.rates(scenario, design.p, design.q, constellation="16-qam")  # loads the code
        started = time.process_time()
        for _ in range(_ROUNDS):
            rates = igs.rates(scenario, design.p, design.q, constellation="16-qam")
        ours = (time.process_time() - started) / _ROUNDS
        started = time.process_time()
        estimate = monte_carlo(scenario, design.p, design.q, rng)
        peer = time.process_time() - started
        ratios.append(peer / ours)
        cells = f"{1e3 * ours:.2f} | {1e3 * peer:.0f} | {peer / ours:.0f} | {np.abs(rates - estimate).max():.4f}"
        print(f"| {cases.describe(scenario)} | {cells} |", flush=True)
    print(f"\nThe median ratio is {np.median(ratios):.0f}, and the least {min(ratios):.0f}.")


def _batches() -> None:
    levels = (0, 20, 40, 100)
    print(f"\nms for both rates of a row, and in brackets for the audit: {_CHANNELS} channels, full power, q = p/2.\n")
    print(f"| constellation | {' | '.join(f'{level} dB' for level in levels)} |\n|---|{'---|' * len(levels)}")
    channels, largest = cases.fading(_CHANNELS), 0.0
    for name in ("qpsk", "16-qam", "64-qam"):
        cells = []
        for power in (math.pow(10, level / 10) for level in levels):
            started = time.process_time()
            rates = igs.rates(igs.Scenario(channels, power), power, power / 2, constellation=name)
            between = time.process_time()
            second, _ = audit.rates(channels, 1, 0, 0, power, power / 2, name)
            ours, audited = (1e3 * span / _CHANNELS for span in (between - started, time.process_time() - between))
            cells.append(f"{ours:.2g} ({audited:.2g})")
            largest = max(largest, np.abs(rates - second).max())
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\nThe two methods differ by {largest:.1e} bit at most.")


def run(settings: list[igs.Scenario]) -> None:
    _against_monte_carlo(settings)
    _batches()
