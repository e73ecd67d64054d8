"""Time the proofs that standard input lists as JSON, with whichever igs is on the path, such as a release."""

import json
import sys
import time
from typing import Any

import numpy as np

import igs

PEAK = 10
_PROBLEMS = {
    "max-min": ("opt-igs", None),
    "sum rate": ("opt-igs", igs.SumRate()),
    "sum rate with minimum rates": ("opt-igs", igs.SumRate(min_rates=1)),
    "energy efficiency": ("opt-igs", igs.EnergyEfficiency(circuit_power=1, inefficiency=1)),
    "least power": ("opt-igs", igs.MinPower(2)),
    "rs-pgs, max-min": ("rs-pgs", None),
    "rs-pgs, sum rate": ("rs-pgs", igs.SumRate()),
}


def prove(problem: str, scenario: igs.Scenario, **options: Any) -> tuple[str, float, float]:
    """The status, the objective and the bound."""
    if problem == "ts-igs":
        plan = igs.schedule(scenario, "ts-igs", peak=PEAK, cores=1, **options)
        return str(plan.status), float(plan.objective), float(plan.upper_bound)
    method, objective = _PROBLEMS[problem]
    best = igs.solve(scenario, method, objective=objective, cores=1, **options)
    return str(best.status), float(best.objective), float(best.bound)


def timed(problem: str, case: dict[str, Any]) -> dict[str, Any]:
    """The largest budget is 1, so that the circuit power is as much as one user may send."""
    channel, variance = np.array(case["channel"]) @ [1, 1j], (np.array(case["evm"]) / 100) ** 2
    complementary = variance * case["kappa"] * np.exp(1j * np.array(case.get("angle", 0)))
    scenario = igs.Scenario(channel, case.get("budgets", 1), 10 ** (-case["snr_db"] / 10), variance, complementary)
    alpha = None if problem == "least power" else case.get("alpha")
    started = time.process_time()
    status, objective, bound = prove(problem, scenario, alpha=alpha)
    return {"seconds": time.process_time() - started, "status": status, "objective": objective, "bound": bound}


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    hard = igs.Scenario([[1, 0.8j], [0.6 + 0.5j, 1.1]], 1e4, 1, 1e-4, 9e-5)
    prove(asked["problem"], hard, max_nodes=8010, tolerance=1e-7)  # compiles and loads the kernels of every stage
    print(json.dumps({"file": igs.__file__, "proofs": [timed(asked["problem"], case) for case in asked["cases"]]}))
