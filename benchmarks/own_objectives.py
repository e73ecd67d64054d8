"""`ms-igs` with a user's objective against SciPy's differential evolution, on two users, in CPU time."""

import time
from collections.abc import Callable

import numpy as np
from scipy.optimize import differential_evolution

import igs
from benchmarks import cases

Function = Callable[[np.ndarray, np.ndarray], np.ndarray]

_OBJECTIVES: dict[str, Function] = {
    "log rates": lambda rates, power: np.log(rates).sum(axis=-1),
    "minimum less a price": lambda rates, power: rates.min(axis=-1) - 0.002 * power.sum(axis=-1),
    "target for user 1": lambda rates, power: 0.3 * rates[..., 1] - np.abs(rates[..., 0] - 1),
    "rates in steps": lambda rates, power: np.floor(2 * rates).sum(axis=-1) / 2,
}
_ACCURACY = 0.002


def with_scipy(scenario: igs.Scenario, function: Function, *, vectorized: bool) -> float:
    """A search over each user's power, circularity and phase. Its tolerance is a fifth of the accuracy that counts."""

    def cost(x: np.ndarray) -> np.ndarray:
        p = scenario.power * x[:2].T
        with np.errstate(divide="ignore"):
            return -np.maximum(function(igs.rates(scenario, p, p * x[2:4].T * np.exp(1j * x[4:].T)), p), -1e9)

    limits, updating = [(0, 1)] * 4 + [(0, 2 * np.pi)] * 2, "deferred" if vectorized else "immediate"
    found = differential_evolution(
        cost, limits, tol=0, atol=_ACCURACY / 5, seed=0, polish=False, vectorized=vectorized, updating=updating
    )
    return -found.fun


def _timed(work: Callable[[], object]) -> tuple[np.ndarray, float]:
    started = time.process_time()
    return np.array(work()), time.process_time() - started


def _row(function: Function, settings: list[igs.Scenario]) -> list[str]:
    singles, channels = cases.singles(settings, each=1), sum(len(scenario.channel) for scenario in settings)
    _, batch = _timed(lambda: [igs.solve(one, "ms-igs", objective=function).rates[0] for one in settings])
    ours, alone = _timed(lambda: [igs.solve(one, "ms-igs", objective=function).objective for one in singles])
    plain, plain_seconds = _timed(lambda: [with_scipy(one, function, vectorized=False) for one in singles])
    fast, fast_seconds = _timed(lambda: [with_scipy(one, function, vectorized=True) for one in singles])
    times = np.array([batch / channels, *np.array([alone, plain_seconds, fast_seconds]) / len(singles)])
    gaps = np.maximum(plain, fast) - ours
    ratios = (f"{peer / times[0]:.0f}, {peer / times[1]:.1f}" for peer in times[2:])
    outcome = f"{max(gaps.max(), 0):.4f}", f"{(gaps < -_ACCURACY).sum()} of {len(gaps)}"
    return [f"{1e3 * times[0]:.0f}, {1e3 * times[1]:.0f}", *ratios, *outcome]


def run(settings: list[igs.Scenario]) -> None:
    pairs = [scenario for scenario in settings if scenario.users == 2]
    heads = "objective", "ms a channel: in a batch, alone", "SciPy over that", "vectorized SciPy over that"
    print(f"| {' | '.join(heads)} | largest shortfall | SciPy falls short |", "|---" * 6 + "|", sep="\n")
    for name, function in _OBJECTIVES.items():
        print(f"| {name} | {' | '.join(_row(function, pairs))} |", flush=True)
