"""Telling the kind of a table from its headers: settings, a scale, experts, inputs or a model's."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, compress

from fuzzyfw.files.tables.cells import spelt, split_list
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import Row, fold
from fuzzyfw.host.models import Model
from fuzzyfw.study.tables import settings, targets
from fuzzyfw.study.tables.block import Block
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import CHOSEN, Header, is_header, read_headers, split_header
from fuzzyfw.study.tables.panel import is_table_of_scores, role_of
from fuzzyfw.study.tables.plain import renamed
from fuzzyfw.study.tables.stated_units import statements_in_comment
from fuzzyfw.study.tables.vocabulary import TEXT_KEYS, expert_number, key_of
from fuzzyfw.study.units import is_unit

Kind = str | type[Model]

_ROWS_SEARCHED = 10
_PANEL_TITLES = re.compile(r"experts?(?:weights?|profiles?|panel)?|panel|weights?|assessors|team")


def _is_legend(rows: Sequence[Row], first: int) -> bool:
    """Return whether rows only explain the headers in column `first`, and give no figures."""
    cells = [cell for row in rows for cell in row.cells[first + 1 :] if cell]
    has_figures = any(parse_cell(x) and not is_unit(x) for x in cells)
    return not has_figures and any(map(statements_in_comment, cells))


class Recogniser:
    """Tells what kind of table some headers begin."""

    def __init__(self, reading: Reading, models: Sequence[type[Model]]) -> None:
        self._reading, self._models = reading, models

    def kind_of(self, title: str, headers: list[Header], below: Sequence[Row]) -> Kind | None:
        """Return the kind of the table with these headers and first rows, or None if it is none."""
        options = self._reading.options
        texts = renamed(headers, options)
        if sum(map(bool, texts)) + (not texts[0]) < 2:
            return None
        if settings.is_settings(title, texts):
            return "settings"
        if targets.is_targets(title, texts):
            return "targets"
        if settings.is_scale(title, texts, below):
            return "scale"
        if is_table_of_scores(texts):
            return "scores"
        if model := next((x for x in self._models if x.recognises_sheet(texts)), None):
            return model
        return self._kind_of_data(title, headers, texts, below)

    def _kind_of_data(
        self, title: str, headers: list[Header], texts: list[str], below: Sequence[Row]
    ) -> str | None:
        options = self._reading.options
        columns = read_headers(headers, options)
        keys = {column.key for column in columns}
        first = next(
            at
            for at, text in enumerate(texts)
            if text or (at == 0 and any(x.cells[0] for x in below))
        )
        stub = [row.cells[first] for row in below if first < len(row.cells) and row.cells[first]]
        if options.transposed and below:
            return "transposed"
        if self._is_by_expert(title, texts, first, stub, below) and options.transposed is None:
            return "by expert"
        has_names = any(column.key == "name" and column.header for column in columns)
        if not has_names and any(self._names_inputs(row) for row in below):
            return None  # the empty corner belongs to a title
        stub_keys = [key_of(split_header(cell)[0]) for cell in stub]
        is_data = [key not in (None, "weight", *TEXT_KEYS) for key in stub_keys]
        are_keys = sum(is_data) >= max(1, len(stub) - 1) and any(
            len(x) > 1 for x in compress(stub, is_data)
        )
        own = [x for x in columns[first + 1 :] if x.key and len(x.words) > 2 and x.key != "name"]
        is_turned = are_keys and not own and options.transposed is None
        if is_turned and _is_legend(below, first):
            return "legend"
        if is_turned and not any(map(self._reading.is_mentioned, stub)):
            return "transposed"
        if is_header(columns, below, self._reading.as_word):
            return "inputs"
        return (
            "labels"
            if has_names and ("label" in keys or sum(x.key == "name" for x in columns) > 1)
            else None
        )

    def header_of_names(self, rows: Sequence[Row]) -> str | None:
        """Return the header of the one unknown column that holds names which the model uses."""
        for at, row in enumerate(rows[:_ROWS_SEARCHED]):
            columns = read_headers([(cell,) for cell in row.cells], self._reading.options)
            if all(x.key in (None, "ignore", *TEXT_KEYS) for x in columns):
                continue
            found = [
                column.header
                for column in columns
                if column.header and column.key in (None, "label") and column.rank != CHOSEN
                if any(
                    cell and not spelt(cell) and self._reading.is_mentioned(cell)
                    for below in rows[at + 1 :]
                    for cell in below.cells[column.index : column.index + 1]
                )
            ]
            if len(found) == 1 and not any(x.key == "name" and x.header for x in columns):
                return found[0]
        return None

    def _names_inputs(self, row: Row) -> bool:
        columns = read_headers([(cell,) for cell in row.cells], self._reading.options)
        has_name = any(column.key == "name" and column.header for column in columns)
        return has_name and not any(spelt(x) and not key_of(x) for x in row.cells)

    def _is_by_expert(
        self, title: str, texts: list[str], first: int, stub: list[str], below: Sequence[Row]
    ) -> bool:
        """Return whether each row is an expert's: with a weight, a profile or views."""
        roles = [role_of(text) for text in texts]
        if any(
            key_of(text) == "name" and not role
            for text, role in zip(texts[first + 1 :], roles[first + 1 :], strict=True)
        ):
            return False
        keys = {key_of(split_header(text)[0]) for text in texts if len(text) > 1}
        if "name" in keys and keys - {None, "name", "label", "expert", "weight"}:
            return False  # a row for each view
        corner = re.split(r"[\\/]", texts[first])[0]
        if key_of(corner) == "expert" or (
            roles[first] and any(key_of(x) == "expert" for x in texts)
        ):
            return not any(key_of(text) == "opinion" and not expert_number(text) for text in texts)
        if stub and all(expert_number(x) and len(fold(x)) > 5 for x in stub[:2]):
            return True
        is_mentioned = self._reading.is_mentioned
        are_inputs = [is_mentioned(x) for x in texts[first + 1 :] if x and not role_of(x)]
        if 2 * sum(are_inputs) > len(are_inputs) and not any(map(is_mentioned, stub)):
            return any(map(self._reading.as_word, chain(*(row.cells[1:] for row in below))))
        has_roles = any(role not in (None, "expert") for role in roles)
        return (
            has_roles
            and bool(_PANEL_TITLES.fullmatch(fold(title)))
            and (roles[first] == "expert" or not texts[first])
        )

    def split_by_expert(self, block: Block, criteria: Sequence[str]) -> list[Block]:
        """Return a table with a row for each expert as one of experts and one of their views."""
        texts = renamed(block.headers, self._reading.options)
        first = next(at for at in range(len(texts)) if any(row.cells[at] for row in block.rows))
        if sum(bool(expert_number(x)) for x in texts) > 1 and all(
            role_of(x.cells[first], criteria) for x in block.rows
        ):
            turned = block.transposed()  # a column for each expert, and a row for the weights
            return [replace(turned, kind="experts")]
        roles = {at for at, text in enumerate(texts) if role_of(text, criteria)} - {first}
        has_weights = any(role_of(texts[at], criteria) != "expert" for at in roles)
        has_weights = has_weights or bool(_PANEL_TITLES.fullmatch(fold(block.grid.title)))

        def holds_views(at: int) -> bool:
            cells = [row.cells[at] for row in block.rows if row.cells[at]]
            if self._reading.is_mentioned(texts[at]) or any(map(self._reading.as_word, cells)):
                return True
            numbers = [split_list(cell) for cell in cells if spelt(split_list(cell)[0])]
            return any(len(x) > 2 or not has_weights for x in numbers)

        views = [
            at
            for at in range(first + 1, len(texts))
            if at not in roles and texts[at] and holds_views(at)
        ]
        others = sorted(set(range(len(texts))) - set(views))
        blocks = [replace(block.with_columns(others), kind="experts")]
        if views:
            turned = block.with_columns([first, *views]).transposed()
            turned.headers[1:] = [("Experts", *header) for header in turned.headers[1:]]
            blocks.append(replace(turned, kind="inputs"))
        return blocks
