"""Attempts to catch a false certificate of the priced search. Each follows a step of docs/theory/priced-search.md.

Each attempt has a control: a claim that is false, and that the same attempt must catch.
"""

from dataclasses import replace

import numpy as np
import pytest

import igs
from igs.algorithms.compiled.core import launch
from tests.core.priced_kernel import looker
from tests.core.problems import covariances, designs, drawn, levels, polished
from tests.core.rivals import beaten, merit, rival, true_rates, try_odd_problem

KINDS = ["sum-rate", "sum-rate with least rates", "energy-efficiency", "min-power"]
every_kind = pytest.mark.parametrize("kind", KINDS)
both_signals = pytest.mark.parametrize("proper", [False, True])


def objective_of(kind, floors):
    made = [igs.SumRate(), igs.SumRate(floors), igs.EnergyEfficiency(20, 2), igs.MinPower(floors)]
    return made[KINDS.index(kind)]


def problem(kind, seed):
    """Its least rates are those of a proper design, or less, so they can be met."""
    scenario, alpha = drawn(seed)
    rates = true_rates(scenario, scenario.power / 2, np.zeros(2))
    objective = objective_of(kind, 0.8 * rates * (rates > 0.05))  # a tiny least rate makes a proof slow
    return scenario, objective, alpha if objective.takes_weights else np.ones(2)


def placed(scenario, chart, p, q):
    """The point of each design, with the price's variable, and its (x, y, l) at each receiver."""
    common = 1 + (p / scenario.power) @ (chart.tilts / chart.scales)[:, None]
    v = np.concatenate([p, q.real, q.imag], axis=-1) / np.tile(scenario.power * chart.scales, 3) / common
    _, _, b, w = covariances(scenario, p, q)
    size = np.sqrt((b - np.abs(w)) * (b + np.abs(w)))
    sides = np.stack([w.imag / (b + w.real), size / (b + w.real), size / scenario.noise / common], axis=-1)
    return v, (common - 1) ** 2 / common, sides


def relaxed(program, v, extra):
    """The program's objective at a point, and how far the point lies inside its constraints."""
    point = np.concatenate([v[: len(program.objective) - 2], extra, [1]])
    values, logs = program.rows @ point, program.weights > 1e-20
    tails = np.linalg.norm(values[:, 1:], axis=1)
    logarithms = np.log((values[logs, 0] - tails[logs]) * (values[logs, 0] + tails[logs])) / 2
    return program.objective @ point + program.weights[logs] @ logarithms, np.min(values[:, 0] - tails)


def around(sides, room):
    x, y, size = sides.T
    return np.column_stack(
        [x - room[0], x + room[1], y / (1 + room[2]), y * (1 + room[3]), size / (1 + room[4]), size * (1 + room[5])]
    )


ANY_CELL = np.tile([-1.0, 1, 1, 2, 1, 2], (3, 1))


@both_signals
@pytest.mark.parametrize("kind", ["sum-rate", "energy-efficiency"])
@pytest.mark.parametrize("seed", range(6))
def test_every_design_within_the_caps_lies_in_the_root_cell(seed, kind, proper):
    scenario, alpha = drawn(seed, 3)
    chart = looker(scenario, objective_of(kind, 0), alpha, proper, 0.01)(ANY_CELL, np.zeros(9))
    p, q = designs(seed, scenario.power * chart.caps, 20_000)
    q, low, high = q * (not proper), chart.root[:, ::2], chart.root[:, 1::2]
    pinned = np.flatnonzero(low[:, 0] == high[:, 0])
    assert len(pinned) == (not scenario.hwd_complementary.any())
    for k in pinned:
        q = -q * np.exp(-1j * np.angle(covariances(scenario, p, q)[3][:, [k]]))
    sides = placed(scenario, chart, p, q)[2]
    assert np.all((low - 1e-9 <= sides) & (sides <= high + 1e-9))
    assert np.any(sides[..., 2] > high[:, 2] * 0.8)  # the control: a smaller root would lose designs


@pytest.mark.parametrize("kind", KINDS[2:])
@pytest.mark.parametrize("seed", range(9))
def test_the_caps_keep_the_best_design(seed, kind):
    scenario, objective, alpha = problem(kind, seed)
    best = igs.solve(scenario, "ms-igs", objective=objective, alpha=alpha)
    caps = looker(scenario, objective, alpha, False, best.objective)(ANY_CELL[:2], np.zeros(6)).caps
    assert np.all(best.p <= 1.001 * caps * scenario.power)
    assert caps.min() < 1  # the control: they do cut


