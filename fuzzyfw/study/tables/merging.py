"""The one rule for a name that tables give twice, in any section, across sheets and files.

Data is never overwritten. An input may stand only once, since a second row may be a second
measurement. A definition, such as a gate or a word of the scale, may be repeated unchanged.
"""

from collections.abc import Container
from typing import Any

from fuzzyfw.core.errors import InputError, KeyPath, Place
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.grid import shown


def add_keys(
    document: Document, more: Document, place: Place, settings: Container[KeyPath]
) -> None:
    """Add the keys that one table gave, at `place`, to those of the tables before it.

    `settings` are the keys that a sheet of settings gave. Among the model's own options, such as
    its kind and its top, they outrank what the model's sheet implies.
    """
    for section in more.data:
        more.places.setdefault((section,), place)

    def merge(held: dict[str, Any], given: dict[str, Any], at: KeyPath) -> None:
        for key, value in given.items():
            path, earlier = (*at, key), held.setdefault(key, value)
            if earlier is value:
                more.places.setdefault(path, more.place_of(path) or place)
            elif isinstance(earlier, dict) and isinstance(value, dict) and _holds_names(path):
                merge(earlier, value, path)
            elif at == ("model",) and (key == "kind" or path in settings):
                continue
            elif isinstance(earlier, list) and isinstance(value, list) and path[0] == "model":
                earlier += [item for item in value if item not in earlier]
            elif path[0] != "labels" and (earlier != value or path[0] == "inputs"):
                first = document.place_of(path) or place
                raise given_twice(str(key), first, more.place_of(path) or place)

    merge(document.data, more.data, ())
    document.places = more.places | document.places


def _holds_names(path: KeyPath) -> bool:
    """Return whether a mapping is a collection of named things, and not one thing."""
    return len(path) == 1 or (len(path) == 2 and path[0] in ("model", "scores", "data"))


def given_twice(name: str, first: Place, again: Place) -> InputError:
    """Return the error for a name that stands in two places."""
    where = f"on line {first.line}" if first.file == again.file and first.line else f"at {first}"
    hint = "Keep one row. Rows of one name form a sample only under a column called 'sample'."
    if first.file != again.file:
        hint = "Keep one, or give them different names."
        if first.file.endswith("]"):
            sheets = [x.file[:-1].rpartition("[")[2] for x in (first, again) if x.file[-1:] == "]"]
            options = " or ".join(f"`sheet: {sheet}`" for sheet in dict.fromkeys(sheets))
            hint += f" Or read one sheet alone, with the option {options}."
    return InputError(f"{shown(name)} is given twice; it first stands {where}", hint, place=again)
