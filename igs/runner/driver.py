"""What surrounds a run of the Snakefile: it loads the config, holds the lock, handles signals and reports failures."""

import logging
import os
import shutil
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from igs import posix
from igs.errors import InputError
from igs.fingerprint import PACKAGE
from igs.jobs import stopping
from igs.jobs.job import notes_in
from igs.planning import costs
from igs.runner import failures, feed, internals
from igs.runner.dag import OrderedJobs, PlannedJobs
from igs.runner.failures import plain_errors
from igs.runner.internals import Job, Workflow
from igs.store.layout import Results
from igs.store.lock import locked

if TYPE_CHECKING:
    from igs.runner.slurm import Cluster

_RESULTS_KEY = "frozen_results"
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def start(workflow: Workflow) -> OrderedJobs:
    """Return the run that this Snakemake process serves."""
    with plain_errors():
        posix.require()
        internals.check(workflow)
        if internals.is_nested(workflow):
            raise InputError(
                "the igs workflow cannot be a `module` or an `include` of another, since it changes how Snakemake "
                'treats all rules. Give your workflow a rule with `shell: "igs run config.yaml --cores {threads}"`.'
            )
        internals.keep_outputs(workflow)
        run = Run(workflow) if workflow.is_main_process else _cluster_job(workflow)
    _prepare_environment()
    return run


def _cluster_job(workflow: Workflow) -> OrderedJobs:
    """The run as seen by the Snakemake process inside a cluster job."""

    def keep_going(execute: Callable[..., Any], **arguments: Any) -> Any:
        workflow.execution_settings.keep_going = True  # one job's failure must not cost the rest of its pack
        return execute(**arguments)

    internals.wrap(workflow, "execute", keep_going)
    in_hex = workflow.config[_RESULTS_KEY].removeprefix("x")
    return OrderedJobs(Results(Path(os.fsdecode(bytes.fromhex(in_hex)))))


