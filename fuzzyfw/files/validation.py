"""Check plain data against a type with msgspec, and say what is wrong in a user's words."""

import re
from collections.abc import Iterable, Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import msgspec

from fuzzyfw.core.errors import InputError, inside, suggest, unknown

_WORDS = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "a mapping of keys",
    "null": "nothing",
}
_TYPES_FOR: Mapping[type, tuple[str, ...]] = {
    dict: ("DictType", "StructType"),
    list: ("ListType", "TupleType", "VarTupleType"),
    str: ("LiteralType",),
}
_LIMITS = {">=": "of at least", "<=": "of at most", ">": "above", "<": "below"}


def validated(value: object, hint: Any) -> Any:
    """Return `value` as the type `hint`, or raise an error at the innermost part at fault."""
    try:
        return msgspec.convert(value, hint, strict=False)  # as in inputs, "10" and 10.0 are 10
    except msgspec.ValidationError as error:
        complaint = str(error).partition(" - at `")[0]
    except SystemError:  # older versions of msgspec, on an integer too large for a float
        complaint = "Number out of range"
    # msgspec's own path leaves out the keys of mappings, so look for the part again.
    bare = _intended_type(value, hint)
    for key, part, part_hint in _parts(value, bare):
        with inside(key):
            validated(part, part_hint)
    if get_origin(bare) is Literal:
        raise InputError(f"{shown(value)} is no choice", suggest(value, map(str, get_args(bare))))
    raise InputError(f"{_in_words(complaint)}, not {shown(value)}")


def check_keys(
    written: Mapping[str, object], allowed: Iterable[str], required: Iterable[str] = ()
) -> None:
    """Raise an error for a key that is not allowed, or for a required key that is missing."""
    valid = list(allowed)
    for key in written:
        if key not in valid:
            raise unknown("key", key, valid, at=(key,))
    for key in required:
        if key not in written:
            raise InputError(f"the key '{key}' is missing", "Add it.")


def shown(value: object) -> str:
    """Return a user's value as text that is short enough for a message."""
    if value is None or isinstance(value, bool):
        return {None: "nothing", True: "true", False: "false"}[value]
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _intended_type(value: object, hint: Any) -> Any:
    """Return the type without its limits. Of a union, return the member that suits `value`."""
    if get_origin(hint) is Annotated:
        return _intended_type(value, get_args(hint)[0])
    if get_origin(hint) not in (Union, UnionType):
        return hint
    members = [_intended_type(value, member) for member in get_args(hint)]
    wanted = _TYPES_FOR.get(type(value), ())
    return next((m for m in members if type(msgspec.inspect.type_info(m)).__name__ in wanted), hint)


def _parts(value: object, hint: Any) -> Iterator[tuple[str | int, object, Any]]:
    """Yield the key, the value and the expected type of each item in a list or a mapping."""
    arguments = get_args(hint)
    if isinstance(value, dict) and isinstance(hint, type) and issubclass(hint, msgspec.Struct):
        fields = {field.encode_name: field for field in msgspec.structs.fields(hint)}
        check_keys(value, fields, [key for key, field in fields.items() if field.required])
        yield from ((key, part, fields[key].type) for key, part in value.items())
    elif not arguments or get_origin(hint) in (Union, UnionType, Literal):
        return
    elif isinstance(value, dict) and issubclass(get_origin(hint), Mapping):
        yield from ((key, part, arguments[1]) for key, part in value.items())
    elif isinstance(value, list | tuple) and not issubclass(get_origin(hint), Mapping):
        if get_origin(hint) is not tuple or arguments[-1] is Ellipsis:
            arguments = arguments[:1] * len(value)
        if len(arguments) == len(value):
            yield from zip(range(len(value)), value, arguments, strict=True)


def _in_words(complaint: str) -> str:
    """Return a message from msgspec with its types and limits put in everyday words."""

    def types(match: re.Match[str]) -> str:
        names = [name for name in match[1].split(" | ") if name != "null"]
        names = [name for name in names if name != "int" or "float" not in names]
        return " or ".join(_WORDS.get(name, name) for name in names)

    wanted = re.sub(r"`([^`]*)`", types, complaint.partition(", got")[0])
    wanted = re.sub(r"of length >= (\d+)", r"of \1 or more", wanted)
    wanted = re.sub(r"[<>]=?", lambda match: _LIMITS[match[0]], wanted)
    return wanted[:1].lower() + re.sub(r"\.0\b", "", wanted[1:])
