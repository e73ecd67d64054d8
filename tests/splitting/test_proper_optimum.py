"""The proved optimum of proper rate splitting, against known values and a second evaluation."""

import json
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import igs
from igs import Scenario
from igs.algorithms.splitting.proper_optimum import solve
from igs.algorithms.status import CONVERGED, INFEASIBLE, NODE_LIMIT
from tests.splitting.rivals import Case, best_rival, value_of

KNOWN = [json.loads(line) for line in (Path(__file__).parents[1] / "data/splitting.jsonl").read_text().splitlines()]


def case_of(known):
    channel, complementary = (np.array(known[name]) @ [1, 1j] for name in ("channel", "hwd_complementary"))
    scenario = Scenario(channel, known["power"], 1, known["hwd_variance"], complementary)
    return Case(scenario, tuple(np.array(known["alpha"]) / max(known["alpha"])), known["objective"])


def symmetric(snr, inr):
    return Scenario(np.sqrt([[snr, inr], [inr, snr]]), 1)


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: known["name"])
def test_the_known_values_are_reached_and_proved(known):
    case = case_of(known)
    found = case.solve()
    assert found.status[0] == CONVERGED
    assert known["proper"] - 1e-9 <= found.bound[0] <= found.value[0] + 1e-3
    assert value_of(case, found.p[0], found.p[0] - found.p_common[0]) == pytest.approx(found.value[0], abs=1e-9)
    assert np.all((found.p_common >= 0) & (found.p_common <= found.p) & (found.p <= case.scenario.power))
    assert found.trace[0, -1] == found.value[0] and np.all(np.diff(found.trace[0]) >= 0)


def test_with_strong_interference_everything_is_decoded():
    case = Case(symmetric(10, 30), objective="sum-rate")
    found = case.solve()
    assert found.value[0] == pytest.approx(np.log2(41), abs=1e-6) and found.p_common[0] == pytest.approx(1, abs=1e-4)


def test_very_weak_interference_is_treated_as_noise():
    found = Case(symmetric(10, 0.05), objective="sum-rate").solve()
    assert found.value[0] == pytest.approx(2 * np.log2(1 + 10 / 1.05), abs=1e-9) and not found.p_common.any()


@pytest.mark.parametrize("objective", ["max-min", "sum-rate"])
def test_good_devices_at_high_snr_are_proved(objective):
    scenario = Scenario(igs.rayleigh(6, 2), 1e5, 1, 4e-4, 3.6e-4)
    assert np.all(solve(scenario, np.ones((6, 2)), objective, max_nodes=20_000, cores=1).status == CONVERGED)


def test_a_poor_start_is_left_and_a_good_one_is_kept():
    case = Case(Scenario([[1, 0.4j], [0.5, 0.9]], [300, 100], [1, 2], 0.01, 0.009))
    rival, poor = best_rival(case, np.random.default_rng(0)), (np.array([[1.0, 90]]), np.array([[1.0, 0]]))
    found, hurried = case.solve(start=poor), case.solve(start=poor, max_nodes=1)
    assert found.status[0] == CONVERGED and found.value[0] >= rival - 1e-3 and found.bound[0] >= rival
    assert hurried.status[0] == NODE_LIMIT and hurried.bound[0] >= rival > hurried.value[0]
    assert case.solve(start=(found.p, found.p_common), max_nodes=1).value[0] >= found.value[0] - 1e-12


@pytest.mark.parametrize("objective", ["max-min", "sum-rate"])
def test_a_user_without_a_weight_is_silent(objective):
    found = Case(symmetric(10, 3), (0.0, 1.0), objective).solve()
    assert found.p[0].tolist() == [0, 1] and found.value[0] == pytest.approx(np.log2(11)) == found.bound[0]


def test_nobody_sends_if_max_min_has_a_user_without_a_link():
    found = Case(Scenario([[1, 1], [1, 0]], 10, 1, 0.1)).solve()
    assert (found.status[0], found.value[0], found.bound[0]) == (CONVERGED, 0, 0) and not found.p.any()


def test_least_rates_are_met_up_to_the_border_and_refuted_beyond_it():
    border = np.log2(41) / 2  # of equal rates
    inside = Case(symmetric(10, 30), (1.0, 0.0), "sum-rate", (0, border)).solve()
    assert inside.status[0] == CONVERGED and inside.value[0] == pytest.approx(border, abs=1e-3)
    beyond = Case(symmetric(10, 30), (1.0, 1.0), "sum-rate", (border + 1e-4, border)).solve()
    assert beyond.status[0] == INFEASIBLE and np.isnan(beyond.bound[0]) and not beyond.p.any()


def test_a_row_depends_neither_on_its_batch_nor_on_the_threads():
    scenario, solved = Scenario(igs.rayleigh(20, 2), 100, 1, 0.05, 0.04j), []
    weights = np.column_stack([np.ones(20), np.linspace(0, 1, 20)])
    together = solve(scenario, weights, "sum-rate", cores=2, advance=solved.append)
    assert sum(solved) == 20
    for row in range(20):
        alone = solve(scenario.with_channel(scenario.channel[row]), weights[[row]], "sum-rate", cores=1)
        for name in ("p", "p_common", "value", "bound", "boxes"):
            assert np.array_equal(getattr(alone, name)[0], getattr(together, name)[row])


def test_ctrl_c_ends_a_long_search():
    Case(symmetric(1, 1)).solve()  # compiles
    scenario = Scenario(igs.rayleigh(500, 2), 1e5, 1, 1e-3)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    started = time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(scenario, np.ones((500, 2)), "sum-rate", tolerance=0.0, max_nodes=10**8, cores=1)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert time.monotonic() - started < 20  # the search would take many minutes
