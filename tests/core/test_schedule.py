"""Time sharing: what `igs.schedule` promises, known optima, and attempts to beat its bound."""

import numpy as np
import pytest
from scipy.optimize import linprog

import igs
from igs.algorithms.compiled.core import launch
from tests.core.problems import H1, designs, drawn, fading, named, read_cases, scenario_of
from tests.core.rivals import best_rival, odd_scenario, true_rates

every = pytest.mark.parametrize("algorithm", ["tdma", "ts-pgs", "ts-igs"])


def at_peak(scenario, peak):
    distortion = scenario.hwd_variance, scenario.hwd_complementary
    return igs.Scenario(scenario.channel, peak * scenario.power, scenario.noise, *distortion)


def best_mixture(rates, p, power, weights):
    """The best objective of any schedule of these designs, by SciPy's linear programming."""
    count, users = rates.shape
    rows = np.block([[weights[:, None], -rates.T], [np.zeros((users, 1)), (p / power).T], [0, np.ones(count)]])
    return -linprog([-1] + [0] * count, rows, [0] * users + [1] * (users + 1)).fun


def check_feasible(plan, scenario, peak, alpha):
    assert len(plan.shares) <= 2 * scenario.users + 1
    assert (plan.shares.min() > 0, plan.shares.sum()) == (True, pytest.approx(1, abs=1e-14))
    assert np.all((np.abs(plan.q) <= plan.p) & (plan.p <= peak * scenario.power))
    assert np.all(plan.shares @ plan.p <= scenario.power)
    assert plan.rates == pytest.approx(plan.shares @ true_rates(scenario, plan.p, plan.q), abs=1e-7)
    assert plan.objective == pytest.approx(np.min(plan.rates / alpha) * alpha.max())


@every
@pytest.mark.parametrize("case", read_cases("schedules"), ids=named)
def test_the_known_schedules(algorithm, case):
    plan = igs.schedule(scenario_of(case), algorithm, peak=case["peak"])
    assert plan.status == "converged"
    assert plan.objective == pytest.approx(case[algorithm], abs=1e-9 if algorithm == "tdma" else 3e-4)
    if algorithm == "tdma":
        assert np.isnan(plan.upper_bound)
    else:
        assert case[algorithm] <= plan.upper_bound <= plan.objective + 1e-3


@pytest.mark.parametrize(("seed", "users", "peak"), [(0, 2, 1), (1, 2, 1.5), (2, 2, 1000), (4, 3, 4), (5, 4, 30)])
def test_a_schedule_is_feasible_and_each_kind_includes_the_last(seed, users, peak, monkeypatch):
    monkeypatch.setenv("IGS_GUARD_ARENA", "1")
    scenario, alpha = drawn(seed, users)
    turns = igs.schedule(scenario, "tdma", alpha=alpha, peak=peak)
    proper, free = (
        igs.schedule(scenario, name, alpha=alpha, peak=peak, max_nodes=2000) for name in ("ts-pgs", "ts-igs")
    )
    for plan in (turns, proper, free):
        check_feasible(plan, scenario, peak, alpha)
    assert np.all(np.count_nonzero(turns.p, axis=1) == 1)
    assert not (turns.q.any() or proper.q.any())
    assert turns.objective <= proper.objective * (1 + 1e-12) <= free.objective + 1e-3
    assert igs.solve(scenario, "ms-igs", alpha=alpha, profile="rate", starts=3).objective <= free.upper_bound


@pytest.mark.parametrize("algorithm", ["ts-pgs", "ts-igs"])
@pytest.mark.parametrize(("seed", "peak"), [(0, 1), (1, 3), (2, 1), (3, 1.5), (4, 10)])
def test_no_mixture_and_no_priced_design_beats_the_bound(algorithm, seed, peak):
    (scenario, alpha), proper = drawn(seed), algorithm == "ts-pgs"
    plan, bursts = igs.schedule(scenario, algorithm, alpha=alpha, peak=peak, starts=0), at_peak(scenario, peak)
    p, q = designs(seed, bursts.power, 1000)
    p, q = np.vstack([p, plan.p]), np.vstack([q * (not proper), plan.q])
    mixed = best_mixture(true_rates(scenario, p, q), p, scenario.power, alpha / alpha.max())
    assert plan.objective - 1e-7 <= mixed <= plan.upper_bound <= plan.objective + 1e-3

    def priced(p, rates):
        return rates @ plan.rate_prices + (scenario.power - p) @ plan.power_prices

    assert plan.rate_prices @ alpha / alpha.max() == pytest.approx(1)
    challenger = best_rival(bursts, priced, np.zeros(2), proper, seed, samples=20_000, climbs=2)
    assert plan.upper_bound - 2e-3 < challenger <= plan.upper_bound  # so a bound that was too low would be caught


@pytest.mark.parametrize("snr_db", [0, 10, 20])
def test_with_ideal_devices_and_a_high_peak_proper_signals_are_optimal(snr_db):
    """The theorem of Hellings and Utschick, for two users. The control is a peak of 1, where it does not hold."""
    scenario = igs.Scenario(fading(snr_db, 6, 2), 10 ** (snr_db / 10))
    proper, free = (igs.schedule(scenario, name, peak=100) for name in ("ts-pgs", "ts-igs"))
    assert set(free.status) == {"converged"}
    assert free.objective == pytest.approx(proper.objective, abs=1e-3)
    assert np.any(igs.schedule(scenario, "ts-igs").objective > igs.schedule(scenario, "ts-pgs").upper_bound)


