"""Whether the compiled solvers care about units, or fail at an extreme SNR."""

import numpy as np

import igs
from benchmarks import cases

_COUNTS = {"pgs": 1000, "s-igs": 1000, "fp-igs": 1000, "ms-igs": 300, "opt-pgs": 300, "i-igs": 50}
_DISTORTIONS = ((0, 0), (0.5, 0), (0.5, 0.45))


def run(settings: list[igs.Scenario]) -> None:
    print("| method | gains of 1e-6 with noise 1e-13: largest change, bit | solves from -30 to 60 dB | failed |")
    print("|---|---|---|---|")
    for name, count in _COUNTS.items():
        change = 0.0
        for one in settings:
            measured = igs.Scenario(1e-6 * one.channel, one.power / 10, 1e-13, one.hwd_variance, one.hwd_complementary)
            change = max(change, np.abs(igs.solve(measured, name).objective - igs.solve(one, name).objective).max())
        statuses = np.hstack(
            [
                igs.solve(igs.Scenario(cases.fading(count), 10.0**decades, 1, *distortion), name).status
                for decades in range(-3, 7)
                for distortion in _DISTORTIONS
            ]
        )
        print(f"| {name} | {change:.0e} | {len(statuses):,} | {np.sum(statuses == 'solver_failed')} |")
