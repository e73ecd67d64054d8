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
from typing import Annotated, Any

import typer

from igs.cli.plan import ConfigPath
from igs.errors import InputError
from igs.runner import feed, stopping


def run(
    config: ConfigPath,
    flags: Annotated[
        list[str] | None,
        typer.Argument(metavar="-- FLAGS", help="Flags for Snakemake, which runs in the config's folder."),
    ] = None,
    cores: Annotated[
        int | None, typer.Option("--cores", "-c", min=1, help="Cores to use on this machine. All unless given.")
    ] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs with the shipped SLURM profile.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show Snakemake's output, not a bar.")] = False,
) -> None:
    """Solve what the config asks for and is not there yet, then make the figures and the report.

    With flags after `--`, as in `igs run config.yaml -- --dry-run`, you see Snakemake's own output.
    """
    from igs.config.document import read_document

    if any(flag.startswith("--configfile") for flag in flags or ()):
        raise InputError("name the config right after `igs run`, not with --configfile")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(_pipeline() / "Snakefile")]
    if slurm:
        command += ["--profile", str(_pipeline() / "workflow" / "profiles" / "slurm")]
    if cores or not slurm:
        command += ["--local-cores" if slurm else "--cores", str(cores or "all")]
    if not (flags or verbose):
        return _run_with_bar(command, config)
    # The flags may change the config, or ask for no run at all, so the full check is left to the workflow.
    read_document(config)
    code = _start([*command, *_nest_config_keys(flags or [])], config).wait()
    raise typer.Exit(code if code >= 0 else 128 - code)


def _nest_config_keys(flags: list[str]) -> Iterator[str]:
    """Write `--config a:b:c=1` as the nested value that Snakemake takes. It would end in a traceback on such a key."""
    among_entries = False
    for flag in flags:
        if flag.startswith("--config="):
            yield from _nest_config_keys(["--config", flag.removeprefix("--config=")])
        if flag.startswith("-") or not among_entries:
            among_entries = flag in ("--config", "-C")
            yield from [flag] * (not flag.startswith("--config="))
            continue
        key, equals, value = flag.partition("=")
        top, *inner = key.split(":")
        if not (equals and re.fullmatch(r"[a-zA-Z_][\w-]*\w", top) and all(inner)):
            raise InputError(f"--config takes KEY=VALUE, such as seed=7 or studies:snr:kappa=0.5, got {flag!r}")
        path = "".join(f"\n{' ' * depth}{json.dumps(name, ensure_ascii=False)}:" for depth, name in enumerate(inner))
        yield f"{top}=---{path} {value}\n" if inner else flag  # a quote at either end would be stripped


def _pipeline() -> Path:
    """The Snakefile's folder: inside an installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "pipeline" if (package / "pipeline").is_dir() else package.parent


def _run_with_bar(command: list[str], path: Path) -> None:
    from igs.cli.progress import follow
    from igs.config.load import load
    from igs.planning.ownership import check_folder
    from igs.store.layout import Results

    check_folder(config := load(path))  # a mistake is reported without waiting for Snakemake to start
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "errors": "replace"}
    process = _start(command, path, {feed.WANTED: "1"}, **streams)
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
        follow(jobs, lambda seconds: _ended(process, seconds))
    process.wait()
    reader.join(5)  # a process that outlives Snakemake would hold the pipe open
    if process.returncode:
        raise InputError(_failure(list(lines), process.returncode))
    if not jobs:
        print("Everything is up to date.")
    results = Results(config.results)
    print(f"Figures: {results.figures}\nReport: {results.report}")


def _start(
    command: list[str], config: Path, variables: dict[str, str] | None = None, **streams: Any
) -> subprocess.Popen:
    """Start Snakemake in the config's folder. It ends when we do."""
    folder = config.absolute().parent.resolve()
    # Without the safe path, a user's signal.py in that folder would replace Python's own.
    environment = os.environ | {"IGS_CONFIG": str(folder / config.name), "PYTHONSAFEPATH": "1", "PWD": str(folder)}
    environment |= {stopping.PARENT: str(os.getpid()), **(variables or {})}
    return subprocess.Popen(command, cwd=folder, env=environment, **streams)


def _ended(process: subprocess.Popen, seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _failure(lines: list[str], code: int) -> str:
    """The workflow's own account of a failure, which ends its output, or else Snakemake's last words."""
    for index, line in enumerate(lines):
        if line.startswith("Error: "):
            return "".join(lines[index:]).removeprefix("Error: ").rstrip()
    cause = "failed" if 0 < code < 128 else f"was stopped by signal {abs(code) % 128}"
    return (
        f"Snakemake {cause}. Finished work is kept: run the same command to go on, or add --verbose to see more. "
        f"Its last lines:\n{''.join(lines[-20:]).rstrip()}"
    )
