"""Finding the unit that holds for a cell, and the factor that brings its number to the study's.

A cell's own unit comes first, then its column's, then that in a column of units. A bound or a
standard deviation with no unit has that of its value.
"""

import re
from decimal import Decimal
from typing import NamedTuple

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.files.tables.grid import Row, shown
from fuzzyfw.study.tables.block import Block
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import Column, joined_unit
from fuzzyfw.study.tables.ledger import Ledger, report_unread
from fuzzyfw.study.tables.vocabulary import BOUNDS, Dimension, key_of, vocabulary
from fuzzyfw.study.units import NO_UNIT, Unit, is_unit, parse_unit

SCALED = ("rate", "time", "probability", "input")
"""The dimensions of the columns that a title's unit or a column of units may be meant for."""

_EXAMPLES = "Write one such as (%), (×10^-3), (h) or (per 1e6 h)"
_MISSION = re.compile(r"(?i)(?:(?:at|over|for|after|in|t\w? ?=) ?)?\d[\d.,]* ?([a-z]+)")
_PER_OR_NUMBER = re.compile(r"(?i)\b(?:per|pro|par|por|je)\b|/|^\d")
_FOLLOWERS = (*BOUNDS, "sd")


class Scale(NamedTuple):
    """A cell's unit, and what its numbers are multiplied by."""

    factor: Decimal = Decimal(1)
    unit: Unit = NO_UNIT


def fits(unit: Unit, dimension: Dimension | None) -> bool:
    """Return whether a number of this dimension can be in this unit."""
    if unit.is_per_demand:
        return dimension != "time"
    if dimension in ("rate", "probability"):
        return unit.is_per or not unit.time
    return dimension != "time" or (bool(unit.time) and not unit.is_per)


def targets_of(units: Column, columns: list[Column]) -> set[int]:
    """Return the columns that a column of units names, or else those since the last such."""
    scaled = [x for x in columns if x.dimension in SCALED]
    owner = key_of(re.sub(r"(?i)\bunits?\b|\bof\b|\bfor\b", "", units.header))
    named = [x for x in scaled if owner and owner in (x.key, x.owner)]
    others = [x.index for x in columns if x.key == "unit" and x is not units]
    start = max((at for at in others if at < units.index), default=-1)
    left = [x for x in scaled if start < x.index < units.index]
    return {x.index for x in named or (left if left and others else scaled)}


