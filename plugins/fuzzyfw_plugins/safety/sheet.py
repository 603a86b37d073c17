"""A sheet with a row for each subsystem, under the headers of vendors' data sheets."""

import math
import re
from collections.abc import Sequence
from typing import Any

from fuzzyfw.plugin import Document, InputError, KeyPath, Meaning, Place, Sheet, listing, warn
from fuzzyfw_plugins.safety.reading import HIGHEST_BARE_RATE, SHORTEST_BARE_INTERVAL, parse_vote
from fuzzyfw_plugins.safety.sheet_headers import is_harmless, may_bear, read_header

_QUANTITIES: dict[str, tuple[Meaning, str]] = {
    "undetected": ("rate", "the rate of dangerous undetected failures"),
    "detected": ("rate", "the rate of dangerous detected failures"),
    "dangerous": ("rate", "the rate of all dangerous failures"),
    "diagnostic_coverage": ("factor", "the diagnostic coverage"),
    "beta": ("factor", "beta"),
    "beta_detected": ("factor", "the beta of detected failures"),
    "test_coverage": ("factor", "the proof test's coverage"),
    "test_interval": ("time", "the test interval"),
    "repair_time": ("time", "the repair time"),
    "mission_time": ("time", "the mission time"),
}
_OTHERS = {"vote": "the vote", "fault_tolerance": "a check on the vote", "label": "label"}
_IF_EMPTY = {"test_coverage": "100%", "detected": "0", "beta_detected": "beta"}
_UNITS = {"rate": "per h", "time": "h"}
_TOTAL = re.compile(r"(?:sub|grand )?(?:total|sum|overall)\b.*|.* total", re.IGNORECASE)
# A bare interval below this may be in days and not in hours.
_USUAL_BARE_INTERVAL = 2000
_ROUNDING = 0.015  # Data sheets round their figures, so those that repeat each other may differ.


def read_sheet(sheet: Sheet, kind: str) -> Document:
    """Return the keys of the study that the sheet describes. `kind` is the model's name."""
    return _SheetReader(sheet).document(kind)


