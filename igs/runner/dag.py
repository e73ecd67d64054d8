"""What the rules ask about each job: its command, inputs, resources and pack.

The plan decides what is out of date, from the results folder alone. Snakemake schedules that work.
"""

import math
import os
import re
import sys
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from snakemake.io import ancient

from igs.jobs.job import seconds_taken
from igs.planning import costs
from igs.runner import RETRY_OPEN, internals
from igs.runner.failures import plain_errors
from igs.runner.internals import Job, Submission, Wildcards, Workflow
from igs.store import formats
from igs.store.layout import Results, stem, table_suffix
from igs.store.specs import Order

if TYPE_CHECKING:
    from igs.config.config import Config
    from igs.planning.compare import FolderDiff
    from igs.planning.plan import Plan

_COMPILER_SECONDS = 100  # to compile all the solvers on one core
_COMPILER_MEGABYTES = 2000


class OrderedJobs:
    """The run as a cluster job sees it, when it parses the Snakefile again: the jobs' orders, and no config."""

    studies: list[str] = []  # noqa: RUF012
    diagrams: list[str] = []  # noqa: RUF012
    claims = False
    table_suffix = table_suffix(())

    def __init__(self, results: Results) -> None:
        self.results = results

    @property
    def command(self) -> list[str]:
        """How every job starts. -P keeps a user's `random.py` in the working folder from shadowing a library."""
        return ["exec", sys.executable, "-P", "-m", "igs.jobs.job", str(self.results.root)]

    def order(self, name: str) -> Order:
        """A job's inputs and size."""
        if not self.results.order(name).is_file():
            raise SystemExit(f"Error: no run is waiting for {name}")
        return formats.read(Order, self.results.order(name))

    def job_inputs(self, wildcards: Wildcards) -> list[str]:
        return [ancient(str(self.results.root / path)) for path in self.order(wildcards.job).inputs]

    def inputs(self, rule: str) -> Callable[[Wildcards], list[str]]:
        """A cluster job makes no summary or figure, so those rules have no inputs here."""
        return lambda wildcards: []

    def mem_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return costs.megabytes(self.order(wildcards.job).links, attempt)

    def runtime(self, wildcards: Wildcards, attempt: int) -> int:
        return costs.minutes(self.order(wildcards.job).seconds, attempt)

    def compiler_mem_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return _COMPILER_MEGABYTES * attempt

    def compiler_runtime(self, wildcards: Wildcards, attempt: int) -> int:
        return costs.minutes(_COMPILER_SECONDS, attempt)

    def group(self, name: str) -> Callable[[Wildcards], str | None]:
        """Short jobs join the group `name`, which a cluster profile packs into few submissions."""
        return lambda wildcards: name if self.order(wildcards.job).seconds < costs.SHORT else None

    @staticmethod
    def one_of(names: Iterable[str]) -> str:
        """A pattern for a wildcard that matches these names alone, and nothing if there are none."""
        return "|".join(map(re.escape, names)) or "(?!)"


