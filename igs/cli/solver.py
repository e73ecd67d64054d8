"""From the flags of `igs solve` to the call that they stand for."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import igs
from igs import objectives
from igs.algorithms.own.call import solve_with
from igs.algorithms.problems import Problems
from igs.algorithms.registry import find
from igs.errors import InputError
from igs.objectives import MAX_MIN, OBJECTIVES, Objective


@dataclass(frozen=True)
class Solver:
    """A built-in algorithm, or a user's `module:function` in the working folder, with all its options."""

    algorithm: str
    objective: Objective
    backend: str
    options: Mapping[str, Any]

    @classmethod
    def of(
        cls, algorithm: str, objective: Objective, backend: str | None, options: Mapping[str, str], users: int
    ) -> "Solver":
        """The options are as they were typed."""
        if ":" not in algorithm:
            numbers = {name: _number_or_word(text) for name, text in options.items()}
            return cls(algorithm, objective, *find(algorithm).resolve(numbers, users, backend, objective))
        from igs.config import user_code
        from igs.config.algorithm import PLUGIN_BACKEND

        if backend:
            raise InputError("--backend: only built-in algorithms have a backend")
        given = {name: _as_in_a_config(name, text) for name, text in options.items()}
        try:
            user_code.check(algorithm, Path.cwd(), given)
        except InputError as error:
            (key, *_) = getattr(error, "key", ()) or ("method",)
            flag = f"--algorithm {algorithm}" if key == "method" else f"--option {key}"
            raise InputError(f"{flag}: {error}") from None
        return cls(algorithm, objective, PLUGIN_BACKEND, given)

    def __call__(
        self, scenario: igs.Scenario, alpha: Sequence[float] | None, seed: int, cores: int | None
    ) -> igs.Solution | igs.Schedule:
        watched = sys.stderr.isatty()
        if ":" in self.algorithm:
            from igs.runner.plugin import imported

            problems = Problems.of(scenario, alpha, self.objective, seed, cores, watched)
            # What a user's method prints is no part of the table or the JSON.
            with redirect_stdout(sys.stderr), imported(self.algorithm, Path.cwd()) as function:
                return solve_with(function, problems, self.options, self.algorithm)
        how = {"alpha": alpha, "seed": seed, "backend": self.backend, "cores": cores, "progress": watched}
        keywords: dict[str, Any] = {**how, **self.options}
        if find(self.algorithm).schedules:
            return igs.schedule(scenario, self.algorithm, **keywords)
        return igs.solve(scenario, self.algorithm, objective=self.objective, **keywords)


def objective_of(name: str | None, algorithm: str, **parameters: Any) -> Objective:
    """The objective of this name, or else the algorithm's own. A parameter of None was not given."""
    name = name or (MAX_MIN if ":" in algorithm else find(algorithm).default_objective).name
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