class Scaling:
    """Call `start` for each row, `scale_of` for each of its numbers, and then `finish`."""

    def __init__(
        self, block: Block, columns: list[Column], reading: Reading, ledger: Ledger
    ) -> None:
        self._block, self._reading, self._ledger = block, reading, ledger
        self._scaled = [x for x in columns if x.dimension in SCALED]
        self._targets = {x.index: targets_of(x, columns) for x in columns if x.key == "unit"}
        self._unit_by_cell = {x.index: x.unit_by_cell for x in columns if x.key == "unit"}
        for column in columns:
            if column.dimension not in (None, "text"):
                self._settle_unknown_unit(column)
        self._check_companions(block.rows)
        self._has_units = any(x.unit or x.key == "measure" for x in columns)
        self._leaders: dict[Column, list[Column]] = {}
        self._row, self._columns = Row(0, []), columns
        self._unused: set[int] = set()
        self._scales: dict[tuple[Column, str], Scale] = {}

    def is_fixed(self, column: Column) -> bool:
        """Return whether every bare number of a column has the unit that it has in this row."""
        follows = column.key in _FOLLOWERS and not column.unit
        return not self._targets and not (follows and self._has_units)

    def start(self, row: Row, columns: list[Column]) -> None:
        """Begin a row, whose columns may differ from the table's if a cell names its measure."""
        self._row, self._columns = row, columns
        if self._targets:
            self._unused = {at for at in self._targets if not is_missing(row.cells[at])}

    def scale_of(self, column: Column, own: str = "") -> Scale:
        """Return the scale of the current row's cell, which ends in the unit `own` or in none."""
        if own and own == column.unknown_unit:
            own = ""  # a label that the header has too, such as bar
        text = self._unit_text(column, own)
        if (scale := self._scales.get((column, text))) is None:
            scale = self._scales[column, text] = self._scale(column, text)
        return scale

    def finish(self) -> None:
        """Refuse a unit that the row states, but that applied to none of its numbers."""
        for at in self._unused:
            unit = parse_unit(self._row.cells[at]) or NO_UNIT
            if unit.factor != 1 or unit.time not in (None, "hours"):
                cause = f"the unit {shown(self._row.cells[at])} fits none of the numbers"
                raise InputError(cause, "Write a rate's unit as in 'per year', or use a header.")

    def warn_of_missing_units(self) -> None:
        """Report each rate or time that had no unit, where others show that one may be needed."""
        time = self._reading.time_unit
        for column, text in self._scales:
            others = [x for (y, own), x in self._scales.items() if y is column and own]
            if text or column.dimension not in ("rate", "time") or column.key in _FOLLOWERS:
                continue
            if any(scale.factor != 1 for scale in others):
                warning = "only some cells have a unit, and the others were taken as they stand"
                self._ledger.warn_about(column.title, warning)
            elif time not in (None, "hours") or (time and column.key == "test_interval"):
                self._ledger.warn_about(column.title, f"no unit is given, so {time} were assumed")

    def _settle_unknown_unit(self, column: Column) -> None:
        """Refuse the unknown words in a header's brackets, unless they are likely to be a label."""
        text = column.unknown_unit
        if not text or (column.key == "opinion" and self._holds_no_numbers(column)):
            return
        if column.dimension == "probability" and _names_mission_time(text):
            return
        if column.dimension in ("rate", "time"):
            if _is_written_as_unit(text):
                raise self._unclear(column, text)
            advice = self._reading.options.advice_for("units", column.header, "UNIT")
            cause = (
                f"{shown(text)} in {column.title} is no known unit, and was taken for a label. "
                f"State the unit with {advice}; the unit 1 is none"
            )
            report_unread(cause, self._block.place())
            return
        unit = _without_label(text)
        if unit is None or (both := joined_unit(column.unit, unit)) is None:
            raise self._unclear(column, text)
        column.unit = both
        if column.dimension == "probability" and not re.match(r"(?i)per |/", text):
            self._ledger.warn_about(column.title, "the words in brackets were taken for a label")
        elif not unit:
            self._ledger.assume(f"{shown(text)} in {column.title} was taken for a label")

    def _holds_no_numbers(self, column: Column) -> bool:
        cells = {row.cells[column.index] for row in self._block.rows}
        return any(map(self._reading.as_word, cells))

    def _check_companions(self, rows: list[Row]) -> None:
        """Beside a mean in percent, a bare deviation may be in percent or not. So may a sample."""
        kinds = {"mean": "summary", "sd": "summary", "variance": "summary"}
        kinds |= {"sample": "sample", "opinion": "views"}
        groups: dict[tuple[str | None, ...], list[Column]] = {}
        for column in self._scaled:
            if kind := kinds.get(str(column.key)):
                expert = None if kind == "views" else column.expert
                groups.setdefault((kind, column.owner, expert), []).append(column)
        for group in groups.values():
            first = next((x for x in group if parse_unit(x.unit) not in (None, NO_UNIT)), None)
            if first is None or first.key in ("sd", "variance"):
                continue
            has_factor = (parse_unit(first.unit) or NO_UNIT).factor != 1
            for column in (x for x in group if not x.unit):
                if not has_factor:
                    column.unit = first.unit
                elif not all(row.cells[column.index][-1:] in "%" for row in rows):
                    options = self._reading.options
                    advice = options.advice_for("units", column.header, f'"{first.unit}"')
                    cause = f"{first.title} has a unit, and {column.title} has none"
                    hint = f"Put it in the header, or use {advice}; the unit 1 is none."
                    raise InputError(cause, hint)

    def _unit_text(self, column: Column, own: str) -> str:
        text = column.unit
        if self._targets and (beside := self._unit_beside(column, has_own=bool(own))):
            both = joined_unit(text, beside) if text else beside
            if both is None and (own or len(self._scaled) == 1):
                raise InputError("its unit and that in the column of units differ", "Keep one.")
            if both is not None:
                text = both
            else:
                warning = "a header's unit was used where the column of units has another"
                self._ledger.warn_about(column.title, warning)
        if own:
            return self._with_own_unit(column, text, own)
        if not text and column.key in _FOLLOWERS and (leader := self._leader_of(column)):
            return self._unit_text(leader, "")
        return text

    def _with_own_unit(self, column: Column, text: str, own: str) -> str:
        unit, general = parse_unit(own), parse_unit(text)
        if unit is None:
            if own == text:
                return text
            raise InputError(f"the unit {shown(own)} is not understood", f"{_EXAMPLES}.")
        adds_factor = general and not general.time and general.factor not in (1, unit.factor)
        if (unit.time or unit.is_per_demand) and not adds_factor:
            return own
        if (both := joined_unit(text, own)) is None:
            cause = f"the cell's unit {shown(own)} does not go with the column's, {shown(text)}"
            raise InputError(cause, "Keep one.")
        return both

    def _unit_beside(self, column: Column, has_own: bool) -> str:
        """Return the text in the column of units that applies to this column in the row."""
        for at, targets in self._targets.items():
            text = self._row.cells[at]
            text = self._unit_by_cell[at].get(text, text)
            if column.index not in targets:
                continue
            is_timed = column.dimension in ("rate", "time")
            if not text and is_timed and not (column.unit or has_own):
                raise InputError(
                    "this row has no unit, though others have", "Fill it in, or write 1."
                )
            if is_missing(text):
                continue
            if (unit := parse_unit(text)) is None:
                if is_timed and column.unit and _without_label(text) == "":
                    continue  # such as "each", beside a header that has its unit
                if is_timed or (rest := _without_label(text)) is None:
                    cause = f"the unit {shown(self._row.cells[at])} is not understood"
                    raise InputError(cause, f"{_EXAMPLES}.")
                text, unit = rest, parse_unit(rest) or NO_UNIT
            if fits(unit, column.dimension):
                self._unused.discard(at)
                return str(text)
        return ""

    def _leader_of(self, follower: Column) -> Column | None:
        """Return the column of the value that a bound or a deviation belongs to in the row."""
        if follower not in self._leaders:
            leaders = [
                column
                for column in self._columns
                if column.dimension in SCALED
                and column.statistic in ("value", "mean")
                and column.expert == follower.expert
                and follower.owner in (None, column.quantity)
            ]
            secondary = ("repair_time", "repair_rate", "test_interval", "location")
            self._leaders[follower] = sorted(leaders, key=lambda x: x.quantity in secondary)
        cells = self._row.cells
        return next((x for x in self._leaders[follower] if not is_missing(cells[x.index])), None)

    def _scale(self, column: Column, text: str) -> Scale:
        unit, dimension = parse_unit(text), column.dimension
        if unit is None:
            raise self._unclear(column, text)
        if dimension in ("count", "ratio"):
            if unit.time and column.key in ("spread", "error_factor"):
                cause = f"{column.title} has the unit {shown(text)}, but must be a ratio"
                raise InputError(cause, "Give it in percent, or give Lower and Upper.")
            if unit.time and dimension == "ratio" and column.key in vocabulary().adding_keys:
                cause = f"{column.title} has the unit {shown(text)}, but must be a plain number"
                raise InputError(cause, "Remove the unit.")
            return Scale(unit.factor, Unit(unit.factor, is_percent=unit.is_percent))
        if dimension == "probability" and unit.time and not unit.is_per:
            return Scale()  # the mission time, as in "Reliability (1000 h)"
        is_too_large = unit.factor > 1 and dimension in ("rate", "probability")
        if is_too_large or (unit.time and not fits(unit, dimension)):
            raise self._unclear(column, text)
        may_be_per_demand = re.search(r"(?:/ ?|per )d$", text)
        try:
            factor = self._reading.convert_time(unit, column.title, self._block.grid.file)
        except InputError as error:
            if may_be_per_demand:
                hint = f"If {shown(text)} means per demand, write 'per demand'. {error.hint}"
                raise InputError(error.cause, hint) from None
            raise
        if column.key == "variance" and factor != 1 and (unit.time or unit.is_percent):
            raise InputError(f"the unit of {column.title} may be squared or not", "Give the SD.")
        if dimension == "probability" and factor != unit.factor:
            warning = "a probability per time was converted to another time as if it were a rate"
            self._ledger.warn_about(column.title, warning)
        if may_be_per_demand:
            self._ledger.warn_about(
                column.title, f"{shown(text)} was read as per day, not per demand"
            )
        return Scale(factor, unit)

    def _unclear(self, column: Column, text: str) -> InputError:
        advice = self._reading.options.advice_for("units", column.header, "UNIT")
        cause = f"the unit of {column.title} is not understood: {shown(text)}"
        return InputError(cause, f"{_EXAMPLES}, or use {advice}; the unit 1 is none.")


