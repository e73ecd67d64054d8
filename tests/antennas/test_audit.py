import numpy as np
import pytest

import igs
from igs.audit.folder import audit
from tests.antennas.conftest import design_of, scenario_of
from tests.studies.conftest import Run

SMALL = """
channels:
  fading: {model: rayleigh, realizations: 1, tx_antennas: 2}
  cell: {model: rayleigh, realizations: 1, users: 3, tx_antennas: 2, downlink: true}
studies:
  sizes: {channels: fading, algorithms: [ms-pgs, ms-igs], snr_db: 15, hwd_variance: 0.05, rx_antennas: [1, 2]}
  cell: {channels: cell, algorithms: [ms-igs], snr_db: 20, objective: sum-rate, csi_error: [0, 0.05]}
  imbalance: {channels: fading, algorithms: [ms-igs], snr_db: 15, iq_gain_db: 2}
"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Run.of(tmp_path_factory.mktemp("small"), SMALL)


def test_sound_rows_pass_and_are_replayed(run):
    found = audit(run.results, replays=40)
    assert found.findings == []
    assert found.checked["replayed"] == 40
    assert found.checked["comparisons"]


def cells(p, q):
    parts = {"covariance_re": p.real, "covariance_im": p.imag, "q_re": q.real, "q_im": q.imag}
    return {name: list(part.ravel()) for name, part in parts.items()} | {"p": list(np.einsum("kii->k", p).real)}


def even(row, power=1.0):
    return np.array([power * np.eye(2) / 2 + 0j] * row.users)


CORNER = np.array([[0, 0.1], [0, 0]])
SQUARE = "sizes", "rx_antennas == 2 and tx_antennas == 2 and algorithm == 'ms-igs'"
PROPER = "sizes", "rx_antennas == 1 and tx_antennas == 2 and algorithm == 'ms-pgs'"
CELL, ESTIMATED = ("cell", "csi_error == 0 and algorithm == 'ms-igs'"), ("cell", "csi_error > 0")
FORGERIES = {
    "the rates are stored as": (SQUARE, lambda row: {"rates": list(row.rates + 1e-7)}),
    "but the design gives": (SQUARE, lambda row: {"covariance_im": list(-row.covariance_im)}),
    "is not Hermitian": (SQUARE, lambda row: cells(even(row) + CORNER, 0 * even(row))),
    "is not symmetric": (SQUARE, lambda row: cells(even(row), 0 * even(row) + CORNER)),
    "are no covariance": (SQUARE, lambda row: cells(even(row), 0.8 * even(row) + 2 * (CORNER + CORNER.T))),
    "is not the trace": (SQUARE, lambda row: {"p": list(row.p / 2)}),
    "outside the budget": (SQUARE, lambda row: cells(even(row, 1.001 * row.power[0]), 0 * even(row))),
    "the design gives [nan": (SQUARE, lambda row: {"covariance_re": [np.nan] * 8}),
    "the covariance is not a matrix": (SQUARE, lambda row: {"covariance_re": [], "covariance_im": []}),
    "`channel` is": (SQUARE, lambda row: {"channel_re": list(row.channel_re.reshape(4, 2, 2).swapaxes(1, 2).ravel())}),
    "sends proper signals": (PROPER, lambda row: cells(even(row), even(row) / 9)),
    "`rx_antennas` is 2, where 1": (PROPER, lambda row: {"rx_antennas": 2, "tx_antennas": 1}),
    "over the shared budget": (CELL, lambda row: cells(even(row, 34), 0 * even(row))),
    "`shared_power` is False": (CELL, lambda row: {"shared_power": False}),
    "`estimate` is": (ESTIMATED, lambda row: {"estimate_re": list(row.channel_re)}),
    "the estimate is not a whole": (ESTIMATED, lambda row: {"estimate_re": list(row.channel_re[:9])}),
}


@pytest.mark.parametrize("finding", FORGERIES)
def test_a_forged_row_is_caught(small, tmp_path, finding):
    chosen, changes = FORGERIES[finding]
    copy, row = small.copy(tmp_path), small.rows(*chosen).iloc[0]
    copy.forge(row, **changes(row))
    assert any(finding in problem for problem in copy.findings())


def test_rates_that_leave_out_the_imbalance_are_caught(small, tmp_path):
    copy, row = small.copy(tmp_path), small.rows("imbalance", "iq_gain_db == 2").iloc[0]
    copy.forge(row, rates=list(igs.rates(scenario_of(row), *design_of(row))))
    assert any("but the design gives" in problem for problem in copy.findings())


def test_a_replay_catches_a_sound_but_poorer_design(small, tmp_path):
    copy, row = small.copy(tmp_path), small.rows(*CELL).iloc[0]
    rates = igs.rates(scenario_of(row), even(row))
    copy.forge(row, **cells(even(row), 0 * even(row)), rates=list(rates), objective=rates.sum())
    assert any("solving it again gives" in problem for problem in copy.findings(replays=1000))


def test_the_channel_set_of_each_size_must_be_there(small, tmp_path):
    copy = small.copy(tmp_path)
    next(one for one in copy.results.channels.glob("fading.*") if igs.read_channels(one).shape[3:] == (1, 2)).unlink()
    assert ["the file is missing" in problem for problem in copy.findings()] == [True]


def test_a_solvers_round_off_and_an_extreme_snr_raise_no_false_alarm(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\n"
        "def noisy(scenario, alpha, rng):\n"
        "    beam = rng.normal(size=(2, scenario.antennas[1], 2)) @ [[1], [1j]]\n"
        "    return -beam @ beam.conj().mT - np.eye(scenario.antennas[1]), 0.1 * beam @ beam.mT\n"
    )
    study = "channels: c, algorithms: [mine, wmmse], objective: sum-rate, snr_db: 100, tx_antennas: [1, 3]"
    config = f"""
    channels: {{c: {{model: rayleigh, realizations: 6}}}}
    algorithms: {{mine: {{method: "mine:noisy"}}}}
    studies: {{s: {{{study}, rx_antennas: 4, iq_phase_deg: 5}}}}
    """
    assert Run.of(tmp_path, config).findings(replays=24) == []
