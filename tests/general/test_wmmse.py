import numpy as np
import pytest

import igs
from tests.general.problems import fading, last_of_traces, problems_of, solve, values_of, water_filling


def wmmse(problems, **options):
    return solve(problems, options, "wmmse")


@pytest.mark.parametrize("power", [1e-3, 20, 1e6])
def test_one_antenna_takes_the_steps_of_the_scalar_method(power):
    channel, alpha = fading(8, 3, 1, 1), (1, 0.5, 0.8)
    scalar = igs.solve(igs.Scenario(channel[..., 0, 0], power, 2, 0.1, 0.08j), "wmmse", alpha=alpha)
    answers = wmmse(problems_of(channel, power, 0.1, 0.08j, noise=2, weights=alpha, objective="sum-rate"))
    assert answers.trace == pytest.approx(scalar.trace, rel=1e-6, nan_ok=True)
    assert list(answers.status) == list(scalar.status)


def test_ideal_devices_give_the_textbook_iteration():
    h, power = fading(1, 3, 2, 3)[0], 10
    filters = np.tile(np.eye(3, dtype=complex) * np.sqrt(power / 9), (3, 1, 1))
    for _ in range(5):
        received = h @ filters[:, None]
        direct, total = np.einsum("kkrt->krt", received), np.eye(2) + (received @ received.conj().mT).sum(axis=0)
        receivers = np.linalg.solve(total, direct)
        weights = np.linalg.inv(np.eye(3) - receivers.conj().mT @ direct)
        back = h.conj().mT @ receivers
        costs, targets = (back @ weights @ back.conj().mT).sum(axis=1), np.einsum("kkts->kts", back) @ weights
        low, high = 0, 100
        for _ in range(60):
            filters = np.linalg.solve(costs + (price := (low + high) / 2) * np.eye(3), targets)
            low, high = (price, high) if np.sum(np.abs(filters) ** 2) > power else (low, price)
    answers = wmmse(problems_of(h[None], power, objective="sum-rate", shared_power=True), max_iterations=5)
    assert answers.p[0] == pytest.approx(filters @ filters.conj().mT, abs=1e-8)
    assert answers.status[0] == "iteration_limit"


def test_a_lone_link_fills_water():
    channel = fading(1, 1, 3, 4)
    answers = wmmse(problems_of(channel, 2, objective="sum-rate"), tolerance=1e-10)
    assert last_of_traces(answers) == pytest.approx([water_filling(channel[0, 0, 0], 2)])


@pytest.mark.parametrize("shared_power", [False, True])
@pytest.mark.parametrize("power", [1e-3, 30, 1e6])
def test_the_sum_rate_never_falls_on_odd_channels(power, shared_power):
    channel = fading(5, 3, 2, 4)
    channel[1], channel[2, 0, 0], channel[3] = channel[1, 0, 0], 0, 0
    channel[4] = channel[4, :, :, :1] * np.array([[1], [2j]])
    problems = problems_of(channel, power, 0.02, 0.02j, objective="sum-rate", shared_power=shared_power)
    answers = wmmse(problems)
    assert values_of(problems, answers) == pytest.approx(last_of_traces(answers), rel=1e-8)
    assert not np.any(np.diff(answers.trace) < -1e-8) and not answers.q.any()
    assert "solver_failed" not in answers.status
