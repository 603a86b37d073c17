"""Rates and times that are written with a unit, such as `250 FIT` or `2 years`."""

import math
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

from fuzzyfw.core.errors import InputError, KeyPath, inside
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.validation import shown

Dimension: TypeAlias = Literal["rate", "time"]

_LONGEST = 160
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?\.?\d")
_UNIT_START = re.compile(r"(?<=[\d.⁰¹²³⁴⁵⁶⁷⁸⁹])(?![\d.])")


class Converted(NamedTuple):
    """What was written, in the study's unit of time, and whether its units were rates or times."""

    value: Any
    dimension: Dimension | None


class StudyUnits:
    """Converts what is written with a unit to the study's `time_unit`, which may be None.

    `names` are the study's inputs, so that `1 / d` is a formula where there is an input `d`.
    """

    def __init__(self, time_unit: str | None, names: Collection[str] = ()) -> None:
        self.time_unit, self._names = time_unit, names

    def number(self, text: str) -> Converted | None:
        """Return the rate or the time that the text spells, or None if it spells neither."""
        if len(text) > _LONGEST or not _STARTS_AS_NUMBER.match(text):
            return None
        from fuzzyfw.study.units import parse_unit

        # The longest number is tried first, so that `3×10⁻⁴ per h` keeps its power of ten.
        for cut in reversed([found.start() for found in _UNIT_START.finditer(text)]):
            if (number := parse_number(text[:cut])) is not None:
                break
        else:
            return None
        unit, rest = parse_unit(text[cut:]), text[cut:].strip()
        has_input = any(word in self._names for word in re.findall(r"\w+", rest))
        is_formula = rest.startswith(("*", "×", "·")) or (rest.startswith("/") and has_input)
        if unit is None or unit.time is None or is_formula or text in self._names:
            return None
        if self.time_unit is None:
            cause = f"{shown(text)} has a unit, but the study does not name its unit of time"
            raise InputError(cause, "Add `time_unit`, such as `time_unit: hours`.")
        if (factor := unit.factor_to(self.time_unit)) is None:
            cause = f"{shown(text)} is in {unit.time}, which cannot become {self.time_unit}"
            raise InputError(cause, f"Give it in {self.time_unit}.")
        if not math.isfinite(value := float(Decimal(repr(number)) * factor)):
            raise InputError(f"{shown(text)} is too large")
        return Converted(value, "rate" if unit.is_per else "time")

    def times(self, written: Any) -> Any:
        """Return what is written with each time in it as a number, and refuse a rate."""
        return self.converted(written, "time").value

    def converted(self, written: Any, wanted: Dimension | None = None) -> Converted:
        """Return what is written with each unit in it, at any depth, converted.

        All its units must be of one dimension, which is `wanted` if that is given.
        """
        if isinstance(written, str) and (found := self.number(written)):
            if wanted not in (None, found.dimension):
                cause = f"{shown(written)} is a {found.dimension}, but a {wanted} is needed here"
                example = "2 years" if wanted == "time" else "2 per year"
                raise InputError(cause, f"Write a {wanted}, such as `{example}`.")
            return found
        if not isinstance(written, list | dict):
            return Converted(written, None)
        items: Any = written.copy()
        dimension = None
        for key, item in written.items() if isinstance(written, dict) else enumerate(written):
            if isinstance(item, str | list | dict):
                with inside(key):
                    items[key], own = self.converted(item, dimension or wanted)
                dimension = dimension or own
        return Converted(items, dimension)

    def quantities(self, keys: Mapping[str, Any], names: Collection[str]) -> Converted:
        """Return an input's keys, with units converted in those `names` that hold its value.

        A bare number beside one with a unit is refused, since it may be meant in either unit.
        """
        own = {key: x for key, x in keys.items() if key in names}
        found, dimension = self.converted(own)
        for key, written in own.items() if dimension else ():
            for x in written if isinstance(written, list) else [written]:
                if isinstance(x, int | float) and x != 0:
                    raise _missing_unit(x, key)
        return Converted({**keys, **found}, dimension)

    def refuse_unit(self, written: Any, path: KeyPath, noun: str) -> None:
        """Refuse a unit on what is written at `path`, which is a pure number called `noun`."""
        for key in path:
            written = _items(written).get(key)
        if self._has_unit(written):
            cause = f"{shown(written)} has a unit, but {noun} has none"
            raise InputError(cause, "Write a plain number.", at=path)

    def require_units_on_all(self, written: Any, *keys: str | int) -> None:
        """Refuse a bare number among items of which one has a unit.

        `keys` lead from each item to its number, if the item is not the number itself.
        """
        numbers = _items(written)
        for key in keys:
            numbers = {label: _items(item).get(key) for label, item in numbers.items()}
        if any(map(self._has_unit, numbers.values())):
            for label, x in numbers.items():
                if isinstance(x, int | float) and x != 0:
                    raise _missing_unit(x, label, *keys)

    def require_units_in_all_records(self, records: Any) -> None:
        """Refuse a bare number under a key that has a unit in another of these records."""
        keys = [key for x in _items(records).values() if isinstance(x, dict) for key in x]
        for key in dict.fromkeys(keys):
            self.require_units_on_all(records, key)

    def _has_unit(self, written: Any) -> bool:
        """Return whether this is a number with a unit, in a study that has a unit of time."""
        return bool(self.time_unit and isinstance(written, str) and self.number(written))


def _items(written: Any) -> dict[Any, Any]:
    """Return the items of a list or a mapping by their index or key, and none of anything else."""
    if isinstance(written, list | tuple):
        return dict(enumerate(written))
    return dict(written) if isinstance(written, Mapping) else {}


def _missing_unit(number: float, *at: str | int) -> InputError:
    """Return the error for a bare number beside one with a unit."""
    cause = f"{number:g} has no unit, but another number of this input has one"
    return InputError(cause, "Write the unit beside each of them.", at=at)