def _names_mission_time(text: str) -> bool:
    """Return whether text is such as `at 1000 h` or `T = 1 year`."""
    found = _MISSION.fullmatch(text)
    return bool(found and (parse_unit(found[1]) or NO_UNIT).time)


def _is_written_as_unit(text: str) -> bool:
    """Return whether unknown words stand after `per` or a slash, or beside a number or a unit.

    A year that follows a word, as in `OREDA 2015`, is part of a source's name.
    """
    return bool(_PER_OR_NUMBER.search(text)) or _without_label(text) != ""


def _without_label(text: str) -> str | None:
    """Return the unit that is left without a label, or None if the text may hide a factor.

    `bar` leaves nothing, and `per 1000 flights` leaves `per 1000`.
    """
    start, _, noun = text.rpartition(" ")
    if noun.isalpha() and start and (parse_unit(start) or NO_UNIT) != NO_UNIT:
        return None if (parse_unit(start) or NO_UNIT).time else start
    words = re.findall(r"[^\W\d]+", text)
    may_scale = re.search(
        r"(?i)[\d%‰×^]|\b(?:log|ln|lg|odds|db)", re.sub(r"\b(?:19|20)\d\d\b|[²³]", "", text)
    )
    has_unit_word = any(
        (is_unit(x) and len(x) > 1) or x == "h" for x in words if x not in ("prob", "probability")
    )
    return None if may_scale or has_unit_word or not words else ""
