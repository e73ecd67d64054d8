"""The SLURM plugin's executor, extended: it sets time limits, waits for no lost job, and keeps what SLURM says."""

import math
import os
import re
import shlex
import subprocess
import threading
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_executor_plugin_slurm import Executor
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from igs.runner import feed, internals, slurm_queue
from igs.runner.dag import PlannedJobs, unfinished_jobs
from igs.runner.internals import Submission, Workflow
from igs.runner.slurm_queue import Limits, QueuedJob

_LONGEST_PAUSE = 20  # seconds between looks at the queue. The plugin's grows to 180, and SLURM may forget a job in 30
_FAILED_STATES = ("BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT")
# A cluster without accounting may call an account invalid, and yet start the job in its next backfill, within 30 s.
_SECONDS_TO_CONFIRM = {"InvalidAccount": 45}
# The user's defaults for these commands, such as SQUEUE_PARTITION, could hide our jobs or the default partition.
_DEFAULTS_OF_QUERIES = ("SQUEUE_", "SCANCEL_", "SACCT_", "SINFO_")
_ASK_FOR_MORE = "Use a smaller `realizations_per_shard`, or ask for more with `--set-resources {rule}:{resource}`."


class Cluster(Executor):
    """Submits the planned jobs. `failures` holds why a job failed, by the path of the job's log."""

    def __init__(self, workflow: Workflow, logger: Any, planned: PlannedJobs) -> None:
        self.failures: dict[str, str] = {}
        self._planned = planned
        self._unlisted: set[str] = set()  # the numbers of jobs that the queue has lacked once
        self._refused_since: dict[str, float] = {}  # by the job's number
        self._reasons_shown: set[str] = set()
        self._may_submit = threading.Event()
        self._may_submit.set()
        for name in [name for name in os.environ if name.startswith(_DEFAULTS_OF_QUERIES)]:
            del os.environ[name]
        self._slurm_conf = os.environ.get("SLURM_CONF")
        super().__init__(workflow, logger)
        internals.check_slurm(self)

    def __post_init__(self, test_mode: bool = False) -> None:
        if self._slurm_conf:  # in a run that is itself a SLURM job, the plugin has just deleted all SLURM_ variables
            os.environ["SLURM_CONF"] = self._slurm_conf
        super().__post_init__(test_mode)
        self._limits = slurm_queue.read_limits()

    def run_job(self, job: Submission) -> None:
        try:
            internals.set_runtime(job, self._planned.minutes_to_ask(job, self._longest_allowed(job)))
            super().run_job(job)
        except Exception as error:  # the plugin's own handler fails on a pack, and the run would wait for ever
            cause = error.__context__ or error
            self.report_job_error(SubmittedJobInfo(job), f"Job submission failed with exception: {cause}")

    def _longest_allowed(self, job: Submission) -> float:
        """The most minutes that any of the job's partitions gives."""
        flag_and_names = shlex.split(self.get_partition_arg(job))
        names = flag_and_names[-1].split(",") if flag_and_names else []
        limits = self._limits_for(job)
        return max((limits.get(name, Limits()).minutes for name in names), default=math.inf)

    def _limits_for(self, job: Submission) -> dict[str, Limits]:
        """The partitions' limits, which we know only for the cluster that we are on."""
        goes_elsewhere = any(job.resources.get(name) for name in ("cluster", "clusters", "slurm_cluster"))
        return {} if goes_elsewhere else self._limits

    def format_job_exec(self, job: Submission) -> str:
        command = super().format_job_exec(job)
        self._may_submit.wait()  # this is the last step before sbatch
        return command

    def cancel_all(self) -> None:
        """Submit no more, and cancel by the run's name, which also finds a job whose number we have not heard yet."""
        self._may_submit.clear()
        with suppress(OSError, subprocess.TimeoutExpired):
            # In the background, it is no descendant of ours. So a slow scancel outlives us, and still does its work.
            command = ["sh", "-c", 'scancel "$@" &', "sh", *internals.slurm_selection(self)]
            subprocess.run(command, capture_output=True, start_new_session=True, timeout=1)

    async def check_active_jobs(self, active_jobs: list[SubmittedJobInfo]) -> AsyncIterator[SubmittedJobInfo]:
        waiting = [info async for info in super().check_active_jobs(active_jobs)]
        usual = self.workflow.executor_settings.init_seconds_before_status_checks
        pause: float = self.next_seconds_between_status_checks  # type: ignore[has-type]
        self.next_seconds_between_status_checks = min(pause, max(usual, _LONGEST_PAUSE))
        queue = slurm_queue.read_queue(internals.slurm_selection(self)) if waiting else None
        for info in waiting:
            if queue is None:
                yield info
                continue
            queued = queue.get(str(info.external_jobid))
            is_over = self._report_if_over(info, queued) if queued else self._report_if_forgotten(info)
            if not is_over:
                yield info

    def _report_if_forgotten(self, info: SubmittedJobInfo) -> bool:
        """Judge a job that SLURM no longer lists by its logs, and return whether it is over."""
        number = str(info.external_jobid)
        if number not in self._unlisted:  # one more round lets a shared file system show its log
            self._unlisted.add(number)
            return False
        if unfinished_jobs(info.job):
            self.report_job_error(info, f"SLURM job {number} left the queue.")
        else:
            self.report_job_success(info)
        return True

    def _report_if_over(self, info: SubmittedJobInfo, queued: QueuedJob) -> bool:
        """Report a listed job that the plugin would wait for in vain, and return whether it is such a job."""
        number = str(info.external_jobid)
        if queued.state == "COMPLETED":
            self.report_job_success(info)
        elif queued.state in _FAILED_STATES:
            self.report_job_error(info, f"SLURM job {number} ended as {queued.state}.")
        elif self._is_refused(info, queued):
            subprocess.run(["scancel", *internals.slurm_selection(self), number], capture_output=True, check=False)
            self.report_job_error(info, f"SLURM would never start job {number}: {queued.reason}.")
        else:
            self._show_reason(number, queued)
            return False
        return True

    def _is_refused(self, info: SubmittedJobInfo, queued: QueuedJob) -> bool:
        number, asked, now = str(info.external_jobid), info.job.resources, time.monotonic()
        if not queued.can_never_start(asked.get("runtime") or 0, asked.get("mem_mb") or 0, self._limits_for(info.job)):
            self._refused_since.pop(number, None)
            return False
        return now - self._refused_since.setdefault(number, now) >= _SECONDS_TO_CONFIRM.get(queued.reason, 0)

    def _show_reason(self, number: str, queued: QueuedJob) -> None:
        """Say why a job waits, once for each reason."""
        if (reason := queued.unusual_wait()) and reason not in self._reasons_shown:
            self._reasons_shown.add(reason)
            several = " It may hold for only one of the job's partitions." if len(queued.partitions) > 1 else ""
            feed.tell(f"Job {number} waits in SLURM's queue, for this reason: {reason}.{several} The run goes on.\n")

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str | None = None, **details: Any) -> None:
        text = _explain_failure(job_info, msg or "")
        for log in map(str, job_info.job.log):
            # A retry asks for more, which SLURM may refuse. The first cause is then the one to mend.
            before = self.failures.get(log, "")
            if not (before and text.startswith("SLURM refused")):
                self.failures[log] = text
            elif "SLURM refused" not in before:
                self.failures[log] = f"{before}\n  On the retry, {text}"
        super().report_job_error(job_info, msg, **details)


