"""Attempts to catch a false certificate. Each follows a step of the proof in docs/theory/optimum.md."""

import math
from fractions import Fraction

import numpy as np
import pytest

import igs
from igs.algorithms.compiled.core import launch
from tests.core.kernels import cell_rows
from tests.core.problems import (
    CASES,
    CERTIFIED,
    covariances,
    designs,
    drawn,
    fading,
    levels,
    named,
    polished,
    solve_case,
)


def shapes(scenario, p, q):
    _, _, b, w = covariances(scenario, p, q)
    return w.imag / (b + w.real), np.sqrt(b**2 - np.abs(w) ** 2) / (b + w.real)


def margins(scenario, rows, p, q):
    """How far the design lies inside each constraint, at t = 0."""
    values = rows @ [*np.concatenate([p, q.real, q.imag]) / np.tile(scenario.power, 3), 0, 1]
    return values[:, 0] - np.linalg.norm(values[:, 1:], axis=1)


@pytest.mark.parametrize("users", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_every_design_or_a_rotation_as_good_lies_in_the_root_cell(seed, users):
    scenario, alpha = drawn(seed, users)
    root, _ = cell_rows(scenario, alpha, np.tile([-1.0, 1, 1, 2], (users, 1)), 0)
    p, q = designs(seed, scenario.power, 20_000)
    pinned = np.flatnonzero(root[:, 0] == root[:, 1])
    assert len(pinned) == (not scenario.hwd_complementary.any())
    for k in pinned:
        turned = -q * np.exp(-1j * np.angle(covariances(scenario, p, q)[3][:, [k]]))
        assert np.allclose(levels(scenario, alpha, p, turned), levels(scenario, alpha, p, q))
        q = turned
    x, y = shapes(scenario, p, q)
    assert np.all((root[:, 0] - 1e-9 <= x) & (x <= root[:, 1] + 1e-9) & (root[:, 2] - 1e-9 <= y) & (y <= root[:, 3]))


@pytest.mark.parametrize("users", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_a_design_satisfies_the_rows_of_any_cell_that_holds_it(seed, users):
    scenario, alpha = drawn(seed, users)
    rng = np.random.default_rng(seed)
    for p, q in zip(*designs(seed, scenario.power, 300), strict=True):
        x, y = shapes(scenario, p, q)
        room = 10 ** rng.uniform(-6, 1.5, (4, users)) * (rng.random((4, users)) > [[0.3], [0], [0.3], [0]])
        sides = np.column_stack([x - room[0], x + room[1], y / (1 + room[2]), y * (1 + room[3])])
        _, rows = cell_rows(scenario, alpha, sides, levels(scenario, alpha, p, q).min())
        inside = margins(scenario, rows, p, q)
        assert np.delete(inside, np.s_[users : 3 * users]).min() >= 0  # the allowance leaves rounding no say here
        assert inside.min() > -1e-15


@pytest.mark.parametrize("seed", range(6))
def test_a_small_cell_rejects_a_higher_level_and_another_shape(seed):
    scenario, alpha = drawn(seed)
    p, q = scenario.power, scenario.power * [0.3, 0.5j]
    (x, y), level = shapes(scenario, p, q), levels(scenario, alpha, p, q).min()
    sides = np.column_stack([x - 1e-3 * y, x + 1e-3 * y, y * 0.999, y * 1.001])
    assert margins(scenario, cell_rows(scenario, alpha, sides, level + 1e-3)[1], p, q).min() < 0
    assert margins(scenario, cell_rows(scenario, alpha, sides, 0)[1], p, -q).min() < 0


@pytest.mark.parametrize("profile", ["psinr", "rate"])
@pytest.mark.parametrize("seed", range(30))
def test_neither_sampling_nor_slsqp_beats_the_bound(seed, profile):
    scenario, alpha = drawn(seed)
    best = igs.solve(scenario, "opt-igs", alpha=alpha, profile=profile, starts=0)
    p, q = designs(seed, scenario.power, 100_000)
    leaders = np.argsort(levels(scenario, alpha, p, q, profile).min(axis=1))[-4:]
    rival = max(polished(scenario, alpha, p[row], q[row], profile) for row in leaders)
    assert best.objective - 0.01 < rival <= best.upper_bound <= best.objective + 1e-3


@pytest.mark.parametrize("algorithm", ["opt-igs", "opt-pgs"])
@pytest.mark.parametrize("power", [1e-3, 1, 1e7, 1e10, 5e10])
@pytest.mark.parametrize("variance", [0.5, 1.5])
def test_the_bound_of_a_lone_link_holds_in_exact_arithmetic(algorithm, power, variance):
    scenario = igs.Scenario(fading(0, 100, 1), power, 1, variance, variance)
    best = igs.solve(scenario, algorithm, tolerance=1e-6)
    for h, bound in zip(scenario.channel.flat, best.upper_bound, strict=True):
        gain, s = Fraction(power) * (Fraction(h.real) ** 2 + Fraction(h.imag) ** 2), Fraction(variance)
        z = gain * (s if algorithm == "opt-pgs" else max(s - 1, 0))
        assert math.log1p(((1 + gain * (1 + s)) ** 2 - z**2) / (1 + 2 * gain * s) - 1) / math.log(4) <= bound
    for shrink in 1 - np.geomspace(1e-15, 1e-9, 7):
        assert np.all(igs.rates(scenario, shrink * best.p, shrink * best.q)[:, 0] <= best.upper_bound)
    assert np.array_equal(best.status == "converged", best.upper_bound - best.objective <= 1e-6)


@pytest.mark.parametrize("max_nodes", [1, 2, 7, 60])
@pytest.mark.parametrize("case", CERTIFIED, ids=named)
def test_the_bound_stays_true_at_the_node_limit(case, max_nodes):
    best = solve_case(case, "opt-igs", starts=0, max_nodes=max_nodes)
    assert case["best_objective"] - 1e-12 <= best.upper_bound < np.inf
    assert best.status == "node_limit" or best.upper_bound <= best.objective + 1e-3


@pytest.mark.parametrize("case", [case for case in CASES if not case["certified"]], ids=named)
def test_more_users_get_a_true_bound(case):
    best = solve_case(case, "opt-igs", starts=0, max_nodes=5000)
    assert best.upper_bound >= case["best_objective"]


@pytest.mark.parametrize("solver_steps", [0, 1, 2, 3])
@pytest.mark.parametrize("seed", range(9))
def test_a_failing_solver_never_prunes(seed, solver_steps, monkeypatch):
    scenario, alpha = drawn(seed)
    best = igs.solve(scenario, "opt-igs", alpha=alpha)
    monkeypatch.setattr(launch, "SOLVER_STEPS", solver_steps)
    crippled = igs.solve(scenario, "opt-igs", alpha=alpha, starts=0, max_nodes=2000)
    assert crippled.upper_bound >= best.objective
    if solver_steps == 0:  # with no proof at all, only the lone ideal link bounds the objective
        snr = np.abs(np.diag(scenario.channel)) ** 2 * scenario.power / scenario.noise
        assert crippled.status == "node_limit"
        assert crippled.upper_bound == pytest.approx(np.log2(1 + np.min(snr * (2 + snr) * alpha.max() / alpha)) / 2)