class _SheetReader:
    """Settles the columns of a sheet, and then reads each row as a subsystem."""

    def __init__(self, sheet: Sheet) -> None:
        """Give each column a meaning, or say why it is not read."""
        self._sheet = sheet
        self._columns: dict[str, int] = {}
        self._units: dict[str, str] = {}
        for index, text in enumerate(sheet.headers):
            self._settle_column(index, text)
        names = [self._columns.pop(key) for key in ("name", "part") if key in self._columns]
        if not names:
            hint = "Head one Subsystem."
            raise InputError("no column holds the subsystems' names", hint, place=sheet.place())
        if "vote" not in self._columns:
            hint = "Add a column Vote, with cells such as 1oo1 or 2oo3."
            raise InputError("no column holds the subsystems' votes", hint, place=sheet.place())
        self._names = names[0]
        sheet.use(self._names, "name")
        for other in names[1:]:
            sheet.describe(other)

    def document(self, kind: str) -> Document:
        """Return the study's keys, with the place of each subsystem."""
        sheet = self._sheet
        subsystems: dict[str, dict[str, Any]] = {}
        labels: dict[str, str] = {}
        places: dict[KeyPath, Place] = {("model",): sheet.place()}
        for row in sheet.rows:
            name, cells = (
                row.cells[self._names],
                {k: row.cells[x] for k, x in self._columns.items()},
            )
            if not cells["vote"] and _TOTAL.fullmatch(name):
                sheet.leave_unread(row, "holds totals")
            elif not any(cells.get(key) for key in (*_QUANTITIES, "vote")):
                sheet.leave_unread(row, "has no data")
            elif not name or name in subsystems:
                cause = f"'{name}' has two rows" if name else "this row has no name"
                hint = "Give each subsystem one row. Diverse channels need a study file."
                raise InputError(cause, hint, place=sheet.place(row))
            else:
                place = places["model", "subsystems", name] = sheet.place(row)
                try:
                    subsystems[name] = self._subsystem(name, cells)
                except InputError as error:
                    raise InputError(f"{name}: {error.cause}", error.hint, place=place) from None
                labels |= {name: cells["label"]} if cells.get("label") else {}
        model = {"kind": kind, "subsystems": subsystems} | self._mission_time(subsystems)
        for name, keys in list(subsystems.items())[:1]:
            sheet.summarise(_in_words(name, keys))
        return Document({"model": model} | ({"labels": labels} if labels else {}), places)

    def _settle_column(self, index: int, text: str) -> None:
        """Enter one column in the sheet's ledger."""
        sheet, header = self._sheet, read_header(text)
        cells = [row.cells[index] for row in sheet.rows]
        if header is None:
            if is_harmless(text) and not re.match("(?i)note|remark|comment|status", text):
                sheet.describe(index)
            elif text and not is_harmless(text) and may_bear(text, cells):
                remedy = (
                    "Use headers such as λDU (FIT), λDD (FIT), DC, β, βD, PTC, T1 (years), "
                    "MTTR (h), Mission time (years). The vote counts the devices: 3 in series "
                    "are 3oo3."
                )
                sheet.leave_unread(index, "is not understood, and may change the answer", remedy)
        elif header.key == "function":
            if len(functions := dict.fromkeys(filter(None, cells))) > 1:
                reason = f"names several functions ({listing(functions)}), which would be added up"
                sheet.leave_unread(index, reason, "Give each function a file of its own.")
            else:
                sheet.describe(index)
        elif header.key in self._columns and header.key in ("part", "label"):
            sheet.describe(index)
        elif header.key in self._columns:
            reason = f"gives the same as '{sheet.headers[self._columns[header.key]]}'"
            sheet.leave_unread(index, reason, "Keep one of them.")
        else:
            self._columns[header.key], self._units[header.key] = index, header.unit
            if header.key in _QUANTITIES:
                sheet.use(index, _QUANTITIES[header.key][1])
            elif header.key in _OTHERS:
                sheet.use(index, _OTHERS[header.key])

    def _subsystem(self, name: str, cells: dict[str, str]) -> dict[str, Any]:
        """Return the keys of the subsystem in one row."""
        needed, count = parse_vote(cells["vote"] or None)
        if (stated := cells.get("fault_tolerance")) and stated != str(count - needed):
            cause = f"{needed}oo{count} has a fault tolerance of {count - needed}, not {stated:.20}"
            raise InputError(cause, "Correct the vote or the fault tolerance.")
        read = {key: self._quantity(name, key, cells[key]) for key in _QUANTITIES if key in cells}
        values = {key: value for key, (value, _) in read.items() if value is not None}
        units = {key: unit for key, (_, unit) in read.items()}
        units["detected"] = (
            units["detected"] if "detected" in values else units.get("dangerous", "")
        )
        _drop_repeated_rates(values)
        for key in sorted(_IF_EMPTY.keys() & cells.keys() - values.keys()):
            is_idle = needed == count if key == "beta_detected" else False
            if not is_idle and not (key == "detected" and "diagnostic_coverage" in values):
                warn(f"{self._about(name, key)} is empty, and was taken as {_IF_EMPTY[key]}")
        written = {key: _with_unit(value, units[key]) for key, value in values.items()}
        return {"vote": f"{needed}oo{count}"} | written

    def _quantity(self, name: str, key: str, cell: str) -> tuple[Any, str]:
        """Return a cell as an input, and the unit that it is now in if the sheet gave it one."""
        meaning, header = _QUANTITIES[key][0], self._sheet.headers[self._columns[key]]
        try:
            value, has_time = self._sheet.quantity(cell, self._units[key], meaning)
        except InputError as error:
            raise InputError(f"'{header}': {error.cause}", error.hint) from None
        size = 0.0 if has_time else _size_of(value)
        is_schedule = key in ("test_interval", "mission_time") and size > 0
        if (meaning == "rate" and size > HIGHEST_BARE_RATE) or (
            is_schedule and size < SHORTEST_BARE_INTERVAL
        ):
            cause = f"'{header}' has no unit, and {cell:.30} is unlikely to be meant in hours"
            example = "(FIT)' or '(per year)" if meaning == "rate" else "(years)' or '(months)"
            raise InputError(cause, f"Add the unit to the header, such as '{example}'.")
        if is_schedule and size < _USUAL_BARE_INTERVAL:
            warn(f"{self._about(name, key)} has no unit; if {size:g} means days, say so there")
        if meaning == "factor" and "%" in self._units[key] and "%" not in cell and 0 < size < 0.01:
            warn(f"{self._about(name, key)} is in percent, so {cell:.30} was read as {size:g}")
        return value, _UNITS[meaning] if has_time else ""

    def _about(self, name: str, key: str) -> str:
        """Return the words that name one cell in a warning."""
        header = self._sheet.headers[self._columns[key]]
        return f"{self._sheet.place().file}: '{header}' of {name}"

    def _mission_time(self, subsystems: dict[str, dict[str, Any]]) -> dict[str, Any]:
        """Take the mission time out of the subsystems, and return it as a key of the model."""
        times = [keys.pop("mission_time") for keys in subsystems.values() if "mission_time" in keys]
        if any(time != times[0] for time in times):
            cause = (
                f"the rows give different mission times: {listing(dict.fromkeys(map(str, times)))}"
            )
            hint = "The whole function is renewed at one time. The longest is the safe choice."
            raise InputError(cause, hint, place=self._sheet.place())
        return {"mission_time": times[0]} if times else {}


