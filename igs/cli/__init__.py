"""The `igs` command. Each subcommand imports what it needs when it runs, so that `--help` is quick."""

import errno
import signal
import sys
from typing import Annotated

import typer

import igs
from igs import posix
from igs.cli.audit import audit
from igs.cli.clean import clean
from igs.cli.export import export
from igs.cli.init import init
from igs.cli.plan import plan
from igs.cli.rows import rows
from igs.cli.run import run
from igs.cli.solve import solve
from igs.errors import InputError
from igs.jobs import stopping

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)
for command in (init, plan, run, solve, export, audit, rows, clean):
    app.command()(command)


def _print_version(*, asked: bool) -> None:
    if asked:
        print(f"igs {igs.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    *,
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Improper Gaussian signaling on interference channels with hardware distortion.

    To start a study: `igs init my-study`, then `igs run my-study/config.yaml`.
    """


def main() -> None:
    """Run the command, and end a user's mistake with a message in place of a traceback."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack the letters of a name
    signals_received: list[int] = []

    def stop(number: int) -> None:
        signals_received.append(number)
        stopping.handle_signals(lambda _: None)  # a second Ctrl-C must not cut the clean-up short
        stopping.end_descendants(grace=1.5)  # Snakemake may have cluster jobs to cancel
        raise KeyboardInterrupt

    previous_handlers = {}
    try:
        posix.require()
        previous_handlers = stopping.handle_signals(stop)
        app(prog_name="igs")
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {_explain(error)}")
    except (SystemExit, KeyboardInterrupt) as ending:
        if getattr(ending, "code", 130) != 130:  # typer turns Ctrl-C into this exit code
            raise
        print(stopping.INTERRUPTED, file=sys.stderr)
        sys.exit(128 + next(iter(signals_received), signal.SIGINT))
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)


def _explain(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    advice = ". Free some space and run the command again; finished work is kept." if is_full else ""
    return f"{place}{error.strerror or error}{advice}"