class PlannedJobs(OrderedJobs):
    """The run as the main process sees it, with the config and the plan."""

    def __init__(self, workflow: Workflow, config: "Config") -> None:
        super().__init__(Results(_literal_path(config.results)))
        self.workflow, self.config = workflow, config
        self.skips_finished_shards = False  # leaving them out of Snakemake's graph keeps it small
        self.studies, self.diagrams = [*map(stem, config.studies)], [*map(stem, config.diagrams)]
        self.claims = config.claims
        self.table_suffix = table_suffix(config.studies)
        self._name_by_stem = {stem(name): name for name in (*config.studies, *config.diagrams, "report")}

    @cached_property
    def diff(self) -> "FolderDiff":
        from igs.jobs.round_trip import check_designs
        from igs.planning.compare import compare

        with plain_errors():
            diff = compare(self.config, retry_open=bool(os.environ.get(RETRY_OPEN)))
            check_designs(diff.plan, diff.pending)
            return diff

    @property
    def plan(self) -> "Plan":
        return self.diff.plan

    def minutes_to_ask(self, submission: Submission, longest_allowed: float) -> int:
        """The time limit of a submission, on a partition that allows this many minutes.

        A limit that the user has set stands, however many jobs share it. Our own is mostly a margin, so it is cut to
        what the partition allows, unless one job alone is expected to need more than that.
        """
        jobs = unfinished_jobs(submission) if submission.is_group() else [submission]
        if given := [job.resources.runtime for job in jobs if self._has_given_time(job.rule.name)]:
            return max(given)
        guesses = [costs.START + self._guess(job) for job in jobs]
        wanted = costs.minutes(sum(guesses), submission.attempt)
        needed = costs.minutes(0, attempt=1) + math.ceil(max(guesses, default=0) / 60)
        return int(min(wanted, longest_allowed)) if needed <= longest_allowed else wanted

    def _guess(self, job: Job) -> float:
        """The seconds that a job may take."""
        if job.rule.name == "compile":
            return _COMPILER_SECONDS
        name = job.wildcards.get("job")
        return self.order(name).seconds if name else costs.OUTPUT

    def _has_given_time(self, rule: str) -> bool:
        return "runtime" in self.workflow.resource_settings.overwrite_resources.get(rule, ())

    def group(self, name: str) -> Callable[[Wildcards], str | None]:
        """As above, but a user's own algorithm is not packed if they have set the time: our guess is then too short."""
        packed = super().group(name)

        def function(wildcards: Wildcards) -> str | None:
            group, job = packed(wildcards), self.plan.jobs[wildcards.job]
            return None if job.solves and not job.solves.solver.built_in and self._has_given_time(job.rule) else group

        return function

    def order(self, name: str) -> Order:
        from igs.planning.orders import outline

        if name not in self.plan.jobs:
            raise SystemExit(f"Error: the config asks for no file {name}.parquet")
        return outline(self.plan.results, self.plan.jobs[name])

    def job_inputs(self, wildcards: Wildcards) -> list[str]:
        """The files that a job reads. A finished job lists no missing one, or Snakemake would run it again."""
        paths = [self.plan.results.root / path for path in self.order(wildcards.job).inputs]
        job = self.plan.jobs[wildcards.job]
        if job.path not in self._pending:
            return [ancient(path) for path in self.rule_paths(filter(Path.exists, paths))]
        if job.path.exists():  # a damaged file is still there in a dry run
            internals.force(self.workflow, self.rule_paths([job.path]))
        if job.solves and job.solves.backend == "compiled":
            paths.append(self.plan.results.compiled)
        return [ancient(path) for path in self.rule_paths(paths)]

    def inputs(self, rule: str) -> Callable[[Wildcards], list[str]]:
        """Return the input function of `all`, or of a rule that comes after the shards."""

        def function(wildcards: Wildcards) -> list[str]:
            name = self._name_by_stem[next(iter(wildcards), "report")]
            outputs = [output for output in self.diff.stale if (output.rule, output.name) == (rule, name)]
            stale = [path for output in outputs for path in output.files]
            internals.force(self.workflow, self.rule_paths(stale))  # they exist until their jobs replace them
            paths = self.rule_paths(self._needed_files(rule, name))
            if self.forced or rule == "all" or stale:
                return paths
            return [ancient(path) for path in paths]  # Snakemake ignores the time stamp of an ancient file

        return function

    def _needed_files(self, rule: str, name: str) -> list[Path]:
        if rule == "summarize":
            shards = [job.path for job in self.plan.shards(name)]
            lists_finished = not self.skips_finished_shards
            return [path for path in shards if path in self._pending or (lists_finished and path.exists())]
        if rule in ("figure", "export"):
            return [self.plan.results.summary(name)]
        if rule == "diagram":
            return []
        outputs = [path for output in self.plan.outputs if output.rule != rule for path in output.files]
        return outputs + [job.path for job in self.diff.pending if job.rule == "channels" and rule == "all"]

    @cached_property
    def _pending(self) -> set[Path]:
        return {job.path for job in self.diff.pending}

    @cached_property
    def _still_superseded(self) -> set[Path]:
        return {job.path for job in self.diff.restorable if not job.path.exists()}

    def rule_paths(self, paths: Iterable[Path]) -> list[str]:
        """The paths as the rules spell them, without those that a dry run has left in superseded/."""
        root = self.plan.results.root
        in_place = (path for path in paths if path not in self._still_superseded)
        return [str(self.results.root / path.relative_to(root)) for path in in_place]

    @property
    def forced(self) -> bool:
        """Whether the user has given one of Snakemake's --force flags."""
        dag = self.workflow.dag_settings
        return bool(dag.forceall or dag.forcerun or dag.forcetargets)


def unfinished_jobs(submission: Submission) -> list[Job]:
    """The jobs of a submission whose logs do not say that they are done."""
    jobs = submission if submission.is_group() else [submission]
    return [job for job in jobs if seconds_taken(Path(job.log[0])) is None]


def _literal_path(root: Path) -> Path:
    """Return the results folder as a path that Snakemake can take literally, through a link if it must be."""
    short = root.relative_to(Path.cwd()) if root.is_relative_to(Path.cwd()) and root != Path.cwd() else root
    if re.fullmatch(r"[\w/][\w/.+@-]*", str(short)):
        return short
    link = Path(".snakemake", "results", formats.identify(str(root)))
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(root)
    return link
