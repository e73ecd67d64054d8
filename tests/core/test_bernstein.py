"""Attacks on each step of docs/theory/bernstein-search.md, and the stages that use it."""

from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import igs
from benchmarks.false_bounds import attack, best_rival, odd_problem, rates_of
from igs.algorithms.compiled.bernstein import cells, polynomials, proof, stages, time_sharing
from igs.algorithms.compiled.bernstein.problem import PricedProblem, design_at, point_of
from igs.algorithms.compiled.bernstein.search import Settings
from igs.kernels import cache, signature
from tests.core.problems import fading
from tests.core.rivals import best_rival as best_of_slsqp
from tests.core.rivals import rival, true_rates

TOLERANCE = 1e-3
PLAIN = {
    "zero": np.zeros((2, 2)),
    "identity": np.eye(2),
    "identical": np.ones((2, 2)),
    "real": np.array([[1, -0.6], [0.8, 1.3]]),
    "fading": fading(3, 2),
}


def priced(channel, snr_db=40, variance=1e-3, kappa=0.9, prices=(0, 0)):
    links, prices = np.ones((2, 2)), np.array(prices, float)
    distortion = variance * links, variance * kappa * links + 0j
    return PricedProblem(
        channel * 10 ** (snr_db / 20) + 0j, *distortion, np.ones(2), prices, np.zeros(2), np.zeros(2, bool)
    )


def good_devices(channel, snr_db=40, evm=0.01, kappa=0.9):
    return igs.Scenario(channel, 10 ** (snr_db / 10), 1, evm**2, kappa * evm**2)


def exact_ratios(problem, point):
    """E₁, E₂ and the saving, in rational arithmetic. A complex number is a pair."""

    def pair(z):
        return Fraction(z.real), Fraction(z.imag)

    def times(a, b):
        return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]

    def turn(s):
        return tuple(part / ((1 - abs(s)) ** 2 + s * s) for part in times((1 - abs(s), s), (1 - abs(s), s)))

    def determinant(k, signals):
        a, z = Fraction(1), np.array([0, 0], object)
        for j, direction in enumerate([turn(point[4]), times(turn(point[4]), turn(point[5]))]):
            h, sent = pair(problem.channel[j, k]), int(j in signals)
            shape = sent * (1 - point[2 + j]) * np.array(direction) + pair(problem.complementary[j, k])
            a += point[j] * (h[0] ** 2 + h[1] ** 2) * (sent + Fraction(problem.variance[j, k]))
            z = z + point[j] * np.array(times(times(h, h), shape))
        return a * a - z @ z

    saving = sum(Fraction(problem.prices[j]) * (1 - point[j]) for j in range(2))
    return [*(determinant(k, (0, 1)) / determinant(k, (1 - k,)) for k in range(2)), saving]


def corners_of_small_cells(problem, seed):
    """After 40 random splits of each root: a corner's stored ratios, and the exact ones."""
    rng, split = np.random.default_rng(seed), cache.load(cells.split)
    for root in polynomials.roots(problem):
        points, box = root.points.reshape(-1, 4).copy(), [[*map(Fraction, side)] for side in root.box]
        grid, part = proof._grid(root), np.empty_like(points)
        for axis in rng.choice(np.flatnonzero(grid.lengths > 1), 40).tolist():
            cut, end = int(rng.integers(1, 64)) / 64, int(rng.random() < 0.3)
            split(*signature.flatten(signature.parameters(cells.split), (grid, axis, cut, end, points, part)))
            if rng.random() < 0.8:
                points, part = part, points
            else:
                end = 1 - end
            box[axis][1 - end] = box[axis][0] + Fraction(cut) * (box[axis][1] - box[axis][0])
        for ends in rng.integers(2, size=(3, 6)):
            *numerators, denominator = map(Fraction, points[ends * (grid.lengths - 1) @ grid.strides])
            exact = exact_ratios(problem, [side[end] for side, end in zip(box, ends, strict=True)])
            yield from zip((numerator / denominator for numerator in numerators), exact, strict=True)


@pytest.mark.parametrize("name", PLAIN)
def test_a_corner_lies_just_above_its_design_in_exact_arithmetic(name):
    for problem in (priced(PLAIN[name], 60, 1e-4, 1, (0.3, 2)), priced(PLAIN[name], 60, 0, 0)):
        for stored, exact in corners_of_small_cells(problem, 1):
            assert exact <= stored <= exact * (1 + Fraction(1, 10**5))


