"""Changing a study's keys from outside: `--set KEY.PATH=VALUE`, and one document over another."""

import re
from collections.abc import Collection
from typing import Any

from fuzzyfw.core.errors import InputError, KeyPath, Place, unknown
from fuzzyfw.files.document import Document

KEYS = (
    *("format", "title", "inputs", "data", "model", "labels"),
    *("times", "time_unit", "scale", "experts", "scores", "methods", "compare"),
    *("document", "assumptions", "studies"),
)
_KEY = re.compile(r'"([^"]*)"|([^.\[\]]+)')
_SET = Place("--set")
_BESIDE_VALUE = ("spread", "error_factor", "interval", "label", "source", "note")
_WIDTHS = frozenset(["spread", "error_factor", "interval"])
_BESIDE_ANY_FORM = frozenset(["label", "source", "note", "meaning", "shape", "estimator"])


def split_path(path: str) -> list[str]:
    """Return the keys of a path such as `a.b[0]."c.d"`."""
    keys = [quoted or plain.strip() for quoted, plain in _KEY.findall(path)]
    if not keys:
        raise InputError(f"'{path}' names no key", "Write KEY.PATH=VALUE.", place=_SET)
    return keys


def apply_setting(document: Document, keys: list[str], value: Any) -> None:
    """Put `value` at `keys`; None takes the key away. The data is copied along the path."""
    path: list[str | int] = []
    holder: Any = document.data
    while True:
        key, keys = _next_key(holder, keys, tuple(path))
        path.append(key)
        if not keys:
            break
        inner = holder.get(key) if isinstance(holder, dict) else holder[key]
        if isinstance(inner, str) and path[0] == "methods":
            inner = {"name": inner}  # an option is set on a method chosen by name alone
        if isinstance(inner, int | float) and path[0] == "inputs" and keys[0] in _BESIDE_VALUE:
            inner = {"value": inner}
        holder[key] = holder = inner.copy() if isinstance(inner, dict | list) else {}
    if path in (["methods", "confidence"], ["methods", "tails"]):
        holder.pop("tails" if key == "confidence" else "confidence", None)  # they say one thing
    if path[0] == "inputs" and key in ("value", "interval") and isinstance(holder, dict):
        for stale in ("distribution", "draw"):  # they described the earlier numbers
            holder.pop(stale, None)
    if value is None and isinstance(holder, dict):
        holder.pop(key, None)
    else:
        holder[key] = value
    _forget_places(document, tuple(path))
    document.places[tuple(path)] = _SET


def value_at(data: Any, keys: list[str]) -> Any:
    """Return what a study's data holds at a path of keys, or raise InputError if it has nothing."""
    while keys:
        if not isinstance(data, dict | list):
            raise InputError(
                f"there is no key '{keys[0]}' in {data!r:.60}", "Leave it off the path."
            )
        key, keys = _next_key(data, keys, ())
        if isinstance(data, dict) and key not in data:
            raise unknown("key", key, data)
        data = data[key]  # type: ignore[index]
    return data


def _next_key(holder: Any, keys: list[str], path: KeyPath) -> tuple[str | int, list[str]]:
    """Return the key or index that the path takes next inside `holder`, and the keys left."""
    if isinstance(holder, list):
        if not keys[0].isdecimal() or int(keys[0]) >= len(holder):
            cause = f"this list has no item '{keys[0]}'"
            raise InputError(cause, f"Count from 0 to {len(holder) - 1}.", at=path, place=_SET)
        return int(keys[0]), keys[1:]
    lengths = (n for n in range(len(keys), 1, -1) if ".".join(keys[:n]) in holder)
    length = next(lengths, 1)  # a name may hold dots
    return ".".join(keys[:length]), keys[length:]


def _forget_places(document: Document, path: KeyPath) -> None:
    """Drop the lines that were recorded for this path and for all below it."""
    for keys in [keys for keys in document.places if keys[: len(path)] == path]:
        del document.places[keys]


def overlaid(below: Document, above: Document, shapes: Collection[str] = ()) -> Document:
    """Return `above` merged over `below`, key by key. An input or method is replaced whole.

    So is a fuzzy number inside the model, where `above` gives another form of input in its place.
    `shapes` are the names by which such numbers are recognised.
    """
    places = dict(below.places)

    def merge(low: Any, high: Any, path: KeyPath) -> Any:
        """Return `low` with the keys of `high` laid over it, where both stand at `path`."""
        whole = len(path) == 2 and path[0] != "model"
        if whole or not (isinstance(low, dict) and isinstance(high, dict)):
            return high
        if _is_fuzzy_number(low, shapes) and high.keys() - low.keys() - _BESIDE_ANY_FORM:
            places[path] = above.place_of(path) or Place("")
            return high
        return low | {key: merge(low.get(key), x, (*path, key)) for key, x in high.items()}

    for section in ("inputs", "model"):  # where `above` has no lines, it must still be named
        keys = above.data.get(section)
        for path in ((section, key) for key in (keys if isinstance(keys, dict) else ())):
            places[path] = above.place_of(path) or Place("")
    merged = merge(below.data, above.data, ())
    return Document(merged, places | above.places)


def _is_fuzzy_number(keys: dict[str, Any], shapes: Collection[str]) -> bool:
    """Return whether the keys are a shape with its points, or a value with a width."""
    if "value" in keys and not _WIDTHS.isdisjoint(keys):
        return True
    return len(keys) == 1 and any(isinstance(keys.get(shape), list) for shape in shapes)
