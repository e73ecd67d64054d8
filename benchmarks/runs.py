"""Time a command, or a whole run of the workflow, in a folder of its own."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).parents[1]
CORES = 2


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of the largest single process


def python(folder: Path, *arguments: str) -> Cost:
    started = time.perf_counter()
    with (folder / "output.log").open("w") as log:
        process = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=log, stderr=log)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit((folder / "output.log").read_text()[-3000:])
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def workflow(folder: Path, config: dict[str, Any], *flags: str) -> Cost:
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return python(folder, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile"), "--cores", str(CORES), *flags)
