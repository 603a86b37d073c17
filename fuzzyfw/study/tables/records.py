"""Reading the cells of one row, in the study's units, under the keys of their columns."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.documents import parse_value
from fuzzyfw.files.tables.cells import Numerals, is_missing
from fuzzyfw.files.tables.details import details_of, is_error
from fuzzyfw.files.tables.grammar import ParsedCell, parse_cell, split_list
from fuzzyfw.files.tables.grid import Row, shown
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.forms import Cells
from fuzzyfw.study.tables.headers import Column, read_headers
from fuzzyfw.study.tables.ledger import Ledger
from fuzzyfw.study.tables.old_powers import old_powers_in
from fuzzyfw.study.tables.scaling import Scale, Scaling
from fuzzyfw.study.tables.vocabulary import SHAPES, STATISTICS, vocabulary

_UNDOUBTED = re.compile(
    r"(?:0\.[0-9]{1,30}|[0-9]{1,15}(?:\.(?![0-9]{3}$)[0-9]{1,30})?)(?:[eE][-+]?[0-9]{1,2})?"
)
_NOT_IN_RECORD = (None, "ignore", "name", "unit", "measure")
_PERCENT = Decimal("0.01")


def words_in(text: str, reading: Reading) -> list[str] | None:
    """Return the words in an expert's cell, or None if it holds an estimate."""
    if word := reading.as_word(text):
        return [word]
    parts = [part.strip() for part in re.split(r"[,;|]", text)]
    is_numeric = re.match(r"[(\[<⟨ ]*[-+]?\.?\d|=", text) or is_error(text)
    if is_numeric and not all(map(reading.as_word, parts)):
        return None
    return [reading.as_word(part) or str(part) for part in parts]


