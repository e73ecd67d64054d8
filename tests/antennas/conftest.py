import numpy as np
import pytest

import igs
from tests.core.problems import joined, read_cases
from tests.studies.conftest import Run

CASES = read_cases("antennas")

CONFIG = """
realizations_per_shard: 2
channels:
  fading: {model: rayleigh, realizations: 3, rx_antennas: 2, tx_antennas: 2}
  plain: {model: rayleigh, realizations: 3}
  cell: {model: rician, rician_factor: 1, realizations: 3, users: 3, tx_antennas: 2, downlink: true}
  measured: {file: measured.npy, axes: [tx_antenna, receiver, realization]}
algorithms:
  ms-igs: {starts: 1}
  ms-pgs: {starts: 1}
studies:
  sizes:
    {channels: fading, algorithms: [ms-pgs, ms-igs], snr_db: 15, hwd_variance: 0.05, kappa: 0.6, hwd_phase_deg: 40,
     cross_gain_db: 3, rx_antennas: [1, 2], tx_antennas: [1, 2], kind: map, metric: circularity}
  users: {channels: fading, algorithms: [ms-pgs, ms-igs], snr_db: 20, users: [2, 4], show: gain_percent}
  cell: {channels: cell, algorithms: [wmmse, ms-igs], snr_db: 20, objective: sum-rate, csi_error: [0, 0.05]}
  imbalance:
    {channels: cell, algorithms: [ms-igs], snr_db: 20, iq_gain_db: [0, 2], iq_phase_deg: [0, -20], kind: cdf,
     objective: {name: min-power, min_rates: 0.5}}
  mixer: {channels: plain, algorithms: [opt-igs, tdma], snr_db: 20, iq_phase_deg: [0, 10]}
  one: {channels: plain, algorithms: [opt-igs, ms-igs], snr_db: 10, tx_antennas: 1, alpha: [1, 2], kind: gap}
  region: {channels: measured, algorithms: [ms-igs], snr_db: 10, kind: region, points: 5, time_sharing: true}
  steps: {channels: cell, algorithms: [wmmse, ms-igs], snr_db: 20, objective: sum-rate, kind: convergence}
  time: {channels: fading, algorithms: [ms-pgs, ms-igs], snr_db: 20, kind: runtime}
"""


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("antennas")
    np.save(folder / "measured.npy", igs.rayleigh(2, tx_antennas=3, downlink=True)[:, 0, :, 0].T)
    return Run.of(folder, CONFIG)


def complex_cell(row, name):
    return getattr(row, f"{name}_re") + 1j * getattr(row, f"{name}_im")


def scenario_of(row):
    square = row.users, row.users
    return igs.Scenario(
        complex_cell(row, "channel").reshape(*square, row.rx_antennas, row.tx_antennas),
        row.power,
        row.noise,
        row.link_variance.reshape(square),
        complex_cell(row, "link_complementary").reshape(square),
        shared_power=row.shared_power,
    )


def design_of(row):
    shape = row.users, row.tx_antennas, row.tx_antennas
    p = complex_cell(row, "covariance") if row.tx_antennas > 1 else row.p
    return p.reshape(shape), complex_cell(row, "q").reshape(shape)


def scenario_of_case(case):
    devices = 1, case["hwd_variance"], joined(case["hwd_complementary"])
    return igs.Scenario(joined(case["channel"]), case["power"], *devices, shared_power=case["shared_power"])
