import signal
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import igs
from igs.algorithms.reference import log_det
from tests.general.problems import fading, flat, last_of_traces, problems_of, rates_of, solve, values_of, water_filling

FEW, MANY = {"starts": 4}, {"starts": 24}
OBJECTIVES = [
    {"objective": "max-min"},
    {"objective": "sum-rate"},
    {"objective": "sum-rate", "least": 0.3},
    {"objective": "energy-efficiency", "circuit_power": 10, "inefficiency": 3},
    {"objective": "energy-efficiency", "circuit_power": 10, "inefficiency": 3, "least": 0.3},
    {"objective": "min-power", "least": 0.3},
]


@pytest.mark.parametrize("snr_db", [-30, 0, 30, 60])
@pytest.mark.parametrize(("rx", "tx"), [(1, 1), (2, 2), (1, 4), (4, 3), (8, 8)])
def test_a_lone_link_fills_water(snr_db, rx, tx):
    channel, power = fading(2, 1, rx, tx), 10 ** (snr_db / 10)
    problems, capacities = problems_of(channel, power), [water_filling(one[0, 0], power) for one in channel]
    assert values_of(problems, solve(problems, {"starts": 0})) == pytest.approx(capacities, rel=2e-6)

    frugal = problems_of(channel[:1], 1000 * power, objective="min-power", least=capacities[0])
    assert values_of(frugal, solve(frugal, {"starts": 0})) == pytest.approx([power], rel=1e-4)


@pytest.mark.parametrize("proper", [True, False])
@pytest.mark.parametrize("others", [*OBJECTIVES, {"objective": "max-min", "profile": "psinr"}], ids=str)
def test_one_antenna_reaches_the_proved_optimum(others, proper):
    channel, alpha = fading(6, 2, 1, 1), (1, 1) if others["objective"] == "min-power" else (1, 0.6)
    scenario = igs.Scenario(channel[..., 0, 0], (20, 8), (1, 0.5), 0.2, 0.1 + 0.15j)
    problems = problems_of(channel, (20, 8), 0.2, 0.1 + 0.15j, noise=(1, 0.5), weights=alpha, proper=proper, **others)
    least = problems.least_rates
    asked = {
        "max-min": {"profile": problems.profile},
        "sum-rate": {"objective": igs.SumRate(least)},
        "energy-efficiency": {"objective": igs.EnergyEfficiency(10, 3, least)},
        "min-power": {"objective": igs.MinPower(least)},
    }[problems.objective]
    proved = igs.solve(scenario, "opt-pgs" if proper else "opt-igs", alpha=alpha, **asked)
    answers = solve(problems, MANY)

    values = values_of(problems, answers)
    assert values == pytest.approx(proved.objective, rel=1e-3, nan_ok=True)
    assert list(answers.status) == ["not_found" if np.isnan(value) else "converged" for value in proved.objective]
    formula = igs.rates(scenario, answers.p[..., 0, 0].real, answers.q[..., 0, 0])
    assert rates_of(problems, answers) == pytest.approx(formula, abs=1e-12)


@pytest.mark.parametrize("shared_power", [False, True])
@pytest.mark.parametrize("others", OBJECTIVES, ids=str)
def test_improper_signals_never_end_below_proper_ones_and_the_trace_ends_at_the_value(others, shared_power):
    problems = problems_of(fading(3, 3, 1, 2), 30, 0.05, 0.04j, shared_power=shared_power, **others)
    values = []
    for proper in ([True] * 3, [False, True, False], [False] * 3):
        answers = solve(replace(problems, proper=np.array(proper)), FEW)
        values.append(values_of(problems, answers) * (-1 if problems.objective == "min-power" else 1))
        assert not answers.q[:, proper].any()
        assert last_of_traces(answers) == pytest.approx(np.abs(values[-1]), rel=1e-10)
        assert set(answers.status) == {"converged"}
    assert np.all(np.array(values[1:]) >= values[0])
    assert np.any(values[2] > values[0])


@pytest.mark.parametrize(
    ("objective", "proper", "shared_power"),
    [("max-min", False, False), ("max-min", True, True), ("sum-rate", False, True)],
)
def test_it_ends_where_the_chain_of_log_det_programs_does(objective, proper, shared_power):
    channel = fading(1, 2, 2, 2) * np.array([[1, 0.3], [0.3, 1]])[:, :, None, None]  # it has one local optimum
    problems = problems_of(
        channel, 4, 0.1, 0.05j, weights=(1, 0.7), objective=objective, proper=proper, shared_power=shared_power
    )
    chain = flat(log_det.solve(problems.posed(), proper=proper, tolerance=1e-6))
    assert values_of(problems, chain) == pytest.approx(last_of_traces(chain), abs=1e-9)
    assert values_of(problems, solve(problems, FEW)) == pytest.approx(last_of_traces(chain), abs=1e-4)


