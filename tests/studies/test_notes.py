"""What a user's function is told of its study, and what the user is told of the function."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

import igs
from tests.studies.conftest import Run

CODE = """\
def asks(scenario, alpha, csi_error):
    return scenario.power * (1 - csi_error), 0

def has_a_default(scenario, alpha, csi_error=0.5):
    return {"p": scenario.power * (1 - csi_error), "q": 0, "rates": [9, 9]}
"""
CONFIG = """\
channels: {one: {matrix: [[1, 0.2], [0.2, 1]]}}
algorithms:
  asks: {method: "mine:asks"}
  fixed: {method: "mine:asks", csi_error: 0.75}
  default: {method: "mine:has_a_default"}
studies:
  s: {channels: one, algorithms: [ALGORITHMS], snr_db: 10, csi_error: [0.1, 0.2]}
"""
SCENARIO = igs.Scenario(np.eye(2), power=3)


def test_a_function_that_asks_gets_the_error_of_the_estimate(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)
    run = Run.of(tmp_path, CONFIG.replace("ALGORITHMS", "asks, fixed, default"))
    sent = {name: [p[0] for p in rows.p] for name, rows in run.rows("s").groupby("algorithm")}
    assert sent == {"asks": [9, 8], "fixed": [2.5, 2.5], "default": [5, 5]}
    assert run.findings(replays=6) == []
    assert igs.solve(SCENARIO, lambda scenario, alpha, csi_error: ([1, 1 + csi_error], 0)).p.tolist() == [1, 1]


def test_a_run_gives_each_note_once(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)
    (tmp_path / "config.yaml").write_text(CONFIG.replace("ALGORITHMS", "default"))
    command = [sys.executable, "-m", "igs", "run", "config.yaml", "--cores", "1"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert said.count("Note: mine:has_a_default returned rates that differ") == 1
    assert said.count("Note: mine:has_a_default keeps its default for csi_error") == 1


@pytest.mark.parametrize(("rates", "count"), [([2, 2], 0), ([9, 9], 1), ("many", 1), ([2], 1)])
def test_returned_rates_are_never_used_and_get_a_note_if_they_differ(rates, count):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        found = igs.solve(
            SCENARIO, lambda scenario, alpha: {"p": [3, 3], "q": 0, "rates": rates}, alpha=np.ones((3, 2))
        )
    np.testing.assert_allclose(found.rates, 2)
    assert len(notes) == count


def test_only_a_search_on_the_true_channel_proves_that_no_design_exists(tmp_path):
    study = "channels: one, algorithms: [opt-pgs], snr_db: 0, objective: {name: min-power, min_rates: 5}"
    axes = "constellation: [gaussian, qpsk], csi_error: [0, 0.1], x: csi_error"
    run = Run.of(tmp_path, f"channels: {{one: {{matrix: [[1, 0.2], [0.2, 1]]}}}}\nstudies: {{s: {{{study}, {axes}}}}}")
    assert set(run.rows("s", "csi_error == 0").status) == {"infeasible"}
    assert set(run.rows("s", "csi_error > 0").status) == {"not_found"}
    assert "are proved infeasible for Gaussian inputs" in run.caption("s")
    assert run.findings() == []
