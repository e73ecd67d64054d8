"""The SLURM plugin's executor, extended: it sizes packs, waits for no lost job, and keeps what SLURM says."""

import re
import subprocess
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_executor_plugin_slurm import Executor
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from igs.runner import internals
from igs.runner.job import seconds_taken

_LONGEST_PAUSE = 20  # seconds between looks at the queue. The plugin's grows to 180, and SLURM may forget a job in 30
_ENDED = ("BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT")
# Many clusters accept a request that breaks a limit, and then leave it pending for one of these reasons.
_NEVER_STARTS = re.compile(r"Partition(TimeLimit|NodeLimit|Config)|(QOS|Assoc)Max\w+PerJob\w*|AccountNotAllowed")
_MORE = "Use a smaller `realizations_per_shard`, or ask for more with `--set-resources {rule}:{resource}`."


class Cluster(Executor):
    """`pack_minutes` gives the time limit of a pack of jobs. `said` holds why a job failed, by the job's log."""

    def __init__(self, workflow: Any, logger: Any, pack_minutes: Callable[[list[Any], int], int]) -> None:
        self.said: dict[str, str] = {}
        self._pack_minutes, self._unlisted = pack_minutes, set[str]()
        self._may_submit = threading.Event()
        self._may_submit.set()
        super().__init__(workflow, logger)
        internals.check_slurm(self)

    def run_job(self, job: Any) -> None:
        try:
            if job.is_group():
                internals.set_runtime(job, self._pack_minutes(_unfinished(job), job.attempt))
            super().run_job(job)
        except Exception as error:  # the plugin's own handler fails on a pack, and the run would wait for ever
            cause = error.__context__ or error
            self.report_job_error(SubmittedJobInfo(job), f"Job submission failed with exception: {cause}")

    def format_job_exec(self, job: Any) -> str:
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
        queue = self._queue() if waiting else None
        for info in waiting:
            if queue is None or not self._report_if_over(info, *queue.get(str(info.external_jobid), ("", ""))):
                yield info

    def _queue(self) -> dict[str, tuple[str, str]] | None:
        """The state of each job that SLURM still knows, with its reason. None if SLURM does not answer."""
        command = ["squeue", "--noheader", "--all", "--array", "--states=all", "--format=%i|%T|%r"]
        try:
            listing = subprocess.check_output([*command, *internals.slurm_selection(self)], text=True, timeout=60)
        except (OSError, subprocess.SubprocessError):
            return None
        rows = (line.strip().split("|", 2) for line in listing.splitlines() if line.count("|") >= 2)
        return {number: (state, reason) for number, state, reason in rows}

    def _report_if_over(self, info: SubmittedJobInfo, state: str, reason: str) -> bool:
        """Report a job that the plugin would wait for in vain. One that SLURM has forgotten is judged by its logs."""
        number = str(info.external_jobid)
        if not state and number not in self._unlisted:  # one more round lets a shared file system show its log
            self._unlisted.add(number)
            return False
        if state == "COMPLETED" or (not state and not _unfinished(info.job)):
            self.report_job_success(info)
        elif state == "PENDING" and _NEVER_STARTS.fullmatch(reason):
            subprocess.run(["scancel", *internals.slurm_selection(self), number], capture_output=True, check=False)
            self.report_job_error(info, f"SLURM would never start job {number}: {reason}.")
        elif state in _ENDED or not state:
            self.report_job_error(info, f"SLURM job {number} {f'ended as {state}' if state else 'left the queue'}.")
        else:
            return False
        return True

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str | None = None, **details: Any) -> None:
        text = _account(job_info, msg or "")
        for log in map(str, job_info.job.log):
            # A retry asks for more, which SLURM may refuse. The first cause is then the one to mend.
            before = self.said.get(log, "")
            if not (before and text.startswith("SLURM refused")):
                self.said[log] = text
            elif "SLURM refused" not in before:
                self.said[log] = f"{before}\n  On the retry, {text}"
        super().report_job_error(job_info, msg, **details)


def _unfinished(job: Any) -> list[Any]:
    return [one for one in (job if job.is_group() else [job]) if seconds_taken(Path(one.log[0])) is None]


def _account(info: SubmittedJobInfo, message: str) -> str:
    """What happened, in a line that is the same for all jobs that failed alike, and then SLURM's own words."""
    job, log = info.job, (info.aux or {}).get("slurm_logfile")
    rule = next(iter(job.rules))
    words = re.split(r"\s*(?:sbatch call:|Detailed failure reason)", message)[0].strip().splitlines()
    lines = Path(log).read_text(errors="replace").splitlines() if log and Path(log).is_file() else []
    words += [line for line in lines if re.match(r"(\[.*\] |slurmstepd.*|srun: )error", line)][-4:] or lines[-8:]
    evidence = "\n".join(words)
    if not info.external_jobid or "would never start" in message:
        head = (
            "SLURM refused a job. Check the account and the partition, and set a time or memory that they allow with "
            f"`--set-resources {rule}:runtime=MINUTES` or `{rule}:mem_mb=MB`."
        )
    elif re.search("TIMEOUT|DUE TO TIME LIMIT", evidence):
        head = "a job ran out of time on SLURM. " + _MORE.format(rule=rule, resource="runtime=MINUTES")
    elif re.search("(?i)out.of.memory|oom.kill|exceeded.*memory limit", evidence):
        head = "a job ran out of memory on SLURM. " + _MORE.format(rule=rule, resource="mem_mb=MB")
    else:
        head = "a job ended on SLURM without a message of its own."
    with suppress(Exception):  # the failure may lie in the resources themselves
        words.append(f"It asked for {job.resources.get('runtime')} minutes and {job.resources.get('mem_mb')} MB.")
    return "\n  ".join([head, *words, *([f"(SLURM's log: {log})"] if lines else [])])
