"""Settling what each column holds, in the light of its cells and of the other columns."""

import math
import re
from collections import Counter
from itertools import islice, takewhile

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.tables.cells import is_missing, spelt
from fuzzyfw.files.tables.details import is_error
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import Row, Spanned, fold
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import CHOSEN, Column, split_header
from fuzzyfw.study.tables.vocabulary import (
    QUANTITIES,
    STATISTICS,
    dimension_of,
    expert_number,
    key_of,
    vocabulary,
)
from fuzzyfw.study.units import NO_UNIT, is_unit, parse_unit

_SAMPLED = 2000  # distinct cells, which are enough to tell what a column holds
_UNIT_HEADER = re.compile(r"\bunits?\b|\buom\b|\bbasis\b|\bdimension\b|^per$", re.IGNORECASE)
_LOCATION = re.compile(
    r"(?:weibull)?(?:gamma|γ|location|threshold|shift|t0|failurefree(?:time|period|life)"
    r"|minimumlife)(?:parameter)?γ?"
)
_BASES = {
    "per demand": re.compile(r"(?:on|per)?demand(?:based|related|failure)?"),
    "per hour": re.compile(r"hourly(?:rate)?|perhour"),
    "per year": re.compile(r"yearly|annual|peryear"),
}
_SCHEDULE = re.compile(r"(?i)test|inspect|check|maint|servic|interval|freq|monitor|schedul|usage")
_POINT_LETTERS = (["a", "m", "b"], ["l", "m", "h"], ["l", "m", "r"], ["l", "m1", "m2", "u"])


def _may_be_unit(cell: str) -> bool:
    """Return whether a cell is a unit, or has a part of one, unlike the name of a plant's unit."""
    words = re.findall(r"[^\W\d]{2,}", cell[:100])
    return (
        is_unit(cell) or any(map(is_unit, words)) or bool(re.search(r"^per |^1?/|/ ?[a-z]", cell))
    )


