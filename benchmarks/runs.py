"""Time a command, or a whole run of the workflow, in a folder of its own."""

import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).parents[1]
CORES = 2

# A child's peak memory starts at its parent's, so a small process stands between this one and the command.
_METER = """\
import resource, subprocess, sys
code = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(code)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of the largest single process


def python(folder: Path, *arguments: str) -> Cost:
    started = time.perf_counter()
    command = [sys.executable, "-c", _METER, sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    return Cost(time.perf_counter() - started, int(done.stdout) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def workflow(folder: Path, config: dict[str, Any], *flags: str) -> Cost:
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return python(folder, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile"), "--cores", str(CORES), *flags)
