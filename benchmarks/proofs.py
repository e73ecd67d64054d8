"""Where `opt-igs` closes its gap for three and four users. The part `good_devices` has two users."""

import itertools
import time
from typing import Any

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
    print(f"| users | SNR, dB | σ²_η | κ | {' | '.join(_OBJECTIVES)} | sum rate, default `max_nodes` |")
    print("|---" * 9 + "|")
    for users, snr_db, (variance, kappa) in itertools.product(_USERS, _SNRS, _DISTORTIONS):
        scenario = igs.Scenario(igs.rayleigh(_CHANNELS, users), 10 ** (snr_db / 10), 1, variance, kappa * variance)
        cells = [_proved(scenario, objective=objective, max_nodes=_CELLS) for objective in _OBJECTIVES.values()]
        cells.append(_proved(scenario, objective=igs.SumRate()) if users == 3 else "")
        print(f"| {users} | {snr_db} | {variance} | {kappa} | {' | '.join(cells)} |", flush=True)


def _proved(scenario: igs.Scenario, **options: Any) -> str:
    started = time.process_time()
    status = igs.solve(scenario, "opt-igs", cores=1, **options).status
    each = 1e3 * (time.process_time() - started) / _CHANNELS
    return f"{np.isin(status, ['converged', 'infeasible']).sum()} ({each:,.0f})"
