"""What SLURM says of our jobs and of its partitions, and whether a pending job can ever start."""

import math
import re
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

# Many clusters accept a request that breaks a limit, and then leave it pending for ever. The names are SLURM's reason
# codes. A limit per user, account or group is not among them, since it is met again once other jobs have ended.
_REFUSED_EVERYWHERE = re.compile(r"InvalidAccount|InvalidQOS|DependencyNeverSatisfied|ReservationDeleted")
_REFUSED_BY_A_PARTITION = re.compile(
    r"Partition(TimeLimit|NodeLimit|Config)|MaxMemPerLimit|BadConstraints|(Account|QOS)NotAllowed"
    r"|(QOS|Assoc)Max\w+Per(Job|Node)\w*|QOSMin\w+"
    r"|Job's (account|QOS) not (known|permitted).*"  # SLURM prints a sentence in place of the code ...NotAllowed
)
_USUAL_REASONS = ("None", "Priority", "Resources", "Prolog", "Cleaning", "BeginTime")
_UNDER_WAY = ("RUNNING", "CONFIGURING", "COMPLETING")


@dataclass(frozen=True)
class Limits:
    """The most time and memory that a partition gives to one job."""

    minutes: float = math.inf
    megabytes: float = math.inf


@dataclass(frozen=True)
class QueuedJob:
    """A job as `squeue` lists it."""

    state: str
    partitions: tuple[str, ...]
    reason: str

    def can_never_start(self, minutes: float, megabytes: float, limits: Mapping[str, Limits]) -> bool:
        """Whether the job, which has asked for this time and memory, would be pending for ever."""
        if self.state != "PENDING":
            return False
        if _REFUSED_EVERYWHERE.fullmatch(self.reason):
            return True
        if not _REFUSED_BY_A_PARTITION.fullmatch(self.reason):
            return False
        if len(self.partitions) == 1:
            return True
        # The reason is that of whichever partition the scheduler tried last. Another may only be busy.
        each = [limits.get(name, Limits()) for name in self.partitions]
        return all(minutes > limit.minutes or megabytes > limit.megabytes for limit in each)

    def unusual_wait(self) -> str:
        """Why the job does not run, unless it does run or only waits for its turn."""
        if self.state == "PENDING":
            return "" if self.reason in _USUAL_REASONS else self.reason
        return "" if self.state in _UNDER_WAY else self.state


def read_queue(selection: Sequence[str]) -> dict[str, QueuedJob] | None:
    """The selected jobs that SLURM still knows, by number. None if SLURM does not answer."""
    listing = _ask("squeue", "--noheader", "--all", "--array", "--states=all", "--format=%i|%T|%P|%r", *selection)
    if listing is None:
        return None
    rows = (line.strip().split("|", 3) for line in listing.splitlines() if line.count("|") >= 3)
    return {number: QueuedJob(state, tuple(names.split(",")), reason) for number, state, names, reason in rows}


def read_limits() -> dict[str, Limits]:
    """The limits of each partition. Empty if SLURM does not answer."""
    limits = {}
    for line in (_ask("scontrol", "--all", "--oneliner", "show", "partition") or "").splitlines():
        fields = dict(re.findall(r"(\w+)=(\S+)", line))
        memory = fields.get("MaxMemPerNode", "")
        megabytes = int(memory) if memory.isdigit() else math.inf
        limits[fields.get("PartitionName", "")] = Limits(_minutes(fields.get("MaxTime", "")), megabytes)
    return limits


def _minutes(time: str) -> float:
    """The minutes in `[days-]hours:minutes:seconds`. Any other text, such as UNLIMITED, sets no limit."""
    if not (found := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", time)):
        return math.inf
    days, hours, minutes = map(int, found.groups("0"))
    return (24 * days + hours) * 60 + minutes


def _ask(*command: str) -> str | None:
    try:
        return subprocess.check_output(command, text=True, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return None