def _explain_failure(info: SubmittedJobInfo, message: str) -> str:
    """What happened, in a line that is the same for all jobs that failed alike, and then SLURM's own words."""
    job, log = info.job, (info.aux or {}).get("slurm_logfile")
    rule = next(iter(job.rules))
    details = re.split(r"\s*(?:sbatch call:|Detailed failure reason)", message)[0].strip().splitlines()
    logged = Path(log).read_text(errors="replace").splitlines() if log and Path(log).is_file() else []
    details += [line for line in logged if re.match(r"(\[.*\] |slurmstepd.*|srun: )error", line)][-4:] or logged[-8:]
    evidence = "\n".join(details)
    if not info.external_jobid or "would never start" in message:
        cause = (
            "SLURM refused a job. Check the account, the QOS and the partition, and set a time or memory that they "
            f"allow with `--set-resources {rule}:runtime=MINUTES` or `{rule}:mem_mb=MB`."
        )
    elif re.search("TIMEOUT|DUE TO TIME LIMIT", evidence):
        cause = "a job ran out of time on SLURM. " + _ASK_FOR_MORE.format(rule=rule, resource="runtime=MINUTES")
    elif re.search("(?i)out.of.memory|oom.kill|exceeded.*memory limit", evidence):
        cause = "a job ran out of memory on SLURM. " + _ASK_FOR_MORE.format(rule=rule, resource="mem_mb=MB")
    else:
        cause = "a job ended on SLURM without a message of its own."
    with suppress(Exception):  # the failure may lie in the resources themselves
        details.append(f"It asked for {job.resources.get('runtime')} minutes and {job.resources.get('mem_mb')} MB.")
    if logged:
        details.append(f"(SLURM's log: {log})")
    return "\n  ".join([cause, *details])
