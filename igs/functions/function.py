"""A user's function with its options, as a config names it and a results folder stores it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from igs.functions.call import Call
from igs.functions.modules import Function, imported
from igs.functions.roles import Role


@dataclass(frozen=True)
class OwnFunction:
    """A function that a Python caller has `held` out, or else the one that `name` gives as `module:function`."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    held: Function | None = None

    @classmethod
    def of(cls, function: Function, options: Mapping[str, Any] | None = None) -> OwnFunction:
        inner = getattr(function, "func", function)  # a partial has no name of its own
        return cls(getattr(inner, "__name__", type(function).__name__), options or {}, function)

    @property
    def words(self) -> str:
        """Its name in a label or a sentence."""
        return self.name.rpartition(":")[2].replace("_", " ").strip()

    @contextmanager
    def loaded(self, role: Role, folder: Path | None) -> Iterator[Call]:
        """The function, ready to be called. Its module lies in `folder`, or else in the working folder."""
        folder = folder or Path.cwd()
        with imported(self.name, folder) if self.held is None else nullcontext(self.held) as function:
            yield Call(function, self.name, self.options, role, folder)


def is_reference(name: str) -> bool:
    """Whether a name is written like a user's `module:function`."""
    return ":" in name
