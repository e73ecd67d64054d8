"""The hard cases, here and in the first release, which is taken from the git history. Each runs on one core."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import igs
from benchmarks.runs import ROOT

RELEASE = "37f02e8"
_FEWER_CELLS = "the same, with `max_nodes=150000` in this tree"  # a sector costs more than the release's cell


def _case(algorithm: str, users: int, count: int, snr_db: float, *distortion: float, **options: Any) -> dict[str, Any]:
    return {
        "algorithm": algorithm,
        "users": users,
        "count": count,
        "snr_db": snr_db,
        "distortion": distortion,
    } | options


_CASES = {
    "two users, 20 dB, ideal": _case("opt-igs", 2, 20, 20),
    "two users, 40 dB, ideal": _case("opt-igs", 2, 20, 40),
    "two users, 60 dB, ideal": _case("opt-igs", 2, 3, 60),
    "two users, 60 dB, σ²_η = 0.001, κ = 0": _case("opt-igs", 2, 20, 60, 1e-3),
    "two users, 30 dB, σ²_η = 0.01, κ = 0.9": _case("opt-igs", 2, 5, 30, 1e-2, 9e-3),
    "two users, 40 dB, σ²_η = 0.0001, κ = 0.5": _case("opt-igs", 2, 5, 40, 1e-4, 5e-5),
    "four users, 20 dB, σ²_η = 0.01, κ = 0": _case("opt-igs", 4, 4, 20, 1e-2),
    "four users, 20 dB, σ²_η = 0.01, κ = 0.5": _case("opt-igs", 4, 8, 20, 1e-2, 5e-3),
    _FEWER_CELLS: _case("opt-igs", 4, 8, 20, 1e-2, 5e-3),
    "`ms-igs`, eight users, 20 dB, σ²_η = 0.01": _case("ms-igs", 8, 6, 20, 1e-2),
    "the same with `starts=8`": _case("ms-igs", 8, 6, 20, 1e-2, starts=8),
    "the Python around one `fp-igs` call": _case("fp-igs", 2, 20, 13, 0.1, 0.05, calls=40),
}


def run(settings: list[igs.Scenario]) -> None:
    with TemporaryDirectory() as folder:
        if not unpack(RELEASE, Path(folder)):
            return
        print(f"Pairs are release {RELEASE} → this tree.\n")
        print("| case | channels | ms a channel | time ratio | left open | mean gap, bit | mean objective ratio |")
        print("|---" * 7 + "|")
        for name, case in _CASES.items():
            old = measure(Path(folder), json.dumps(case))
            new = measure(ROOT, json.dumps(case | ({"max_nodes": 150_000} if name == _FEWER_CELLS else {})))
            times = f"{_ms(old)} → {_ms(new)} | {new['ms'] / old['ms']:.2g}"
            proof = f"{old['open']} → {new['open']} | {old['gap']:.3f} → {new['gap']:.3f}"
            proof = proof if case["algorithm"] == "opt-igs" else "|"
            print(f"| {name} | {case['count']} | {times} | {proof} | {new['mean'] / old['mean']:.4f} |", flush=True)


def unpack(commit: str, folder: Path) -> bool:
    """Put the package of this commit in the folder, or else say why that part of a benchmark is skipped."""
    archive = folder / "release.tar"
    command = ["git", "archive", "--output", str(archive), commit, "igs"]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT).returncode:
        print(f"Skipped: this needs git, and a clone whose history has the commit {commit}.")
        return False
    shutil.unpack_archive(archive, folder)
    return True


def _ms(measured: dict[str, float]) -> str:
    return f"{measured['ms']:,.0f}" if measured["ms"] >= 10 else f"{measured['ms']:.2g}"


@cache
def measure(tree: Path, case: str) -> dict[str, Any]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("hard_case.py")), case]
    measured = json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tree)}))
    if not Path(measured["file"]).is_relative_to(tree):
        sys.exit(f"{measured['file']} was imported in place of the igs in {tree}")
    return measured
