"""Two-user proofs for good devices at high SNR, here and in the last release that had only the priced search."""

import itertools
import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import igs
from benchmarks import cases, false_bounds
from benchmarks.release import unpack
from benchmarks.runs import ROOT

RELEASE = "7bf2ced"
_ODD_PROBLEMS = 10_000
_ROUNDS = 5  # where the two trees differ by less than the machine's times vary
_MAIN = ("sum rate", "ts-igs")
_OTHERS = ("sum rate with minimum rates", "energy efficiency", "least power", "rs-pgs, max-min", "rs-pgs, sum rate")

Case = dict[str, Any]


def case_of(channel: np.ndarray, snr_db: float, evm: float, kappa: float) -> Case:
    return {
        "channel": np.stack([channel.real, channel.imag], -1).tolist(),
        "snr_db": snr_db,
        "evm": evm,
        "kappa": kappa,
    }


def _with_channels(settings: Iterable[tuple[float, float, float]], seed: int) -> list[Case]:
    """A Rayleigh channel of its own for each SNR in dB, EVM in percent and κ."""
    listed = list(settings)
    return [case_of(h, *one) for h, one in zip(igs.rayleigh(len(listed), 2, seed=seed), listed, strict=True)]


def _made_uneven(case: Case, seed: int) -> Case:
    """Weights and budgets up to ten times apart, and for each link its own EVM, κ and angle of the distortion."""
    rng = np.random.default_rng(seed)
    alpha, budgets = (rng.permutation([1, 10 ** -rng.random()]).tolist() for _ in range(2))
    ranges = (0.3, 3.0), (0.0, 1.0), (-np.pi, np.pi)
    evm, kappa, angle = (rng.uniform(low, high, (2, 2)).tolist() for low, high in ranges)
    return case | {"evm": evm, "kappa": kappa, "angle": angle, "budgets": budgets, "alpha": alpha}


_PLAIN_CHANNELS = np.array(
    [np.zeros((2, 2)), np.eye(2), [[1, 0.7j], [0, 1]], [[1, -0.6], [0.8, 1.3]], np.ones((2, 2)), [[1, 0.8j], [1, 0.8j]]]
)
WIDE = _with_channels(itertools.product(range(10, 61, 10), (0, 0.3, 1, 3, 8, 18), (0, 0.5, 0.9, 1)), seed=2)
HARD = _with_channels(2 * [*itertools.product((30, 40, 50), (0, 1, 3), (0.5, 0.9))], seed=1)
UNEVEN = [_made_uneven(case, seed) for seed, case in enumerate(HARD[:18])]
PLAIN = [case_of(channel, snr_db, evm, 1) for channel in _PLAIN_CHANNELS for snr_db, evm in ((30, 3), (50, 1))]


def run(settings: list[igs.Scenario]) -> None:
    print("Proofs that close, and in brackets the mean CPU ms.\n")
    print("| problem | 10 to 50 dB | 60 dB | uneven | plain, κ = 1 |", "|---" * 5 + "|", sep="\n")
    for problem in ("max-min", *_MAIN, *_OTHERS):
        proofs = list(zip(WIDE, measure(ROOT, problem, WIDE), strict=True))
        parts = [[proof for case, proof in proofs if (case["snr_db"] > 50) == high] for high in (False, True)]
        parts += [measure(ROOT, problem, listed) for listed in (UNEVEN, PLAIN)]
        cells = (f"{_closed(part)} ({_ms(part):,.0f})" for part in parts)
        print(f"| {problem} | {' | '.join(cells)} |", flush=True)
    with TemporaryDirectory() as folder:
        if unpack(RELEASE, Path(folder)):
            _compare(Path(folder), papers_cases(settings))
    print(f"\n| of {_ODD_PROBLEMS:,} odd problems | count |", "|---|---|", sep="\n")
    for outcome, count in ({"false": 0} | false_bounds.attack_many(_ODD_PROBLEMS)).items():
        print(f"| {outcome} | {count:,} |")


def papers_cases(settings: list[igs.Scenario]) -> list[Case]:
    found = []
    for one in cases.singles(settings):
        variance = one.hwd_variance[0, 0]
        kappa = abs(one.hwd_complementary[0, 0]) / variance if variance else 0
        found.append(case_of(one.channel, 10 * np.log10(one.power[0]), 100 * np.sqrt(variance), kappa))
    return found


def _compare(release: Path, paper: list[Case]) -> None:
    print(f"\nPairs are release {RELEASE} → this tree.\n")
    print("| cases | problem | closed | mean CPU ms | time ratio |", "|---" * 5 + "|", sep="\n")
    for name, listed, rounds in (("30 to 50 dB", HARD, 1), ("the paper's settings", paper, _ROUNDS)):
        for problem in _MAIN:
            in_turns = [[measure(tree, problem, listed) for tree in (release, ROOT)] for _ in range(rounds)]
            old, new = map(_quickest, zip(*in_turns, strict=True))
            times = f"{_ms(old):,.1f} → {_ms(new):,.1f} | {_ms(new) / _ms(old):.2f}"
            print(f"| {name} | {problem} | {_closed(old)} → {_closed(new)} | {times} |", flush=True)


def _quickest(rounds: Iterable[list[Case]]) -> list[Case]:
    return [min(tries, key=lambda proof: proof["seconds"]) for tries in zip(*rounds, strict=True)]


def _closed(proofs: list[Case]) -> str:
    return f"{sum(proof['status'] in ('converged', 'infeasible') for proof in proofs)} of {len(proofs)}"


def _ms(proofs: list[Case]) -> float:
    return 1e3 * float(np.mean([proof["seconds"] for proof in proofs]))


def measure(tree: Path, problem: str, listed: list[Case]) -> list[Case]:
    """Each case's status and CPU time, with the igs in this tree."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("proof_times.py"))]
    asked, environment = json.dumps({"problem": problem, "cases": listed}), os.environ | {"PYTHONPATH": str(tree)}
    measured = json.loads(subprocess.check_output(command, input=asked, text=True, env=environment))
    if not Path(measured["file"]).is_relative_to(tree):
        sys.exit(f"{measured['file']} was imported in place of the igs in {tree}")
    return measured["proofs"]
