"""Where everything lies in a results folder."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

# Separators would leave the folder, a leading dot would hide the file, and Snakemake expands {...} and <...>.
_UNSAFE = re.compile(r"^\.|[/\\{}<>\x00-\x1f\x7f]")
JOB_FILE = re.compile(r"[A-Za-z0-9_-]+\.[0-9a-f]{20}\.parquet")  # a shard, a design or a channel set


def stem(study: str) -> str:
    """Return a study's name as it appears in file names: itself, but for a few percent-encoded characters.

    A stem is its own stem, so every function that takes a study's name takes its stem too.
    """
    return _UNSAFE.sub(lambda match: f"%{ord(match.group()):02X}", study)


def table_suffix(studies: Collection[str]) -> str:
    """What follows a study's name in that of its LaTeX table. It has a number if another study is called so."""
    endings = chain(["-table"], (f"-table{number}" for number in count(2)))
    return next(ending for ending in endings if not any(study + ending in studies for study in studies)) + ".tex"


@dataclass(frozen=True)
class Results:
    """The paths under one results folder. Nothing here touches the disk."""

    root: Path

    @property
    def channels(self) -> Path:
        """The channel sets in use."""
        return self.root / "channels"

    @property
    def shards(self) -> Path:
        """The shards that the current plan wants, and nothing else."""
        return self.root / "shards"

    @property
    def designs(self) -> Path:
        """Designs for ideal devices, each shared by the shards of all distortions."""
        return self.root / "designs"

    @property
    def job_folders(self) -> tuple[Path, ...]:
        """The folders whose files are named after their specs."""
        return self.shards, self.designs, self.channels

    @property
    def superseded(self) -> Path:
        """Files that the plan does not want. Shards, designs and channel sets move back when one does."""
        return self.root / "superseded"

    @property
    def damaged(self) -> Path:
        """Files that were found damaged or edited. They never move back."""
        return self.root / "damaged"

    @property
    def summaries(self) -> Path:
        return self.root / "summary"

    @property
    def figures(self) -> Path:
        return self.root / "figures"

    @property
    def exports(self) -> Path:
        return self.root / "exports"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def logs(self) -> Path:
        return self.root / "logs"

    @property
    def plan(self) -> Path:
        """What the last run was asked for."""
        return self.root / "plan"

    @property
    def index(self) -> Path:
        """The last run's studies, in order, and its config."""
        return self.plan / "run.json"

    @property
    def recipes(self) -> Path:
        """For each summary, figure, export and report, a hash of what it is made from."""
        return self.plan / "recipes.json"

    @property
    def work(self) -> Path:
        """What only a run in progress needs."""
        return self.root / ".work"

    @property
    def orders(self) -> Path:
        """The order of each job that has yet to run."""
        return self.work / "specs"

    @property
    def scratch(self) -> Path:
        """Files being written."""
        return self.work / "scratch"

    @property
    def compiled(self) -> Path:
        """Marks that this run's solvers are compiled."""
        return self.work / "compiled"

    @property
    def lock(self) -> Path:
        return self.root / ".lock"

    @property
    def set_aside(self) -> Path:
        """Which files in superseded/ and damaged/ are ours to delete, and which another config needs."""
        return self.plan / "set-aside.json"

    @property
    def user_inputs(self) -> Path:
        """The files of the users' functions, as the last run found them."""
        return self.plan / "inputs" / "last-run.json"

    @property
    def user_outputs(self) -> Path:
        """The files that the users' functions have written where their options point."""
        return self.plan / "inputs" / "written.jsonl"

    @property
    def source(self) -> Path:
        """A copy of the users' modules, for a reader. igs never runs it."""
        return self.plan / "source"

    def listing(self, identity: str) -> Path:
        """The content of all that a function's options named in some run."""
        return self.plan / "inputs" / f"{identity}.json"

    def key(self, path: Path) -> str:
        """How a plan file names a file of this folder."""
        return path.relative_to(self.root).as_posix()

    @property
    def receipts(self) -> Path:
        return self.plan / "receipts"

    def receipt(self, rule: str, name: str) -> Path:
        """What the job of a summary, a figure, the exports or the report has made."""
        return self.receipts / rule / f"{stem(name)}.json"

    def aside(self, path: Path) -> Path:
        """Where a file lies while it is superseded."""
        return self.superseded / path.parent.name / path.name

    def order(self, job: str) -> Path:
        return self.orders / f"{job}.json"

    def log(self, rule: str, name: str) -> Path:
        return self.logs / rule / f"{stem(name)}.log"

    def manifest(self, study: str) -> Path:
        """Everything that decides the study's numbers, with the list of its shards."""
        return self.plan / "manifests" / f"{stem(study)}.json"

    def presentation(self, study: str) -> Path:
        """What decides only how the study is drawn."""
        return self.plan / "looks" / f"{stem(study)}.json"

    def summary(self, study: str) -> Path:
        return self.summaries / f"{stem(study)}.parquet"

    def figure(self, study: str, suffix: str = ".pdf") -> Path:
        return self.figures / f"{stem(study)}{suffix}"

    def export(self, study: str, suffix: str) -> Path:
        return self.exports / f"{stem(study)}{suffix}"
