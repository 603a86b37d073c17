"""What the tables of one study share while they are read."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.files.tables.cells import Numerals, spelt
from fuzzyfw.files.tables.grid import Row, fold
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.study.tables.block import Block
from fuzzyfw.study.tables.panel import Panel
from fuzzyfw.study.units import Unit, time_named

_NAME = re.compile(r""""([^"]+)"|'([^']+)'|([^\s(),"'<>*/+]+)""")
_LONGEST_WORD = 200


class Prose(NamedTuple):
    """A line of text in a workbook. `block` is the table that it belongs to, if any."""

    text: str
    place: Place
    block: Block | None


class Reading:
    """The state of one reading of a study's tables."""

    def __init__(self, study: Mapping[str, Any], is_strict: bool = False) -> None:
        self.is_strict = is_strict
        self.has_times = bool(study.get("times"))
        self.options = TableFile("")
        """Those of the file that is being read."""
        self.prose: list[Prose] = []
        """The titles and notes of the file that is being read."""
        self.legend: list[tuple[list[str], Place]] = []
        """The rows of the current file that may explain a header, as their filled cells."""
        self.panel = Panel(study.get("experts"))
        self.summary: list[str] = []
        """The lines that tell the user how the tables were read."""
        self.labels: dict[str, str] = {}
        self.annotations: dict[str, dict[str, str]] = {}
        self.aliases: dict[str, str | None] = {}
        self.without_data: list[tuple[str, str, int]] = []
        self.struck_names: dict[str, tuple[Place, str]] = {}
        """The place of each name in a struck row, and the option that has the row read."""
        self._study_time_unit: str | None = study.get("time_unit")
        self._first_time: tuple[str, str, str] | None = None  # a unit, its column and its file
        self._unsearched: list[Any] = [study.get("model"), study.get("inputs")]
        self._mentioned: set[str] = set()
        self.use_scale(lambda _: False)

    @property
    def time_unit(self) -> str | None:
        """The unit of the study's times: as an option names it, or as the tables have shown it."""
        if self.options.time_unit:
            return time_named(self.options.time_unit)
        return self._first_time[0] if self._first_time else self._study_time_unit

    def convert_time(self, unit: Unit, column: str, file: str) -> Decimal:
        """Return the factor to the study's unit of time. Without one, all tables must agree."""
        if unit.time is None:
            return unit.factor
        named = self.options.time_unit or self._study_time_unit
        wanted = time_named(named) if named else unit.time
        self._first_time = self._first_time or (wanted, column, file)
        other, title, first_file = self._first_time
        if other != wanted:
            where = "" if first_file == file else f" of {first_file}"
            rival = "another row" if title == column and not where else title + where
            advice = self.options.advice("time_unit", "hours")
            hint = f"Name the unit of the study's times with {advice}, and all are converted to it."
            raise InputError(f"{column} is in {wanted}, but {rival} is in {other}", hint)
        if (factor := unit.factor_to(wanted)) is None:
            cause = f"{column} is in {unit.time}, which cannot be converted to {wanted}"
            raise InputError(cause, f"Give it in {wanted}.")
        return factor

    def prose_away_from(self, block: Block) -> Iterator[tuple[str, Place, bool]]:
        """Yield the text elsewhere in a table's file, its place, and whether it has no table."""
        own = {(block.grid.file, row.line) for row in block.notes}
        for text, place, owner in self.prose:
            if tuple(place) not in own:
                yield text, place, owner is None

    def use_scale(self, is_word: Callable[[str], bool]) -> None:
        """Let `as_word` know the words of this scale of opinions."""

        @lru_cache(maxsize=4096)
        def as_word(text: str) -> str | None:
            """Return the word of the scale in a cell, past a full stop or full-width letters."""
            if len(text) > _LONGEST_WORD:
                return str(text) if is_word(text) else None
            plain = " ".join(unicodedata.normalize("NFKC", text).split()).removesuffix(".")
            words = [str(text), plain]
            found = re.fullmatch(r"(.+?) ?\((.+)\)", plain)  # as in "Very low (VL)"
            if found and (is_word(found[2]) or not re.search(r"\d", found[2])):
                words.append(found[1])
            return next((word for word in words if word and is_word(word)), None)

        self.as_word = as_word

    def mention(self, source: Any) -> None:
        """Add a part of the study, or a function that gives a model file's text."""
        self._unsearched.append(source)

    def is_mentioned(self, name: str) -> bool:
        """Return whether the model seems to use this name."""
        while self._unsearched:
            for text in _texts([self._unsearched.pop()]):
                self._mentioned.update([text], map("".join, _NAME.findall(text)))
        return " ".join(name.split()) in self._mentioned

    def add_alias(self, alias: str, name: str) -> None:
        """Add a second name of an input, unless two inputs share it."""
        if alias and self.aliases.setdefault(alias, name) != name:
            self.aliases[alias] = None

    def numerals_for(self, block: Block) -> Numerals:
        """Return a reader of numbers that has yet to learn this table's decimal mark."""
        return Numerals(self.options, block.grid.file, block.grid.separator)

    def choice_for(self, row: Row) -> str | None:
        """Return what the option `rows` says of a row, by its line or one of its first cells."""
        if not self.options.rows:
            return None
        names = {str(row.line), *(fold(cell) for cell in row.cells[:3] if cell and not spelt(cell))}
        return next((x for key, x in self.options.rows.items() if fold(key) in names), None)


def _texts(values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        if isinstance(value, Mapping):
            yield from _texts([*value, *value.values()])
        elif isinstance(value, list):
            yield from _texts(value)
        elif isinstance(value, str | int):
            yield str(value)
        elif isinstance(value, partial):
            yield value()
