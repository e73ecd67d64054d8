"""The shipped config from an empty results folder, beside three variants. The solvers are compiled beforehand."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import yaml

import igs
from benchmarks import runs
from igs.algorithms import registry
from igs.algorithms.problems import ProblemKind
from igs.jobs.job import DONE

_SOLVING = ("simulate", "design")


def run(settings: list[igs.Scenario]) -> None:
    for method in registry.METHODS.values():
        registry.prepare(method.modules("compiled", ProblemKind(2, method.default_objective)))
    names = ("shipped", "without the optimum", "ten times the realizations", "the cvxpy backend")
    shipped, plain, larger, slow = configs = [yaml.safe_load((runs.ROOT / "config.yaml").read_text()) for _ in names]
    _drop_optimum(plain)
    larger["channels"]["fading"]["realizations"] *= 10
    slow["backend"] = "cvxpy"

    print("| config | jobs | seconds | over the shipped one | largest process, MB |", "|---" * 5 + "|", sep="\n")
    for name, config in zip(names, configs, strict=True):
        with TemporaryDirectory() as folder:
            cost, results = runs.workflow(Path(folder), config), Path(folder, "results")
            if config is shipped:
                base, shares = cost.seconds, _shares(results, cost.seconds)
            cells = f"{len([*results.glob('logs/*/*.log')]):,} | {cost.seconds:.0f} | {cost.seconds / base:.2f}"
            print(f"| {name} | {cells} | {cost.megabytes:.0f} |", flush=True)
    print("\nThe shipped run's core time:", ", ".join(f"{what} {share:.0%}" for what, share in shares.items()))


def _drop_optimum(config: dict[str, Any]) -> None:
    del config["studies"]["gap"]
    for study in config["studies"].values():
        study["algorithms"] = [name for name in study["algorithms"] if not name.startswith(("opt-", "ts-"))]


def _shares(results: Path, wall: float) -> dict[str, float]:
    """Solving is what the rows record. What neither they nor the other jobs' logs record is start-up."""
    seconds = pd.read_parquet(results / "shards", columns=["method", "seconds"]).groupby("method")["seconds"].sum()
    # The shards of all distortions repeat the time of the design that they share.
    seconds["i-igs"] = pd.read_parquet(results / "designs", columns=["seconds"])["seconds"].sum()
    parts = {str(method): part for method, part in seconds.sort_values(ascending=False).items()}
    logs = [log.read_text() for log in results.glob("logs/*/*.log") if log.parent.name not in _SOLVING]
    parts["summaries, figures and report"] = sum(map(float, re.findall(rf"{DONE} ([\d.]+) s", "".join(logs))))
    parts["start-up, scheduling and idling"] = runs.CORES * wall - sum(parts.values())
    return {what: part / (runs.CORES * wall) for what, part in parts.items()}
