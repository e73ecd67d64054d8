"""The compiled backend against the `cvxpy` one, whose problems are built once and solved again by Clarabel."""

import time

import numpy as np

import igs
from benchmarks import cases

_ROUNDS = 3


def timed(scenarios: list[igs.Scenario], algorithm: str, backend: str) -> tuple[float, np.ndarray]:
    """The CPU seconds of the best round, on one core, and the objectives."""
    igs.solve(scenarios[0], algorithm, backend=backend, cores=1)  # loads the kernel, or builds CVXPY's problem
    best = np.inf
    for _ in range(_ROUNDS):
        started = time.process_time()
        solutions = [igs.solve(scenario, algorithm, backend=backend, cores=1) for scenario in scenarios]
        best = min(best, time.process_time() - started)
    return best, np.hstack([solution.objective for solution in solutions])


def run(settings: list[igs.Scenario]) -> None:
    singles = cases.singles(settings)
    peers = {name: timed(settings, name, "cvxpy") for name in ("fp-igs", "s-igs", "i-igs")}
    print(f"{len(singles)} cases. ms-igs is set against fp-igs on CVXPY.\n")
    print("| method | CVXPY, ms | a call for each case, ms | ratio | a call for each setting, ms | ratio |")
    print("|---|---|---|---|---|---|")
    notes = []
    for name in (*peers, "ms-igs"):
        slow, expected = peers.get(name, peers["fp-igs"])
        (alone, _), (batched, reached) = timed(singles, name, "compiled"), timed(settings, name, "compiled")
        cells = [f"{1e3 * seconds / len(singles):.3f} | {slow / seconds:.0f}" for seconds in (alone, batched)]
        print(f"| {name} | {1e3 * slow / len(singles):.1f} | {' | '.join(cells)} |")
        if name in peers:
            gaps = np.abs(reached - expected)
            notes.append(
                f"{name}: the means differ by {abs(reached.sum() / expected.sum() - 1):.5%}; {np.sum(gaps <= 1e-3)} of "
                f"{len(gaps)} cases agree to 0.001 bit; the largest difference is {gaps.max():.1e} bit"
            )
    print("", *notes, sep="\n")
