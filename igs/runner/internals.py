"""Every use of Snakemake's private parts, and why it exists. `check` refuses a Snakemake that lacks one of them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from operator import attrgetter
from typing import Any, TypeAlias

import snakemake.jobs
from snakemake.settings.enums import RerunTrigger
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from igs.errors import InputError

# Snakemake's own objects, which come without types.
Workflow: TypeAlias = Any
Wildcards: TypeAlias = Any
Job: TypeAlias = Any
Submission: TypeAlias = Any  # one job, or a pack of short ones, which Snakemake calls a group job

TESTED = {"snakemake": "9.27", "snakemake-executor-plugin-slurm": "2.8"}  # as bounded in pyproject.toml

_WORKFLOW = (
    *("execute", "delete_output", "_prepare_dag", "_build_dag", "_snakemake_tmp_dir", "is_main_process", "dag"),
    *("scheduler", "persistence", "included_stack", "config_settings.config_args"),
    *("resource_settings.overwrite_resources", "deployment_settings.deployment_method"),
)
_JOBS = ("Job.remove_existing_output", "Job._resources", "GroupJob._resources")
_SLURM = ("run_uuid", "_submitted_job_clusters", "run_job", "check_active_jobs", "format_job_exec", "get_partition_arg")


def check(workflow: Workflow) -> None:
    """Raise `InputError` unless this Snakemake has the parts that are replaced or called below."""
    _require("snakemake", workflow, _WORKFLOW)
    _require("snakemake", snakemake.jobs, _JOBS)


def check_slurm(executor: Any) -> None:
    """The same for the SLURM plugin's executor, which `igs.runner.slurm` extends."""
    _require("snakemake-executor-plugin-slurm", executor, _SLURM)


def _require(package: str, owner: object, names: Iterable[str]) -> None:
    for name in names:
        try:
            attrgetter(name)(owner)
        except AttributeError:
            raise InputError(
                f"igs cannot run with {package} {version(package)}, which has no `{name}`. "
                f"Install the tested version: pip install '{package}=={TESTED[package]}.*'"
            ) from None


def is_nested(workflow: Workflow) -> bool:
    """Whether another Snakefile uses ours, by `module` or `include`. The changes below would reach its rules too."""
    return len(workflow.included_stack) > 1


def wrap(workflow: Workflow, method: str, wrapper: Callable[..., Any]) -> None:
    """Call `wrapper(original, **arguments)` in place of `execute` or `delete_output`.

    No hook runs before the DAG is built, and only then can the results folder be locked and reconciled.
    """
    original = getattr(workflow, method)
    setattr(workflow, method, lambda **arguments: wrapper(original, **arguments))


def keep_outputs(workflow: Workflow) -> None:
    """Snakemake deletes a job's outputs and log before it starts. Ours stay until they are replaced, atomically."""
    original = snakemake.jobs.Job.remove_existing_output

    async def remove(job: Job) -> None:
        if job.rule.workflow is not workflow:  # the class is shared by all workflows of a process
            await original(job)

    snakemake.jobs.Job.remove_existing_output = remove


def distrust_records(workflow: Workflow) -> None:
    """Let only the plan say what is out of date, in a run and in `--summary`, `--dag` and the like.

    Our lock and our atomic writes also replace Snakemake's markers, which a killed run would leave behind.
    """
    prepare = workflow._prepare_dag

    def prepared(**arguments: Any) -> None:
        workflow.dag_settings.rerun_triggers = frozenset({RerunTrigger.MTIME})
        prepare(**arguments | {"nolock": True, "ignore_incomplete": True})
        for record in ("code_changed", "input_changed", "params_changed"):
            setattr(workflow.persistence, record, lambda job, file=None: ())

    workflow._prepare_dag = prepared


def force(workflow: Workflow, files: Iterable[str]) -> None:
    """Have files made again that still exist. The plan knows them only once the DAG is being built."""
    workflow.dag.forcefiles.update(files)


def outputs(workflow: Workflow) -> list[str]:
    """The files that `--delete-all-output` would delete, so that we can spare those that are not ours."""
    workflow._prepare_dag(forceall=False, lock_warn_only=True)
    workflow._build_dag()
    return [str(file) for job in workflow.dag.jobs for file in job.output]


def typed_config(workflow: Workflow) -> list[str]:
    """The `--config` entries as they were typed. Snakemake's reading of them turns `2024_01` into 202401."""
    return list(workflow.config_settings.config_args or ())


def replace_config(workflow: Workflow, entry: str) -> None:
    """Hand cluster jobs this `--config` entry and no config file, which may be edited while they are queued."""
    workflow.config_settings.configfiles, workflow.config_settings.config_args = [], [entry]


def tune_scheduler(workflow: Workflow, arguments: dict[str, Any]) -> None:
    """Schedule greedily. An installed package has no default profile that could ask for it."""
    scheduling = workflow.scheduling_settings
    if scheduling.scheduler == "ilp":
        scheduling.scheduler = "greedy"
        arguments["scheduler_plugin"] = SchedulerPluginRegistry().get_plugin("greedy")
        arguments["scheduler_settings"] = arguments["greedy_scheduler_settings"]
    if arguments["executor_plugin"].common_settings.local_exec:
        # Each round weighs every ready job, which would make a run quadratic in their number.
        scheduling.subsample = scheduling.subsample or 8 + 2 * (workflow.resource_settings.cores or 1)
        scheduling.max_jobs_per_timespan = None


def use_executor(arguments: dict[str, Any], executor: type) -> None:
    """Run with our subclass of an executor. A plugin of our own would have other names for all its flags."""
    arguments["executor_plugin"] = replace(arguments["executor_plugin"], executor=executor)


def set_runtime(submission: Submission, minutes: int) -> None:
    """Replace a time limit. A rule cannot know the partition's, and Snakemake adds up the margins of a pack's jobs."""
    resources = dict(submission.resources.items()) | {"runtime": minutes}
    submission._resources = resources if submission.is_group() else type(submission.resources)(fromdict=resources)


def slurm_selection(executor: Any) -> list[str]:
    """The flags with which `squeue` and `scancel` find this run's jobs."""
    clusters = ",".join(sorted(executor._submitted_job_clusters))
    return [f"--name={executor.run_uuid}", *([f"--clusters={clusters}"] if clusters else [])]


def failed_logs(workflow: Workflow) -> list[str]:
    """The logs of the jobs that failed for good. Snakemake's own error names none of them."""
    return sorted(str(log) for job in getattr(workflow.scheduler, "failed", ()) for log in job.log)


def remove_temporary_folder(workflow: Workflow) -> None:
    """Snakemake does this when it ends in order, which a stopped run does not wait for."""
    with suppress(OSError):
        workflow._snakemake_tmp_dir.cleanup()