def test_without_the_guard_a_corner_falls_below_its_design(monkeypatch):
    monkeypatch.setattr(polynomials, "GUARD", 0.0)
    assert any(stored < exact for stored, exact in corners_of_small_cells(priced(PLAIN["fading"], 60), 1))


def test_every_design_has_a_point():
    p = np.array([0.3, 1.0])
    for angles in np.random.default_rng(0).integers(-8, 9, (30, 2)) * np.pi / 8:
        point = point_of(p, q := p * [0.5, 1] * np.exp(1j * angles))
        assert np.abs(point[4:]).max() <= 1 and design_at(point)[1] == pytest.approx(q)


@pytest.mark.parametrize("kappa", [0, 1])
@pytest.mark.parametrize("name", PLAIN)
def test_from_silence_it_finds_the_best_design_and_closes_above_it(name, kappa):
    problem = priced(PLAIN[name], 30, 1e-3, kappa)
    found = proof.prove(problem, TOLERANCE, Settings(TOLERANCE, 0.0, inf, 50_000), [(np.zeros(2), np.zeros(2))])
    assert found.closed and best_rival(problem, 0) <= found.bound <= found.value + 1.001 * TOLERANCE
    assert rates_of(problem, found.p[:, None], found.q[:, None]).sum() == pytest.approx(found.value, abs=1e-6)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 8, 9])
def test_the_bound_alone_never_closes_below_a_design(seed):
    """With this margin no design raises the level, so only a false bound could close the first of the two."""
    problem, blind = odd_problem(seed), Settings(-1e9, 0.0, inf, 3000)
    best = proof.prove(problem, -problem.prices.sum() - 1, Settings(1e-4, 0.0, inf, 20_000)).value
    if best > -inf:
        assert not proof.prove(problem, best - 1e-6, blind).closed
        assert proof.prove(problem, best + 1e-2, blind).closed
    else:
        assert best_rival(problem, seed) == -inf


def test_no_rival_beats_a_bound_of_an_odd_problem():
    outcomes = [attack(seed) for seed in range(10, 50)]
    assert "false" not in outcomes and sum("within twice" in outcome for outcome in outcomes) > 25


def test_too_few_cells_only_widen_the_bound():
    problem = priced(PLAIN["fading"])
    whole, *cut_short = (proof.prove(problem, 0, Settings(TOLERANCE, 0.0, inf, cells)) for cells in (9999, 250, 1))
    assert whole.closed and all(not one.closed and one.bound > whole.bound for one in cut_short)


def test_numbers_that_could_overflow_prove_nothing():
    problem = replace(priced(PLAIN["fading"]), weights=np.array([1, 1e250]))
    assert proof.prove(problem, 0, Settings(TOLERANCE, 0.0, inf, 99)).bound == inf


@pytest.fixture
def early(monkeypatch):
    """The priced search hands over at once, and has too few cells to close what is handed back."""
    monkeypatch.setattr(stages, "_first_nodes", lambda batch, has_prices: 1)
    for module in ("optimum", "time_sharing"):
        monkeypatch.setattr(f"igs.algorithms.compiled.bernstein.{module}.NODES_PER_CELL", Fraction(1, 20_000))
    return {"max_nodes": 2, "starts": 0}


@pytest.mark.parametrize(
    ("objective", "alpha"),
    [
        (igs.SumRate(), [1, 0.6]),
        (igs.SumRate([0.5, 1]), [1, 1]),
        (igs.SumRate([2, 0]), [0, 1]),
        (igs.EnergyEfficiency(3000, 2), [1, 1]),
        (igs.MinPower([2, 1]), [1, 1]),
    ],
    ids=str,
)
def test_each_objective_closes_with_unequal_budgets_and_devices(early, objective, alpha):
    variance = np.array([[1e-4, 4e-4], [9e-4, 2e-4]])
    scenario = igs.Scenario(fading(5, 2), [1e4, 3e3], [1, 2], variance, variance * [[0.9, 0.5j], [1, -0.7]])
    best = igs.solve(scenario, "opt-igs", objective=objective, alpha=alpha, **early)
    sign, allowed = 1 if objective.maximised else -1, objective.allowed_gap(best.objective, TOLERANCE)
    assert best.status == "converged" and 0 <= sign * (best.bound - best.objective) <= allowed
    assert rival(scenario, objective, np.array(alpha, float), False, 0, climbs=3) <= sign * best.bound
    assert not objective.misses(true_rates(scenario, best.p, best.q))
    assert best.trace[-1] == pytest.approx(best.objective) and len(best.trace) == best.iterations


