"""A second evaluation of rate splitting, and rivals that try to beat its bounds.

`python -m tests.splitting.rivals COUNT` sets the rivals against that many odd problems.
"""

import sys
from collections import Counter
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from igs import Scenario
from igs.algorithms.splitting import proper_optimum
from igs.algorithms.splitting.capacity import capacity_bound
from igs.algorithms.status import statuses_of

LEFT_SIDES = np.array([[1, 0], [0, 1], [1, 1], [2, 1], [1, 2]])


class Case(NamedTuple):
    scenario: Scenario
    weights: tuple = (1.0, 1.0)
    objective: str = "max-min"
    least_rates: tuple = (0.0, 0.0)

    def solve(self, **options):
        return proper_optimum.solve(
            self.scenario, [self.weights], self.objective, least_rates=self.least_rates, cores=1, **options
        )

    def capacity(self, **options):
        weights = np.array([self.weights])
        return capacity_bound(self.scenario, weights, self.objective, least_rates=self.least_rates, **options)[0]


def limits(scenario, p, private, q=0, q_private=0):
    """The limits (…, 5) of `LEFT_SIDES`, from the moments (…, 2) of each user's whole signal and its private one."""
    h, variance = scenario.channel.astype(np.clongdouble), scenario.hwd_variance.astype(np.longdouble)
    tilde = scenario.hwd_complementary.astype(np.clongdouble)
    tilde *= np.minimum(1, variance / np.maximum(np.abs(tilde), 1e-300))
    gain, square, zero = h.real**2 + h.imag**2, h * h, np.zeros_like(p)
    layers = {"none": (zero, zero), "private": (private, q_private + zero), "both": (p, q + zero)}

    def term(k, own, other):
        power, improper = scenario.noise[k], 0
        for j, heard in ((k, own), (1 - k, other)):
            power = power + gain[j, k] * (layers[heard][0][..., j] + variance[j, k] * p[..., j])
            improper = improper + square[j, k] * (layers[heard][1][..., j] + tilde[j, k] * p[..., j])
        return power**2 - improper.real**2 - improper.imag**2

    floors = [term(k, "none", "private") for k in range(2)]
    a, d, e, g = (
        [np.log1p((term(k, own, other) / floors[k] - 1).astype(float)) / np.log(4) for k in range(2)]
        for other in ("private", "both")
        for own in ("private", "both")
    )
    both = np.minimum.reduce([g[0] + a[1], a[0] + g[1], e[0] + e[1]])
    return np.stack([d[0], d[1], both, g[0] + a[0] + e[1], g[1] + a[1] + e[0]], axis=-1)


def value_within(case, right_sides):
    """The objective's best value, from every point in which two borders meet. It is −∞ where none is allowed."""
    if case.objective == "max-min":
        left = LEFT_SIDES @ case.weights
        return (right_sides[..., left > 0] / left[left > 0]).min(axis=-1)
    left = np.vstack([LEFT_SIDES, -np.eye(2)])
    right = np.concatenate([right_sides, np.zeros_like(right_sides[..., :2]) - case.least_rates], axis=-1)
    pairs = np.array([pair for pair in combinations(range(7), 2) if abs(np.linalg.det(left[list(pair)])) > 0.5])
    inverses, first, second = np.linalg.inv(left[pairs]), right[..., pairs[:, 0]], right[..., pairs[:, 1]]
    rates = [inverses[:, k, 0] * first + inverses[:, k, 1] * second for k in range(2)]
    allowed = np.all([a * rates[0] + b * rates[1] <= right[..., [i]] + 1e-13 for i, (a, b) in enumerate(left)], axis=0)
    return np.where(allowed, case.weights[0] * rates[0] + case.weights[1] * rates[1], -np.inf).max(axis=-1)


def value_of(case, p, private, q=0, q_private=0):
    return value_within(case, limits(case.scenario, p, private, q, q_private))