class RowReader:
    """Reads rows by the columns that have a key."""

    def __init__(
        self,
        columns: list[Column],
        rows: list[Row],
        numerals: Numerals,
        scaling: Scaling,
        reading: Reading,
        ledger: Ledger,
    ) -> None:
        self._numerals, self._scaling, self._reading = numerals, scaling, reading
        self._measure = next((x for x in columns if x.key == "measure"), None)
        self._columns = [column for column in columns if column.key not in _NOT_IN_RECORD]
        self._columns_by_measure: dict[str, list[Column]] = {}
        self._list_keys = vocabulary().list_keys
        self._dimensions = {column: column.dimension for column in self._columns}
        self._quick: dict[Column, Callable[[str, Cells], bool]] = {}
        self._respelt: dict[int, dict[str, str]] = {}
        for column in self._columns:
            if column.dimension != "text":
                texts = dict.fromkeys(row.cells[column.index] for row in rows)
                powers = old_powers_in(column, texts, columns, ledger)
                self._respelt[column.index] = powers
                numerals.learn([*texts, *powers.values()])

    def read(self, row: Row) -> Cells:
        """Return a row's cells by key.

        The statistics of a named quantity stand under `parts` and that quantity, and each
        expert's cells under `views`. `meaning` is "rate" if a unit shows that the value is one.
        """
        cells: Cells = {}
        gaps: dict[tuple[str | None, ...], Column] = {}
        columns = self._columns_for(row) if self._measure else self._columns
        self._scaling.start(row, columns)
        for column in columns:
            text = row.cells[column.index]
            if (quick := self._quick.get(column)) and quick(text, cells):
                continue
            if is_missing(text):
                gaps.setdefault((column.key, column.owner, column.expert), column)
                continue
            if (
                gaps
                and column.key in ("points", *SHAPES)
                and (gap := gaps.get((column.key, column.owner, column.expert)))
            ):
                raise InputError(f"column {gap.title} has no point", "Fill it in.")
            try:
                self._take(text, column, cells)
            except InputError as error:
                raise InputError(f"column {column.title}: {error.cause}", error.hint) from None
        if len(cells) > ("label" in cells):
            self._scaling.finish()
        return cells

    def _columns_for(self, row: Row) -> list[Column]:
        """Return the columns as they are in a row whose cell names the measure, such as MTTR."""
        assert self._measure is not None
        text = row.cells[self._measure.index]
        if is_missing(text):
            return self._columns
        if text not in self._columns_by_measure:
            options = self._reading.options
            (measure,) = read_headers([(text,)], options)
            if measure.dimension in (None, "text") or measure.unknown_unit:
                advice = options.advice_for("columns", text, "KEY")
                cause = f"{shown(text)} in the column {self._measure.title} is not understood"
                raise InputError(
                    cause, f"Write a word such as probability or rate, or use {advice}."
                )
            columns = [_measured(column, measure) for column in self._columns]
            self._dimensions |= {column: column.dimension for column in columns}
            self._columns_by_measure[text] = columns
        return self._columns_by_measure[text]

    def _quick_way(self, column: Column, factor: Decimal) -> Callable[[str, Cells], bool]:
        """Return a function that stores a plain number of this column, or else returns False.

        It does what `_take` does, in a fraction of the time, which counts in a long table.
        """
        key, owner, statistic = str(column.key), column.quantity, column.statistic
        is_count, is_scaled = self._dimensions[column] == "count", factor != 1
        is_plain = _UNDOUBTED.fullmatch

        def store(text: str, cells: Cells) -> bool:
            if not is_plain(text) or (type(text) is not str and details_of(text).number_format):
                return False
            number = float(Decimal(text) * factor) if is_scaled else float(text)
            if is_count:
                if not number.is_integer():
                    return False
                cells[key] = int(number)
            elif key == "sample":
                cells.setdefault("samples", []).append(number)
            elif owner:
                cells.setdefault("parts", {}).setdefault(owner, {})[statistic] = number
            else:
                cells[key] = number
            return True

        return store

    def _take(self, text: str, column: Column, cells: Cells) -> None:
        key = str(column.key)
        if self._dimensions[column] == "text" or (key == "shape" and text[0].isalpha()):
            if is_error(text) and key != "label":
                self._numerals.number(text)
            cells[key] = parse_value(text) if key == "definition" else str(text)
            return
        holder = (
            cells.setdefault("views", {}).setdefault(column.expert, {}) if column.expert else cells
        )
        if key == "opinion" and (words := words_in(text, self._reading)) is not None:
            holder.setdefault("words", []).extend(words)
            return
        if column.dimension != "time":  # which it may be in this row alone, by its measure
            text = self._respelt.get(column.index, {}).get(text, text)
        parsed = parse_cell(text)
        scale = self._scaling.scale_of(column, parsed.unit if parsed else "")
        quantity = column.quantity
        if quantity == "rate" and scale.unit.is_per_demand:
            quantity = "failure_probability"
        is_rate = scale.unit.is_per and self._dimensions[column] == "input"
        if is_rate:
            holder["meaning"] = "rate"
        if quantity:
            holder = holder.setdefault("parts", {}).setdefault(quantity, {})
        self._put(parsed or text, column, _factor_for(text, scale), holder)
        is_plain = not (column.expert or is_rate) and quantity == column.quantity
        is_single = (key == "sample" and not quantity) or (
            key not in self._list_keys and key != "factor"
        )
        if column in self._quick or not (is_plain and is_single):
            return
        if parsed and not parsed.unit and self._scaling.is_fixed(column):
            self._quick[column] = self._quick_way(column, scale.factor)

    def _put(self, cell: ParsedCell | str, column: Column, factor: Decimal, holder: Cells) -> None:
        """Store the numbers of a cell under its column's statistic."""
        numerals, statistic = self._numerals, column.statistic
        form = cell.form if isinstance(cell, ParsedCell) else None
        value: Any
        if statistic == "opinion":
            holder.setdefault("estimates", []).append(numerals.estimate(cell, factor))
            return
        if statistic in self._list_keys:
            items: list[ParsedCell | str] = [cell]
            if isinstance(cell, ParsedCell) and statistic != "sample":
                if form == "list":
                    items = list(cell.numbers)
                elif len(parts := split_list(cell.text)) > 1 and form == "number" and not cell.unit:
                    items = list(parts)  # "100 200 400" is a list here, not a grouped number
            numbers = [numerals.number(item, factor) for item in items]
            holder.setdefault("samples" if statistic == "sample" else statistic, []).extend(numbers)
            return
        if self._dimensions[column] == "count":
            if not (value := numerals.number(cell, factor, whole=True)).is_integer():
                raise InputError(f"{value:g} is not a whole number")
            value = int(value)
        elif statistic == "value":
            value = numerals.estimate(cell, factor)
        elif statistic == "mean" and isinstance(cell, ParsedCell) and form == "spread":
            value, holder["sd"] = (numerals.number(half, factor) for half in cell.numbers)
        elif isinstance(cell, ParsedCell) and form == "width" and statistic not in ("sd", "spread"):
            value = numerals.number(cell.text)  # which refuses it
        else:
            value = numerals.number(cell, factor)
        holder[statistic] = value * holder.get("factor", 1) if statistic == "factor" else value


def _measured(column: Column, measure: Column) -> Column:
    """Return a column of values or bounds as it is in a row that holds this measure."""
    if column.key not in (*STATISTICS, "opinion") or column.owner:
        return column
    unit = column.unit if column.dimension == "ratio" else measure.unit or column.unit
    key = measure.statistic if column.key == "value" else column.key
    header = (
        column.header
        if measure.dimension != "probability"
        else f"{column.header} / {measure.header}"
    )
    return replace(column, header=header, key=key, owner=measure.quantity, unit=unit)


def _factor_for(text: str, scale: Scale) -> Decimal:
    """Return the factor for a cell, so that no percent sign or number format counts twice."""
    details = details_of(text)
    if details.format_divisor != 1 and not details.format_unit and scale.unit.factor != 1:
        cause = "its number format scales it, and so does its unit"
        raise InputError(cause, "Give the cell a plain number format, or change the unit.")
    has_sign = "%" in text and (parsed := parse_cell(text)) and parsed.numbers[0].endswith("%")
    if not has_sign or scale.factor == _PERCENT:
        return scale.factor
    if scale.unit.is_percent:
        return scale.factor / _PERCENT
    if scale.unit.factor != 1 and not scale.unit.time:
        raise InputError(f"{shown(text)} is a percentage, but its unit is another", "Keep one.")
    return scale.factor