class ColumnResolver:
    """Corrects the keys that the headers gave. `cells` holds each column's distinct cells."""

    def __init__(self, columns: list[Column], rows: list[Row], reading: Reading) -> None:
        self.columns, self.rows = columns, rows
        self._reading = reading
        self._settled: dict[tuple[str | None, ...], list[Column]] | None = None
        self._has_two_names = len(self.under("name")) > 1
        self.cells = [self._distinct_cells(column) for column in columns]

    def resolve_by_cells(self) -> None:
        """Correct the keys that the cells contradict, and choose the column of names."""
        for column in self.columns:
            if column.rank != CHOSEN:
                self._resolve_by_cells(column)
        self._resolve_names()

    def resolve_by_neighbours(self) -> None:
        """Give a key to the columns that have a meaning only beside certain others."""
        self._resolve_points()
        self._resolve_companions()

    def under(self, *keys: str | None) -> list[Column]:
        """Return the columns that have one of these keys."""
        if self._settled is None:
            return [column for column in self.columns if column.key in keys]
        if keys not in self._settled:
            self._settled[keys] = [column for column in self.columns if column.key in keys]
        return self._settled[keys]

    def has_numbers(self, column: Column) -> bool:
        """Return whether most cells hold numbers, perhaps in a list or a range, or with a unit."""
        cells = self.cells[column.index][:50]
        return 2 * sum(parse_cell(cell.lstrip("=x× ")) is not None for cell in cells) > len(cells)

    def advice(self, column: Column, key: str) -> str:
        """Return the option by which the user gives the column this key."""
        return self._reading.options.advice_for("columns", column.header or column.title, key)

    def statistics_of_unknown_groups(self) -> list[Column]:
        """Return the bounds and means under an unknown header, where the value stands apart."""
        if all(x.group for x in self.under("value", *QUANTITIES)):
            return []
        return [x for x in self.under(*STATISTICS) if x.group and not x.expert]

    def _distinct_cells(self, column: Column) -> list[str]:
        cells = dict.fromkeys([row.cells[column.index] for row in self.rows])
        kept = islice(cells, None if column.key == "name" and self._has_two_names else _SAMPLED)
        return [cell for cell in kept if not is_missing(cell) and type(cell) is not Spanned]

    def _resolve_by_cells(self, column: Column) -> None:
        cells = self.cells[column.index]
        is_spare_name = column.key == "name" and len(self.under("name")) > 1
        if not cells and (column.key is None or is_spare_name):
            column.key, column.reason = "ignore", "empty"
        elif (column.key in (None, "scale") or is_spare_name) and self._holds_units(column):
            column.key = "unit"
        elif column.key is None and self._holds_bases(column):
            column.key, column.unit_by_cell = "unit", self.bases_in(column)
        elif column.key in (None, "quantity") and self._holds_measures(cells):
            column.key = "measure"
        elif is_spare_name and self._holds_counts(column):
            column.key = None
        elif column.key not in ("name", "label", "expert", "opinion", "definition"):
            self._resolve_text(column, [cell for cell in cells if not spelt(cell)])

    def _resolve_text(self, column: Column, texts: list[str]) -> None:
        """Words of the scale make opinions. Other prose shows that a header was taken wrongly."""
        cells = self.cells[column.index]
        rated = sum(bool(self._reading.as_word(x)) for x in (texts if column.key else cells))
        if rated and 2 * rated >= len(texts):  # a misspelt word must not hide an expert
            column.key, column.owner = "opinion", column.quantity
            return
        is_prose = len(texts) == len(cells) > 0 and all(
            (x[0].isalpha() or ":" in x) and not (is_error(x) or parse_cell(x)) for x in texts
        )
        has_other_sense = column.key == "frequency" or not column.is_certain  # "Size": "large"
        must_be_read = column.key in ("rate", "mttf", "repair_time") and len(column.words) > 3
        if is_prose and has_other_sense and not must_be_read and dimension_of(column.key) != "text":
            column.key = None

    def _holds_units(self, column: Column) -> bool:
        cells = self.cells[column.index]
        if _UNIT_HEADER.search(column.header):
            return any(map(_may_be_unit, cells))
        if not all(map(is_unit, cells)) or any(x[0].isdigit() or x.endswith("ly") for x in cells):
            return all(is_unit(x) and x.startswith("1/") for x in cells)
        units = [parse_unit(cell) or NO_UNIT for cell in cells]
        return any(unit.factor != 1 or unit.is_per for unit in units) or all(
            cell.lower().startswith(("per", "/")) for cell in cells
        )

    def bases_in(self, column: Column) -> dict[str, str]:
        """Return the unit of each cell, if all are words such as Demand and Hourly."""
        cells = self.cells[column.index]
        bases = {
            cell: unit
            for cell in cells[:20]
            for unit, words in _BASES.items()
            if words.fullmatch(fold(cell[:40]))
        }
        return {} if len(bases) < len(cells) or _SCHEDULE.search(column.header) else bases

    def _holds_bases(self, column: Column) -> bool:
        """Return whether the column says which rows are per demand and per time.

        That is plain only beside a single figure, whose header gives no unit and no probability.
        """
        bases = self.bases_in(column)
        if "per demand" not in bases.values() or len(set(bases.values())) < 2:
            return False
        figures = [x for x in self.columns if x.dimension in ("input", "rate", "probability")]
        values = [x for x in figures if x.statistic in ("value", "mean")]
        if len(values) != 1 or any(x.unit or x.dimension == "probability" for x in figures):
            return False
        if any(_UNIT_HEADER.search(x.header) for x in self.columns if x is not column):
            return False
        given = [x.cells for x in self.rows if parse_cell(x.cells[values[0].index])]
        return all(spelt(x[values[0].index]) and x[column.index] in bases for x in given)

    def _holds_measures(self, cells: list[str]) -> bool:
        """Return whether the cells say what the value beside them is, such as a rate or an MTTR."""
        keys = [key_of(split_header(x)[0]) for x in cells[:50] if len(x) > 1 or x == "λ"]
        measures = (*QUANTITIES, "value", "quantity", *vocabulary().evidence_keys)
        has_value = any(x.key in STATISTICS and not x.owner for x in self.columns)
        is_mostly = 2 * sum(key in measures for key in keys) >= len(cells)
        return has_value and is_mostly and not {*QUANTITIES}.isdisjoint(keys)

    def _holds_counts(self, column: Column) -> bool:
        """Return whether a column such as "No." or "Units" counts parts, and does not name them."""
        cells = self.cells[column.index]
        if not all(cell.isdecimal() and len(cell) < 4 for cell in cells):
            return False
        if any(map(self._reading.is_mentioned, cells)):
            return False
        if fold(column.words) in ("no", "number"):
            first = next(x for x in self.columns if x.key not in (None, "ignore"))
            return column is not first
        return fold(column.words).endswith("s")

    def _resolve_names(self) -> None:
        """Of several columns of names, the model's own is the name, and the longest a label."""
        names = self.under("name")
        if len(names) < 2:
            return

        def merit(column: Column) -> tuple[bool, int, int]:
            mentioned = sum(map(self._reading.is_mentioned, self.cells[column.index]))
            return column.rank == CHOSEN, mentioned, -column.rank

        def length(column: Column) -> int:
            return max(map(len, self.cells[column.index]), default=0)

        best, *others = sorted(names, key=merit, reverse=True)
        for column in sorted(others, key=length, reverse=True):
            if fold(column.words) in ("unit", "units") and self.under("rate", "mttf"):
                column.key = None  # a unit that is not understood must not pass for a name
                continue
            is_label = length(column) > length(best) and not self.under("label")
            is_label = is_label and fold(column.words) not in ("unit", "units", "ref", "no")
            column.key, column.reason = "label" if is_label else "ignore", "another name"

    def _resolve_points(self) -> None:
        """Further points go by further letters, or stand under one merged header."""
        for before, column in zip(self.columns, self.columns[1:], strict=False):
            if before.key != "points" or column.rank == CHOSEN or not self.has_numbers(column):
                continue
            word = fold(column.words)
            if not column.header or (len(word) == 1 and fold(before.words) == chr(ord(word) - 1)):
                column.key, column.owner = "points", before.owner
                column.unit = column.unit or before.unit
        letters = [
            fold(x.words) if x.rank != CHOSEN and self.has_numbers(x) else "" for x in self.columns
        ]
        for names in _POINT_LETTERS:
            for start, first in enumerate(self.columns):
                if letters[start : start + len(names)] == names:
                    for column in self.columns[start : start + len(names)]:
                        column.key, column.owner, column.expert = (
                            "points",
                            first.owner,
                            first.expert,
                        )
        for column in self.under("value", *QUANTITIES, "opinion"):
            run = self._continuations(column)
            is_named = column.key != "opinion" or expert_number(column.expert or "")
            if is_named and len(run) >= 2 and all(map(self.has_numbers, [column, *run])):
                quantity = column.quantity
                for x in (column, *run):
                    x.key, x.owner, x.unit, x.expert = (
                        "points",
                        quantity,
                        column.unit,
                        column.expert,
                    )

    def _continuations(self, column: Column) -> list[Column]:
        """Return the columns after this one that have no header of their own."""
        following = islice(self.columns, column.index + 1, None)
        return list(
            takewhile(lambda x: x.header in ("", column.header) and x.key != "ignore", following)
        )

    def _resolve_companions(self) -> None:
        """Gamma is a location only beside a scale, and n a sample's size only beside a sample."""
        keys = {column.key for column in self.columns}
        for column in self.columns:
            if column.rank == CHOSEN:
                continue
            if column.key == "samples" and "mean" in keys and "n" not in keys:
                column.key = "n"
            elif column.key is None and "scale" in keys and _LOCATION.fullmatch(fold(column.words)):
                column.key = "location" if self.has_numbers(column) else None
            elif column.key is None and "scale" in keys and "shape" not in keys:
                is_slope = fold(column.words) in ("slope", "weibullslope")
                column.key = "shape" if is_slope and self.has_numbers(column) else None
            elif column.key == "n" and keys.isdisjoint(
                {"mean", "sd", "failures", "successes", "sample"}
            ):
                is_sample_size = "sample" in fold(column.words) or "samples" in keys
                column.key = "n" if is_sample_size or "measure" in keys else None

    def _is_same_in_other_unit(self, one: Column, other: Column) -> bool:
        """Return whether two columns of rates or times agree in every row, but for rounding."""
        units = [parse_unit(column.unit) or NO_UNIT for column in (one, other)]
        first, second = (unit.factor_to("hours") for unit in units)
        if not (first and second and units[1].time) or units[0] == units[1]:
            return False
        for row in self.rows:
            cells = row.cells[one.index], row.cells[other.index]
            a, b = map(spelt, cells)
            agree = (
                a and b and math.isclose(a[0] * float(first), b[0] * float(second), rel_tol=0.05)
            )
            if not (agree or is_missing(cells[1])):
                return False
        return True

    def resolve_duplicates(self) -> None:
        """Give each key one column, as the last step.

        A repeated statistic belongs to the quantity on its left.
        """
        counts = Counter((x.key, x.header) for x in self.columns)
        owner = expert = None
        for column in self.columns:
            is_repeated = counts[column.key, column.header] > 1
            if column.key in (*QUANTITIES, "opinion"):
                owner, expert = column.key if column.key in QUANTITIES else None, column.expert
            elif column.key == "weight" and is_repeated:
                column.expert = column.expert or expert
            elif column.key in STATISTICS and is_repeated:
                column.owner = column.owner or owner
        may_repeat = (None, "ignore", "unit", "factor", *vocabulary().list_keys)
        best: dict[tuple[str | None, ...], Column] = {}
        for column in sorted(self.columns, key=lambda column: column.rank):
            twin = best.setdefault((column.statistic, column.quantity, column.expert), column)
            if twin is column or column.key in may_repeat:
                continue
            if self._is_same_in_other_unit(twin, column):
                column.key, column.reason = "ignore", f"{twin.title} in another unit"
                continue
            is_weak = twin.is_certain and not column.is_certain
            is_weak = is_weak and (column.key != "value" or len(column.words) < 5)
            if column.key not in ("label", "expert") and not is_weak:
                cause = f"the columns {twin.title} and {column.title} both give '{column.key}'"
                advice = self.advice(column, "ignore")
                hint = f"Keep the one that counts: remove the other, or use {advice}."
                raise InputError(cause, hint)
            column.key = None
        self._settled = {}  # No key changes from here on, so `under` may remember its answers.
