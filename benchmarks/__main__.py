"""`python -m benchmarks [PART ...] [--cases FILE]`, from the project's root."""

import argparse
import importlib
import os
import platform
from pathlib import Path

PARTS = {
    "solvers": "the compiled backend against CVXPY",
    "scale": "measured units, and failures from -30 to 60 dB",
    "scip": "opt-igs against SCIP",
    "objectives": "the other objectives and time sharing, against the max-min proof and SCIP",
    "own_objectives": "a user's objective, against SciPy's differential evolution",
    "constellations": "constellation rates against Monte Carlo",
    "antennas": "the general solver against a chain of log-det programs, with many users, and by size",
    "splitting": "the proof for proper rate splitting against opt-igs and SCIP, and on 10,000 odd cases",
    "release": "the hard cases, against the first release",
    "proofs": "where proofs close for three and four users, by SNR, distortion and objective",
    "good_devices": "two-user proofs at high SNR, against the last release, and attacks on their bounds",
    "workflow": "the shipped config, with other backends and sizes",
    "jobs": "the cost of a job, and the memory of a million rows",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Print igs's speed ratios.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--cases", type=Path, help="take the rayleigh/ cases of a file like tests/data/cases.jsonl")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    if arguments.cases and not arguments.cases.is_file():
        parser.error(f"{arguments.cases}: there is no such file")

    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    from benchmarks import cases  # after the thread limits, which numpy reads as it loads

    settings = cases.read(arguments.cases) if arguments.cases else cases.drawn()
    if not settings:
        parser.error(f"{arguments.cases} has no case whose name starts with rayleigh/")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in arguments.parts or PARTS:
        print(f"\n## {part}: {PARTS[part]}\n", flush=True)
        importlib.import_module(f"benchmarks.{part}").run(settings)


main()
