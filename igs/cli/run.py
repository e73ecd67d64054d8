"""`igs run`: the Snakemake workflow, from an installed package and in any folder."""

import json
import os
import queue
import re
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from igs.cli.plan import ConfigPath, RetryOpen
from igs.errors import InputError
from igs.jobs import stopping
from igs.runner import RETRY_OPEN, feed


def run(
    config: ConfigPath,
    flags: Annotated[
        list[str] | None,
        typer.Argument(metavar="-- FLAGS", help="Flags for Snakemake, which runs in the config's folder."),
    ] = None,
    *,
    cores: Annotated[
        int | None, typer.Option("--cores", "-c", min=1, help="Cores to use on this machine. All unless given.")
    ] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs with the shipped SLURM profile.")] = False,
    retry_open: RetryOpen = False,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show Snakemake's output, not a bar.")] = False,
) -> None:
    """Solve what the config asks for and is not there yet, then make the figures and the report.

    With flags after `--`, as in `igs run config.yaml -- --dry-run`, you see Snakemake's own output.
    """
    from igs.config.document import read_document

    if any(flag.startswith("--configfile") for flag in flags or ()):
        raise InputError("name the config right after `igs run`, not with --configfile")
    if retry_open:
        os.environ[RETRY_OPEN] = "1"
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(_workflow_folder() / "Snakefile")]
    if slurm:
        command += ["--profile", str(_workflow_folder() / "workflow" / "profiles" / "slurm")]
    if cores or not slurm:
        command += ["--local-cores" if slurm else "--cores", str(cores or "all")]
    if not (flags or verbose):
        return _run_with_bar(command, config)
    # The flags may change the config, or ask for no run at all, so the full check is left to the workflow.
    read_document(config)
    code = _start_snakemake([*command, *_nest_config_keys(flags or [])], config).wait()
    raise typer.Exit(code if code >= 0 else 128 - code)


def _nest_config_keys(flags: list[str]) -> Iterator[str]:
    """Write `--config a:b:c=1` as the nested value that Snakemake takes. It would end in a traceback on such a key."""
    among_entries = False
    for flag in flags:
        if flag.startswith("--config="):
            yield from ("--config", _nested_entry(flag.removeprefix("--config=")))
            among_entries = False
        elif among_entries and not flag.startswith("-"):
            yield _nested_entry(flag)
        else:
            yield flag
            among_entries = flag in ("--config", "-C")


def _nested_entry(entry: str) -> str:
    """Turn `a:b:c=1` into `a=` and a YAML document with the keys b and c. A plain `a=1` stays as it is."""
    key, equals, value = entry.partition("=")
    top, *inner = key.split(":")
    if not (equals and re.fullmatch(r"[a-zA-Z_][\w-]*\w", top) and all(inner)):
        raise InputError(f"--config takes KEY=VALUE, such as seed=7 or studies:snr:kappa=0.5, got {entry!r}")
    if not inner:
        return entry
    path = "".join(f"\n{' ' * depth}{json.dumps(name, ensure_ascii=False)}:" for depth, name in enumerate(inner))
    return f"{top}=---{path} {value}\n"  # Snakemake would strip a quote at either end


def _workflow_folder() -> Path:
    """The Snakefile's folder: inside an installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "pipeline" if (package / "pipeline").is_dir() else package.parent


def _run_with_bar(command: list[str], path: Path) -> None:
    from igs.cli.progress import follow
    from igs.config.load import load
    from igs.planning.ownership import check_folder
    from igs.store.layout import Results

    config = load(path)
    check_folder(config)  # a mistake is reported without waiting for Snakemake to start
    process = _start_snakemake(command, path, for_bar=True)
    lines: deque[str] = deque(maxlen=5000)
    announced: queue.SimpleQueue[list[feed.ExpectedJob]] = queue.SimpleQueue()

    def read_output() -> None:
        for line in process.stdout or ():
            if not (message := feed.receive(line)):
                lines.append(line)
            elif message.jobs is None:
                sys.stderr.write(message.notice)
            else:
                announced.put(message.jobs)
        announced.put([])

    reader = threading.Thread(target=read_output, daemon=True)
    reader.start()
    if jobs := announced.get():
        follow(jobs, lambda seconds: _wait_for_end(process, seconds))
    process.wait()
    reader.join(5)  # a process that outlives Snakemake would hold the pipe open
    if process.returncode:
        raise InputError(_explain_failure(list(lines), process.returncode))
    if not jobs:
        print("Everything is up to date.")
    results = Results(config.results)
    print(f"Figures: {results.figures}\nReport: {results.report}")


def _start_snakemake(command: list[str], config: Path, *, for_bar: bool = False) -> subprocess.Popen:
    """Start Snakemake in the config's folder. It ends when we do. With `for_bar`, we read all that it prints."""
    folder = config.absolute().parent.resolve()
    # Without the safe path, a user's signal.py in that folder would replace Python's own.
    environment = os.environ | {"IGS_CONFIG": str(folder / config.name), "PYTHONSAFEPATH": "1", "PWD": str(folder)}
    environment[stopping.PARENT] = str(os.getpid())
    if not for_bar:
        return subprocess.Popen(command, cwd=folder, env=environment)
    environment[feed.WANTED] = "1"
    return subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    )


def _wait_for_end(process: subprocess.Popen, seconds: float) -> bool:
    """Whether the process ends within this time."""
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _explain_failure(lines: list[str], code: int) -> str:
    """The workflow's own account of a failure, which ends its output, or else Snakemake's last words."""
    for index, line in enumerate(lines):
        if line.startswith("Error: "):
            return "".join(lines[index:]).removeprefix("Error: ").rstrip()
    cause = "failed" if 0 < code < 128 else f"was stopped by signal {abs(code) % 128}"
    return (
        f"Snakemake {cause}. Finished work is kept: run the same command to go on, or add --verbose to see more. "
        f"Its last lines:\n{''.join(lines[-20:]).rstrip()}"
    )
