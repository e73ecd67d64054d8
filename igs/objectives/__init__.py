"""The objectives, one a file, and their table by name."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

from igs.errors import InputError
from igs.functions.function import OwnFunction, is_reference
from igs.objectives.base import Objective
from igs.objectives.energy_efficiency import EnergyEfficiency
from igs.objectives.max_min import MaxMin
from igs.objectives.min_power import MinPower
from igs.objectives.own import OwnObjective
from igs.objectives.sum_rate import SumRate

OBJECTIVES: dict[str, type[Objective]] = {kind.name: kind for kind in (MaxMin, SumRate, EnergyEfficiency, MinPower)}
MAX_MIN = MaxMin()


def from_json(given: str | Mapping[str, Any]) -> Objective:
    """The objective of this name, or of a mapping with its `name` and parameters: the inverse of `to_json`."""
    parameters: dict[str, Any] = dict(given) if isinstance(given, Mapping) else {"name": given}
    name = parameters.pop("name", None)
    if isinstance(name, str) and is_reference(name):
        return OwnObjective(OwnFunction(name, parameters.get("options", {})))
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"objective {name!r} is not known. Choose from: {', '.join(OBJECTIVES)}.")
    known = {field.name: field.default for field in fields(OBJECTIVES[name])}
    for key in parameters:
        if key not in known:
            raise InputError(f"{name} has no parameter {key!r}. It has: {', '.join(known) or 'none'}.")
    for key, default in known.items():
        if default is MISSING and key not in parameters:
            raise InputError(f"{name} needs the parameter {key!r}")
    return OBJECTIVES[name](**parameters)


def as_objective(given: object) -> Objective:
    """The argument `objective`: an objective, a function, or what a config would say for one."""
    if isinstance(given, Objective):
        return given
    if isinstance(given, Mapping) and "function" in given:
        options = dict(given)
        function = options.pop("function")
        return OwnObjective(OwnFunction.of(function, options) if callable(function) else OwnFunction(function, options))
    if isinstance(given, str | Mapping):
        return from_json(given)
    if isinstance(given, type) and issubclass(given, Objective):
        raise InputError(f"objective is the class {given.__name__}: call it, as in igs.{given.__name__}(...)")
    if callable(given):
        return OwnObjective(OwnFunction.of(given))
    kinds = "an igs.SumRate, igs.EnergyEfficiency or igs.MinPower, or a function(rates, power)"
    raise InputError(f"objective must be {kinds}, got {given!r}")
