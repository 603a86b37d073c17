"""Turning stored JSON back into the dataclasses that it was written from.

The type annotations of those classes drive the work, so a field that a class gains is read back
with no change here. Keys that no field has are passed over.
"""

import math
import types
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from fuzzyfw.core.errors import InputError, inside

T = TypeVar("T")

_INFINITIES = ("inf", "-inf")
_NOUNS = {str: "a text", int: "a whole number", bool: "true or false", type(None): "null"}


def rebuilt(kind: type[T], data: Any, /, **ready: Any) -> T:
    """Return the dataclass `kind` with its fields read from `data`, except those given `ready`."""
    stored, hints = as_type(Mapping[str, Any], data), _hints_of(cast(Any, kind))
    for field in fields(cast(Any, kind)):
        is_needed = field.default is MISSING and field.default_factory is MISSING
        if field.name not in ready and (field.name in stored or is_needed):
            ready[field.name] = member(stored, field.name, hints[field.name])
    return kind(**ready)


def member(data: Mapping[str, Any], key: str, hint: Any, default: Any = MISSING) -> Any:
    """Return the value under `key` as that type. It must be there unless it has a default."""
    if key not in data:
        if default is MISSING:
            raise InputError(f"'{key}' is missing")
        return default
    with inside(key):
        return as_type(hint, data[key])


def as_type(hint: Any, data: Any) -> Any:
    """Return JSON data as the annotated type, or raise InputError if it is of another type."""
    if hint is Any:
        return data
    if hint is float:
        if data is None or data in _INFINITIES:
            return math.nan if data is None else float(data)
        return _checked(data, type(data) in (int, float), "a number")
    if hint in _NOUNS:
        return _checked(data, type(data) is hint, _NOUNS[hint])
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        return _as_one_of(arguments, data)
    if origin is Literal:
        return _checked(data, data in arguments, " or ".join(map(repr, arguments)))
    if origin in (Mapping, dict):
        _checked(data, isinstance(data, dict), "a mapping")
        return data if arguments[1] is Any else {k: member(data, k, arguments[1]) for k in data}
    if origin in (Sequence, list, tuple):
        return _as_sequence(origin, arguments, _checked(data, isinstance(data, list), "a list"))
    return rebuilt(hint, data) if isinstance(hint, type) and is_dataclass(hint) else data


def _as_one_of(choices: Sequence[Any], data: Any) -> Any:
    """Return the data as one of a union's types."""
    if data is None and type(None) in choices:
        return None
    if float in choices and data in _INFINITIES:
        return float(data)
    if type(data) in choices or (float in choices and isinstance(data, int)):
        return data
    return as_type(next(x for x in choices if x is not type(None)), data)


def _as_sequence(origin: Any, arguments: Sequence[Any], items: list[Any]) -> Sequence[Any]:
    """Return the items as a list or a tuple of the annotated types."""
    is_fixed = origin is tuple and arguments[-1] is not ...
    hints = arguments if is_fixed else [arguments[0]] * len(items)
    _checked(items, len(items) == len(hints), f"a list of {len(hints)}")
    found = []
    for index, (hint, item) in enumerate(zip(hints, items, strict=True)):
        with inside(index):
            found.append(as_type(hint, item))
    return tuple(found) if origin is tuple else found


def _checked(data: Any, is_right: bool, expected: str) -> Any:
    """Return the data if it is right, and else raise InputError that says what was expected."""
    if not is_right:
        raise InputError(f"{data!r:.40} is not {expected}")
    return data


@cache
def _hints_of(kind: Any) -> dict[str, Any]:
    """Return the type of each field of a class."""
    return get_type_hints(kind)
