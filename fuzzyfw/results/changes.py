"""Which keys differ between two studies, whatever format each was written in."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from fuzzyfw.host.evidence import DESCRIBING_KEYS, RESERVED_KEYS

Keys: TypeAlias = tuple[str, ...]

_ONLY_DESCRIBE = ("document", "assumptions", "labels")
_NOT_COMPARED = ("title", "format", "$schema")
_QUOTED_OR_SPACED = re.compile(r"""("[^"]*"|'[^']*')|\s*([(),])\s*""")


class Edit(NamedTuple):
    """One key that differs. None stands for a key that the study does not have."""

    path: Keys
    before: Any
    after: Any

    @property
    def key(self) -> str:
        """Return the path as `--set` takes it, such as `inputs.pump.rate`."""
        return ".".join(f'"{x}"' if set(x) & set(".[]") else x for x in self.path)

    @property
    def only_describes(self) -> bool:
        """Return whether the key holds words for the reader, which cannot change the answer."""
        path = _within_study(self.path)
        if path[:1] == ("inputs",):
            return len(path) > 2 and path[-1] in DESCRIBING_KEYS
        return bool(path) and path[0] in _ONLY_DESCRIBE


def edits_between(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Edit]:
    """Return the keys that differ between two studies that are `in_standard_form`."""
    return list(_edits(before, after, ()))


def in_standard_form(study: Mapping[str, Any]) -> dict[str, Any]:
    """Return an equivalent study, in which what can be written in two ways is written in one."""
    data = {key: x for key, x in study.items() if key not in _NOT_COMPARED and x is not None}
    labels, inputs = dict(data.get("labels", {})), {}
    for name, written in data.get("inputs", {}).items():
        inputs[name] = written
        if isinstance(written, dict):
            inputs[name] = {key: x for key, x in written.items() if key != "label"}
            labels |= {name: written["label"]} if written.get("label") else {}
    studies = {name: in_standard_form(x) for name, x in data.get("studies", {}).items()}
    data |= {"inputs": inputs, "labels": labels, "studies": studies}
    for key in ("times", "assumptions"):
        if isinstance(data.get(key), str | int | float):
            data[key] = [data[key]]
    return {"methods": {}, "document": {}, **data}


def with_edit(data: Any, path: Keys, value: Any) -> Any:
    """Return a copy of the data with `value` at `path`. None removes the key."""
    if not path:
        return value
    key = path[0]
    holder = dict(data) if isinstance(data, dict) else {} if data is None else {"value": data}
    holder[key] = with_edit(holder.get(key), path[1:], value)
    return {name: x for name, x in holder.items() if name != key or x is not None}


def _within_study(path: Keys) -> Keys:
    """Return the part of a path that lies inside the innermost chained study."""
    return _within_study(path[2:]) if path[:1] == ("studies",) else path


def _edits(before: Any, after: Any, path: Keys) -> Iterator[Edit]:
    """Yield the smallest keys at or below `path` that can be changed alone."""
    if before == after:
        return
    inner = _within_study(path)
    is_input = inner[:1] == ("inputs",) and len(inner) > 1 and inner[-1] not in RESERVED_KEYS
    if is_input and None not in (before, after) and dict in (type(before), type(after)):
        old, new = (x if isinstance(x, dict) else {"value": x} for x in (before, after))
        if _form_of(old) != _form_of(new):  # one key of another form would make no input
            yield Edit(path, before, after)
            return
        before, after = old, new
    is_method = inner[:1] == ("methods",) and len(inner) == 2
    if isinstance(before, dict) and isinstance(after, dict) and not is_method:
        for key in before | after:
            yield from _edits(before.get(key), after.get(key), (*path, key))
    elif _comparable(before, inner) != _comparable(after, inner):
        yield Edit(path, before, after)


def _form_of(written: Mapping[str, Any]) -> set[str]:
    """Return the keys that make an input's form, without those that any input may have."""
    return written.keys() - {*RESERVED_KEYS, "spread", "error_factor"}


def _comparable(value: Any, path: Keys) -> Any:
    """Return a value without the differences of spelling that mean nothing."""
    if path[:1] == ("model",) and isinstance(value, str):
        return _QUOTED_OR_SPACED.sub(lambda found: found[1] or found[2], value.strip())
    if path[:1] == ("methods",) and isinstance(value, dict) and list(value) == ["name"]:
        return value["name"]
    if path and (path[0] in _ONLY_DESCRIBE or path[-1] in DESCRIBING_KEYS):
        return None if value is None else str(value)
    return value
