"""What the Snakefile asks of the plan, and what surrounds a run.

The plan decides what is out of date, from the results folder alone. Snakemake schedules that work.
"""

import logging
import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.io import ancient

from igs.errors import InputError
from igs.fingerprint import PACKAGE
from igs.planning import costs
from igs.runner import failures, feed, internals, stopping
from igs.runner.job import explain
from igs.store import formats
from igs.store.layout import Results, stem
from igs.store.lock import locked
from igs.store.specs import Order

if TYPE_CHECKING:
    from igs.planning.compare import FolderDiff
    from igs.planning.plan import Plan
    from igs.runner.slurm import Cluster

_ROOT_KEY = "frozen_results"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def start(workflow: Any) -> "ClusterJob":
    """Return the run that this Snakemake process serves."""
    with _plain_errors():
        internals.check(workflow)
        if internals.is_nested(workflow):
            raise InputError(
                "the igs workflow cannot be a `module` or an `include` of another, since it changes how Snakemake "
                'treats all rules. Give your workflow a rule with `shell: "igs run config.yaml --cores {threads}"`.'
            )
        internals.keep_outputs(workflow)
        run = Run(workflow) if workflow.is_main_process else ClusterJob(workflow)
    _prepare_environment()
    return run


class ClusterJob:
    """A run as a cluster job sees it, when it parses the Snakefile again: the jobs' orders, and no config."""

    studies: list[str] = []  # noqa: RUF012
    diagrams: list[str] = []  # noqa: RUF012
    claims = False

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.results = Results(Path(os.fsdecode(bytes.fromhex(workflow.config[_ROOT_KEY].removeprefix("x")))))
        internals.wrap(workflow, "execute", self._execute)

    def _execute(self, execute: Callable[..., Any], **arguments: Any) -> Any:
        self.workflow.execution_settings.keep_going = True  # one job's failure must not cost the rest of its pack
        return execute(**arguments)

    @property
    def command(self) -> list[str]:
        """How every job starts. -P keeps a user's `random.py` in the working folder from shadowing a library."""
        return ["exec", sys.executable, "-P", "-m", "igs.runner.job", str(self.results.root)]

    def order(self, name: str) -> Order:
        """A job's inputs and size."""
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

        self.workflow, self._held = workflow, ExitStack()
        self._cluster: Cluster | None = None
        self._fed, self._lean = bool(os.environ.pop(feed.WANTED, "")), False
        self._heed_signals()
        stopping.end_with_parent()
        if any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
            raise InputError(
                "--sdm conda is not supported: every job runs in the environment that runs Snakemake, which made its "
                "plan. To use conda, create that environment from environment.yml, activate it, and drop this flag."
            )
        settings = workflow.config_settings
        if len(settings.configfiles) > 1:
            raise InputError("give one --configfile: configs are never merged")
        path = os.environ.get("IGS_CONFIG") or next(iter(settings.configfiles), "config.yaml")
        self.config = config = load(Path(path), _as_typed(settings.config, internals.typed_config(workflow)) or None)
        self.results = Results(_pattern_safe(config.results))
        self.studies, self.diagrams = [*map(stem, config.studies)], [*map(stem, config.diagrams)]
        self.claims = config.claims
        self._names = {stem(name): name for name in (*config.studies, *config.diagrams, "report")}
        # Cluster jobs get the results folder in place of the config, in hex, which survives any quoting.
        internals.replace_config(workflow, f"{_ROOT_KEY}=x{os.fsencode(self.results.root).hex()}")
        internals.distrust_records(workflow)
        internals.wrap(workflow, "execute", self._execute)
        internals.wrap(workflow, "delete_output", self._delete_output)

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

    def _execute(self, execute: Callable[..., Any], **arguments: Any) -> Any:
        from igs.planning.reconcile import reconcile_folder

        plugin, settings = arguments["executor_plugin"], self.workflow.execution_settings
        internals.tune_scheduler(self.workflow, arguments)
        settings.keep_incomplete = True  # a file that exists is whole, even if its job then failed
        settings.no_hooks = plugin.common_settings.touch_exec  # the hooks are ours, and no job runs without them
        self._lean = not self._forced
        if plugin.common_settings.dryrun_exec:
            self._give_notice()
            return execute(**arguments)
        if plugin.name == "slurm":
            internals.use_executor(arguments, self._cluster_executor())
        results = Results(self.config.results)
        with _plain_errors(), self._holding_the_folder():
            if plugin.common_settings.touch_exec:
                print("--touch marks nothing as done: igs goes by what files hold, not by their age.", file=sys.stderr)
                return execute(**arguments)
            self._give_notice()
            reconcile_folder(self.diff)
            try:
                outcome = execute(**arguments)
            except Exception:
                logs, said = internals.failed_logs(self.workflow), self._cluster.said if self._cluster else {}
                if text := failures.describe(results.root, logs, said):
                    raise SystemExit(text) from None
                raise
            shutil.rmtree(results.work, ignore_errors=True)
        if results.report.is_file():
            print(f"Report: {results.report}", file=sys.stderr)
        return outcome

    def _delete_output(self, delete: Callable[..., Any], only_temp: bool = False, dryrun: bool = False) -> None:
        """`--delete-all-output`, which spares a file that was edited, and one that another config made."""
        if only_temp or not self.config.results.exists():
            return
        with _plain_errors(), ExitStack() if dryrun else self._holding_the_folder():
            diff = self.diff
            theirs = [path for output in diff.stale for path in output.files if diff.last_run.other_config]
            spared = set(self._shown([*diff.edited, *diff.damaged, *theirs]))
            for file in filter(os.path.lexists, internals.outputs(self.workflow)):
                if file in spared:
                    print(f"Keeping {file}, which is not as this config made it", file=sys.stderr)
                    continue
                print(f"{'Would delete' if dryrun else 'Deleting'} {file}", file=sys.stderr)
                if not dryrun:
                    Path(file).unlink()

    @contextmanager
    def _holding_the_folder(self) -> Iterator[None]:
        from igs.planning.ownership import check_folder

        check_folder(self.config)  # before the lock, which is a file too
        with self._held:
            self._held.enter_context(locked(Results(self.config.results)))
            yield

    def _heed_signals(self) -> None:
        """Snakemake itself would wait for the running jobs to finish."""

        def tidy() -> None:
            logging.disable()  # or Snakemake reports each killed job as a failure
            if self._cluster:
                self._cluster.cancel_all()
            self._held.close()
            internals.remove_temporary_folder(self.workflow)

        stopping.exit_on_signals(stopping.INTERRUPTED, tidy)

    def _give_notice(self) -> None:
        if self._fed:
            feed.send(notice=self.diff.notice())
        else:
            sys.stderr.write(self.diff.notice())

    def on_start(self) -> None:
        """Write the orders of the jobs that Snakemake is about to run. --force adds to the pending ones."""
        from igs.planning.orders import write_orders
        from igs.planning.reconcile import mark_outputs_stale

        self._heed_signals()  # again, since the scheduler has just set its own handler
        jobs = [job for job in self.workflow.dag.needrun_jobs() if job.log]
        planned = [self.plan.jobs[job.wildcards.job] for job in jobs if job.wildcards.get("job")]
        with _plain_errors():
            mark_outputs_stale(self.plan, planned)
            for job in jobs:
                Path(job.log[0]).unlink(missing_ok=True)
            write_orders(self.plan, planned)
        if self._fed:
            feed.send(steps=[*map(self._step, jobs)])

    def _step(self, job: Any) -> feed.Step:
        log, planned = str(Path(job.log[0]).absolute()), self.plan.jobs.get(job.wildcards.get("job"))
        if planned and (spec := planned.solves):
            kind = spec.method, spec.backend, spec.options, spec.point.users, spec.point.objective.name
            return feed.Step(log, repr(kind), planned.seconds, solves=True)
        return feed.Step(log, job.rule.name, planned.seconds if planned else costs.OUTPUT, solves=False)

    def _cluster_executor(self) -> type:
        from igs.runner.slurm import Cluster

        run = self

        class OurCluster(Cluster):
            def __init__(self, workflow: Any, logger: Any) -> None:
                super().__init__(workflow, logger, run._pack_minutes)
                run._cluster = self

        return OurCluster

    def _pack_minutes(self, jobs: list[Any], attempt: int) -> int:
        """A time limit that the user has set is that of a submission, however many jobs share it."""
        given = [job.resources.runtime for job in jobs if self._has_given_time(job.rule.name)]
        seconds = sum(costs.START + self.order(job.wildcards.job).seconds for job in jobs)
        return max(given) if given else costs.minutes(seconds, attempt)

    def _has_given_time(self, rule: str) -> bool:
        return "runtime" in self.workflow.resource_settings.overwrite_resources.get(rule, ())

    def group(self, name: str) -> Callable[[Any], str | None]:
        """A user who sets the time knows that our guess is too short for their own algorithm, so it is not packed."""
        packed = super().group(name)

        def function(wildcards: Any) -> str | None:
            group, job = packed(wildcards), self.plan.jobs[wildcards.job]
            return None if job.solves and ":" in job.solves.method and self._has_given_time(job.rule) else group

        return function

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
            internals.force(self.workflow, self._shown([job.path] if job.path.exists() else []))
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
            internals.force(self.workflow, self._shown(stale))  # they exist until their jobs replace them
            paths = self._shown(self._sources(rule, name))
            return [*map(ancient, paths)] if not (self._forced or rule == "all" or stale) else paths

        return function

    def _sources(self, rule: str, name: str) -> list[Path]:
        if rule == "summarize":  # a lean DAG has no finished shard, which keeps it small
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

    @property
    def _forced(self) -> bool:
        """Unless something is forced, Snakemake is shown no time stamp."""
        dag = self.workflow.dag_settings
        return bool(dag.forceall or dag.forcerun or dag.forcetargets)


def _as_typed(values: Mapping[str, Any], entries: Iterable[str]) -> dict[str, Any]:
    """The values of `--config`, with each single one as text again. Its key decides what it must be."""
    typed = {key: text.strip("'\"") for key, _, text in (entry.partition("=") for entry in entries)}
    return {key: value if isinstance(value, dict | list) else typed.get(key, value) for key, value in values.items()}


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
    """Let jobs import this very package, from cached bytecode, with one BLAS thread, and end with this process."""
    os.environ[stopping.PARENT] = str(os.getpid())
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