@pytest.mark.parametrize("distortion", [(0, 0), (0.5, 0.45)])
def test_at_a_peak_of_one_it_meets_the_hull_of_a_dense_region(distortion):
    scenario, share = igs.Scenario(H1, 10, 1, *distortion), np.linspace(0, 1, 81)
    rays = np.column_stack([share, 1 - share])
    region = igs.solve(scenario, "opt-igs", alpha=rays, profile="rate")
    plans = igs.schedule(scenario, "ts-igs", alpha=rays[::10])
    hull = [best_mixture(region.rates, region.p, scenario.power, ray / ray.max()) for ray in rays[::10]]
    assert np.all(hull <= plans.upper_bound + 1e-9)
    assert hull == pytest.approx(plans.objective, abs=5e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_budget_or_a_failing_solver_only_widens_the_bound(seed, monkeypatch):
    scenario, alpha = drawn(seed)
    known = igs.schedule(scenario, "ts-igs", alpha=alpha, peak=5).objective
    for steps, nodes in [(60, 1), (60, 30), (2, 300), (0, 300)]:
        monkeypatch.setattr(launch, "SOLVER_STEPS", steps)
        plan = igs.schedule(scenario, "ts-igs", alpha=alpha, peak=5, starts=0, max_nodes=nodes)
        check_feasible(plan, scenario, 5, alpha)
        assert known <= plan.upper_bound < np.inf
        assert plan.status != "converged" or plan.upper_bound <= plan.objective + 1e-3


@pytest.mark.parametrize("seed", range(20))
def test_an_odd_problem_gets_a_feasible_schedule_and_a_true_bound(seed):
    rng = np.random.default_rng(seed)
    scenario, peak = odd_scenario(rng), rng.choice([1, 1.2, 2, 1000])
    alpha = 10 ** (rng.uniform(-6, 0, scenario.users) * rng.integers(2))
    plan = igs.schedule(scenario, "ts-igs", alpha=alpha, peak=peak, max_nodes=200, starts=2)
    check_feasible(plan, scenario, peak, alpha)
    steady = igs.solve(scenario, "ms-igs", alpha=alpha, profile="rate", starts=2)
    assert max(plan.objective, steady.objective) <= plan.upper_bound


@every
def test_a_lone_user_sends_steadily_and_a_silent_one_makes_the_objective_zero(algorithm):
    lone = igs.schedule(igs.Scenario(H1, 1, 1, 0.5, 0.5), algorithm, alpha=np.eye(2), peak=7)
    assert lone.shares.tolist() == [[1], [1]]
    assert lone.objective == pytest.approx([1.2014, 1.4629] if algorithm == "ts-igs" else [1.1551, 1.4070], abs=1e-4)
    silent = igs.schedule(igs.Scenario(H1, [0, 1]), algorithm)
    assert (silent.objective, silent.status, silent.shares.tolist(), silent.p.any()) == (0, "converged", [1], False)


@every
def test_a_batch_is_padded_and_changes_no_answer(algorithm):
    channels = fading(0, 128, 2) + np.eye(2)
    channels[3, 0, 0] = 0
    options = {"peak": 4} | ({} if algorithm == "tdma" else {"tolerance": 0.2, "starts": 0})
    whole = igs.schedule(igs.Scenario(channels, 3, 1, 0.1, 0.1), algorithm, cores=2, **options)
    for row in (3, 7):
        alone = igs.schedule(igs.Scenario(channels[row], 3, 1, 0.1, 0.1), algorithm, **options)
        used = len(alone.shares)
        assert not (whole.shares[row, used:].any() or whole.p[row, used:].any())
        for field in ("shares", "p", "q"):
            np.testing.assert_array_equal(getattr(whole, field)[row, :used], getattr(alone, field))
        for field in ("rates", "objective", "upper_bound", "status"):
            np.testing.assert_array_equal(getattr(whole, field)[row], getattr(alone, field))


@pytest.mark.parametrize(
    ("algorithm", "arguments", "message"),
    [
        ("opt-igs", {}, "call igs.solve. igs.schedule takes: tdma, ts-pgs, ts-igs"),
        ("ts-igs", {"peak": 0.5}, "peak must be a number from 1 to 1,000"),
        ("ts-igs", {"peak": np.inf}, "peak must be"),
        ("tdma", {"tolerance": 0.1}, "tdma has no option 'tolerance'"),
        ("tdma", {"peak": 1000}, "at a peak of 1000, channel.* arrives over 120 dB"),
    ],
)
def test_a_bad_call_says_why(algorithm, arguments, message):
    with pytest.raises(igs.InputError, match=message):
        igs.schedule(igs.Scenario(H1, 1e10), algorithm, **arguments)


@every
def test_solve_points_to_schedule(algorithm):
    with pytest.raises(igs.InputError, match=r"call igs\.schedule"):
        igs.solve(igs.Scenario(H1, 1), algorithm)
