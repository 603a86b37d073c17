"""Words and fuzzy numbers in the rows that `infer` answers."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.fuzzy.sets import FuzzySet
from fuzzyfw.core.linguistic import LinguisticVariable, Term
from fuzzyfw.core.notes import progress
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.rows import RowCounts, RowInference
from fuzzyfw.files.tables.cells import Numerals
from fuzzyfw.files.tables.grid import fold
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.host.method import Method
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.propagate import propagate
from fuzzyfw.study.scale import Scale
from fuzzyfw.study.shapes import written_number

_LEVELS_OF_A_CURVE = 21


class FuzzyRows:
    """Answers each row that has a fuzzy input in the way that `run` would answer it."""

    def __init__(
        self, analysis: Analysis, choices: Choices, rows: RowInference, author: Method
    ) -> None:
        self._analysis, self._choices, self._rows, self._author = analysis, choices, rows, author
        self._read: dict[tuple[str, str], FuzzyNumber] = {}
        self._answered: dict[tuple[object, ...], dict[str, list[float]]] = {}

    def read(self, name: str, text: str) -> FuzzyNumber:
        """Return the fuzzy number that a cell's text stands for. Each text is parsed once."""
        if (name, text) not in self._read:
            self._read[name, text] = self._parse(name, text.strip())
        return self._read[name, text]

    def _parse(self, name: str, text: str) -> FuzzyNumber:
        """Return the fuzzy number for an input's term, a word of the `scale`, or 3 or 4 points."""
        definition, variable = self._analysis.definition, self._variables.get(name)
        terms = variable.terms if variable else {}
        alike = [text] if text in terms else [key for key in terms if fold(key) == fold(text)]
        if variable and len(alike) == 1:
            layers = (terms[alike[0]].layers or (terms[alike[0]],))[::-1]
            return FuzzyNumber(*(_cuts_of_term(layer, *variable.range) for layer in layers))
        words = definition.document.data.get("scale")
        if words and text in (scale := Scale(words, definition.registry)):
            return scale[text]
        if points := _parse_points(text):
            shape = "triangular" if len(points) == 3 else "trapezoidal"
            return written_number({f"fuzzyfw:{shape}": points}, definition.registry)[0]
        known = f", or one of: {listing([*terms, *(words or ())])}" if terms or words else ""
        hint = (
            f"Write a number, or 3 or 4 points such as (3, 5, 7){known}. "
            "In a table, remove any row of units, totals or notes."
        )
        raise InputError(f"'{text[:60]}' is not a number, nor a word that this input knows", hint)

    @cached_property
    def _variables(self) -> Mapping[str, LinguisticVariable]:
        """Return the model's linguistic variables by name, or nothing if it has none."""
        model = self._rows.system.linguistic_model() or self._analysis.system.linguistic_model()
        return model.variables if model else {}

    def answer(self, columns: Mapping[str, Any], counts: RowCounts) -> dict[str, Array]:
        """Return a column of values for each output, then columns for the ends of its support."""
        best = best_estimates(columns)
        for side in (0, 1):  # so that a number outside its domain is refused
            self._rows.answer(
                _replace_fuzzy_cells(columns, lambda x, side=side: x.support[side]), RowCounts()
            )
        values = {name: x.copy() for name, x in self._rows.answer(best, counts).items()}
        ends = {name: [x, x.copy(), x.copy()] for name, x in values.items()}
        rows = list(zip(*(column.flat for column in columns.values()), strict=True))
        complete = np.isfinite(list(best.values())).all(axis=0).ravel()
        for index, row in enumerate(rows):
            if complete[index] and any(isinstance(cell, FuzzyNumber) for cell in row):
                if row not in self._answered:
                    self._answered[row] = self._propagate_row(dict(zip(columns, row, strict=True)))
                for name, figures in self._answered[row].items():
                    for column, figure in zip(ends[name], figures, strict=True):
                        column.flat[index] = figure
                progress("Fuzzy rows", index, len(rows))
        progress("Fuzzy rows", len(rows), len(rows))
        return values | {
            f"{name} {end}": column
            for name, (_, *support) in ends.items()
            for end, column in zip(("lowest", "highest"), support, strict=True)
        }

    def _propagate_row(self, row: Mapping[str, Any]) -> dict[str, list[float]]:
        """Return, for each output of one fuzzy row, its value and the two ends of its support."""
        parameters = {
            name: FuzzyParameter(cell, _middle_of_core(cell))
            if isinstance(cell, FuzzyNumber)
            else FuzzyParameter(FuzzyNumber.crisp(cell), cell)
            for name, cell in row.items()
        }
        found = propagate(self._rows.system, self._choices.evaluator, parameters, self._author)
        return {
            name: [floats(x).item() for x in (self._choices.defuzzifier(y), *y.cuts.support)]
            for name, y in found.numbers.items()
        }


def best_estimates(columns: Mapping[str, Any]) -> dict[str, Array]:
    """Return the columns with each fuzzy number at the middle of its core."""
    return _replace_fuzzy_cells(columns, _middle_of_core)


def _middle_of_core(number: FuzzyNumber) -> float:
    """Return the middle of the number's core, which serves as its best estimate."""
    return float(np.mean(number.cuts.core))


def _replace_fuzzy_cells(columns: Mapping[str, Any], pick: Any) -> dict[str, Array]:
    """Return the columns as floats, with each fuzzy number replaced by `pick(number)`."""
    return {
        name: floats([pick(x) if isinstance(x, FuzzyNumber) else x for x in column.flat]).reshape(
            column.shape
        )
        for name, column in columns.items()
    }


def _cuts_of_term(term: Term, low: float, high: float) -> AlphaCuts:
    """Return the alpha-cuts of the part of a term that lies between `low` and `high`."""
    curved = term.form == "curved"
    x = np.union1d(term.knots.clip(low, high), np.linspace(low, high, 2001 if curved else 2))
    grades = term.grade(x)
    if not grades.any():
        raise InputError("this term lies outside the input's range", "Give a number.")
    levels = (
        np.linspace(0, 1, _LEVELS_OF_A_CURVE) if curved else np.union1d(0, grades / grades.max())
    )
    lower, upper = FuzzySet(x, grades).cuts().at(levels)
    bounds: Any = "approximate" if curved else "exact"
    return AlphaCuts.from_levels(levels * grades.max(), lower, upper, bounds)


def _parse_points(text: str) -> list[float] | None:
    """Return the 3 or 4 points of a cell such as `(3, 5, 7)`, `5 ± 2` or `3-7`, or else None.

    An item such as 1,000 could mean 1 or 1000, so it gives None.
    """
    try:
        written = Numerals(TableFile(""), "", ",").estimate(text)
    except InputError:
        return None
    if not isinstance(written, dict):
        return None
    if "spread" in written:
        return sorted(written["value"] * (1 + side * written["spread"]) for side in (-1, 0, 1))
    points: list[float] | None = written.get("triangular") or written.get("trapezoidal")
    return points