def test_an_answer_depends_on_its_problem_alone():
    problems = problems_of(fading(5, 3, 2, 2), 100, 0.01, weights=np.random.default_rng(0).random((5, 3)))
    whole = solve(problems, FEW, seed=7, cores=2)
    for row in (0, 4):
        part = replace(problems, channel=problems.channel[[row]], weights=problems.weights[[row]])
        alone = solve(part, FEW, seed=7, cores=1)
        assert np.array_equal(alone.p[0], whole.p[row]) and np.array_equal(alone.q[0], whole.q[row])
    assert not np.array_equal(solve(problems, FEW, seed=8).p, whole.p)


def test_units_change_no_rate():
    channel = fading(2, 2, 2, 2)
    plain, measured = problems_of(channel, 100, 0.01), problems_of(1e-6 * channel, 10, 0.01, noise=1e-13)
    assert values_of(measured, solve(measured, FEW)) == pytest.approx(values_of(plain, solve(plain, FEW)), rel=1e-5)


@pytest.mark.parametrize("snr_db", [-30, 10, 60])
def test_odd_channels_reach_their_closed_forms(snr_db):
    power, (one, other) = 10 ** (snr_db / 10), fading(2, 1, 2, 2)[:, 0, 0]
    rank_one, links = np.outer(one[0], other[0]), np.eye(2)[:, :, None, None]

    def best(channel, **others):
        problems = problems_of(channel[None], power, **others)
        answers = solve(problems, MANY)
        assert answers.status[0] == "converged"
        return pytest.approx(values_of(problems, answers)[0], rel=1e-5)

    assert best(links * np.eye(2)) == 2 * np.log2(1 + power / 2)
    assert best(links * rank_one) == water_filling(rank_one, power)
    assert best(links * one, shared_power=True) == water_filling(one, power / 2)
    # Two receivers that hear the same can do no better than one, and one user alone reaches that.
    assert best(np.tile(one, (2, 2, 1, 1)), objective="sum-rate", shared_power=True) == water_filling(one, power)
    # Two users of one dimension take the real and the imaginary axis.
    assert best(np.tile(rank_one, (2, 2, 1, 1))) == water_filling(rank_one, 2 * power) / 2


@pytest.mark.parametrize("cause", ["weight", "budget", "channel"])
def test_a_user_who_cannot_gain_is_silent(cause):
    channel = fading(1, 2, 2, 2)
    channel[0, 1, 1] *= cause != "channel"
    problems = problems_of(channel, (10, 10 * (cause != "budget")), weights=(1, cause != "weight"))
    alone = water_filling(channel[0, 0, 0], 10)
    for objective, expected in (("sum-rate", alone), ("max-min", alone if cause == "weight" else 0)):
        answers = solve(asked := replace(problems, objective=objective), FEW)
        assert values_of(asked, answers) == pytest.approx([expected]) == last_of_traces(answers)
        assert answers.status[0] == "converged" and not answers.p[0, 1].any()

    answers = solve(asked := replace(problems, objective="sum-rate", least_rates=np.array([0, 1.0])), FEW)
    if cause == "weight":  # it sends just what its least rate needs
        assert rates_of(asked, answers)[0, 1] == pytest.approx(1, abs=1e-4) and values_of(asked, answers) < alone
    else:
        assert answers.status[0] == "not_found" and not answers.p.any()


@pytest.mark.parametrize("objective", ["sum-rate", "min-power"])
def test_least_rates_are_met_up_to_the_edge_of_the_region(objective):
    for channel in fading(3, 3, 2, 2)[:, None]:
        problems = problems_of(channel, 30, 0.01)
        edge = values_of(problems, solve(problems, MANY))[0]
        near, beyond = (problems_of(channel, 30, 0.01, objective=objective, least=s * edge) for s in (0.9999, 1.01))
        assert np.isfinite(values_of(near, solve(near, MANY)))
        answers = solve(beyond, FEW)
        assert answers.status[0] == "not_found" and not answers.p.any() and np.isnan(answers.trace).all()


def test_a_short_ascent_says_so():
    problems = problems_of(fading(1, 3, 2, 2), 100)
    answers = solve(problems, {"starts": 1, "max_iterations": 2})
    assert (answers.status[0], answers.iterations[0]) == ("iteration_limit", 2)
    assert values_of(problems, answers) == pytest.approx(last_of_traces(answers))


def test_ctrl_c_ends_a_long_solve():
    solve(problems_of(fading(1, 1, 1, 1), 1), FEW)  # compiles
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    started = time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(problems_of(fading(4, 8, 4, 4), 100), {"starts": 100_000}, cores=1)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert time.monotonic() - started < 20  # the solve would take hours
