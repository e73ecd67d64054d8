"""The proofs of the other objectives and of time sharing, against the max-min proof and SCIP, in CPU time."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import igs
from benchmarks import cases
from benchmarks.scip import CAP, solve_with_scip
from igs.algorithms.by_senders import at_peak

Run = Callable[[igs.Scenario], igs.Solution | igs.Schedule]


def _solve(objective: igs.SumRate | igs.EnergyEfficiency | igs.MinPower | None, peak: float = 1) -> Run:
    return lambda scenario: igs.solve(at_peak(scenario, peak), "opt-igs", objective=objective, cores=1)


_RUNS: dict[str, Run] = {
    "max-min": _solve(None),
    "sum rate": _solve(igs.SumRate()),
    "energy efficiency": _solve(igs.EnergyEfficiency(10, 3)),
    "least power": _solve(igs.MinPower(0.3)),
    "ts-igs, peak 1": partial(igs.schedule, algorithm="ts-igs", cores=1),
    "sum rate, 10 dB more": _solve(igs.SumRate(), peak=10),
    "ts-igs, peak 10": partial(igs.schedule, algorithm="ts-igs", peak=10, cores=1),
}
_RATIOS = [("sum rate", "max-min"), ("ts-igs, peak 1", "sum rate"), ("ts-igs, peak 10", "sum rate, 10 dB more")]


def _timed(work: Run, scenario: igs.Scenario) -> tuple[float, igs.Solution | igs.Schedule]:
    started = time.process_time()
    answer = work(scenario)
    return time.process_time() - started, answer


def run(settings: list[igs.Scenario]) -> None:
    for work in _RUNS.values():
        work(igs.Scenario(np.eye(2) + 0.1, 1))  # loads the kernel
    print(f"| ms a channel (and those left open) | {' | '.join(_RUNS)} |", "|---" * (1 + len(_RUNS)) + "|", sep="\n")
    totals = dict.fromkeys(_RUNS, 0.0)
    for scenario in settings:
        cells = []
        for name, work in _RUNS.items():
            seconds, answer = _timed(work, scenario)
            totals[name] += seconds
            left_open = np.count_nonzero(~np.isin(answer.status, ["converged", "infeasible"]))
            cells.append(f"{1e3 * seconds / len(scenario.channel):.1f}" + f" ({left_open})" * bool(left_open))
        print(f"| {cases.describe(scenario)} | {' | '.join(cells)} |", flush=True)
    print("", *(f"{name} over {peer}: {totals[name] / totals[peer]:.1f}" for name, peer in _RATIOS), "", sep="\n")

    rows = []
    for scenario in cases.singles(settings, each=1):
        ours, best = _timed(_RUNS["sum rate"], scenario)
        value, _, theirs = solve_with_scip(scenario, sum_rate=True)
        rows.append((ours, theirs, theirs < CAP, abs(value - best.objective) <= 1e-3, value > best.upper_bound))
    ours, theirs, proved, agreed, beaten = np.array(rows).sum(axis=0)
    print(f"Sum rate: opt-igs {ours:.3f} s, SCIP {theirs:.1f} s: ratio {theirs / ours:.0f}")
    print(f"Of {len(rows)} cases SCIP proved {proved:.0f}, agreed on {agreed:.0f} and beat the bound on {beaten:.0f}.")
