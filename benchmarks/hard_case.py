"""Time one case, given as JSON, with whichever igs is on the path. It uses only what the release also has."""

import json
import sys
import time
from typing import Any

import numpy as np

import igs
from igs.channels.sources import RandomSource


def measure(algorithm: str, users: int, count: int, snr_db: float, distortion: list[float], **options: Any) -> Any:
    """The CPU time for each channel, the problems left open, the mean objective and the mean gap."""
    channels = RandomSource("rayleigh", users, count).load(0, 0, count)
    scenario, calls = igs.Scenario(channels, 10 ** (snr_db / 10), 1, *distortion), options.pop("calls", 0)
    igs.solve(igs.Scenario(np.eye(2) + 0.1, 1), algorithm)  # loads the kernel

    def timed(problem: igs.Scenario) -> tuple[float, Any]:
        started = time.process_time()
        best = igs.solve(problem, algorithm, cores=1, **options)
        return time.process_time() - started, best

    seconds, best = timed(scenario)
    if calls:  # what a call for each channel costs beyond the batch, in the best of that many rounds
        singles = [igs.Scenario(channel, scenario.power, 1, *distortion) for channel in channels]
        rounds = [(sum(timed(one)[0] for one in singles), timed(scenario)[0]) for _ in range(calls)]
        seconds = -np.diff(np.min(rounds, axis=0)).item()
    left_open, gap = int(np.sum(best.status == "node_limit")), np.mean(best.upper_bound - best.objective)
    return {"ms": 1e3 * seconds / count, "open": left_open, "mean": best.objective.mean(), "gap": gap}


if __name__ == "__main__":
    print(json.dumps(measure(**json.loads(sys.argv[1])) | {"file": igs.__file__}))
