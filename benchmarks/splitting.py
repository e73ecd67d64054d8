"""The proof for proper rate splitting: its time against opt-igs and SCIP, and false bounds."""

import subprocess
import sys
import time

import numpy as np
from pyscipopt import Model, log, quicksum

import igs
from benchmarks import cases
from igs.algorithms.splitting.proper_optimum import Optima, solve
from igs.algorithms.splitting.region import INFORMATION_FACTORS, RATE_FACTORS, ObjectiveName

_OBJECTIVES: dict[ObjectiveName, igs.SumRate | None] = {"max-min": None, "sum-rate": igs.SumRate()}
_SCIP_CAP, _TOLERANCE, _ODD_CASES = 10.0, 1e-3, 10_000


def run(settings: list[igs.Scenario]) -> None:
    _timed(settings[0], "max-min")  # loads the kernel
    against_opt_igs(settings)
    against_scip(settings)
    subprocess.run([sys.executable, "-m", "tests.splitting.rivals", str(_ODD_CASES)], check=True)


def _timed(scenario: igs.Scenario, objective: ObjectiveName) -> tuple[Optima, float]:
    weights, started = np.ones((scenario.channel.size // 4, 2)), time.process_time()
    return solve(scenario, weights, objective, cores=1), time.process_time() - started


def _whole_solve(scenario: igs.Scenario, method: str, objective: igs.SumRate | None) -> tuple[igs.Solution, float]:
    igs.solve(scenario, method, objective=objective, cores=1)  # loads the kernels that these channels need
    started = time.process_time()
    return igs.solve(scenario, method, objective=objective, cores=1), time.process_time() - started


def against_opt_igs(settings: list[igs.Scenario]) -> None:
    print("| objective | proved | CPU ms a channel | opt-igs | ratio | highest ratio of a setting |")
    print("|---" * 6 + "|")
    for name, objective in _OBJECTIVES.items():
        rows = []
        for scenario in settings:
            (found, ours), (_, theirs) = (_whole_solve(scenario, method, objective) for method in ("rs-pgs", "opt-igs"))
            rows.append((ours, theirs, np.sum(found.status == "converged"), len(found.status)))
        ours, theirs, proved, count = np.sum(rows, axis=0)
        times = f"{1e3 * ours / count:.2f} | {1e3 * theirs / count:.2f} | {ours / theirs:.2f}"
        print(f"| {name} | {proved:.0f} of {count:.0f} | {times} | {max(row[0] / row[1] for row in rows):.2f} |")


def against_scip(settings: list[igs.Scenario]) -> None:
    rows = []
    for scenario in cases.singles(settings, each=1):
        (found, ours), (value, theirs, proved) = _timed(scenario, "max-min"), _solve_with_scip(scenario)
        agreed, beaten = abs(value - found.value[0]) <= _TOLERANCE, value > found.bound[0] + 1e-5
        rows.append((ours, theirs, proved, agreed, beaten))
    ours, theirs, proved, agreed, beaten = np.sum(rows, axis=0)
    print(f"\nMax-min took {ours:.3f} s, and SCIP {theirs:.1f} s: ratio {theirs / ours:.0f}")
    print(f"Of {len(rows)} cases SCIP proved {proved:.0f}, agreed on {agreed:.0f} and beat the bound on {beaten:.0f}.")


def _solve_with_scip(scenario: igs.Scenario) -> tuple[float, float, bool]:
    """SCIP's symmetric rate, within its own feasibility tolerance, its CPU time, and whether it proved it."""
    model, h = Model(), scenario.unit_channel()
    p, private = ([model.addVar(lb=0, ub=1) for _ in range(2)] for _ in range(2))
    gain, tilde, informations = np.abs(h) ** 2, h**2 * scenario.hwd_complementary, []
    for k, other in ((0, 1), (1, 0)):
        model.addCons(private[k] <= p[k])
        noise = 1 + quicksum(gain[j, k] * scenario.hwd_variance[j, k] * p[j] for j in range(2))
        real, imaginary = (quicksum(part[j, k] * p[j] for j in range(2)) for part in (tilde.real, tilde.imag))
        terms = []
        for own, others in ((0, private), (private[k], private), (p[k], private), (private[k], p), (p[k], p)):
            power, term = noise + gain[k, k] * own + gain[other, k] * others[other], model.addVar(lb=0)
            model.addCons(term == (log(power**2 - real**2 - imaginary**2) / 2 if tilde.any() else log(power)))
            terms.append(term)
        informations += [(term - terms[0]) / np.log(2) for term in terms[1:]]
    rate = model.addVar(lb=0)
    for left, right in zip(RATE_FACTORS, INFORMATION_FACTORS, strict=True):
        model.addCons(sum(left) * rate <= quicksum(a * b for a, b in zip(right, informations, strict=True)))
    model.setObjective(rate, "maximize")
    model.hideOutput()
    model.setParams({"limits/time": _SCIP_CAP, "limits/absgap": _TOLERANCE, "lp/threads": 1, "timing/clocktype": 1})
    started = time.process_time()
    try:
        model.optimize()
    except Exception:  # its LP solver gives up on some channels, and PySCIPOpt has no narrower type for that
        return np.nan, time.process_time() - started, False
    return model.getPrimalbound(), time.process_time() - started, model.getStatus() in ("optimal", "gaplimit")
