"""The one place that knows Snakemake: what the Snakefile asks of the plan, and what surrounds a run.

The plan decides what is out of date, from the results folder alone. Snakemake schedules that work.
"""

import errno
import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.io import ancient
from snakemake.jobs import Job
from snakemake.settings.enums import RerunTrigger

from igs.errors import InputError
from igs.fingerprint import PACKAGE
from igs.planning import costs
from igs.runner.job import DONE, explain
from igs.store import formats
from igs.store.layout import Results, stem
from igs.store.lock import locked
from igs.store.specs import Order

if TYPE_CHECKING:
    from igs.planning.compare import FolderDiff
    from igs.planning.plan import Plan

_ROOT_KEY = "frozen_results"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SILENT = (
    "Error: a job ended without a message. It was killed, ran out of memory or time, or could not start. "
    "On SLURM, .snakemake/slurm_logs says which."
)
_LEAST_FREE_BYTES = 2**16
_FAILURES_SHOWN, _LINES_SHOWN = 3, 40


def start(workflow: Any) -> "ClusterJob":
    """Return the run that this Snakemake process serves."""
    _prepare_environment()
    Job.remove_existing_output = _remove_only_logs
    with _plain_errors():
        return Run(workflow) if workflow.is_main_process else ClusterJob(workflow)


