"""The bound on the capacity, against known capacities and against designs that would beat a false one."""

import numpy as np
import pytest

import igs
from igs import Scenario
from igs.algorithms.splitting import capacity
from tests.splitting.rivals import Case, best_rival, value_of
from tests.splitting.test_proper_optimum import KNOWN, case_of, symmetric


def test_it_lies_between_the_best_known_design_and_the_bound_for_ideal_devices():
    for known in KNOWN:
        case = case_of(known)
        tight, wide = case.capacity(time_sharing=False), case.capacity()
        assert known["improper"] - 1e-9 <= tight <= wide <= known["genie_bound"] + 1e-9
        if not case.scenario.hwd_variance.any():
            assert tight == pytest.approx(known["genie_bound"], abs=1e-9)


def test_it_is_above_the_known_sum_capacities_by_at_most_a_bit_for_each_user():
    for snr, inr, known in [(10, 30, np.log2(41)), (10, 0.05, 2 * np.log2(1 + 10 / 1.05))]:
        assert known <= Case(symmetric(snr, inr), objective="sum-rate").capacity() <= known + 2


@pytest.mark.parametrize("variance, complementary", [(0.1, 0.09j), (0.5, 0.5), (3, -2.5)])
def test_it_is_the_capacity_of_a_lone_link(variance, complementary):
    scenario = Scenario(np.eye(2) * (1 + 1j), 50, 2, variance, complementary)
    q = -50 * complementary / max(abs(complementary), 1)  # as much of the impropriety as the signal can cancel
    rate = igs.rates(scenario, [50, 50], [q, q])[0]
    for time_sharing in (False, True):
        assert Case(scenario).capacity(time_sharing=time_sharing) == pytest.approx(rate, abs=1e-9)


def test_it_covers_a_user_who_sends_less_to_distort_less(monkeypatch):
    case = Case(Scenario([[1, 3], [0.1, 1]], 1000, 1, 0.1))
    rival = best_rival(case, np.random.default_rng(0), improper=True)
    assert rival <= case.capacity(time_sharing=False) < case.capacity() - 0.5
    monkeypatch.setattr(capacity, "_power_intervals", lambda _: np.ones((2, 1, 1, 2)))  # the control: full power only
    assert case.capacity(time_sharing=False) < rival


def test_only_the_wider_bound_covers_time_sharing():
    scenario = Scenario([[1, 10], [10, 1]], 100, 1, 0.5)
    in_turns = np.log2(1 + 200 / 101) / 2  # each sends twice its budget for half of the time
    assert Case(scenario).capacity(time_sharing=False) < in_turns <= Case(scenario).capacity()


def test_least_rates_lower_it_and_can_be_refuted():
    free = Case(symmetric(100, 30), (1.0, 0.0), "sum-rate")
    bound = free._replace(least_rates=(0, 6)).capacity()
    assert 0 < value_of(free._replace(least_rates=(0, 6)), np.ones(2), np.array([0, 0.5])) <= bound
    assert bound < free.capacity() - 1 and np.isnan(free._replace(least_rates=(6, 6)).capacity())


def test_a_row_does_not_depend_on_its_batch():
    scenario = Scenario(igs.rayleigh(300, 2), 100, 1, 0.05, 0.04j)
    together = capacity.capacity_bound(scenario, np.ones((300, 2)), "sum-rate", time_sharing=False)
    for row in (0, 255, 299):
        alone = Case(scenario.with_channel(scenario.channel[row]), objective="sum-rate")
        assert alone.capacity(time_sharing=False) == together[row]
