"""Where `opt-igs` closes its gap for three and four users. The part `good_devices` has two users."""

import time

import numpy as np

import igs
from benchmarks import cases

_CHANNELS, _CELLS = 4, 20_000
_USERS, _SNRS = (3, 4), (10, 30)
_DISTORTIONS = ((0, 0), (0.01, 0.9), (0.5, 0.9))
_OBJECTIVES = {
    "max-min": None,
    "sum rate": igs.SumRate(),
    "energy efficiency": igs.EnergyEfficiency(10, 3),
    "least power": igs.MinPower(0.3),
}


def run(settings: list[igs.Scenario]) -> None:
    for objective in _OBJECTIVES.values():
        igs.solve(cases.singles(settings, 1)[0], "opt-igs", objective=objective, max_nodes=1)  # loads the kernel
    print(f"Proved of {_CHANNELS} channels within {_CELLS:,} cells, and in brackets the CPU time in ms a channel.\n")
    print(f"| users | SNR, dB | σ²_η | κ | {' | '.join(_OBJECTIVES)} |", "|---" * 8 + "|", sep="\n")
    for users in _USERS:
        for snr_db in _SNRS:
            for variance, kappa in _DISTORTIONS:
                scenario = igs.Scenario(
                    igs.rayleigh(_CHANNELS, users), 10 ** (snr_db / 10), 1, variance, kappa * variance
                )
                cells = []
                for objective in _OBJECTIVES.values():
                    started = time.process_time()
                    status = igs.solve(scenario, "opt-igs", objective=objective, max_nodes=_CELLS, cores=1).status
                    each = 1e3 * (time.process_time() - started) / _CHANNELS
                    cells.append(f"{np.isin(status, ['converged', 'infeasible']).sum()} ({each:,.0f})")
                print(f"| {users} | {snr_db} | {variance} | {kappa} | {' | '.join(cells)} |", flush=True)
