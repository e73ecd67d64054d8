"""The general solver against the chain of log-det programs, against the release with many users, and by size."""

import json
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import igs
from benchmarks import release
from igs.algorithms.general.problems import Answers, ObjectiveName, Options, Problems, default_options
from igs.algorithms.general.solve import solve
from igs.algorithms.reference import log_det
from igs.channels.sources import RandomSource

_RELEASE = "7bf2ced"  # the last one whose ms-igs solves cone programs for any number of users
_SNR_DB, _VARIANCE = 20, 0.0064
_MANY_USERS = 32
# The release's default for the sum rate, 1,024 starts, would take many minutes for each channel.
_RELEASE_OPTIONS: dict[ObjectiveName, dict[str, int]] = {"max-min": {}, "sum-rate": {"starts": 32}}


def _problems(channel: np.ndarray, objective: ObjectiveName = "max-min") -> Problems:
    count, users = channel.shape[:2]
    return Problems(
        channel=channel,
        power=np.full(users, 10 ** (_SNR_DB / 10)),
        noise=np.ones(users),
        hwd_variance=np.full((users, users), _VARIANCE),
        hwd_complementary=np.zeros((users, users), complex),
        weights=np.ones((count, users)),
        least_rates=np.zeros(users),
        proper=np.zeros(users, bool),
        objective=objective,
    )


def _fading(count: int, users: int, antennas: int) -> np.ndarray:
    re, im = np.random.default_rng(users).standard_normal((2, count, users, users, antennas, antennas))
    return (re + 1j * im) / np.sqrt(2)


def _timed(method: Callable[[Problems], Answers], problems: Problems) -> tuple[float, float]:
    """The CPU milliseconds for each channel, and the mean objective."""
    started = time.process_time()
    answers = method(problems)
    seconds, count = time.process_time() - started, len(answers.trace)
    return 1e3 * seconds / count, float(answers.trace[np.arange(count), answers.iterations - 1].mean())


def _general(options: Options) -> Callable[[Problems], Answers]:
    return partial(solve, options=options, cores=1)


def _against_the_chain() -> None:
    print("Max-min with 2×2 antennas. Each of our starts is one proper and one improper ascent.\n")
    print(
        "| users | chain, ms | one start, ms | ratio | each of 16 starts, ms | ratio | chain, bit | best of 16, bit |"
    )
    print("|---" * 8 + "|")
    for users in (2, 3, 4):
        channels = _fading(6, users, 2)
        log_det.solve(_problems(channels[:1]), max_iterations=1)  # compiles the program
        chain_ms, chain_value = _timed(log_det.solve, _problems(channels))
        one_ms = min(_timed(_general(Options(starts=0)), _problems(channels))[0] for _ in range(3))
        all_ms, value = _timed(_general(Options(starts=15)), _problems(channels))
        times = " | ".join(f"{ms:.2f} | {chain_ms / ms:,.0f}" for ms in (one_ms, all_ms / 16))
        print(f"| {users} | {chain_ms:,.0f} | {times} | {chain_value:.4f} | {value:.4f} |", flush=True)


def _with_many_users(tree: Path) -> None:
    print(f"{_MANY_USERS} users with one antenna, and our default options.\n")
    print(f"| objective | ms-igs of {_RELEASE}, ms | general, ms | ratio | share of its value |")
    print("|---" * 5 + "|")
    count = 2
    channels = RandomSource("rayleigh", _MANY_USERS, count).load(0, 0, count)[..., None, None]
    for objective, options in _RELEASE_OPTIONS.items():
        case = {"algorithm": "ms-igs", "users": _MANY_USERS, "count": count, "objective": objective}
        old = release.measure(tree, json.dumps(case | {"snr_db": _SNR_DB, "distortion": [_VARIANCE]} | options))
        ms, value = _timed(_general(default_options(_MANY_USERS, 1, 1, objective)), _problems(channels, objective))
        peer = f"{old['ms']:,.0f}" + "".join(f" ({name}={number})" for name, number in options.items())
        print(f"| {objective} | {peer} | {ms:,.0f} | {old['ms'] / ms:.0f} | {value / old['mean']:.2%} |", flush=True)


def _by_size() -> None:
    print("Max-min. The matrix work of a step is K²·N³ for K users with N×N antennas.\n")
    print("| users | antennas | matrix work | one start, ms | default options, ms | peak memory, MB |")
    print("|---" * 6 + "|")
    for users, antennas in ((2, 2), (4, 2), (8, 2), (2, 4), (4, 4), (8, 4)):
        channels = _fading(2, users, antennas)
        one_ms = _timed(_general(Options(starts=3)), _problems(channels))[0] / 4
        all_ms = _timed(_general(default_options(users, antennas, antennas, "max-min")), _problems(channels))[0]
        tracemalloc.start()  # it sees all of the memory, since a kernel allocates none
        solve(_problems(channels[:1]), Options(starts=0), cores=1)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size = f"{users} | {antennas}×{antennas} | {users**2 * antennas**3:,}"
        print(f"| {size} | {one_ms:.1f} | {all_ms:,.0f} | {megabytes:.2f} |", flush=True)


def run(settings: list[igs.Scenario]) -> None:
    solve(_problems(_fading(1, 2, 1)), Options(starts=0))  # loads the kernel
    print(f"Rayleigh channels at {_SNR_DB} dB, with σ²_η = {_VARIANCE}. Times are for one channel on one core.\n")
    _against_the_chain()
    print()
    with TemporaryDirectory() as folder:
        if release.unpack(_RELEASE, Path(folder)):
            _with_many_users(Path(folder))
    print()
    _by_size()
