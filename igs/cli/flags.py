"""From the flags of `igs solve` to the objective and the options that they stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from igs import objectives
from igs.algorithms.own.function import split_own_rates
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import configure
from igs.algorithms.solver import Setup, Solver
from igs.errors import InputError
from igs.functions.function import OwnFunction, is_reference
from igs.functions.roles import ALGORITHM, OBJECTIVE, Role
from igs.objectives import OBJECTIVES, Objective
from igs.objectives.own import OwnObjective

Parameters = Mapping[str, float | list[float] | None]  # the flags of the built-in objectives


def setup_of(solver: Solver, kind: ProblemKind, backend: str | None, typed: Mapping[str, str]) -> Setup:
    """The solver's backend and options, from the options as they were `typed`."""
    if solver.built_in:
        return Setup(*configure(solver, kind, {name: _number_or_word(text) for name, text in typed.items()}, backend))
    from igs.config import user_code

    if backend:
        raise InputError("--backend: only built-in algorithms have a backend")
    given = {name: _as_in_a_config("--option", name, text) for name, text in typed.items()}
    parameters = user_code.parameters(solver.name, Path.cwd()) if "own_rates" in given else ()
    backend, options = split_own_rates(given, parameters)
    _check(OwnFunction(solver.name, options), ALGORITHM, "--algorithm", "--option")
    return Setup(*configure(solver, kind, options, backend))


def _own_objective(name: str, typed: Mapping[str, str], parameters: Parameters) -> Objective:
    """The user's function of this name. The `parameters` are those of the built-in objectives."""
    for key in (key for key, value in parameters.items() if value is not None):
        raise InputError(f"{_flag(key)} is for a built-in objective. Yours takes --objective-option {key}=…")
    options = {key: _as_in_a_config("--objective-option", key, text) for key, text in typed.items()}
    _check(function := OwnFunction(name, options), OBJECTIVE, "--objective", "--objective-option")
    return OwnObjective(function)


def _check(function: OwnFunction, role: Role, flag: str, option_flag: str) -> None:
    """Refuse a user's function as a config would, but name the flag at fault."""
    from igs.config import user_code

    try:
        user_code.check(function, role, Path.cwd())
    except InputError as error:
        key = getattr(error, "key", ())
        raise InputError(f"{option_flag} {key[0]}: {error}" if key else f"{flag} {function.name}: {error}") from None


def objective_of(name: str | None, solver: Solver, typed: Mapping[str, str], parameters: Parameters) -> Objective:
    """The objective of this name, or else the algorithm's own. A parameter of None was not given."""
    name = name or solver.default_objective.name
    if is_reference(name):
        return _own_objective(name, typed, parameters)
    if typed:
        raise InputError("--objective-option is for your own objective, as in --objective mine:fair")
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


def options_of(flag: str, pairs: Sequence[str]) -> dict[str, str]:
    options = {}
    for pair in pairs:
        name, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"{flag} must be NAME=VALUE, such as starts=40; got {pair!r}")
        options[name] = text
    return options


def _flag(parameter: str) -> str:
    return f"--{parameter.replace('_', '-')}"


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _as_in_a_config(flag: str, name: str, text: str) -> Any:
    """A user's function gets 64 as an integer and [1, 2] as a list, as it does in a study."""
    from igs.config import values
    from igs.config.document import Bare, read_value

    try:
        return values.option(read_value(text) if text.startswith(("[", "{", "'", '"')) else Bare(text))
    except InputError as error:
        raise InputError(f"{flag} {name}: {error}") from None