class Run(PlannedJobs):
    """The main process, which alone changes the plan of the results folder."""

    def __init__(self, workflow: Workflow) -> None:
        from igs.config.load import load

        self.workflow, self._lock = workflow, ExitStack()
        self._cluster: Cluster | None = None
        self._logs: list[Path] = []  # of this run's jobs
        self._has_bar = feed.is_wanted()
        # If `igs run` has started us, it prints this message itself.
        self._message_on_signal = "" if stopping.PARENT in os.environ else f"{stopping.INTERRUPTED}\n"
        self._stop_on_signals()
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
        overrides = _as_typed(settings.config, internals.typed_config(workflow))
        super().__init__(workflow, load(Path(path), overrides or None))
        # Cluster jobs get the results folder in place of the config, in hex, which survives any quoting.
        # The x keeps Snakemake from reading it as a number.
        internals.replace_config(workflow, f"{_RESULTS_KEY}=x{os.fsencode(self.results.root).hex()}")
        internals.distrust_records(workflow)
        internals.wrap(workflow, "execute", self._execute)
        internals.wrap(workflow, "delete_output", self._delete_output)

    def _execute(self, execute: Callable[..., Any], **arguments: Any) -> Any:
        """Stand in for Snakemake's `execute`. Unless it is a dry run, the results folder is locked throughout."""
        plugin, settings = arguments["executor_plugin"], self.workflow.execution_settings
        internals.tune_scheduler(self.workflow, arguments)
        settings.keep_incomplete = True  # a file that exists is whole, even if its job then failed
        settings.no_hooks = plugin.common_settings.touch_exec  # the hooks are ours, and no job runs without them
        self.skips_finished_shards = not self.forced
        if plugin.common_settings.dryrun_exec:
            feed.tell(self.diff.notice())
            return execute(**arguments)
        if plugin.name == "slurm":
            if not shutil.which("sbatch"):
                raise SystemExit("Error: this machine has no `sbatch`. Start a run on SLURM from a login node.")
            internals.use_executor(arguments, self._cluster_executor())
        results = Results(self.config.results)
        with plain_errors(), self._holding_the_folder():
            if plugin.common_settings.touch_exec:
                print("--touch marks nothing as done: igs goes by what files hold, not by their age.", file=sys.stderr)
                return execute(**arguments)
            outcome = self._run_jobs(lambda: execute(**arguments), results)
        if results.report.is_file():
            print(f"Report: {results.report}", file=sys.stderr)
        return outcome

    def _run_jobs(self, execute: Callable[[], object], results: Results) -> object:
        """Bring the folder in line with the config, and run the jobs. If any fails, end with the cause."""
        from igs.planning.reconcile import reconcile_folder

        feed.tell(self.diff.notice())
        reconcile_folder(self.diff)
        try:
            outcome = execute()
        except Exception:
            from_cluster = self._cluster.failures if self._cluster else {}
            if text := failures.describe(results.root, internals.failed_logs(self.workflow), from_cluster):
                raise SystemExit(text) from None
            raise
        self._pass_on_notes()
        shutil.rmtree(results.work, ignore_errors=True)
        return outcome

    def _pass_on_notes(self) -> None:
        """Say once what the jobs noted, however many of them did."""
        for note in dict.fromkeys(note for log in self._logs for note in notes_in(log)):
            feed.tell(f"Note: {note}\n")

    def _delete_output(self, delete: Callable[..., Any], *, only_temp: bool = False, dryrun: bool = False) -> None:
        """`--delete-all-output`, which spares a file that was edited, and one that another config made."""
        if only_temp or not self.config.results.exists():
            return
        with plain_errors(), ExitStack() if dryrun else self._holding_the_folder():
            diff = self.diff
            of_other_config = [path for output in diff.stale for path in output.files if diff.last_run.other_config]
            spared = set(self.rule_paths([*diff.edited, *diff.damaged, *of_other_config]))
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
        with self._lock:
            self._lock.enter_context(locked(Results(self.config.results)))
            yield

    def _stop_on_signals(self) -> None:
        """End the run and its jobs at once on a signal. Snakemake itself would wait for the running jobs to finish."""

        def clean_up() -> None:
            logging.disable()  # or Snakemake reports each killed job as a failure
            if self._cluster:
                self._cluster.cancel_all()
            self._lock.close()
            internals.remove_temporary_folder(self.workflow)

        stopping.exit_on_signals(self._message_on_signal, clean_up)

    def on_start(self) -> None:
        """Write the orders of the jobs that Snakemake is about to run. --force adds to the pending ones."""
        from igs.planning.orders import write_orders
        from igs.planning.reconcile import mark_outputs_stale

        self._stop_on_signals()  # again, since the scheduler has just set its own handler
        jobs = [job for job in self.workflow.dag.needrun_jobs() if job.log]
        planned = [self.plan.jobs[job.wildcards.job] for job in jobs if job.wildcards.get("job")]
        self._logs = [Path(job.log[0]) for job in jobs]
        with plain_errors():
            mark_outputs_stale(self.plan, planned)
            for job in jobs:
                Path(job.log[0]).unlink(missing_ok=True)
            write_orders(self.plan, planned)
        if self._has_bar:
            feed.send(feed.Message(jobs=[self._expected(job) for job in jobs]))

    def _expected(self, job: Job) -> feed.ExpectedJob:
        log, planned = str(Path(job.log[0]).absolute()), self.plan.jobs.get(job.wildcards.get("job"))
        if planned and (spec := planned.solves):
            kind = spec.method, spec.backend, spec.options, spec.point.topology, spec.point.objective.name
            return feed.ExpectedJob(log, repr(kind), planned.seconds, solves=True)
        return feed.ExpectedJob(log, job.rule.name, planned.seconds if planned else costs.OUTPUT, solves=False)

    def _cluster_executor(self) -> type:
        from igs.runner.slurm import Cluster

        run = self

        class OurCluster(Cluster):
            def __init__(self, workflow: Workflow, logger: Any) -> None:
                super().__init__(workflow, logger, run)
                run._cluster = self

        return OurCluster

    def on_error(self) -> None:
        """Spare the user Snakemake's warning about incomplete files, which atomic writes rule out."""
        self.workflow.execution_settings.keep_incomplete = False


def _as_typed(values: Mapping[str, Any], entries: Iterable[str]) -> dict[str, Any]:
    """The values of `--config`, with each scalar as the user typed it. The config's schema then gives it its type."""
    typed = {key: text.strip("'\"") for key, _, text in (entry.partition("=") for entry in entries)}
    return {key: value if isinstance(value, dict | list) else typed.get(key, value) for key, value in values.items()}


def _prepare_environment() -> None:
    """Let jobs import this very package, from cached bytecode, with one BLAS thread, and end with this process."""
    os.environ[stopping.PARENT] = str(os.getpid())
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    home, paths = str(PACKAGE.parent), os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if home not in (sysconfig.get_path("purelib"), paths[0]):
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [home, *paths]))
