"""Run a command beside a real one-node SLURM: `python tests/workflow/slurm.py COMMAND...`.

The cluster has its own network (loopback only), mounts and process table, so it meets no other SLURM, and it ends
with the command. It needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

_PROGRAMS = ("unshare", "mount", "ip", "munged", "slurmctld", "slurmd", "sbatch")
_NAMESPACES = ("unshare", "--mount", "--net", "--pid", "--fork", "--mount-proc", "--kill-child")
_STATE = Path("/run/igs-slurm")
_CONFIG = _STATE / "slurm.conf"  # not the usual place, so all that talks to SLURM must get SLURM_CONF


def missing() -> list[str]:
    """What this machine lacks to start the cluster."""
    return [name for name in _PROGRAMS if not shutil.which(name)] + ["root"] * (os.geteuid() != 0)


def _settings(node: str) -> dict[str, object]:
    return {
        "ClusterName": "igs",
        "SlurmUser": "root",
        "SlurmctldHost": f"{node}(127.0.0.1)",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={_STATE}/munge.socket",
        "StateSaveLocation": _STATE / "controller",
        "SlurmdSpoolDir": _STATE / "node",
        "SlurmctldLogFile": _STATE / "controller.log",
        "SlurmdLogFile": _STATE / "node.log",
        "ProctrackType": "proctrack/linuxproc",  # there are no cgroups to rely on
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core_Memory",
        "SlurmdParameters": "config_overrides",  # take the node's size as written below
        "SchedulerParameters": "batch_sched_delay=0",
        "MinJobAge": 3600,  # without accounting, squeue is the only record of a finished job
        "JobAcctGatherType": "jobacct_gather/linux",  # these three kill a job that exceeds its memory
        "JobAcctGatherParams": "OverMemoryKill",
        "JobAcctGatherFrequency": 2,
        "NodeName": f"{node} NodeAddr=127.0.0.1 CPUs={len(os.sched_getaffinity(0))} RealMemory=32000",
        "PartitionName": f"all Nodes={node} Default=YES State=UP",
    }


def reconfigure(**changes: object) -> None:
    """Change settings, from inside the cluster."""
    assert "IGS_SLURM_ISOLATED" in os.environ
    _write_settings(**changes)
    subprocess.run(["scontrol", "reconfigure"], check=True)


def _write_settings(**changes: object) -> None:
    settings = _settings(socket.gethostname().split(".")[0]) | changes
    _CONFIG.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))


def _start() -> None:
    for folder in ("/run", "/etc/slurm"):
        subprocess.run(["mount", "--types", "tmpfs", "--options", "mode=755", "none", folder], check=True)
    subprocess.run(["ip", "link", "set", "dev", "lo", "up"], check=True)
    # With 127.0.0.1 alone, the resolver takes the machine to have no IPv4 address.
    subprocess.run(["ip", "address", "add", "127.0.1.1/8", "dev", "lo"], check=True)
    _STATE.mkdir()
    _write_settings()
    os.environ["SLURM_CONF"] = str(_CONFIG)
    (_STATE / "munge.key-file").touch(0o600)
    (_STATE / "munge.key-file").write_bytes(os.urandom(256))
    files = [f"--{name}={_STATE}/munge.{name}" for name in ("socket", "key-file", "pid-file", "log-file", "seed-file")]
    for daemon in (["munged", "--force", *files], ["slurmctld"], ["slurmd"]):
        subprocess.run(daemon, check=True)
    deadline = time.monotonic() + 60
    while subprocess.run(["sinfo", "--noheader", "--format=%T"], capture_output=True).stdout.strip() != b"idle":
        if time.monotonic() > deadline:
            sys.exit("SLURM did not start:\n" + "".join(log.read_text() for log in _STATE.glob("*.log")))
        time.sleep(0.3)


def main(command: list[str]) -> int:
    if not command or missing():
        sys.exit(f"This needs {', '.join(missing())}." if command else __doc__)
    if os.getpid() != 1 or "IGS_SLURM_ISOLATED" not in os.environ:
        os.environ["IGS_SLURM_ISOLATED"] = "1"
        os.execvp("unshare", [*_NAMESPACES, sys.executable, __file__, *command])
    _start()
    child = subprocess.Popen(command)
    while (ended := os.wait())[0] != child.pid:  # as process 1, we also inherit every finished job step
        pass
    return os.waitstatus_to_exitcode(ended[1])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