def best_rival(case, rng, *, grid=5, starts=8, steps=8, improper=False):
    """The best value on a grid in decibels, and along random ascents from its best points and from random ones."""
    strongest = np.log(2 + (np.abs(case.scenario.unit_channel()) ** 2).max())

    def score(points):
        """A point has the two powers and the two private shares, then each layer's circularity and its angle."""
        shares = np.expm1(strongest * points[..., :4]) / np.expm1(strongest)
        p = case.scenario.power * np.minimum(shares[..., :2], 1)
        private = p * np.minimum(shares[..., 2:], 1)
        turns = improper * points[..., 4:8] * np.exp(2j * np.pi * points[..., 8:])
        q_private = private * turns[..., :2]
        return value_of(case, p, private, q_private + (p - private) * turns[..., 2:], q_private)

    points = rng.random((grid**4, 12))
    points[:, :4] = list(product(np.linspace(0, 1, grid), repeat=4))
    points = np.vstack([points[np.argsort(-score(points))[: starts // 2]], rng.random((starts // 2, 12))])
    for reach in np.geomspace(0.3, 0.003, steps):
        moves = reach * rng.normal(size=(len(points), 12, 12)) * (rng.random((len(points), 12, 12)) < 0.6)
        moves[:, 0] = 0
        trials = np.clip(points[:, None] + moves, 0, 1)
        values = score(trials)
        points = trials[np.arange(len(points)), values.argmax(axis=1)]
    return values.max()


def own_rounding(case):
    """How far rounding can move a value of this file, in bits."""
    strongest = (np.abs(case.scenario.unit_channel()) ** 2 * (1 + case.scenario.hwd_variance)).max()
    least_weight = min(weight for weight in case.weights if weight) if case.objective == "max-min" else 1
    return float(1e-12 + 16 * np.finfo(np.longdouble).eps * (1 + strongest) / least_weight)


def odd_case(rng, highest_db=120):
    """A problem with what random draws never give: missing, real and equal links, κ = 1, and weights of 0."""
    h = rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2))
    kinds = [h, h.real, np.ones((2, 2)), np.eye(2), h * (rng.random((2, 2)) < 0.7), h[[0, 0]]]
    h = [*kinds, h * 10 ** rng.uniform(-2, 2, (2, 2)), h][rng.integers(8)]
    shape = (2, 2) if rng.random() < 0.5 else ()
    variance = np.ones((2, 2)) * 10 ** rng.uniform(-5, 0.5, shape) * (rng.random(shape) < 0.8)
    turn = np.exp(2j * np.pi * rng.random(shape)) if rng.random() < 0.6 else 1
    complementary = variance * rng.choice([0, 0.5, 0.9, 1, 1], shape) * turn
    power, noise = 10 ** rng.uniform(-1, 1, (2, 2)) if rng.random() < 0.5 else np.ones((2, 2))
    power = power * (rng.random(2) < 0.97)
    strongest = (np.abs(h) ** 2 * (1 + variance) * power[:, None] / noise).max()
    decibels = rng.choice([rng.uniform(-30, highest_db), rng.uniform(0, 50), highest_db - 1e-6], p=[0.45, 0.5, 0.05])
    scenario = Scenario(h, power * 10 ** (decibels / 10) / (strongest or 1), noise, variance, complementary)
    weights = tuple(rng.permutation([1, rng.choice([1, 1, 0.5, rng.random(), 0.01, 1e-4, 0])]))
    if rng.random() < 0.4:
        return Case(scenario, weights)
    some = limits(scenario, scenario.power, scenario.power * rng.random(2))[:2]
    least = np.maximum(some, 0) * rng.uniform(0, 1.2, 2) * (rng.random(2) < 0.7) * (rng.random() < 0.5)
    return Case(scenario, weights, "sum-rate", tuple(least * (least > 1e-6)))


def faults(case, rng, *, lowered_by=0.0, **options):
    """The search's status, and the claims about this case that are false once each bound is lowered by so many bits."""
    found, slack = case.solve(**options), own_rounding(case)
    status, rival = str(statuses_of(found.status)[0]), best_rival(case, rng)
    any_signal = max(
        rival, best_rival(case, rng, grid=3, starts=4, steps=3, improper=True), np.nan_to_num(found.value[0], nan=rival)
    )
    bounds = [found.bound[0], case.capacity(time_sharing=False), case.capacity()]
    proper, capacity, with_time_sharing = np.where(np.isnan(bounds), -np.inf, bounds) - lowered_by + slack
    checks = {"bound": rival <= proper, "capacity": any_signal <= capacity <= with_time_sharing + slack}
    if status in ("converged", "node_limit"):
        eased = case._replace(least_rates=np.maximum(np.array(case.least_rates) - 1e-9 - slack, 0))
        reached = value_of(eased, found.p[0], found.p[0] - found.p_common[0])
        checks["value"] = found.value[0] - 1e-9 - 1e4 * slack <= reached <= proper + 1e-6 * any(case.least_rates)
        checks["gap"] = status != "converged" or found.bound[0] - reached <= 1e-3 + slack
    return status, [name for name, holds in checks.items() if not holds]


def main(count):
    """Every fourth search is cut short, since its bound must be true all the same."""
    statuses, false = Counter(), 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        case, cut_short = odd_case(rng), seed % 4 == 0
        status, found = faults(case, rng, max_nodes=int(rng.integers(1, 60)) if cut_short else 20_000)
        statuses["cut short" if cut_short else status] += 1
        if found:
            false += 1
            print(f"seed {seed}: false {' and '.join(found)}", flush=True)
    print(f"{false} of {count:,} odd cases had a false claim. Their statuses: {dict(statuses)}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
