"""From the flags of `igs solve` to the objective and the options that they stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from igs import objectives
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import configure
from igs.algorithms.solver import Setup, Solver
from igs.errors import InputError
from igs.objectives import OBJECTIVES, Objective


def setup_of(solver: Solver, kind: ProblemKind, backend: str | None, typed: Mapping[str, str]) -> Setup:
    """The solver's backend and options, from the options as they were `typed`."""
    if solver.built_in:
        return Setup(*configure(solver, kind, {name: _number_or_word(text) for name, text in typed.items()}, backend))
    from igs.config import user_code

    if backend:
        raise InputError("--backend: only built-in algorithms have a backend")
    options = {name: _as_in_a_config(name, text) for name, text in typed.items()}
    try:
        user_code.check(solver.name, Path.cwd(), options)
    except InputError as error:
        (key, *_) = getattr(error, "key", ()) or ("method",)
        flag = f"--algorithm {solver.name}" if key == "method" else f"--option {key}"
        raise InputError(f"{flag}: {error}") from None
    return Setup(*configure(solver, kind, options, backend))


def objective_of(name: str | None, solver: Solver, **parameters: float | list[float] | None) -> Objective:
    """The objective of this name, or else the algorithm's own. A parameter of None was not given."""
    name = name or solver.default_objective.name
    given = {key: value for key, value in parameters.items() if value is not None}
    for key in given if name in OBJECTIVES else ():
        takers = [other for other, kind in OBJECTIVES.items() if key in (field.name for field in fields(kind))]
        if name not in takers:
            raise InputError(f"{_flag(key)} needs --objective {' or '.join(takers)}; the objective is {name}")
    try:
        return objectives.from_json({"name": name, **given})
    except InputError as error:
        message = str(error)
        for key in parameters:
            message = message.replace(f"the parameter {key!r}", key).replace(key, _flag(key))
        raise InputError(message) from None


def numbers_of(flag: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} must be numbers between commas, such as 0.3,0.7; got {text!r}") from None


def options_of(pairs: Sequence[str]) -> dict[str, str]:
    options = {}
    for pair in pairs:
        name, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"--option must be NAME=VALUE, such as starts=40; got {pair!r}")
        options[name] = text
    return options


def _flag(parameter: str) -> str:
    return f"--{parameter.replace('_', '-')}"


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _as_in_a_config(name: str, text: str) -> Any:
    """A user's function gets 64 as an integer and [1, 2] as a list, as it does in a study."""
    from igs.config import values
    from igs.config.document import Bare, read_value

    try:
        return values.option(read_value(text) if text.startswith(("[", "{", "'", '"')) else Bare(text))
    except InputError as error:
        raise InputError(f"--option {name}: {error}") from None
