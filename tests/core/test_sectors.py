"""The search over sectors: each step of its proof in docs/theory/optimum.md, and the hard cases that it is for."""

import numpy as np
import pytest

import igs
from igs.algorithms.compiled.core import launch
from tests.core.kernels import sector_rows
from tests.core.problems import covariances, designs, drawn, fading, levels, polished

WHOLE = [-np.pi, np.pi, 0.5, 1]


def thin(seed, users):
    """A drawn problem at up to 70 dB more power, with as much less distortion."""
    scenario, alpha = drawn(seed, users)
    more = 10.0 ** (seed // 3 % 4 * 7 / 3)
    distortion = (part / more**0.7 for part in (scenario.hwd_variance, scenario.hwd_complementary))
    return igs.Scenario(scenario.channel, more * scenario.power, scenario.noise, *distortion), alpha


def precise(p, q):
    """The design in extended precision, in which thin covariances keep their digits, and safely feasible."""
    return p.astype(np.longdouble), q.astype(np.clongdouble) * (1 - 1e-15)


def polar(scenario, p, q):
    """Each receiver's angle and thickness, and √(a·b) over its A at full power."""
    _, _, b, w = covariances(scenario, p, q)
    thickness = np.sqrt((b - np.abs(w)) / (b + np.abs(w)))
    return np.angle(w), thickness, thickness * (b + np.abs(w)) / covariances(scenario, scenario.power, 0 * q)[0]


def margins(scenario, alpha, sides, level, p, q, proper=False):
    """How far the design lies inside each constraint, at t = 0 and its true λ."""
    own = polar(scenario, p, q)[2] * np.sqrt(1 + alpha / alpha.max() * np.expm1(level * np.log(4)))
    x = np.concatenate([p, q.real, q.imag]) / np.tile(scenario.power, 3)
    rows = sector_rows(scenario, alpha, sides, float(level), proper)[1]
    values = rows @ np.array([*x[: len(p) if proper else None], 0, *own, 1])
    return values[:, 0] - np.sqrt(np.sum(values[:, 1:] ** 2, axis=1))


@pytest.mark.parametrize("proper", [False, True])
@pytest.mark.parametrize("users", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_every_design_lies_in_the_root_but_for_a_free_rotation(seed, users, proper):
    scenario, alpha = thin(seed, users)
    root = sector_rows(scenario, alpha, np.tile(WHOLE, (users, 1)), 0.0, proper)[0]
    p, q = precise(*designs(seed, scenario.power, 5000))
    thickness = polar(scenario, p, q * (not proper))[1]
    assert np.all((root[:, 2] <= thickness) & (thickness <= root[:, 3]))
    pinned = root[:, 0] == root[:, 1]
    assert pinned.sum() == (not scenario.hwd_complementary.any())
    assert np.all(root[~pinned, :2] * [-1, 1] > np.pi)


@pytest.mark.parametrize("proper", [False, True])
@pytest.mark.parametrize("users", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_a_design_satisfies_the_rows_of_any_sector_that_holds_it(seed, users, proper):
    scenario, alpha = thin(seed, users)
    rng = np.random.default_rng(seed)
    for p, q in zip(*precise(*designs(seed, scenario.power, 100)), strict=True):
        q = q * (not proper)
        angle, e, _ = polar(scenario, p, q)
        width = 2 * np.pi / 2.0 ** rng.choice([0, 1, 2, 3, 6, 12, 25, 1000], users)
        low = angle - width * np.clip(rng.uniform(-0.5, 1.5, users), 0, 1)  # half of the designs are on an edge
        room = 10 ** rng.uniform(-6, 2, (2, users)) * (rng.random((2, users)) > 0.3)
        sides = np.column_stack([low, low + width, e / (1 + room[0]), np.minimum(e * (1 + room[1]), 1)])
        inside = margins(scenario, alpha, sides, levels(scenario, alpha, p, q).min() * (1 - 1e-9), p, q, proper)
        assert np.delete(inside, np.s_[users : 3 * users]).min() >= 0
        assert inside.min() > -1e-15


@pytest.mark.parametrize("power", [1e4, 1e8])
def test_a_wide_angle_is_enough_for_a_thin_covariance(power):
    """With the thickness known to 1% and the angle to 0.4 radians, a floor comes within 0.01% of the true λ."""
    scenario, alpha = igs.Scenario(fading(0, 2), power), np.ones(2)
    p, q = precise(scenario.power, scenario.power * [1, 1j])
    angle, e, own = polar(scenario, p, q)
    rows = sector_rows(scenario, alpha, np.column_stack([angle - 0.1, angle + 0.3, e * 0.995, e * 1.005]), 0.0)[1]
    for share, fits in ((1, True), (0.9999, False)):
        values = rows[6:, 0] @ np.array([1, 1, 1, 0, 0, 1, 0, *(share * own), 1])
        assert np.all(values.reshape(2, 6).min(axis=1) >= 0) == fits


HARD = [(1e4, 0, 0), (1e6, 0, 0), (1e8, 0, 0), (1e6, 1e-3, 0), (1e4, 1e-4, 5e-5), (1e3, 1e-2, 9e-3j)]


@pytest.mark.parametrize("profile", ["psinr", "rate"])
@pytest.mark.parametrize("setting", HARD)
def test_thin_problems_are_proved_and_no_rival_beats_the_bound(setting, profile):
    (power, *distortion), seed = setting, HARD.index(setting)
    channels, alpha = fading(seed, 2 if distortion[1] else 6, 2), np.array([1, 0.7])
    scenario = igs.Scenario(channels, power, 1, *distortion)
    best = igs.solve(scenario, "opt-igs", alpha=alpha, profile=profile, starts=0, max_nodes=70_000)
    assert set(best.status) == {"converged"}
    rival = igs.solve(scenario, "ms-igs", alpha=alpha, profile=profile, starts=40, seed=1)
    assert np.all((rival.objective <= best.upper_bound) & (best.upper_bound <= best.objective + 1e-3))
    first = igs.Scenario(channels[0], power, 1, *distortion)
    assert polished(first, alpha, best.p[0], best.q[0], profile) <= best.upper_bound[0]


def test_the_bound_shrinks_with_the_budget():
    scenario = igs.Scenario(fading(1, 3, 4)[0], 100, 1, 0.01)
    bounds = [igs.solve(scenario, "opt-igs", starts=2, max_nodes=nodes) for nodes in (100, 400, 1600, 6400)]
    assert {best.status for best in bounds} == {"node_limit"}
    assert np.all(np.diff([best.upper_bound for best in bounds]) < -0.01)
    assert bounds[-1].upper_bound >= igs.solve(scenario, "ms-igs").objective


def test_one_proof_is_the_same_on_any_number_of_cores(monkeypatch):
    scenario, calls, call = igs.Scenario(fading(1, 3, 4)[0], 100, 1, 0.01), [], launch.BoundKernel
    monkeypatch.setattr(launch, "BoundKernel", lambda *given: calls.append(given[2].shares) or call(*given))
    alone = igs.solve(scenario, "opt-igs", starts=0, max_nodes=6000, cores=1)
    assert max(calls) == 1
    monkeypatch.setenv("IGS_GUARD_ARENA", "1")
    shared = igs.solve(scenario, "opt-igs", starts=0, max_nodes=6000, cores=3)
    assert max(calls) == 3
    for name in ("p", "q", "upper_bound", "trace"):
        np.testing.assert_array_equal(getattr(alone, name), getattr(shared, name))
