"""Record the numbers of a new case or of a new revision: `python -m tests.golden.record`."""

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

from igs.algorithms.registry import METHODS
from igs.algorithms.solver import AGREEMENT
from igs.store import reader
from tests import jobs

HERE = Path(__file__).parent
NUMBERS = HERE / "numbers.json"


def is_long_ascent(spec):
    """Whether the solver says that another processor's rounding moves its result more than usual."""
    return spec.method in METHODS and METHODS[spec.method].agreement(spec.point.problem_kind) > AGREEMENT


def solve(folder):
    """For each study and algorithm, the revision and what the job stored."""
    for name in ("config.yaml", "drawn.py"):
        shutil.copy(HERE / name, folder)
    plan, found = jobs.run(folder / "config.yaml", ()).plan, {}
    for study in plan.manifests:
        for job in plan.shards(study):
            rows = reader.read(job.path)
            found[f"{study}: {job.spec.algorithm}"] = {
                "revision": job.spec.revision,
                "long_ascent": is_long_ascent(job.spec),
                "status": " ".join(rows["status"]),
                "objective": np.round(rows["objective"], 9).tolist(),
                "p": np.round(rows["p"], 7).ravel().tolist(),
                "|q|": np.round(np.abs(rows["q"]), 7).ravel().tolist(),
            }
    return found


if __name__ == "__main__":
    known = json.loads(NUMBERS.read_text())
    with tempfile.TemporaryDirectory() as temporary:
        for case, numbers in solve(Path(temporary)).items():
            if known.get(case, {}).get("revision") != numbers["revision"]:  # a revision's numbers are recorded once
                known[case] = {name: value for name, value in numbers.items() if name != "long_ascent"}
    lines = (f"{json.dumps(case)}: {json.dumps(numbers)}" for case, numbers in sorted(known.items()))
    NUMBERS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
