"""The reference of the commands, from the definitions that `--help` also prints."""

from typing import Any

import typer.main

from igs.cli import app

_HEAD = """<!-- Generated from igs/cli/ by `make docs`. -->
# Commands and flags

Each command has `--help`, and `igs --version` prints the version. `python -m igs` is the same as `igs`.
[Command output](cli.md) explains what the commands print, their JSON and their exit codes.
"""


def markdown() -> str:
    group: Any = typer.main.get_command(app)
    return "\n".join([_HEAD, *(_section(name, command) for name, command in group.commands.items())])


def _section(name: str, command: Any) -> str:
    arguments = [parameter.metavar for parameter in command.params if not _is_flag(parameter)]
    lines = [f"## `igs {name}`", "", "```text", " ".join(["igs", name, *arguments]), "```", "", command.help, ""]
    lines += ["| argument | default | meaning |", "|---|---|---|"]
    for parameter in command.params:
        spelling = ", ".join(parameter.opts) if _is_flag(parameter) else ""
        usage = f"{spelling} {parameter.metavar or ''}".strip()
        lines.append(f"| `{usage}` | {_default(parameter)} | {parameter.help} |")
    return "\n".join(lines) + "\n"


def _is_flag(parameter: Any) -> bool:
    return parameter.opts[0].startswith("-")


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    return "" if parameter.default is None or parameter.default is False else f"`{parameter.default}`"