@both_signals
@every_kind
@pytest.mark.parametrize(("seed", "users"), [(0, 2), (1, 2), (2, 2), (5, 2), (3, 3), (8, 3)])
def test_a_design_satisfies_the_program_of_any_cell_that_holds_it(seed, users, kind, proper):
    (scenario, alpha), rng = drawn(seed, users), np.random.default_rng(seed)
    for p, q in zip(*designs(seed, scenario.power * rng.choice([1, 0.02]), 6), strict=True):
        q = q * (not proper)
        rates = true_rates(scenario, p, q)
        objective = objective_of(kind, rates * (1 - 1e-9))
        alpha = alpha if objective.takes_weights else np.ones(users)
        look = looker(scenario, objective, alpha, proper, abs(merit(objective, alpha, p, rates)))
        chart = look(ANY_CELL[:users], np.zeros(3 * users))
        if np.any(p > chart.caps * scenario.power):
            assert kind == "energy-efficiency"  # only there can a design at the level be past its water level
            continue
        v, extra, sides = placed(scenario, chart, p, q)
        for hint in (v, 0 * v, v * rng.random(3 * users)):
            room = 10 ** rng.uniform(-7, 1.5, (6, users)) * (rng.random((6, users)) > 0.2) + 1e-11
            value, inside = relaxed(look(around(sides, room), hint), v, extra)
            assert value > -1e-12  # the design is at the level, so its relaxed excess is at least 0
            assert inside > -1e-15


@every_kind
@pytest.mark.parametrize("seed", range(3))
def test_a_small_cell_rejects_a_better_level_a_higher_rate_and_another_shape(seed, kind):
    scenario, alpha = drawn(seed)
    p = np.minimum(scenario.power, 2)
    q = p * [0.3, 0.5j]
    rates = true_rates(scenario, p, q)

    def judged(better=0.0, more=0.0, turn=1):
        objective = objective_of(kind, rates * (1 + more))
        weights = alpha if objective.takes_weights else np.ones(2)
        value = merit(objective, weights, p, rates)
        look = looker(scenario, objective, weights, False, abs(value + better * abs(value)))
        chart = look(ANY_CELL[:2], np.zeros(6))
        v, extra, sides = placed(scenario, chart, p, q)
        return relaxed(look(around(sides, np.full((6, 2), 1e-4)), v), placed(scenario, chart, p, turn * q)[0], extra)

    assert judged(better=1e-4)[0] < 0
    assert judged(turn=-1)[1] < 0
    if kind in KINDS[1::2]:
        assert judged()[1] >= 0 > judged(more=1e-4)[1]


@both_signals
@every_kind
@pytest.mark.parametrize("seed", range(3, 6))
def test_no_rival_beats_the_bound_and_one_beats_a_false_bound(seed, kind, proper):
    scenario, objective, alpha = problem(kind, seed)
    best = igs.solve(scenario, "opt-pgs" if proper else "opt-igs", objective=objective, alpha=alpha, starts=0)
    challenger = rival(scenario, objective, alpha, proper, seed, samples=20_000, climbs=2)
    assert best.status == "converged"
    assert not beaten(best, objective, challenger)
    assert beaten(replace(best, bound=best.bound * (0.99 if objective.maximised else 1.01)), objective, challenger)
    assert beaten(replace(best, status="infeasible"), objective, challenger)


@pytest.mark.parametrize("profile", ["psinr", "rate"])
@pytest.mark.parametrize("seed", [2])
def test_a_rival_beats_a_false_max_min_bound(seed, profile):
    scenario, alpha = drawn(seed)
    bound = igs.solve(scenario, "opt-igs", alpha=alpha, profile=profile).bound
    p, q = designs(seed, scenario.power, 50_000)
    leaders = np.argsort(levels(scenario, alpha, p, q, profile).min(axis=1))[-4:]
    assert bound - 2e-3 < max(polished(scenario, alpha, p[row], q[row], profile) for row in leaders) <= bound


@every_kind
@pytest.mark.parametrize("seed", [0, 5])
def test_a_tiny_budget_or_a_failing_solver_only_widens_the_bound(seed, kind, monkeypatch):
    scenario, objective, alpha = problem(kind, seed)

    def solve(**options):
        return igs.solve(scenario, "opt-igs", objective=objective, alpha=alpha, **options)

    known = solve().objective
    for steps, nodes in [(60, 1), (60, 2), (60, 25), (3, 100), (2, 100), (1, 100), (0, 100)]:
        monkeypatch.setattr(launch, "SOLVER_STEPS", steps)
        best = solve(starts=0, max_nodes=nodes)
        assert objective.gap(known, best.bound) >= 0
        closed = objective.gap(best.objective, best.bound) <= objective.allowed_gap(best.objective, 1e-3)
        assert closed or best.status in ("node_limit", "not_found")


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 800), marks=pytest.mark.full)], ids=str)
def test_no_bound_of_an_odd_problem_is_beaten(seeds):
    tried = {seed: try_odd_problem(seed) for seed in seeds}
    assert [seed for seed, (_, lost) in tried.items() if lost] == []
    assert {status for status, _ in tried.values()} >= {"converged", "node_limit", "infeasible"}