class ClusterJob:
    """A run as a cluster job sees it, when it parses the Snakefile again: the jobs' orders, and no config."""

    studies: list[str] = []  # noqa: RUF012
    diagrams: list[str] = []  # noqa: RUF012
    claims = False

    def __init__(self, workflow: Any) -> None:
        self.results = Results(Path(os.fsdecode(bytes.fromhex(workflow.config[_ROOT_KEY].removeprefix("x")))))

    @property
    def command(self) -> list[str]:
        """How every job starts. -P keeps a user's `random.py` in the working folder from shadowing a library."""
        return [sys.executable, "-P", "-m", "igs.runner.job", str(self.results.root)]

    def order(self, name: str) -> Order:
        """A job's inputs and size. Failing here, before Snakemake clears the output, spares a later run's file."""
        if not self.results.order(name).is_file():
            raise SystemExit(f"Error: no run is waiting for {name}")
        return formats.read(Order, self.results.order(name))

    def job_inputs(self, wildcards: Any) -> list[str]:
        return [ancient(str(self.results.root / path)) for path in self.order(wildcards.job).inputs]

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        return lambda wildcards: []

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return costs.megabytes(self.order(wildcards.job).links, attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return costs.minutes(self.order(wildcards.job).seconds, attempt)

    def group(self, name: str) -> Callable[[Any], str | None]:
        """Short jobs join the group `name`, which a cluster profile packs into few submissions."""
        return lambda wildcards: name if self.order(wildcards.job).seconds < costs.SHORT else None

    @staticmethod
    def one_of(names: Iterable[str]) -> str:
        return "|".join(map(re.escape, names)) or "(?!)"


class Run(ClusterJob):
    """A run as the main process sees it."""

    def __init__(self, workflow: Any) -> None:
        from igs.config.load import load

        settings = workflow.config_settings
        if len(settings.configfiles) > 1:
            raise InputError("give one --configfile: configs are never merged")
        path = os.environ.get("IGS_CONFIG") or next(iter(settings.configfiles), "config.yaml")
        self.workflow = workflow
        self.config = config = load(Path(path), dict(settings.config) or None)
        self.results = Results(_pattern_safe(config.results))
        self.studies, self.diagrams = [*map(stem, config.studies)], [*map(stem, config.diagrams)]
        self.claims = config.claims
        self._names = {stem(name): name for name in (*config.studies, *config.diagrams, "report")}
        self._lean = False
        # Cluster jobs get the results folder in place of the config, in hex, which survives any quoting.
        settings.configfiles, settings.config_args = [], [f"{_ROOT_KEY}=x{os.fsencode(self.results.root).hex()}"]
        # No hook of Snakemake's runs before the DAG is built, and only there can the folder be locked and reconciled.
        self._execute, workflow.execute = workflow.execute, self.execute
        # Our lock and our atomic writes replace Snakemake's markers, which a killed run would leave behind.
        prepare, unmarked = workflow._prepare_dag, {"nolock": True, "ignore_incomplete": True}
        workflow._prepare_dag = lambda **arguments: prepare(**arguments | unmarked)

    @cached_property
    def diff(self) -> "FolderDiff":
        from igs.planning.compare import compare
        from igs.runner.round_trip import check_designs

        with _plain_errors():
            diff = compare(self.config)
            check_designs(diff.plan, diff.pending)
            return diff

    @property
    def plan(self) -> "Plan":
        return self.diff.plan

    def execute(self, **arguments: Any) -> Any:
        """Take the place of `Workflow.execute`."""
        from igs.planning.ownership import check_folder
        from igs.planning.reconcile import reconcile_folder

        self._configure(arguments)
        executor = arguments["executor_plugin"].common_settings
        if executor.dryrun_exec or executor.touch_exec:
            return self._execute(**arguments)
        results = Results(self.config.results)
        with _plain_errors():
            check_folder(self.config)  # before the lock, which is a file too
        with _plain_errors(), locked(results):
            sys.stderr.write(self.diff.notice())
            reconcile_folder(self.diff)
            try:
                outcome = self._execute(**arguments)
            except Exception:
                if failures := self._failures():
                    raise SystemExit(failures) from None
                raise
            shutil.rmtree(results.work, ignore_errors=True)
        if results.report.is_file():
            print(f"Report: {results.report}", file=sys.stderr)
        return outcome

    def on_start(self) -> None:
        """Write the orders of the jobs that Snakemake is about to run. --force adds to the pending ones."""
        from igs.planning.orders import write_orders
        from igs.planning.reconcile import mark_outputs_stale

        jobs = list(self.workflow.dag.needrun_jobs())
        planned = [self.plan.jobs[job.wildcards.job] for job in jobs if job.wildcards.get("job")]
        with _plain_errors():
            mark_outputs_stale(self.plan, planned)
            write_orders(self.plan, planned)

    def on_error(self) -> None:
        """Spare the user Snakemake's warning about incomplete files, which atomic writes rule out."""
        self.workflow.execution_settings.keep_incomplete = False

    def order(self, name: str) -> Order:
        from igs.planning.orders import outline

        if name not in self.plan.jobs:
            raise SystemExit(f"Error: the config asks for no file {name}.parquet")
        return outline(self.plan.results, self.plan.jobs[name])

    def job_inputs(self, wildcards: Any) -> list[str]:
        """A stored file lists no missing input, or Snakemake would make it again after that input."""
        paths = [self.plan.results.root / path for path in self.order(wildcards.job).inputs]
        job = self.plan.jobs[wildcards.job]
        if job.path in self._pending:  # a damaged file is still there in a dry run
            self.workflow.dag.forcefiles.update(self._shown([job.path] if job.path.exists() else []))
        if job.path not in self._pending:
            paths = [path for path in paths if path.exists()]
        elif job.solves and job.solves.backend == "compiled":
            paths.append(self.plan.results.compiled)
        return [ancient(path) for path in self._shown(paths)]

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        """Return the input function of `all`, or of a rule that comes after the shards."""

        def function(wildcards: Any) -> list[str]:
            name = self._names[next(iter(wildcards), "report")]
            stale = [path for one in self.diff.stale if (one.rule, one.name) == (rule, name) for path in one.files]
            self.workflow.dag.forcefiles.update(self._shown(stale))  # they exist until their jobs replace them
            paths = self._shown(self._sources(rule, name))
            return [*map(ancient, paths)] if self._lean and rule != "all" and not stale else paths

        return function

    def _sources(self, rule: str, name: str) -> list[Path]:
        if rule == "summarize":
            shards = [job.path for job in self.plan.shards(name)]
            return [path for path in shards if path in self._pending or (not self._lean and path.exists())]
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
    def _elsewhere(self) -> set[Path]:
        return {job.path for job in self.diff.restorable if not job.path.exists()}

    def _shown(self, paths: Iterable[Path]) -> list[str]:
        """The paths as the rules spell them, without those that a dry run has left in superseded/."""
        root = self.plan.results.root
        return [str(self.results.root / path.relative_to(root)) for path in paths if path not in self._elsewhere]

    def _configure(self, arguments: dict[str, Any]) -> None:
        workflow = self.workflow
        dag = workflow.dag_settings
        # Unless something is forced, Snakemake sees no finished shard and no time stamp. That keeps its DAG small.
        self._lean = not (dag.forceall or dag.forcerun or dag.forcetargets)
        dag.rerun_triggers = frozenset({RerunTrigger.MTIME})
        workflow.execution_settings.keep_incomplete = True  # a file that exists is whole, even if its job then failed
        if workflow.scheduling_settings.scheduler == "ilp":
            from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

            workflow.scheduling_settings.scheduler = "greedy"
            arguments["scheduler_plugin"] = SchedulerPluginRegistry().get_plugin("greedy")
            arguments["scheduler_settings"] = arguments["greedy_scheduler_settings"]
        if arguments["executor_plugin"].common_settings.local_exec:
            # Each round weighs every ready job, which would make a run quadratic in their number.
            scheduling = workflow.scheduling_settings
            scheduling.subsample = scheduling.subsample or 8 + 2 * (workflow.resource_settings.cores or 1)
            scheduling.max_jobs_per_timespan = None

    def _failures(self) -> str:
        """The messages of the failed jobs, each once."""
        for folder in (self.plan.results.root, Path.cwd()):  # a full disk holds no log, and may stop Snakemake itself
            if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
                return f"Error: {explain(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder)))}"
        failed = getattr(self.workflow.scheduler, "failed", ())
        logs = sorted(str(log) for job in failed for log in job.log)
        messages: dict[str, str] = {}
        for log in logs:
            text = Path(log).read_text(errors="replace").rstrip() if Path(log).is_file() else ""
            lines = text.splitlines()
            if lines and lines[-1].startswith(DONE):
                continue
            at = max((index for index, line in enumerate(lines) if line.startswith("Error: ")), default=None)
            messages.setdefault("\n".join(lines[at:] if at is not None else [_SILENT, *lines[-_LINES_SHOWN:]]), log)
        shown = [f"{message}\n  (log: {log})" for message, log in [*messages.items()][:_FAILURES_SHOWN]]
        return "\n".join([*shown, "Finished shards are kept, and the next run goes on from them."]) if shown else ""


async def _remove_only_logs(job: Any) -> None:
    """Snakemake deletes a job's outputs before it starts. Ours are replaced atomically, and stay until then."""
    for log in job.log:
        await log.remove(remove_non_empty_dir=False)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """End with one message, where Snakemake would show a traceback."""
    try:
        yield
    except InputError as error:
        raise SystemExit(f"Error: {error}") from None
    except OSError as error:
        raise SystemExit(f"Error: {explain(error)}") from None


def _prepare_environment() -> None:
    """Let jobs import this very package, from cached bytecode, with one BLAS thread."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    home, paths = str(PACKAGE.parent), os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if home not in (sysconfig.get_path("purelib"), paths[0]):
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [home, *paths]))


def _pattern_safe(root: Path) -> Path:
    """Return the results folder as a path that Snakemake can take literally, through a link if it must be."""
    short = root.relative_to(Path.cwd()) if root.is_relative_to(Path.cwd()) and root != Path.cwd() else root
    if re.fullmatch(r"[\w/][\w/.+@-]*", str(short)):
        return short
    link = Path(".snakemake", "results", formats.identify(str(root)))
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(root)
    return link
