"""opt-igs against SCIP, a general global solver, on one core and at the same tolerance."""

import time

import numpy as np
from pyscipopt import Model, log, quicksum

import igs
from benchmarks import cases
from igs.model.design import Design

CAP, _TOLERANCE = 20.0, 1e-3


def run(settings: list[igs.Scenario]) -> None:
    print("| setting | opt-igs | its bound | ms | SCIP | its bound | s |", "|---" * 7 + "|", sep="\n")
    rows = []
    for scenario in cases.singles(settings, each=2):
        igs.solve(scenario, "opt-igs", max_nodes=1)  # loads the kernel
        started = time.perf_counter()
        best = igs.solve(scenario, "opt-igs", tolerance=_TOLERANCE, cores=1)
        ours = time.perf_counter() - started
        value, bound, theirs = solve_with_scip(scenario)
        rows.append((ours, theirs, theirs < CAP, abs(value - best.objective) <= _TOLERANCE, value > best.upper_bound))
        cells = f"{best.objective:.4f} | {best.upper_bound:.4f} | {1e3 * ours:.1f} | {value:.4f} | {bound:.4f}"
        print(f"| {cases.describe(scenario)} | {cells} | {theirs:.2f} |", flush=True)
    ours, theirs, proved, agreed, beaten = np.array(rows).sum(axis=0)
    print(f"\nopt-igs {ours:.3f} s, SCIP {theirs:.1f} s: ratio {theirs / ours:.0f}")
    print(f"Of {len(rows)} cases SCIP proved {proved:.0f}, agreed on {agreed:.0f} and beat the bound on {beaten:.0f}.")


def solve_with_scip(scenario: igs.Scenario, sum_rate: bool = False) -> tuple[float, float, float]:
    """The true objective of SCIP's design, its bound, and its solving time, which is the cap if it ran out."""
    model, h, users = Model(), scenario.unit_channel(), range(scenario.users)
    p = [model.addVar(lb=0, ub=1) for _ in users]
    re, im = ([model.addVar(lb=-1, ub=1) for _ in users] for _ in range(2))
    if not scenario.hwd_complementary.any():  # SCIP gets the symmetry that opt-igs uses
        model.addCons(im[0] == 0)
        model.addCons(re[0] >= 0)
    most = (1 + np.abs(np.diag(h)) ** 2) ** 2
    e = [model.addVar(lb=1, ub=own) for own in most] if sum_rate else [model.addVar(lb=1, ub=most.min())] * len(p)
    for k in users:
        model.addCons(re[k] ** 2 + im[k] ** 2 <= p[k] ** 2)
        gain, square = np.abs(h[:, k]) ** 2, h[:, k] ** 2
        tilde, determinants = square * scenario.hwd_complementary[:, k], []
        for heard in (np.ones(len(p)), 1 - np.eye(len(p))[k]):  # A² − |z|², then B² − |w|²
            power, f = gain * (heard + scenario.hwd_variance[:, k]), heard * square
            total, x, y = model.addVar(lb=1, ub=1 + power.sum()), model.addVar(lb=None), model.addVar(lb=None)
            model.addCons(total == 1 + quicksum(power[j] * p[j] for j in users))
            model.addCons(x == quicksum(tilde[j].real * p[j] + f[j].real * re[j] - f[j].imag * im[j] for j in users))
            model.addCons(y == quicksum(tilde[j].imag * p[j] + f[j].imag * re[j] + f[j].real * im[j] for j in users))
            determinants.append(total**2 - x**2 - y**2)
        v = model.addVar(lb=1)
        model.addCons(v >= determinants[1])
        model.addCons(determinants[0] >= e[k] * v)
    goal = model.addVar(lb=0) if sum_rate else e[0]
    if sum_rate:
        model.addCons(np.log(4) * goal <= quicksum(map(log, e)))
    model.setObjective(goal, "maximize")
    model.hideOutput()
    gap = {"limits/absgap": _TOLERANCE} if sum_rate else {"limits/gap": 4**_TOLERANCE - 1}
    model.setParams({"limits/time": CAP, "lp/threads": 1, "timing/clocktype": 1} | gap)  # CPU time
    model.optimize()

    powers, real, imaginary = (np.array([*map(model.getVal, part)]) * scenario.power for part in (p, re, im))
    design = Design(powers, real + 1j * imaginary).made_feasible(scenario)
    rates, bound = igs.rates(scenario, design.p, design.q), model.getDualbound()
    seconds = CAP if model.getStatus() == "timelimit" else model.getSolvingTime()
    return (rates.sum(), bound, seconds) if sum_rate else (rates.min(), np.log2(bound) / 2, seconds)
