"""What a job costs besides solving, and what a million realizations need."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import igs
from benchmarks import runs


def run(settings: list[igs.Scenario]) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        sizes = {"blocked": 500, "single": 1}
        blocked, single = (runs.workflow(folder / key, _config(500, size)) for key, size in sizes.items())
        tables = [_numbers(folder / key) for key in sizes]
        each = runs.CORES * (single.seconds - blocked.seconds) / 998
        print(f"1,000 jobs of one realization: {single.seconds:.0f} s. Two of 500: {blocked.seconds:.0f} s.")
        print(f"A job costs {each:.2f} s of one core. The rows are identical: {tables[0].equals(tables[1])}.")

        million = folder / "million"
        solving = runs.workflow(million, _config(500_000, 100_000), "--omit-from", "summarize")
        rest = runs.workflow(million, _config(500_000, 100_000))
        audit = runs.python(million, "-m", "igs", "audit", "results")
        stored = sum(path.stat().st_size for path in (million / "results" / "shards").iterdir())
        print(f"\nA million rows of pgs and fp-igs, in shards of 100,000, take {stored / 1e6:.0f} MB on the disk.")
        for what, cost in (("Solving", solving), ("Summary, figure and report", rest), ("Audit", audit)):
            print(f"{what}: {cost.seconds:.0f} s, largest process {cost.megabytes:.0f} MB")


def _config(realizations: int, size: int) -> dict[str, Any]:
    study = {"channels": "fading", "algorithms": ["pgs", "fp-igs"], "snr_db": 13, "hwd_variance": 0.5, "kappa": 0.9}
    channels = {"fading": {"model": "rayleigh", "realizations": realizations}}
    return {"realizations_per_shard": size, "channels": channels, "studies": {"study": study}}


def _numbers(folder: Path) -> pd.DataFrame:
    rows = pd.read_parquet(folder / "results" / "shards").drop(columns=["seconds", "shard"])
    rows = rows.map(lambda cell: cell.tobytes() if getattr(cell, "ndim", 0) else cell)
    return rows.sort_values(["algorithm", "realization"], ignore_index=True)
