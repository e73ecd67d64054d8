"""Which of SLURM's reasons end a run, and which are only shown."""

import ctypes
import math
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from igs.runner import slurm, slurm_queue
from igs.runner.slurm_queue import Limits, QueuedJob

REFUSALS = """
    PartitionTimeLimit PartitionNodeLimit PartitionConfig MaxMemPerLimit InvalidAccount InvalidQOS AccountNotAllowed
    QOSNotAllowed BadConstraints DependencyNeverSatisfied ReservationDeleted QOSMaxWallDurationPerJobLimit
    QOSMaxCpuPerNode QOSMaxMemoryPerNode QOSMaxMemoryPerJob AssocMaxMemPerNode AssocMaxCpuMinutesPerJobLimit
    QOSMinCpuNotSatisfied QOSMinGRES
"""
WAITS = """
    QOSMaxJobsPerUserLimit QOSMaxNodePerUserLimit QOSMaxMemoryPerUser AssocMaxJobsLimit AssocGrpCpuLimit QOSGrpMemLimit
    MaxCpuPerAccount JobHeldAdmin PartitionDown ReqNodeNotAvail Licenses Dependency
"""
LIBRARIES = sorted(Path("/usr/lib").glob("*/slurm-wlm/libslurmfull.so"))


def is_refused(reason, *partitions, minutes=30, megabytes=1000):
    limits = {"tiny": Limits(minutes=15), "small": Limits(megabytes=500), "main": Limits()}
    return QueuedJob("PENDING", partitions or ("main",), reason).can_never_start(minutes, megabytes, limits)


def test_a_limit_of_one_job_is_a_refusal_and_any_other_reason_is_shown():
    assert [reason for reason in REFUSALS.split() if not is_refused(reason)] == []
    assert is_refused("Job's QOS not permitted to use this partition (main allows long not normal)")
    for reason in [*WAITS.split(), "AReasonOfALaterVersion"]:
        assert not is_refused(reason) and QueuedJob("PENDING", ("main",), reason).unusual_wait() == reason
    assert not QueuedJob("PENDING", ("main",), "Priority").unusual_wait()


@pytest.mark.skipif(not LIBRARIES, reason="needs SLURM's library")
def test_against_all_the_reasons_that_slurm_has():
    name_of = ctypes.CDLL(str(LIBRARIES[0]), mode=1).slurm_job_reason_string
    name_of.restype = ctypes.c_char_p
    reasons = {name_of(number).decode() for number in range(400)}
    assert {*REFUSALS.split(), *WAITS.split()} <= reasons
    for reason in reasons:
        if re.search("Grp|PerUser|PerAccount", reason):  # other jobs will end
            assert not is_refused(reason), reason
        elif re.search("PerJob|PerNode", reason):
            assert is_refused(reason), reason


def test_with_a_list_of_partitions_each_must_be_too_small():
    assert not is_refused("PartitionTimeLimit", "tiny", "main")
    assert not is_refused("QOSMaxWallDurationPerJobLimit", "main", "unknown")
    assert is_refused("PartitionTimeLimit", "tiny", "small")
    assert not is_refused("MaxMemPerLimit", "tiny", "small", minutes=15)
    assert is_refused("InvalidQOS", "tiny", "main")


def test_an_invalid_account_must_outlast_a_round_of_backfill(monkeypatch):
    cluster = SimpleNamespace(_refused_since={}, _limits_for=lambda job: {})
    info = SimpleNamespace(external_jobid=7, job=SimpleNamespace(resources={}))
    verdicts = []
    for now, reason in [(0, "InvalidAccount"), (30, "Priority"), (50, "InvalidAccount"), (100, "InvalidAccount")]:
        monkeypatch.setattr(slurm, "time", SimpleNamespace(monotonic=lambda now=now: now))
        verdicts.append(slurm.Cluster._is_refused(cluster, info, QueuedJob("PENDING", ("main",), reason)))
    assert verdicts == [False, False, False, True]


def test_the_limits_as_scontrol_prints_them(monkeypatch):
    listing = (
        "PartitionName=a DefaultTime=00:05:00 MaxTime=00:15:00 MaxMemPerNode=UNLIMITED TRES=cpu=2,mem=32000M\n"
        "PartitionName=b MaxTime=2-01:30:00 DefMemPerNode=100 MaxMemPerNode=500\n"
        "PartitionName=c MaxTime=UNLIMITED MaxMemPerCPU=100\n"
    )
    monkeypatch.setattr(slurm_queue, "_ask", lambda *command: listing)
    assert slurm_queue.read_limits() == {"a": Limits(15, math.inf), "b": Limits(2970, 500), "c": Limits()}
