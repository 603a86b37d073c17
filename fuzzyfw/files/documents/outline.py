"""What the three syntaxes share: lines, repeated keys, the nesting limit and percentages."""

from typing import Any

from fuzzyfw.core.errors import InputError, KeyPath, Place
from fuzzyfw.core.numerals import parse_number

MOST_NESTING = 64


class Outline:
    """The line of every key and list item met so far."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.places: dict[KeyPath, Place] = {(): Place(file)}
        self._latest = Place(file)

    def add(self, keys: KeyPath, line: int) -> None:
        """Record the line of a key, and refuse one that is repeated or nested too deeply."""
        if len(keys) > MOST_NESTING:
            raise self.too_deep(line)
        if keys in self.places:
            cause = f"the key '{keys[-1]}' is repeated; it first stands on line "
            raise self.error(f"{cause}{self.places[keys].line}", "Keep one of them.", line)
        if line != self._latest.line:
            self._latest = Place(self.file, line)
        self.places[keys] = self._latest

    def too_deep(self, line: int | None) -> InputError:
        """Return the error for nesting beyond the limit."""
        cause = f"the nesting is deeper than the limit of {MOST_NESTING} levels"
        return self.error(cause, "Give the inner parts names of their own.", line)

    def error(self, cause: str, hint: str, line: int | None) -> InputError:
        return InputError(cause, hint, place=Place(self.file, line))


def is_prose(keys: KeyPath) -> bool:
    """Return whether the keys lead to words for the reader, which always stay text."""
    if keys[:1] == ("studies",):
        return is_prose(keys[2:])
    if keys[:1] in [("document",), ("assumptions",)]:
        return True
    if keys[-1:] in [("source",), ("note",)]:
        # A single key belongs to an input that is read alone, as from a cell or from `--set`.
        return len(keys) == 1 or (keys[0] == "inputs" and len(keys) > 2)
    if keys[-1:] == ("label",):
        return keys[-2:-1] not in [("inputs",), ("states",)]  # an input or a state called 'label'
    return keys == ("title",)


def read_percentage(text: str, keys: KeyPath) -> str | float:
    """Return a percentage such as `5%` as a number, and any other text unchanged.

    JSON and TOML can write a percentage only in quotes.
    """
    number = parse_number(text) if text.endswith("%") and not is_prose(keys) else None
    return text if number is None else number


def plain_data(value: Any, keys: KeyPath = ()) -> Any:
    """Return parsed JSON or TOML with percentages as numbers, and with dates and NaN as text."""
    if isinstance(value, dict):
        return {key: plain_data(item, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [plain_data(item, (*keys, index)) for index, item in enumerate(value)]
    if value is None or (isinstance(value, int | float) and value == value):
        return value
    return read_percentage(str(value), keys)
