import json
import pickle

import numpy as np
import pytest
from scipy.io import savemat

import igs
from tests.antennas.conftest import CASES, scenario_of_case
from tests.core.problems import named

CHANNELS = igs.rayleigh(3, users=3, rx_antennas=1, tx_antennas=2)
ODD = {
    "rank one": CHANNELS[0].swapaxes(2, 3) @ CHANNELS[1],
    "identical": np.ones((3, 3, 2, 2)),
    "zero": np.zeros((3, 3, 2, 2)),
    "one deaf user": CHANNELS[0] * np.array([1, 1, 0])[:, None, None],
}


@pytest.mark.parametrize("case", CASES, ids=named)
def test_the_best_known_values_are_reached(case):
    objective = igs.SumRate() if case["objective"] == "sum-rate" else None
    for method, signals in (("ms-pgs", "proper"), ("ms-igs", "improper")):
        best = igs.solve(scenario_of_case(case), method, objective=objective, alpha=case["alpha"])
        assert best.objective >= 0.995 * case[signals]


@pytest.mark.parametrize("channel", ODD)
@pytest.mark.parametrize("snr_db", [-30, 60])
@pytest.mark.parametrize("shared_power", [False, True])
@pytest.mark.parametrize("objective", [None, igs.SumRate(), igs.EnergyEfficiency(1)], ids=["fair", "sum", "efficient"])
def test_odd_channels_get_feasible_designs_and_improper_signals_never_lose(channel, snr_db, shared_power, objective):
    scenario = igs.Scenario(ODD[channel], 10 ** (snr_db / 10), 1, 0.01, 0.005j, shared_power=shared_power)
    proper, improper = (igs.solve(scenario, name, objective=objective, starts=1) for name in ("ms-pgs", "ms-igs"))
    assert not proper.q.any()
    assert improper.objective >= proper.objective * (1 - 1e-9)
    assert (proper.objective == 0) == (channel == "zero" or (channel == "one deaf user" and objective is None))
    for best in (proper, improper):
        assert igs.rates(scenario, best.p, best.q) == pytest.approx(best.rates)
        assert np.isnan(best.upper_bound)


def beams(scenario, alpha):
    """Each user points its whole budget at its own receiver."""
    direct = np.einsum("...kkrt->...krt", scenario.channel)
    p = direct.conj().mT @ direct
    return p * (scenario.power / np.einsum("...tt", p))[..., None, None], 0


@pytest.mark.parametrize("function", [beams, igs.batched(beams)], ids=["single", "batched"])
def test_a_users_function_returns_matrices(function):
    gains = np.abs(np.einsum("njkt,njjt->njk", CHANNELS[:, :, :, 0], CHANNELS[:, :, :, 0].conj())) ** 2
    heard = 10 * gains / np.sqrt(np.einsum("njj->nj", gains))[..., None]
    wanted = np.einsum("nkk->nk", heard)
    expected = np.log2(1 + wanted / (1 + heard.sum(axis=1) - wanted))
    assert igs.solve(igs.Scenario(CHANNELS, 10), function).rates == pytest.approx(expected)
    with pytest.raises(igs.InputError, match=r"realization 0: .* over the shared budget of 10"):
        igs.solve(igs.Scenario(CHANNELS, 10, shared_power=True), function)


def test_powers_in_place_of_matrices_are_refused():
    with pytest.raises(igs.InputError, match="a 2×2 matrix for each user"):
        igs.solve(igs.Scenario(CHANNELS, 10), lambda scenario, alpha: (scenario.power, 0))


def test_a_solution_is_indexed_printed_tabled_and_pickled():
    best = igs.solve(igs.Scenario(CHANNELS, 10), beams)
    assert np.array_equal(pickle.loads(pickle.dumps(best))[1].p, best.p[1])
    assert list(best.to_frame().p_3) == pytest.approx([10] * 3)
    assert "10, 10, 10" in repr(best[0])


def test_the_command_solves_a_downlink_file(call, tmp_path):
    channels = igs.rayleigh(2, users=3, tx_antennas=2, downlink=True)
    savemat(tmp_path / "h.mat", {"H": channels[:, 0, :, 0].T})
    command = "solve", tmp_path / "h.mat", "--axes", "tx_antenna, receiver,realization", "--snr-db", 10, "--alpha=1,2,1"
    best = igs.solve(igs.Scenario(channels, 10, shared_power=True), "ms-igs", alpha=[1, 2, 1])
    printed = json.loads(call(*command, "--json")[1])
    last = printed["solutions"][1]
    assert printed["shared_power"]
    assert sum(last["p"]) == pytest.approx(10)
    assert np.array(last["covariance_re"]) + 1j * np.array(last["covariance_im"]) == pytest.approx(best.p[1])
    assert np.array(last["q_re"]) + 1j * np.array(last["q_im"]) == pytest.approx(best.q[1])
    table = call(*command)[1]
    assert f"{best.objective[1]:.6f}" in table
    assert f"{np.linalg.norm(best.q[1, 2]) / np.linalg.norm(best.p[1, 2]):.3f}" in table


def test_the_command_shares_a_budget_on_request(call, tmp_path):
    np.save(tmp_path / "h.npy", 1j * np.eye(2))
    shared, separate = (
        json.loads(call("solve", tmp_path / "h.npy", "--snr-db", 10, "--json", *flag)[1])
        for flag in (["--shared-power"], [])
    )
    assert (shared["mean_objective"], separate["mean_objective"]) == pytest.approx(np.log2([6, 11]), abs=1e-5)
    assert "shared_power" not in separate


@pytest.mark.parametrize("method", ["pgs", "fp-igs"])
def test_the_papers_methods_report_the_problem_that_they_solve_on_matrices_of_one_entry(method):
    channel, alpha = igs.rayleigh(3), [0.8, 0.2]
    plain, matrices = (igs.solve(igs.Scenario(h, 10), method, alpha=alpha) for h in (channel, channel[..., None, None]))
    np.testing.assert_allclose(matrices.objective, plain.objective, rtol=1e-9)


def test_more_starts_never_lower_the_proper_value():
    scenario = igs.Scenario(igs.rayleigh(4, users=4, rx_antennas=2, tx_antennas=2), 100, hwd_variance=0.0064)
    values = np.array([igs.solve(scenario, "ms-pgs", starts=starts).objective for starts in (0, 2, 6)])
    assert np.all(np.diff(values, axis=0) >= 0)
    assert np.any(values[-1] > values[0] + 0.01)


@pytest.mark.parametrize("snr_db", [-30, 20, 60])
def test_many_users_reach_pgs_where_it_is_the_optimum(snr_db):
    scenario = igs.Scenario(igs.rayleigh(4, users=6), 10 ** (snr_db / 10), hwd_variance=0.0064)
    assert igs.solve(scenario, "ms-pgs").objective == pytest.approx(igs.solve(scenario, "pgs").objective, rel=1e-5)
