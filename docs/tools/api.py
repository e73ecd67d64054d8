"""The Python reference, from the signatures and the docstrings of the public names."""

import inspect
import re
import textwrap
from typing import Any

import igs
from docs.tools import DOCS
from igs.api.results import ResultsFolder

_HEAD = """<!-- Generated from the docstrings by `make docs`. -->
# Python API

These names are the whole public interface. The submodules of `igs` may change. In the shapes of arrays, K is the number
of users and N is the number of problems in a batch. [Solve in a Python script](../guides/python.md) has examples.
"""

# A public name that is in no group comes last, under "More".
_GROUPS = {
    "Problems": ["Scenario", "rayleigh", "read_channels"],
    "Solving": ["solve", "schedule", "region", "batched"],
    "Answers": ["Solution", "Schedule"],
    "Objectives": ["SumRate", "EnergyEfficiency", "MinPower"],
    "Scoring a design": ["rates", "transmitted_points", "plot_received"],
    "Stored results": ["open_results"],
}
# The object that has a name's public members, and their names.
_MEMBERS = {
    "Scenario": (igs.Scenario, ["users", "is_batch"]),
    "Solution": (igs.Solution, ["to_frame"]),
    "Schedule": (igs.Schedule, ["to_frame"]),
    "open_results": (ResultsFolder, ["studies", "summary", "rows", "figure"]),
}
_NEVER_CALLED = ("Solution", "Schedule", "InputError")
_LISTS = {"Args:": "argument", "Attributes:": "attribute", "Raises:": "error"}


def markdown() -> str:
    grouped = {name for names in _GROUPS.values() for name in names}
    parts = [_HEAD]
    for group, names in (_GROUPS | {"More": [name for name in igs.__all__ if name not in grouped]}).items():
        parts.append(f"## {group}\n")
        for name in names:
            parts.append(_entry(f"### `igs.{name}`", name, getattr(igs, name)))
            owner, members = _MEMBERS.get(name, (None, []))
            parts.extend(_entry(f"#### `.{member}`", member, getattr(owner, member)) for member in members)
    return "\n".join(parts)


def _entry(heading: str, name: str, item: Any) -> str:
    parts = [heading]
    if callable(item) and name not in _NEVER_CALLED:
        call = textwrap.fill(name + _signature(item), width=80, subsequent_indent="    ")
        parts.append(f"```py\n{call}\n```")
    paragraphs = (inspect.getdoc(item) or "").split("\n\n")
    return "\n\n".join([*parts, *map(_paragraph, paragraphs)]) + "\n"


def _signature(item: Any) -> str:
    """Without the types, which the docstring gives in a reader's words."""
    parameters = inspect.signature(item).parameters.values()
    return str(inspect.Signature([one.replace(annotation=one.empty) for one in parameters if one.name != "self"]))


def _paragraph(text: str) -> str:
    first, _, rest = text.partition("\n")
    if first.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    if first == "Returns:":
        return f"**Returns:** {_prose(rest)}"
    if first not in _LISTS:
        return _prose(text)
    lines = [f"| {_LISTS[first]} | meaning |", "|---|---|"]
    for item in re.split(r"\n(?=\S)", textwrap.dedent(rest)):
        names, _, meaning = item.partition(": ")
        cells = ", ".join(f"`{name}`" for name in names.split(", ")), _prose(meaning).replace("|", "\\|")
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _prose(text: str) -> str:
    return re.sub(r"docs/(\w+/[\w-]+\.md)", _link, " ".join(text.split()))


def _link(path: re.Match[str]) -> str:
    title = re.findall(r"^# (.*)", (DOCS / path[1]).read_text(encoding="utf-8"), re.MULTILINE)[0]
    return f"[{title}](../{path[1]})"
