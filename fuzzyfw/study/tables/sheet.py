"""A table of inputs: its columns are settled first, and then each row is read or accounted for."""

import re
from collections.abc import Iterator
from copy import deepcopy
from functools import lru_cache
from itertools import pairwise
from typing import Any

from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.files.tables.cells import is_missing, spelt
from fuzzyfw.files.tables.details import is_error
from fuzzyfw.files.tables.grid import Row, Stored, fold, shown
from fuzzyfw.study.tables import forms
from fuzzyfw.study.tables.annotations import (
    annotation_headed,
    annotations_in,
    join_annotations,
    take_chosen_annotations,
)
from fuzzyfw.study.tables.block import Block, is_lone, text_of
from fuzzyfw.study.tables.columns import ColumnResolver
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.contradictions import check_against_notes
from fuzzyfw.study.tables.expert_columns import ExpertColumns, is_conclusion
from fuzzyfw.study.tables.forms import Cells, Incomplete
from fuzzyfw.study.tables.free_text import FreeText
from fuzzyfw.study.tables.headers import Column, read_headers
from fuzzyfw.study.tables.joined_rows import joined_form, joining_column
from fuzzyfw.study.tables.ledger import MOST_ROWS_APART, Ledger
from fuzzyfw.study.tables.marks import Marks
from fuzzyfw.study.tables.pooling import Entry, View, pooled
from fuzzyfw.study.tables.records import RowReader
from fuzzyfw.study.tables.scaling import Scaling
from fuzzyfw.study.tables.stated_units import StatedUnits
from fuzzyfw.study.tables.unread import enter_unread_columns, enter_unread_notes, is_descriptive
from fuzzyfw.study.tables.vocabulary import expert_number
from fuzzyfw.study.tables.weights import refuse_weights_in_prose, take_weights
from fuzzyfw.study.tables.wording import column_in_words, input_in_words

_TOTALS = re.compile(
    r"(?i)(?:(?:grand|sub)[ -]?)?totals?\b|.{1,60} (?:sub-?)?total:?$|(?:sum|average|mean):?$"
)
_NOTES = re.compile(r"(note|remark|comment|source|reference|legend)s?\d*|nb")
_UNDETECTED = re.compile(
    r"(?i)(?:λ|lambda)[ _]?\(?du\b|undetected|unrevealed|dormant|latent|hidden failure"
)
_FOUND_BY_TEST = re.compile(
    r"(?i)(?:dangerous )?undetected|du|unrevealed|dormant|latent|hidden|(?:proof|periodic).test\w*"
)
_REDUNDANT = re.compile(r"(?i)\b(?:redundan\w+|stand-?by|parallel|\doo\d|\d out of \d|n\+1)\b")
_OF_WHOLE_ROW = re.compile(
    r"(?i)\b(?:both|combined|together|total|summed|aggregated?|already|incl\w* (?:the )?q\w+"
    r"|(?:for|of|covers?) (?:all|the (?:\d+|two|three|four|pair|set|group|lot|whole|entire)))\b"
)
_NO_PERSON = re.compile(r"\w{3}(?:ed|tion|sion|ment|ity|ness)$")


