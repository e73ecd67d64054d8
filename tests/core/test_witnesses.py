"""Least rates that a known design meets with nothing to spare, up to 100 dB.

A bound lies beyond the incumbent, so a faulty proof shows only where the ascent has missed the optimum. Such rates
leave it little to find. The design is scored in exact arithmetic, as doubles cancel at these powers.
"""

from fractions import Fraction
from math import log, log1p

import numpy as np

import igs
from tests.core.problems import fading
from tests.core.rivals import merit


def exact_rates(scenario, p, q):
    def determinant(k, own):
        power, real, imaginary = Fraction(scenario.noise[k]), 0, 0
        for j in range(scenario.users):
            h, tilde, heard = scenario.channel[j, k], scenario.hwd_complementary[j, k], own or j != k
            re, im, sent = Fraction(h.real), Fraction(h.imag), Fraction(p[j])
            x = heard * Fraction(q[j].real) + sent * Fraction(tilde.real)
            y = heard * Fraction(q[j].imag) + sent * Fraction(tilde.imag)
            power += (re * re + im * im) * sent * (heard + Fraction(scenario.hwd_variance[j, k]))
            real += x * (re * re - im * im) - y * 2 * re * im
            imaginary += x * 2 * re * im + y * (re * re - im * im)
        return power**2 - real**2 - imaginary**2

    return np.array([log1p(determinant(k, True) / determinant(k, False) - 1) / log(4) for k in range(scenario.users)])


def witnessed(seed):
    """A scenario, and a design on the edge of its feasible set. Real and eighth-turn links let signals align."""
    rng, users = np.random.default_rng(seed), 2 + seed % 2
    links = fading(seed, users)
    channel = [links, links.real, np.exp(0.25j * np.pi * rng.integers(8, size=links.shape)), np.triu(links)]
    power = 10 ** (rng.uniform(-3, 9) - rng.choice([0, 6]) * rng.random(users))
    variance = rng.choice([0, 1e-6, 0.01, 0.5, 30]) * (rng.random(links.shape) < rng.choice([0.5, 1]))
    scenario = igs.Scenario(channel[rng.integers(4)], power, 1, variance, variance * rng.choice([0, 0.5, 1, -1, 1j]))
    p = power * np.where(rng.random(users) < 0.5, 1, 10 ** (-4 * rng.random(users)))
    return scenario, p, p * (1 - 1e-15) * rng.choice([0, 1, -1, 1j, -1j], users)


def test_no_bound_excludes_a_design_that_just_has_the_least_rates():
    missed = 0
    for seed in range(40):
        scenario, p, q = witnessed(seed)
        rates = exact_rates(scenario, p, q)
        for objective in (igs.SumRate(rates), igs.EnergyEfficiency(p.max(), 2, rates), igs.MinPower(rates)):
            known = abs(merit(objective, np.ones(len(p)), p, rates))
            best = igs.solve(scenario, "opt-igs", objective=objective, starts=0, max_nodes=100, tolerance=1e-7)
            assert objective.gap(known, best.bound) >= 0, (seed, objective)  # the NaN of `infeasible` fails too
            missed += not objective.gap(best.objective, known) <= 1e-7 * known
    assert missed >= 5  # the control: here it was the proof, and not the incumbent, that kept the bound true


def test_a_least_power_with_nothing_proved_has_a_bound_of_plus_zero():
    scenario = igs.Scenario([[1, 1], [1j**0.5, 1]], power=1e11)
    best = igs.solve(scenario, "opt-igs", objective=igs.MinPower(10), starts=0, max_nodes=1)
    assert str(best.bound) == "0.0"
