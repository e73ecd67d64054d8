"""Frozen dataclasses to JSON and back. Every stored spec and plan file passes through here.

A field at its default is left out, and a missing one gets its default. So a new field that has a default changes no
hash, and older files still open.
"""

import dataclasses
from collections.abc import Mapping
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from igs.point import Point

T = TypeVar("T")


def encode(value: object, *, brief: bool = False) -> Any:
    """The value as JSON holds it. The `brief` form is for hashing, and cannot be decoded."""
    if type(value) in (float, int, str):  # most values, so they come first
        return value
    if isinstance(value, Point):
        return value.to_json(brief=brief)
    if dataclasses.is_dataclass(value):
        kind: Any = type(value)
        given = ((name, getattr(value, name), default) for name, (_, default) in _fields(kind).items())
        return {name: encode(item, brief=brief) for name, item, default in given if item != default}
    if isinstance(value, Mapping):
        return {key: encode(item, brief=brief) for key, item in value.items()}
    return [encode(item, brief=brief) for item in value] if isinstance(value, tuple | list) else value


def decode(kind: type[T], given: Any) -> T:
    """The value of this type. Raises `ValueError`, `TypeError` or `LookupError` if the JSON is not one."""
    return _decode(kind, given)


def _decode(kind: Any, given: Any) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return given
    if origin is UnionType:  # always `X | None`
        return None if given is None else _decode(parts[0], given)
    if origin is tuple:
        return tuple(_decode(parts[0], item) for item in _checked(list, given))
    if origin is Mapping:
        return {key: _decode(parts[1], item) for key, item in _checked(dict, given).items()}
    if kind is Point:
        return Point.from_json(_checked(dict, given))
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        known = _fields(kind)
        return kind(
            **{key: _decode(known[key][0], item) for key, item in _checked(dict, given).items() if key in known}
        )
    return _checked((int, float) if kind is float else kind, given)


def _checked(kind: Any, given: Any) -> Any:
    if not isinstance(given, kind):
        raise TypeError(f"{given!r:.40} is not of the type that belongs there")
    return given


@cache
def _fields(kind: Any) -> dict[str, tuple[Any, Any]]:
    """Each field's type and default."""
    hints = get_type_hints(kind)
    return {
        one.name: (hints[one.name], one.default_factory() if callable(one.default_factory) else one.default)
        for one in dataclasses.fields(kind)
    }
