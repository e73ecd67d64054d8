"""`igs run`: the Snakemake workflow, from an installed package and in any folder."""

import os
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from igs.cli.plan import ConfigPath
from igs.errors import InputError

# Weights in the progress bar: the start-up of any job, and the whole of a summary, a figure or the report.
_START_SECONDS, _OUTPUT_SECONDS = 1.0, 2.5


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
    with _started([*command, *(flags or ())], config) as process:
        code = process.wait()
    raise typer.Exit(code if code >= 0 else 128 - code)


def _pipeline() -> Path:
    """The Snakefile's folder: inside an installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "pipeline" if (package / "pipeline").is_dir() else package.parent


def _run_with_bar(command: list[str], config: Path) -> None:
    from igs.cli.progress import Step, follow
    from igs.config.load import load
    from igs.planning.compare import compare

    state = compare(load(config))
    plan = state.plan
    sys.stderr.write(state.notice())
    steps = [Step([job.path], _START_SECONDS + job.seconds) for job in state.pending]
    steps += [Step(output.files, _OUTPUT_SECONDS) for output in state.stale]
    lines: deque[str] = deque(maxlen=5000)
    with _started(command, config, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace") as process:
        reader = threading.Thread(target=lines.extend, args=(process.stdout,), daemon=True)
        reader.start()
        if steps:
            follow(steps, lambda seconds: _ended(process, seconds))
        process.wait()
        reader.join(5)  # a job that outlives Snakemake would hold the pipe open
    if process.returncode:
        raise InputError(_failure(list(lines), process.returncode))
    if not steps:
        print("Everything is up to date.")
    print(f"Figures: {plan.results.figures}\nReport: {plan.results.report}")


@contextmanager
def _started(command: list[str], config: Path, **streams: Any) -> Iterator[subprocess.Popen]:
    """Snakemake, which is given the time to stop its jobs when we are told to stop."""
    folder = config.absolute().parent.resolve()
    # Without the safe path, a user's signal.py in that folder would replace Python's own.
    environment = os.environ | {"IGS_CONFIG": str(folder / config.name), "PYTHONSAFEPATH": "1", "PWD": str(folder)}
    process = subprocess.Popen(command, cwd=folder, env=environment, **streams)
    previous = signal.signal(signal.SIGTERM, lambda *_: process.terminate())
    try:
        yield process
    except KeyboardInterrupt:
        # Ctrl-C has reached Snakemake too, and a second signal would cut its clean-up short.
        if not _ended(process, 20):
            process.send_signal(signal.SIGINT)
            process.wait()
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)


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
    cause = f"was stopped by signal {-code}" if code < 0 else "failed"
    return (
        f"Snakemake {cause}. Finished work is kept: run the same command to go on, or add --verbose to see more. "
        f"Its last lines:\n{''.join(lines[-20:]).rstrip()}"
    )
