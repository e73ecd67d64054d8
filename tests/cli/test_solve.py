import json

import numpy as np
import pytest

import igs
from tests.core.problems import fading

CHANNELS = fading(0, 20, 2)


@pytest.fixture
def file(tmp_path):
    np.save(tmp_path / "mes canaux é.npy", CHANNELS)
    return tmp_path / "mes canaux é.npy"


def test_json_holds_what_the_library_gives(call, file):
    flags = "--snr-db 10 --hwd-variance 0.5 --kappa 0.8 --alpha 1,2 --algorithm fp-igs --option max_iterations=3"
    code, printed = call("solve", file, *flags.split(), "--rows", "receivers", "--json")
    scenario = igs.Scenario(CHANNELS.transpose(0, 2, 1), 10, 1, 0.5, 0.4)
    best, solutions = igs.solve(scenario, "fp-igs", alpha=(1, 2), max_iterations=3), json.loads(printed)["solutions"]
    assert code == 0
    assert [one["realization"] for one in solutions] == list(range(20))
    assert [one["rates"] for one in solutions] == best.rates.tolist()
    assert {one["upper_bound"] for one in solutions} == {None}


def test_the_table_shows_the_bound_and_the_mean_of_all(call, file):
    _, printed = call("solve", file, "--snr-db", 0, "--algorithm", "opt-igs", "--limit", 2)
    best = igs.solve(igs.Scenario(CHANNELS, 1), "opt-igs")
    assert f"{best.upper_bound[1]:.6f}" in printed and f"{best.upper_bound[2]:.6f}" not in printed
    assert f"mean objective {best.objective.mean():.6f} bit/s/Hz; 20 converged" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--snr-db nan", "--snr-db must be"),
        ("--snr-db 0 --kappa 1.5", "--kappa must be a number from 0 to 1"),
        ("--snr-db 0 --alpha 1,2,3", "each of the 2 users, got 3"),
        ("--snr-db 0 --alpha half", "--alpha must be numbers"),
        ("--snr-db 0 --option starts", "NAME=VALUE"),
        ("--snr-db 0 --option seed=1", "no option 'seed'"),
        ("--snr-db 200", "check the units"),
        ("--snr-db 0 --objective rate", "Choose from: max-min, sum-rate"),
        ("--snr-db 0 --objective energy-efficiency", "needs --circuit-power"),
        ("--snr-db 0 --objective min-power --min-rates=-1", "--min-rates must not be negative"),
        ("--snr-db 0 --min-rates 1", "--min-rates needs --objective sum-rate"),
        ("--snr-db 0 --objective sum-rate --algorithm tdma", "tdma solves only max-min"),
        ("--snr-db 0 --peak 2", "ms-igs has no option 'peak'"),
        ("--snr-db 0 --algorithm tdma --peak 2 --option peak=3", "not both"),
        ("--snr-db 0 --algorithm absent:f", "--algorithm absent:f: there is no absent.py"),
    ],
)
def test_a_mistake_names_its_flag(call, file, flags, message):
    assert message in call("solve", file, *flags.split())[0]


def test_it_shows_what_was_read_and_each_note_once(call, tmp_path):
    np.savez(path := tmp_path / "gains.npz", G=[[1e-12, 1e-14], [1e-14, 1e-12]])
    flags = "solve", path, "--algorithm", "pgs", "--values", "power", "--snr-db"
    _, printed = call(*flags, 10)
    assert "variable 'G', N = 1 realization, K = 2 users, rows are transmitters, values are power gains" in printed
    assert "mean direct gain -120.0 dB, mean cross gain -140.0 dB" in printed
    assert printed.count("no phases") == printed.count("110 dB below the noise") == 1
    _, printed = call(*flags, 130)
    assert "below the noise" not in printed
    assert f"mean objective {np.log2(1 + 10 / 1.1):.6f}" in printed


@pytest.fixture
def apart(tmp_path):
    """Links that do not interfere, with closed forms. In the second channel, user 2 is too weak for a rate of 2."""
    np.save(tmp_path / "apart.npy", [np.diag([1j, 1]), np.diag([1j, 0.1])])
    return "solve", tmp_path / "apart.npy", "--snr-db", 10


def test_the_least_power_has_a_lower_bound_and_counts_what_is_infeasible(call, apart):
    flags = *apart, "--algorithm", "opt-igs", "--objective", "min-power", "--min-rates", "1,2"
    found = json.loads(call(*flags, "--json")[1])
    met, missed = found["solutions"]
    assert found["objective"] == {"name": "min-power", "min_rates": [1, 2]}
    assert found["mean_objective"] == met["objective"] == pytest.approx(1 + 3, rel=1e-3)
    assert met["bound"] <= 4 and met["upper_bound"] is None
    assert (missed["status"], missed["objective"]) == ("infeasible", None)
    printed = call(*flags)[1]
    assert "lower_bound" in printed and "over the 1 of 2 channels with a design; 1 converged, 1 infeasible" in printed
    assert "no design; 2 infeasible" in call(*flags[:-1], 9)[1]


def test_the_sum_rate_and_the_efficiency(call, apart):
    first = json.loads(call(*apart, "--algorithm", "wmmse", "--json")[1])["solutions"][0]
    assert first["objective"] == pytest.approx(2 * np.log2(11))
    flags = "--objective", "energy-efficiency", "--circuit-power", 4, "--inefficiency", 2, "--json"
    # 2·log₂(1 + p)/(4 + 4p) is largest at 1 + p = e.
    assert json.loads(call(*apart, *flags)[1])["solutions"][0]["objective"] == pytest.approx(np.log2(np.e) / (2 * np.e))


def test_a_schedule_lists_its_slots(call, apart):
    flags = *apart, "--algorithm", "tdma", "--peak", 10
    first = json.loads(call(*flags, "--json")[1])["solutions"][0]
    np.testing.assert_allclose(first["shares"], [0.5, 0.5])
    np.testing.assert_allclose(sorted(first["slot_p"]), [[0, 20], [20, 0]])
    np.testing.assert_allclose([*first["p"], first["objective"]], [10, 10, np.log2(21) / 2])
    assert call(*flags, "--limit", 1)[1].count(" 0.5000 ") == 2


def test_your_own_function_gets_its_options_as_from_a_config(call, apart, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        "def f(scenario, alpha, realization, seed, levels):\n"
        "    return {'p': levels[realization], 'q': 0, 'iterations': len(range(seed)), 'status': 'solver_failed'}\n"
    )
    flags = "--algorithm", "mine:f", "--option", "seed=3", "--option", "levels=[[1, 3], [7, 0]]", "--json"
    first, second = json.loads(call(*apart, *flags)[1])["solutions"]
    assert first["rates"] + second["rates"] == pytest.approx([1, 2, 3, 0])
    assert (first["iterations"], first["status"]) == (3, "solver_failed")
    assert "--option level: f has no such option" in call(*apart, *flags, "--option", "level=1")[0]