def _drop_repeated_rates(values: dict[str, Any]) -> None:
    """Keep two of λDU, λDD, λD and DC, once the others are seen to agree with them."""
    undetected, dangerous = values.get("undetected"), values.get("dangerous")
    if undetected is None:
        return
    if "detected" not in values and isinstance(undetected, float) and isinstance(dangerous, float):
        if dangerous < undetected:
            raise InputError("λDU is greater than λD, of which it is a part", "Check their units.")
        values["detected"] = dangerous - undetected
    detected = values.get("detected")
    if detected is None:
        return
    stated = {key: values.pop(key) for key in ("dangerous", "diagnostic_coverage") if key in values}
    if not (
        isinstance(undetected, float) and isinstance(detected, float) and undetected + detected
    ):
        return
    total = undetected + detected
    if isinstance(dangerous, float) and not math.isclose(dangerous, total, rel_tol=3 * _ROUNDING):
        raise InputError("λD is not the sum of λDU and λDD", "Correct it, or remove its column.")
    coverage = stated.get("diagnostic_coverage")
    if isinstance(coverage, float) and abs(coverage - detected / total) > _ROUNDING:
        cause = (
            f"the diagnostic coverage is {coverage:.1%}, but the rates give {detected / total:.1%}"
        )
        raise InputError(cause, "Correct it, or remove its column.")


def _size_of(value: Any) -> float:
    """Return the greatest number in an input, apart from a spread, or 0 if it has none."""
    if isinstance(value, dict):
        value = next(iter(value.values()))
    numbers: Sequence[Any] = value if isinstance(value, list) else [value]
    return max((x for x in numbers if isinstance(x, float)), default=0.0)


def _with_unit(value: Any, unit: str) -> Any:
    """Return an input with the unit beside its numbers, so that it suits any `time_unit`."""
    if isinstance(value, dict):
        return {key: x if key == "spread" else _with_unit(x, unit) for key, x in value.items()}
    if isinstance(value, list):
        return [_with_unit(x, unit) for x in value]
    return f"{value:.15g} {unit}" if unit and isinstance(value, float) else value


def _in_words(name: str, keys: dict[str, Any]) -> str:
    """Return a sentence on one subsystem, by which a reader can check the units."""
    parts, has_bare = [], False
    for key, value in keys.items():
        if key in _QUANTITIES:
            meaning, words = _QUANTITIES[key]
            has_bare |= meaning != "factor" and _size_of(value) > 0
            parts.append(f"{words} is {_text_of(value)}")
    if has_bare:
        parts.append("a rate or a time with no unit is in hours, or in the study's `time_unit`")
    return f"So '{name}' votes {keys['vote']}; " + "; ".join(parts) + "."


def _text_of(value: Any) -> str:
    """Return an input as a short text."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text_of(x)}" for key, x in value.items())
    if isinstance(value, list):
        return "(" + ", ".join(map(_text_of, value)) + ")"
    return f"{value:g}" if isinstance(value, float) else str(value)
