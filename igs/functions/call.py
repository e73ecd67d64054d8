"""How a user's function is called, and how its failure is told."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.functions.modules import Function, blamed
from igs.functions.roles import ALGORITHM, OBJECTIVE, ROLES, Role
from igs.wording import did_you_mean


class CallError(InputError):
    """A function has failed on some `rows` of a batch. `on_realizations` puts their place between `what` and `why`."""

    def __init__(self, what: str, why: str, rows: slice = slice(None)) -> None:
        super().__init__(what + why)
        self.what, self.why, self.rows = what, why, rows


@contextmanager
def on_realizations(realizations: ArrayLike) -> Iterator[None]:
    """Name the realizations on which a function fails in this block, given that of each row."""
    try:
        yield
    except CallError as error:
        first, last = np.ravel(realizations)[error.rows][[0, -1]]
        place = f"realization {first}" if first == last else f"realizations {first} to {last}"
        raise InputError(f"{error.what} on {place}{error.why}") from error.__cause__


@contextmanager
def placed(point: str) -> Iterator[None]:
    """Add the point of a study to an error in this block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error}\nThis happened at {point}.") from error.__cause__


@dataclass(frozen=True)
class Call:
    """Calls a function with its options. Messages call it `name`, and give its files relative to `folder`."""

    function: Function
    name: str
    options: Mapping[str, Any]
    role: Role
    folder: Path

    def __call__(self, first: object, second: object, **offered: object) -> Any:
        """What the function returns for the role's two arguments, and for those `offered` ones that it asks for."""
        keywords = _copied(dict(self.options)) | {name: offered[name] for name in self.requested if name in offered}
        try:
            with blamed("", self.folder):
                return self.function(first, second, **keywords)
        except InputError as error:
            if isinstance(error.__cause__, TypeError):
                self._explain_wrong_call()
            advice = self._role_advice() or self._list_advice(error.__cause__) or _scenario_advice(error.__cause__)
            raise CallError(f"{self.name} failed", f"{error}. {advice}" if advice else str(error)) from error.__cause__

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """Those that a keyword can fill. The first two take the role's arguments."""
        found = self._signature.parameters.values() if self._signature else ()
        return {
            one.name: one
            for place, one in enumerate(found)
            if one.kind is one.KEYWORD_ONLY or (one.kind is one.POSITIONAL_OR_KEYWORD and place >= 2)
        }

    @property
    def second_parameter(self) -> str:
        """The name under which it takes the role's second argument, or nothing if that is not known."""
        names = list(self._signature.parameters) if self._signature else []
        return names[1] if len(names) > 1 else ""

    @cached_property
    def requested(self) -> list[str]:
        """What it asks for, of all that its role offers."""
        unfilled = {name for name, one in self.parameters.items() if one.default is one.empty} - self.options.keys()
        wanted = {*self.role.by_name, *unfilled.intersection(self.role.on_request)}
        return [name for name in self.parameters if name in wanted]

    @cached_property
    def _signature(self) -> inspect.Signature | None:
        try:
            return inspect.signature(self.function)
        except ValueError:  # compiled code may have none
            return None

    def _role_advice(self) -> str:
        """What it is given, if the names of its parameters show that it was written for another role."""
        names = tuple(self._signature.parameters)[:2] if self._signature else ()
        is_for_another = any(names == role.arguments for role in ROLES if role != self.role)
        return f"Here it is given {self.role.given}, but it takes ({', '.join(names)})." if is_for_another else ""

    def _list_advice(self, error: BaseException | None) -> str:
        """How to sweep an option, if a list was used as a number."""
        lists = [name for name, value in self.options.items() if isinstance(value, list)]
        if lists and self.role in (ALGORITHM, OBJECTIVE) and "broadcast" in str(error):
            return f"It gets the whole list `{lists[0]}` in each call. To sweep an option, a study has `vary`."
        return ""

    def _explain_wrong_call(self) -> None:
        """Asked only after a call has failed, since a decorator may accept more than the signature shows."""
        if self._signature is None:
            return
        known = [name for name in self.parameters if name not in self.role.by_name]
        if not any(one.kind is one.VAR_KEYWORD for one in self._signature.parameters.values()):
            for name in sorted(self.options.keys() - known):
                hint = did_you_mean(name, known) or f"It has: {', '.join(known) or 'none'}."
                raise InputError(f"{self.name} has no option {name!r}. {hint}") from None
        try:
            self._signature.bind(None, None, **self.options, **dict.fromkeys(self.requested))
        except TypeError as error:
            problem = f"{self.name} cannot be called with {self.role.given} and options: {error}"
            raise InputError(f"{problem}. Its parameters must begin with ({', '.join(self.role.arguments)})") from None


def _scenario_advice(error: BaseException | None) -> str:
    """What a scenario holds, if `error` came from guessing an attribute or from using it as the channel matrix."""
    if not isinstance(error, AttributeError | TypeError) or "'Scenario'" not in str(error):
        return ""
    return (
        "The channel matrix is scenario.channel, and the power budgets are scenario.power. "
        "A scenario also has noise, hwd_variance, hwd_complementary and users."
    )


def _copied(option: Any) -> Any:
    """Lists and mappings, which a config can hold, are fresh in each call. A trained model is not worth copying."""
    if type(option) is dict:
        return {key: _copied(value) for key, value in option.items()}
    return [_copied(value) for value in option] if type(option) is list else option
