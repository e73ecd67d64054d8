"""A study folder, run by real Snakemake or, where that adds nothing, in this process."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tests import jobs

CHECKOUT = Path(__file__).parents[2]

# A user's method that a test can hold, break or starve, by files beside it that are no part of its code.
PLUGIN = """\
import os, pathlib, resource, time

HERE = pathlib.Path(__file__).parent

def steered(scenario, alpha):
    if (HERE / "hold").exists():
        (HERE / "held").write_text(str(os.getpid()))
        while (HERE / "hold").exists():
            time.sleep(0.05)
    if (HERE / "break").exists() and abs(scenario.channel[0, 0]) == 3:
        raise ArithmeticError("no luck")
    if (HERE / "quota").exists():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
    return scenario.power / 2, 0
"""


def copy_toolkit(target: Path) -> Path:
    """Copy the package and its workflow. Snakemake imports the package that lies beside the Snakefile."""
    for name in ("igs", "workflow"):
        shutil.copytree(CHECKOUT / name, target / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(CHECKOUT / name, target)
    return target


def replace(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def wait_for(condition: Callable[[], object], seconds: float = 180) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


@dataclass
class Project:
    folder: Path
    toolkit: Path

    @classmethod
    def create(cls, folder: Path, toolkit: Path, config: str) -> "Project":
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "config.yaml").write_text(config)
        (folder / "mine.py").write_text(PLUGIN)
        return cls(folder, toolkit)

    @property
    def results(self) -> Path:
        return self.folder / "results"

    def edit(self, old: str, new: str) -> None:
        replace(self.folder / "config.yaml", old, new)

    def command(self, *flags: str) -> list[str]:
        cores = () if {"--profile", "--cores"} & set(flags) else ("--cores", "2")
        return [sys.executable, "-m", "snakemake", "--snakefile", str(self.toolkit / "Snakefile"), *cores, *flags]

    def run(self, *flags: str, fails: bool = False) -> str:
        """Run Snakemake to its end, and return what it printed."""
        done = subprocess.run(
            self.command(*flags), cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert bool(done.returncode) == fails, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def solve(self, *flags: str) -> pd.DataFrame:
        """Run Snakemake as far as the shards, and return the rows of the files that the run wrote."""
        flags += ("--omit-from", "figure", "export", "summarize", "--until", "simulate")
        return self._written_by(lambda: self.run(*flags))

    def solve_here(self, *rules: str) -> pd.DataFrame:
        """The same in this process, and then the jobs of these rules."""
        return self._written_by(lambda: jobs.run(self.folder / "config.yaml", rules))

    def _written_by(self, run: Callable[[], object]) -> pd.DataFrame:
        before = self.stamps("shards", "superseded")
        run()
        old = set(before.values())
        new = [Path(name).name for name, stamp in self.stamps("shards").items() if stamp not in old]
        rows = self.rows()
        return rows[rows.shard.isin(new)]

    @contextmanager
    def started(self, *flags: str) -> Iterator[subprocess.Popen]:
        """Snakemake in the background. It ends with the block, and so do its jobs."""
        with (self.folder / "background.log").open("w") as log:
            # A background shell would hand down that Ctrl-C is ignored.
            streams = {"stdout": log, "stderr": log, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
            process = subprocess.Popen(
                self.command(*flags), cwd=self.folder, stdin=subprocess.DEVNULL, process_group=0, **streams
            )
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def stamps(self, *folders: str) -> dict[str, tuple[int, int]]:
        """For each file, what changes when it is written again, and not when it is moved."""
        files = [path for folder in folders or ("",) for path in (self.results / folder).rglob("*") if path.is_file()]
        stamps = {}
        for path in files:
            with suppress(FileNotFoundError):  # a run may be going on
                stamps[str(path.relative_to(self.results))] = path.stat().st_ino, path.stat().st_mtime_ns
        return stamps

    def rows(self) -> pd.DataFrame:
        return pd.read_parquet(self.results / "shards")

    def numbers(self) -> pd.DataFrame:
        """All rows, without what may differ between two correct runs."""
        rows = self.rows().drop(columns=["seconds", "shard"])
        rows = rows.map(lambda cell: tuple(cell) if hasattr(cell, "ndim") and cell.ndim else cell)
        keys = ["kind", "algorithm", "channel_set", "snr_db", "hwd_variance", "kappa", "realization", "alpha"]
        return rows.sort_values(keys, ignore_index=True)

    def means(self, study: str) -> pd.DataFrame:
        columns = ["algorithm", "snr_db", "hwd_variance", "n", "mean", "ci_low", "ci_high"]
        return pd.read_parquet(self.results / "summary" / f"{study}.parquet", columns=columns)
