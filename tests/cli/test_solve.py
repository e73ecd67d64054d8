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
