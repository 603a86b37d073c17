"""A model's answers to rows of inputs, which may come in several chunks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, NotApplicable, listing, suggest
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.core.rows import Explanation, RowCounts
from fuzzyfw.core.system import System
from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.host.method import blaming
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.infer_fuzzy import FuzzyRows, best_estimates
from fuzzyfw.study.propagate import prepare


class Inferrer:
    """Checks the user's columns and hands them to the model's `RowInference`."""

    def __init__(self, analysis: Analysis, choices: Choices) -> None:
        def prepare_system(system: System) -> System:
            """Return the system with the study's inference and evaluator applied."""
            if system is analysis.system:
                return analysis.pipeline(choices).system()
            return prepare(system, choices, analysis.model.name)

        analysis.notes.repeat()
        self.author = choices.inference or analysis.model
        with blaming(self.author), analysis.definition.document.placing_errors():
            self.rows = analysis.system.row_inference(prepare_system)
            if not self.rows.inputs:
                cause = f"this {analysis.model.name} model takes no rows of inputs"
                raise NotApplicable(cause, "Use `fuzzyfw run`.", at=("model",))
        self.names = list(self.rows.inputs)
        self.fuzzy = FuzzyRows(analysis, choices, self.rows, self.author)

    def infer(self, inputs: Mapping[str, Any]) -> dict[str, Array]:
        """Return each output for the user's inputs, and warn of rows without an answer."""
        counts = RowCounts()
        answers = self.answers(self.columns(inputs), counts)
        self.rows.warn(counts)
        return answers

    def answers(self, columns: Mapping[str, Any], counts: RowCounts) -> dict[str, Array]:
        """Return each output's column, and add the problem rows to `counts`.

        If any input is fuzzy, columns for the ends of each output's support follow.
        """
        with blaming(self.author):
            return (self.fuzzy if self.is_fuzzy(columns) else self.rows).answer(columns, counts)

    def is_fuzzy(self, columns: Mapping[str, Any]) -> bool:
        """Return whether any of the columns holds a fuzzy number."""
        return not self.rows.in_words and any(x.dtype == object for x in columns.values())

    def explanation(self, columns: Mapping[str, Any]) -> Explanation:
        """Return every row's grades and rule strengths, taking fuzzy inputs at their middles."""
        return self.rows.explanation(self._crisp_columns(columns))

    def show_workings(self, row: Mapping[str, Any]) -> None:
        """Show the tables that explain one row's answer, taking fuzzy inputs at their middles."""
        with blaming(self.author):
            self.rows.show_workings(self._crisp_columns(row))

    def _crisp_columns(self, columns: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return the columns with each fuzzy number replaced by its best estimate."""
        return best_estimates(columns) if self.is_fuzzy(columns) else columns

    def columns(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Return by name the inputs that the model needs, in one shape, or raise InputError."""
        if not hasattr(inputs, "__getitem__") or isinstance(inputs, np.ndarray | Sequence):
            form = ", ".join(f"{name!r}: ..." for name in self.names[:5])
            raise InputError("the inputs need their names", f"Give a mapping: {{{form}}}.")
        for name in self.names:
            if name not in inputs:
                nearest = suggest(name, (str(key) for key in inputs if key not in self.names))
                hint = f"Give: {listing(self.names)}."
                if nearest.startswith("Did"):
                    hint = f"{nearest} {hint}"
                raise InputError(f"the input '{name}' has no value", hint)
        convert = _read_words if self.rows.in_words else self._read_numbers
        columns = {name: convert(name, inputs[name]) for name in self.names}
        if len({column.shape for column in columns.values()}) == 1:
            return columns
        try:
            return dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
        except ValueError:
            shapes = listing(f"{name} {column.shape}" for name, column in columns.items())
            raise InputError(f"the inputs' shapes differ: {shapes}", "Give one shape.") from None

    def _read_numbers(self, name: str, values: Any) -> Any:
        """Return one input's values as an array of floats, or of objects if some are fuzzy."""
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(
                values.astype(float if values.dtype.kind in "biuf" else object), np.nan
            )
        with suppress(TypeError, ValueError):
            if not isinstance(values, FuzzyNumber):
                return floats(values)
        cells = np.array(values, dtype=object)
        for index, cell in enumerate(cells.flat):
            try:
                cells.flat[index] = self._read_cell(name, cell)
            except InputError as error:
                raise InputError(f"{name}: {error.cause}", error.hint) from None
        return cells if any(isinstance(x, FuzzyNumber) for x in cells.flat) else floats(cells)

    def _read_cell(self, name: str, cell: Any) -> float | FuzzyNumber:
        """Return one value as a float or a fuzzy number. A missing value is NaN."""
        if isinstance(cell, str):
            number = np.nan if is_missing(cell.strip()) else parse_number(cell)
            return self.fuzzy.read(name, cell) if number is None else number
        try:
            return (
                cell if isinstance(cell, FuzzyNumber) else float(np.nan if cell is None else cell)
            )
        except (TypeError, ValueError):
            hint = "Give numbers, words or fuzzy numbers, with NaN or None for a missing one."
            raise InputError(f"{cell!r:.40} is not a number", hint) from None


def _read_words(name: str, values: Any) -> Any:
    """Return the values as an array of stripped texts, with "" for a missing one."""
    cells = np.asarray(values, dtype=object)
    texts = ["" if cell is None or cell != cell else str(cell).strip() for cell in cells.flat]
    return np.array(texts, dtype=object).reshape(cells.shape)