@pytest.mark.parametrize("name", ["zero", "real", "identical"])
def test_plain_channels_close_with_the_default_options(name):
    scenario = good_devices(PLAIN[name], 50, 0.01, 1)
    best = igs.solve(scenario, "opt-igs", objective=igs.SumRate())
    assert best.status == "converged" and 0 <= best.bound - best.objective <= TOLERANCE
    assert rival(scenario, igs.SumRate(), np.ones(2), False, 0, climbs=3) <= best.bound


def test_it_proves_that_minimum_rates_are_out_of_reach_and_finds_those_just_within(early):
    scenario = good_devices(fading(5, 2))
    fair = igs.solve(scenario, "opt-igs")
    within, beyond = (igs.SumRate(rate) for rate in (fair.objective - 0.01, fair.upper_bound + 0.01))
    assert igs.solve(scenario, "opt-igs", objective=within, **early).status == "converged"
    assert igs.solve(scenario, "opt-igs", objective=beyond, **early).status == "infeasible"


@pytest.mark.parametrize("user", [1, 2])
def test_a_proper_user_stays_proper_and_both_searches_agree(request, user):
    scenario, options = good_devices(fading(5, 2), 15, 0.5), {"objective": igs.SumRate(0.5), "proper_users": [user]}
    first = igs.solve(scenario, "opt-igs", **options)
    second = igs.solve(scenario, "opt-igs", **options, **request.getfixturevalue("early"))
    assert first.status == second.status == "converged" and second.q[user - 1] == 0
    assert first.objective <= second.bound and second.objective <= first.bound


def test_a_batch_gives_each_row_what_it_gets_alone():
    channels = np.array([fading(1, 2), np.eye(2), [[0, 1], [1, 1]], fading(2, 2)])
    together = igs.solve(good_devices(channels), "opt-igs", objective=igs.SumRate(), cores=2)
    assert list(together.status) == ["converged"] * 4
    for row, channel in enumerate(channels):
        alone = igs.solve(good_devices(channel), "opt-igs", objective=igs.SumRate())
        assert (alone.objective, alone.bound) == (together.objective[row], together.bound[row])
        assert alone.iterations == together.iterations[row]


def test_a_design_that_beats_the_prices_improves_the_schedule(early, monkeypatch):
    scenario, proofs = good_devices(igs.rayleigh(36, 2, seed=1)[4], 30, 0.03, 0.5), []
    monkeypatch.setattr(time_sharing, "prove", lambda *given: proofs.append(proof.prove(*given)) or proofs[-1])
    plan = igs.schedule(scenario, "ts-igs", peak=10, **early)
    assert len(proofs) > 1 and plan.status == "converged" and 0 <= plan.upper_bound - plan.objective <= TOLERANCE

    def priced_value(p, rates):
        return rates @ plan.rate_prices + (scenario.power - p) @ plan.power_prices

    at_peak = replace(scenario, power=10 * scenario.power)
    challenger = best_of_slsqp(at_peak, priced_value, np.zeros(2), False, 0, climbs=6)
    assert plan.objective - 0.05 < challenger <= plan.upper_bound


def test_what_it_leaves_open_goes_back_to_the_priced_search(monkeypatch):
    scenario, options = good_devices(fading(5, 2), 15, 0.5), {"objective": igs.SumRate()}
    usual = igs.solve(scenario, "opt-igs", **options)
    monkeypatch.setattr(stages, "_first_nodes", lambda batch, has_prices: 1)
    monkeypatch.setattr("igs.algorithms.compiled.bernstein.optimum.NODES_PER_CELL", 500_000)
    last = igs.solve(scenario, "opt-igs", **options)
    assert last.status == "converged" and last.bound == pytest.approx(usual.bound, abs=1e-9)