class InputSheet:
    """Reads one table of inputs. Call `entries` once."""

    def __init__(self, block: Block, reading: Reading) -> None:
        self._block, self._reading = block, reading
        self._ledger = ledger = Ledger(block, reading.options, reading.is_strict)
        marks = Marks(block, reading, ledger)
        self._rows = marks.rows
        self._columns = read_headers(block.headers, reading.options)
        for at in marks.struck_columns:
            self._columns[at].key, self._columns[at].reason = None, "is struck through"
        self._annotations = take_chosen_annotations(self._columns)
        table = ColumnResolver(self._columns, self._rows, reading)
        table.resolve_by_cells()
        ExpertColumns(table, reading, ledger).resolve()
        table.resolve_by_neighbours()
        self._under = table.under
        if not table.under("name"):
            raise InputError("no column holds the names", "Head one Name, Component or Event.")
        self._names = table.under("name")[0].index
        self._has_row_per_view = bool(table.under("expert")) or (
            [fold(x.header) for x in table.under("opinion")] == ["opinion"]
        )
        self._experts = list(dict.fromkeys(x.expert for x in self._columns if x.expert and x.key))
        self._weights = self._take_weights()
        self._notes = {x.line: x for x in self._rows if "" in x.cells and self._is_note(x)}
        self._lines_with_units = self._read_notes(table)
        self._joining = joining_column(self._columns, self._rows, self._names)
        if self._joining:
            self._joining[0].key = "ignore"
        text = FreeText(block, reading.options)
        enter_unread_columns(table, ledger, text, has_comments=not block.grid.separator)
        # These columns have been searched like any unknown one for words that bear on the answer.
        for column in table.under(None):
            if not column.reason and (key := annotation_headed(column.header)):
                self._annotations[column.index] = key
        for index, key in self._annotations.items():
            ledger.read_column(index, f"the {key}")
        if self._joining:
            ledger.read_column(self._joining[0].index, "which record of a pool the row holds")
        footnotes = self._footnotes()
        self._footnote_lines = {row.line for row in footnotes if row.line in self._notes}
        text.add_notes(footnotes)
        text.report()
        marks.check_columns(
            x.index for x in self._columns if x.key not in (None, "ignore", "label")
        )
        self._scaling = Scaling(block, self._columns, reading, ledger)
        numerals = reading.numerals_for(block)
        self._row_reader = RowReader(
            self._columns, self._rows, numerals, self._scaling, reading, ledger
        )
        self._is_interval = not table.under("value", "mean") and bool(table.under("lower"))
        self._has_quantities = bool(table.under("quantity"))
        self._undetected = [x for x in table.under("rate") if _UNDETECTED.search(x.header)]
        self._detections = [
            column
            for column in table.under(None)
            if column.index not in marks.struck_columns
            and any(map(_FOUND_BY_TEST.fullmatch, table.cells[column.index]))
        ]

    def entries(self) -> dict[str, Entry]:
        """Return what the rows say, by the name of the input."""
        entries: dict[str, Entry] = {}
        joined: dict[str, list[tuple[Row, Any]]] = {}
        for name, row, cells in self._named_cells():
            if len(cells) == 1 and "samples" in cells and name:  # the tables that grow longest
                self._add_observations(entries, name, row.line, cells)
                continue
            try:
                entry = self._entry(name, row, cells)
            except InputError as error:
                raise self._placed(error, name, row) from None
            if entry and self._joining and not entry.views:
                joined.setdefault(name, []).append((row, entry.form))
                first = entries.setdefault(name, entry)
                first.options = entry.options | first.options
            elif entry and entries.setdefault(name, entry) is not entry:
                entries[name].join(name, entry)
        for name, rows in joined.items():
            entries[name].form = self._joined_form(name, rows)
        self._close(entries)
        return entries

    def _joined_form(self, name: str, rows: list[tuple[Row, Any]]) -> Any:
        """Return the input that these rows of one name, each with its own form, make together."""
        assert self._joining is not None
        column, key = self._joining
        if len(rows) == 1:
            return rows[0][1]
        try:
            return joined_form(key, [(str(row.cells[column.index]), form) for row, form in rows])
        except InputError as error:
            raise self._placed(error, name, rows[-1][0]) from None

    def _add_observations(
        self, entries: dict[str, Entry], name: str, line: int, cells: Cells
    ) -> None:
        """Add a row that holds plain observations and nothing else."""
        self._ledger.read_row(line, name, "observations")
        earlier = entries.get(name)
        if earlier is None:
            entries[name] = Entry(self._block.place(line), cells, {})
        elif earlier.lines and earlier.form.keys() == cells.keys():
            earlier.form["samples"] += cells["samples"]
            earlier.lines += [None if self._block.lines else line] * len(cells["samples"])
        else:
            earlier.join(name, Entry(self._block.place(line), cells, {}))

    def _read_notes(self, table: ColumnResolver) -> set[int]:
        """Apply or report the prose in and around the table. Return the lines that gave a unit."""
        block, reading = self._block, self._reading
        notes = [*block.notes, *self._notes.values()]
        if len(self._experts) > 1 and not (self._weights or reading.panel.has_weights):
            refuse_weights_in_prose(notes, block, reading)
        stated = StatedUnits(block, table, reading, self._ledger)
        stated.apply(notes)
        check_against_notes(table, notes, block.place())
        enter_unread_notes(
            [x for x in block.notes if x.line not in stated.used_lines], self._ledger
        )
        return stated.used_lines

    def _footnotes(self) -> list[Row]:
        """Return the notes under the last row of data, except those that stated a unit."""
        block = self._block
        if block.lines:  # The table is transposed, so its rows are the sheet's columns.
            end, notes = max(block.lines), []
        else:
            data_lines = (row.line for row in self._rows if row.line not in self._notes)
            end = max(data_lines, default=block.line)
            notes = [row for row in self._notes.values() if not self._may_name_input(row)]
        notes += [row for row in block.notes if not text_of(row).startswith("#")]
        return [x for x in notes if x.line > end and x.line not in self._lines_with_units]

    def _may_name_input(self, row: Row) -> bool:
        """Return whether a row without data may hold an input's name rather than prose."""
        name = row.cells[self._names]
        if not name or _NOTES.fullmatch(fold(name)):
            return False
        return len(name.split()) == 1 or self._reading.is_mentioned(name)

    def _take_weights(self) -> dict[str, float]:
        """Return the experts' weights that the table holds, and take their row out."""
        weights, row = take_weights(self._block, self._columns, self._rows, self._reading)
        if row:
            self._rows.remove(row)
            self._ledger.read_row(row.line, row.cells[self._names], "the experts' weights")
        return weights

    def _is_note(self, row: Row) -> bool:
        if not (is_lone(row) or _NOTES.fullmatch(fold(row.cells[self._names]))):
            return False
        return not any(spelt(cell) or self._reading.as_word(cell) for cell in row.cells)

    def _named_cells(self) -> Iterator[tuple[str, Row, Cells]]:
        """Yield each row's cells. If a column names the measure, the rows of one name are one."""
        spelling = lru_cache(1024)(lambda text: " ".join(text.split()))  # repeated names share one
        names = [spelling(row.cells[self._names]) for row in self._rows]
        has_measures = bool(self._under("measure"))
        is_long = has_measures or bool(self._under("sample", "expert") or self._joining)
        are_merged = is_long and not any(a and a == b for a, b in pairwise(names))
        aliases = [x.index for x in self._columns if x.reason == "another name"]
        totals = set(filter(_TOTALS.match, set(names))) if len(names) > 2 else set()
        measured: dict[Any, tuple[str, Row, Cells]] = {}
        name = ""
        for written, row in zip(names, self._rows, strict=True):
            name = written or (name if are_merged else "")  # a name merged over its rows
            if (written in totals and self._skips_total(written, row)) or (
                row.line in self._notes and self._skips_note(written, row)
            ):
                continue
            if self._annotations and (texts := annotations_in(row, self._annotations)):
                join_annotations(self._reading.annotations.setdefault(name, {}), texts)
            for at in aliases:
                self._reading.add_alias(" ".join(row.cells[at].split()), name)
            try:
                cells = self._row_reader.read(row)
                if has_measures:
                    earlier = measured.setdefault((name, cells.get("expert")), (name, row, cells))
                    if earlier[2] is not cells:
                        _add_cells(earlier[2], cells)
                        self._ledger.read_row(row.line, name, "a further measure")
                    continue
            except InputError as error:
                raise self._placed(error, name, row) from None
            yield name, row, cells
        yield from measured.values()

    def _skips_total(self, name: str, row: Row) -> bool:
        """Leave out a row of totals, unless the model uses it. Return whether it was left out."""
        if self._reading.is_mentioned(name) or self._reading.choice_for(row) == "input":
            return False
        self._ledger.unread_row(row, "holds totals")
        return True

    def _skips_note(self, name: str, row: Row) -> bool:
        """Leave out a row that is only a note. Return whether it was left out."""
        if row.line in self._footnote_lines:
            self._ledger.read_row(row.line, text_of(row), "free text, which is not interpreted")
            return True
        if name and not _NOTES.fullmatch(fold(name)):
            return False
        if row.line in self._lines_with_units:
            self._ledger.read_row(row.line, name, "a note")
        else:
            self._ledger.unread_row(row, "is a note")
        return True

    def _placed(self, error: InputError, name: str, row: Row) -> InputError:
        cause = f"{name[:60]}: {error.cause}".removeprefix(": ")
        return InputError(cause, error.hint, place=self._block.place(row.line))

    def _entry(self, name: str, row: Row, cells: Cells) -> Entry | None:
        """Return what a row says of an input, or None if it has no data."""
        place, ledger = self._block.place(row.line), self._ledger
        if self._has_quantities:
            self._check_quantity(name, row, cells)
        if len(cells) < 3 and not cells.keys() - {"label", "expert"}:
            if name and "label" in cells:
                self._reading.labels.setdefault(name, cells["label"])
            elif row.line not in self._lines_with_units:
                self._reading.without_data.append((name, self._block.grid.file, row.line))
            ledger.read_row(row.line, name, "a description" if cells else "a note")
            return None
        if not name or (name[0] == "#" and is_error(name)):
            raise InputError("this row has no name", "Give it one, or remove the row.")
        expert = cells.get("expert")
        if expert and is_conclusion(expert) and not self._reading.panel.known_as(expert):
            ledger.unread_row(row, "seems to be the panel's own conclusion")
            return None
        try:
            form, views = self._form_or_views(name, place, cells)
        except Incomplete as error:
            raise self._incomplete(error.cells, row) from None
        if (
            (self._undetected or self._detections)
            and isinstance(form, dict)
            and "repair_time" in form
        ):
            self._refuse_undetected(row)
        entry = Entry(place, form, forms.take_options(cells), views)
        for key in cells:
            ledger.warn_about(
                name, f"the cells that give '{key}' were not needed, and were ignored"
            )
        ledger.read_row(row.line, name, _describe(entry, len(self._rows) <= MOST_ROWS_APART))
        return entry

    def _check_quantity(self, name: str, row: Row, cells: Cells) -> None:
        """A quantity counts parts in series, which the rest of the row must not contradict."""
        if "quantity" not in cells and cells.keys() - {"label"}:
            self._ledger.warn_about(name, "a row with no quantity was taken for one part")
        elif cells.get("quantity") == 1:
            del cells["quantity"]
        elif cells.get("quantity"):
            remarks = [row.cells[x.index] for x in self._under(None, "label")]
            if remark := next(filter(_OF_WHOLE_ROW.search, remarks), None):
                warning = "these rows were multiplied by their quantity, but may include it already"
                self._ledger.warn_about(f"{name} ({shown(remark)})", warning)
            if remark := next(filter(_REDUNDANT.search, remarks), None):
                cause = f"its quantity counts parts in series, but the row says {shown(remark)}"
                hint = "Give each redundant part a row of its own, and join them in the model."
                raise InputError(cause, hint)

    def _refuse_undetected(self, row: Row) -> None:
        """A repairable component is noticed at once, which the row must not contradict."""
        signs = [x.title for x in self._undetected if not is_missing(row.cells[x.index])]
        cells = (row.cells[column.index] for column in self._detections)
        if signs := signs or [shown(cell) for cell in cells if _FOUND_BY_TEST.fullmatch(cell)]:
            raise InputError(
                f"{signs[0]} shows that a failure stays hidden until a proof test, so the repair "
                "time alone would make it far too good",
                "Give a column 'Test interval' in place of the repair time.",
            )

    def _form_or_views(
        self, name: str, place: Place, cells: Cells
    ) -> tuple[Any, list[View] | None]:
        """Return a row's input, or else its views, if they are pooled with those of other rows."""
        expert = cells.pop("expert", None)
        weight = cells.pop("weight", None) if self._has_row_per_view else None
        if "views" in cells:
            views = self._views(cells, expert, weight, place)
            if len(views) < len(self._experts):
                warning = "where an expert's cell is empty, the others were pooled"
                self._ledger.warn_about(name, warning)
            if self._has_row_per_view:
                return None, views
            return pooled(views, self._reading.panel), None
        if self._is_interval:
            cells["is_interval"] = True
        is_view = self._has_row_per_view and bool(expert or not self._experts)
        form = forms.take_form(cells, self._reading.has_times, is_view)
        return (None, [View(expert, form, weight, place)]) if is_view else (form, None)

    def _views(
        self, cells: Cells, expert: str | None, weight: float | None, place: Place
    ) -> list[View]:
        """Return the views in a row. `expert` and `weight` are those of the row as a whole."""
        by_expert = cells.pop("views")
        shared: Cells = {key: cells.pop(key) for key in ("quantity", "factor") if key in cells}
        repair = cells.get("parts", {}).pop("repair_time", None)
        cells.pop("meaning", None)
        if cells and (rivals := {*cells.pop("parts", ()), *cells} - {*forms.OWN_OPTIONS}):
            raise forms.two_readings(["opinions"], sorted(rivals))
        views = []
        for who, own in by_expert.items():
            share = own.pop("weight", self._weights.get(who, weight))
            said = own.pop("words", [])
            if said and (shared or repair):
                raise forms.two_readings(["opinions"], [*shared] or ["repair_time"])
            for estimate in _each_estimate(own) if own else ():
                if repair:
                    estimate.setdefault("parts", {}).setdefault("repair_time", dict(repair))
                estimate |= shared
                said.append(forms.take_form(estimate, self._reading.has_times, is_view=True))
                cells.update(estimate)
            is_named = len(said) == 1 and (len(self._experts) > 1 or expert_number(who))
            views += [View(expert or (who if is_named else None), x, share, place) for x in said]
        if not views:
            raise InputError("the row has weights, but no views", "Fill them in.")
        return views

    def _incomplete(self, cells: Cells, row: Row) -> InputError:
        """Return the error that says what a row lacks, and why it may."""
        form = forms.nearest_form(cells, [column.key for column in self._columns])
        lacking = [key for key in form if key not in cells]
        cause = f"no value for {listing(lacking)}"
        texts = (row.cells[column.index] for column in self._under(*lacking))
        if text := next((text for text in texts if text and is_missing(text)), None):
            cause += f" (the cell holds {shown(text)})"
        elif strangers := listing(
            x.title for x in self._under(None) if not is_descriptive(x.header)
        ):
            cause += f" (these columns are unknown: {strangers})"
        return InputError(cause, f"Give all of: {listing(form)}.")

    def _close(self, entries: dict[str, Entry]) -> None:
        """Enter the columns that were read in the ledger, and add the table to the reading."""
        ledger, time = self._ledger, self._reading.time_unit
        self._scaling.warn_of_missing_units()
        for column in self._columns:
            if column.key not in (None, "ignore"):
                weight = self._weights.get(str(column.expert))
                ledger.read_column(column.index, column_in_words(column, weight, time))
                self._report_guesses(column)
        for name, entry in entries.items():
            form = pooled(entry.views, self._reading.panel) if entry.views else entry.form
            ledger.summarise(f"So {shown(name)} {input_in_words(form, time)}.")
            break
        noun = "inputs, one in each column" if self._block.lines else "inputs"
        self._reading.summary += ledger.close(noun)

    def _is_odd_one_out(self, column: Column) -> bool:
        """Return whether the last expert's header is a phrase or a long word, after short names."""
        *others, last = self._under("opinion")
        are_names = len(others) > 1 and all(len(x.words) < 8 for x in others)
        is_phrase = re.search(r" [a-z]{4}|^\w{9}", column.words)
        return column is last and are_names and bool(is_phrase)

    def _report_guesses(self, column: Column) -> None:
        ledger, cells = self._ledger, (row.cells[column.index] for row in self._rows)
        if column.is_guessed and not self._weights and not self._reading.panel.has_weights:
            if _NO_PERSON.search(column.words) or self._is_odd_one_out(column):
                ledger.warn_about(column.title, "these were pooled as experts, but may be none")
            else:
                ledger.assume(f"{column.title} was taken for an expert's name")
        is_about_success = column.key == "opinion" and column.owner in ("reliability", "mttf")
        if is_about_success and any(map(self._reading.as_word, cells)):
            warning = "a word such as High was not turned round to suit the header"
            ledger.warn_about(column.title, warning)
        may_hide_format = not self._block.grid.shows_formats and "%" in column.unit
        if may_hide_format and all(float(cell) <= 1 for cell in cells if type(cell) is Stored):
            warning = (
                "these were divided by 100, which is wrong if their cells are formatted as "
                "percentages (if so, save the file as .xlsx)"
            )
            ledger.warn_about(column.title, warning)


def _each_estimate(own: Cells) -> Iterator[Cells]:
    """Yield the cells of each estimate that one expert gives in a row. There is mostly one."""
    for holder in (own, *own.get("parts", {}).values()):
        if "estimates" in holder:
            for estimate in holder.pop("estimates"):
                holder["value"] = estimate
                yield deepcopy(own)
            return
    yield own


def _add_cells(cells: Cells, more: Cells) -> None:
    """Add the cells of a further row of the same name."""
    for key, value in more.items():
        if key not in cells or key in ("label", "expert", "meaning"):
            cells.setdefault(key, value)
        elif key in ("parts", "views"):
            _add_cells(cells[key], value)
        elif key != "quantity" or cells[key] != value:
            raise InputError(f"'{key}' is given twice", "Keep one row.")


def _describe(entry: Entry, in_full: bool) -> str:
    """Return what a row gave, as a study file would write it, or else only its keys."""
    form = entry.form
    if entry.views:
        key = "opinions" if isinstance(entry.views[0].form, str) else "estimates"
        form = {key: [view.form for view in entry.views]}
    if in_full:
        return dump_value(form)[:200]
    return "{" + ", ".join(form) + "}" if isinstance(form, dict) else "a number"
