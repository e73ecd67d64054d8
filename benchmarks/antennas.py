"""The general solver against the chain of log-det programs, against the release with many users, and by size."""

import json
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import igs
from benchmarks import release
from igs.algorithms.problems import Problems
from igs.algorithms.reference import log_det
from igs.objectives.max_min import RateProfile

_RELEASE = "7bf2ced"  # the last one whose ms-igs solves cone programs for any number of users
_SNR_DB, _VARIANCE = 20, 0.0064
_MANY_USERS = 32
# The release's default for the sum rate, 1,024 starts, would take minutes for each channel.
_RELEASE_OPTIONS: dict[str, dict[str, int]] = {"max-min": {}, "sum-rate": {"starts": 32}}


def _fading(count: int, users: int, antennas: int | None) -> igs.Scenario:
    channels = igs.rayleigh(count, users, rx_antennas=antennas, tx_antennas=antennas)
    return igs.Scenario(channels, 10 ** (_SNR_DB / 10), hwd_variance=_VARIANCE)


def _ours(scenario: igs.Scenario, **options: Any) -> tuple[float, float]:
    """The CPU milliseconds of `ms-igs` for each channel, and its mean objective."""
    started = time.process_time()
    found = igs.solve(scenario, "ms-igs", cores=1, **options)
    return 1e3 * (time.process_time() - started) / len(found), float(np.mean(found.objective))


def _chain(scenario: igs.Scenario) -> tuple[float, float]:
    """The same for the chain of log-det programs, once its program is compiled."""
    problems = Problems.of_call(scenario, RateProfile(), alpha=None)
    log_det.solve(problems.part(np.arange(1)), max_iterations=1)
    started = time.process_time()
    found = log_det.solve(problems)
    return 1e3 * (time.process_time() - started) / len(problems), float(np.nanmax(found.trace, axis=1).mean())


def _against_the_chain() -> None:
    print("Max-min with 2×2 antennas. Each of our starts is one proper and one improper ascent.\n")
    print("| users | chain, ms | one start, ms | ratio | each of 16, ms | ratio | chain, bit | best of 16, bit |")
    print("|---" * 8 + "|")
    for users in (2, 3, 4):
        scenario = _fading(6, users, 2)
        chain_ms, chain_value = _chain(scenario)
        one_ms = min(_ours(scenario, starts=0)[0] for _ in range(3))
        all_ms, value = _ours(scenario, starts=15)
        times = " | ".join(f"{ms:.2f} | {chain_ms / ms:,.0f}" for ms in (one_ms, all_ms / 16))
        print(f"| {users} | {chain_ms:,.0f} | {times} | {chain_value:.4f} | {value:.4f} |", flush=True)


def _with_many_users(tree: Path) -> None:
    print(f"{_MANY_USERS} users with one antenna, and our default options.\n")
    print(f"| objective | ms-igs of {_RELEASE}, ms | general, ms | ratio | share of its value |")
    print("|---" * 5 + "|")
    count = 2
    for objective, options in _RELEASE_OPTIONS.items():
        case = {"algorithm": "ms-igs", "users": _MANY_USERS, "count": count, "objective": objective}
        old = release.measure(tree, json.dumps(case | {"snr_db": _SNR_DB, "distortion": [_VARIANCE]} | options))
        ms, value = _ours(_fading(count, _MANY_USERS, None), objective=objective)
        peer = f"{old['ms']:,.0f}" + "".join(f" ({name}={number})" for name, number in options.items())
        print(f"| {objective} | {peer} | {ms:,.0f} | {old['ms'] / ms:.0f} | {value / old['mean']:.2%} |", flush=True)


def _by_size() -> None:
    print("Max-min. The matrix work of a step is K²·N³ for K users with N×N antennas.\n")
    print("| users | antennas | matrix work | each of 4 starts, ms | default options, ms | peak memory, MB |")
    print("|---" * 6 + "|")
    for users, antennas in ((2, 2), (4, 2), (8, 2), (2, 4), (4, 4), (8, 4)):
        scenario = _fading(2, users, antennas)
        one_ms, all_ms = _ours(scenario, starts=3)[0] / 4, _ours(scenario)[0]
        tracemalloc.start()  # it sees all of the memory, since a kernel allocates none
        _ours(_fading(1, users, antennas), starts=0)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size = f"{users} | {antennas}×{antennas} | {users**2 * antennas**3:,}"
        print(f"| {size} | {one_ms:.1f} | {all_ms:,.0f} | {megabytes:.2f} |", flush=True)


def run(settings: list[igs.Scenario]) -> None:
    _ours(_fading(1, 2, 1), starts=0)  # loads the kernel
    print(f"Rayleigh channels at {_SNR_DB} dB, with σ²_η = {_VARIANCE}. Times are for one channel on one core.\n")
    _against_the_chain()
    print()
    with TemporaryDirectory() as folder:
        if release.unpack(_RELEASE, Path(folder)):
            _with_many_users(Path(folder))
    print()
    _by_size()
