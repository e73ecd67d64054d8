"""Problems for the general solver, and their rates by a second derivation."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

import igs
from igs.algorithms.outcome import solve_problems
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.registry import METHODS
from igs.algorithms.solver import Setup
from igs.objectives import MAX_MIN


@dataclass(frozen=True)
class Case:
    """N problems as plain arrays, which the second derivation reads."""

    channel: np.ndarray
    power: np.ndarray
    noise: np.ndarray
    hwd_variance: np.ndarray
    hwd_complementary: np.ndarray
    weights: np.ndarray
    least_rates: np.ndarray
    proper: np.ndarray
    shared_power: bool = False
    objective: str = "max-min"
    profile: str = "rate"
    circuit_power: float = 1.0
    inefficiency: float = 1.0

    def posed(self):
        devices = self.noise, self.hwd_variance, self.hwd_complementary
        scenario = igs.Scenario(self.channel, self.power, *devices, shared_power=self.shared_power)
        objective = {
            "max-min": MAX_MIN.with_profile(self.profile),
            "sum-rate": igs.SumRate(self.least_rates if self.least_rates.any() else 0),
            "energy-efficiency": igs.EnergyEfficiency(self.circuit_power, self.inefficiency, self.least_rates),
            "min-power": igs.MinPower(self.least_rates),
        }[self.objective]
        return Problems(scenario, objective, self.weights, np.arange(len(self.weights)))


def solve(case, options, method="ms-igs", **setup):
    """The outcome of the general solver, with the design's p and q beside its other fields."""
    problems, solver = case.posed(), METHODS[method]
    proper_users = {"proper_users": np.flatnonzero(case.proper) + 1} if method == "ms-igs" else {}
    backend, options = solver.resolve(options | proper_users, ProblemKind.of(problems.scenario, problems.objective))
    return flat(solve_problems(problems, solver, Setup(backend, options, **setup)))


def flat(answer):
    return SimpleNamespace(**vars(answer), p=answer.design.p, q=answer.design.q)


def fading(count, users, rx, tx, seed=0):
    parts = np.random.default_rng(seed).standard_normal((2, count, users, users, rx, tx))
    return (parts[0] + 1j * parts[1]) / np.sqrt(2)


def problems_of(channel, power, variance=0, complementary=0, *, noise=1, weights=1, least=0, proper=False, **others):
    count, users = channel.shape[:2]
    return Case(
        channel=channel.astype(complex),
        power=np.full(users, power, float),
        noise=np.full(users, noise, float),
        hwd_variance=np.full((users, users), variance, float),
        hwd_complementary=np.full((users, users), complementary, complex),
        weights=np.full((count, users), weights, float),
        least_rates=np.full(users, least, float),
        proper=np.full(users, proper),
        **others,
    )


def augmented(p, q):
    """The covariance of [x; x*]."""
    return np.block([[p, q], [q.conj(), p.conj()]])


def log_det(problems, row, k, p, q, heard_p, heard_q):
    """½·log₂ det at receiver k, of the signals `heard_p` and `heard_q`, the distortion of p and q, and the noise."""
    rx = problems.channel.shape[3]
    total = np.eye(2 * rx, dtype=complex)
    for j, h in enumerate(problems.channel[row, :, k] / np.sqrt(problems.noise[k])):
        powers = np.diag(np.diag(p[j]))
        sent_p = heard_p[j] + problems.hwd_variance[j, k] * powers
        sent_q = heard_q[j] + problems.hwd_complementary[j, k] * powers
        total += augmented(h @ sent_p @ h.conj().T, h @ sent_q @ h.T)
    return np.linalg.slogdet(total)[1] / np.log(4)


def rates_of(problems, answers):
    """(N, K), from augmented complex covariances."""
    rates = np.zeros(problems.weights.shape)
    for row, k in np.ndindex(rates.shape):
        p, q, others = answers.p[row], answers.q[row], (np.arange(rates.shape[1]) != k)[:, None, None]
        rates[row, k] = log_det(problems, row, k, p, q, p, q) - log_det(problems, row, k, p, q, others * p, others * q)
    return rates


def values_of(problems, answers):
    """The objective of each design, after a check that the design is feasible."""
    powers, weights = np.einsum("nkaa->nk", answers.p).real, problems.weights
    used = powers.sum(axis=1, keepdims=True) if problems.shared_power else powers
    assert np.all(used <= problems.power * (1 + 1e-12))
    assert np.all(np.linalg.eigvalsh(augmented(answers.p, answers.q)).min(axis=-1) >= -1e-12 * powers)
    rates, found = rates_of(problems, answers), answers.status != "not_found"
    assert np.all(rates[found] >= problems.least_rates - 1e-9)
    if problems.objective == "max-min":
        if problems.profile == "psinr":
            return np.log1p((np.expm1(np.log(4) * rates) / weights).min(axis=1)) / np.log(4)
        return np.where(weights > 0, rates / np.where(weights > 0, weights, 1), np.inf).min(axis=1)
    total, reward = powers.sum(axis=1), (weights * rates).sum(axis=1)
    efficiency = reward / (problems.circuit_power + problems.inefficiency * total)
    values = {"sum-rate": reward, "energy-efficiency": efficiency, "min-power": total}[problems.objective]
    return np.where(found, values, np.nan)


def last_of_traces(answers):
    return answers.trace[np.arange(len(answers.trace)), answers.iterations - 1]


def water_filling(channel, power):
    """The capacity of a lone link with unit noise."""
    gains = np.linalg.svd(channel, compute_uv=False) ** 2
    for streams in range(np.count_nonzero(gains > 1e-20 * gains[0]), 0, -1):
        level = (power + np.sum(1 / gains[:streams])) / streams
        if level > 1 / gains[streams - 1]:
            return np.log2(level * gains[:streams]).sum()
