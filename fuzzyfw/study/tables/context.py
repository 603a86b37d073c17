"""What the tables of one study share while they are read."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from fuzzyfw.files.tables.cells import Numerals, spelt
from fuzzyfw.files.tables.grid import Row, fold
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.study.tables.block import Block
from fuzzyfw.study.tables.panel import Panel
from fuzzyfw.study.tables.records import CellReader
from fuzzyfw.study.tables.units import TimeUnits

_NAME = re.compile(r""""([^"]+)"|'([^']+)'|([^\s(),"'<>*/+]+)""")


class Reading:
    """`options` are those of the file that is being read."""

    def __init__(self, study: Mapping[str, Any]) -> None:
        self.options = TableFile("")
        self.panel = Panel(study.get("experts"))
        self.time_units = TimeUnits()
        self.summary: list[str] = []
        """The lines that tell the user how the tables were read."""
        self.labels: dict[str, str] = {}
        self.aliases: dict[str, str | None] = {}
        self.without_data: list[tuple[str, str, int]] = []
        self._unsearched: list[Any] = [study.get("model"), study.get("inputs")]
        self._mentioned: set[str] = set()
        self.use_scale(lambda _: False)

    def use_scale(self, is_word: Callable[[str], bool]) -> None:
        @lru_cache(maxsize=4096)
        def as_word(text: str) -> str | None:
            """The word of the scale in a cell, past a stray full stop or full-width letters."""
            plain = " ".join(unicodedata.normalize("NFKC", text).split()).removesuffix(".")
            words = [str(text), plain]
            if found := re.fullmatch(r"(.+?) ?\((.+)\)", plain):  # as in "Very low (VL)"
                words += [found[1]] * (is_word(found[2]) or not re.search(r"\d", found[2]))
            return next((word for word in words if word and is_word(word)), None)

        self.as_word = as_word

    def mention(self, source: Any) -> None:
        """Add a part of the study, or a function that gives a model file's text."""
        self._unsearched.append(source)

    def is_mentioned(self, name: str) -> bool:
        """Whether the model seems to use this name."""
        while self._unsearched:
            for text in _texts([self._unsearched.pop()]):
                self._mentioned.update([text], map("".join, _NAME.findall(text)))
        return " ".join(name.split()) in self._mentioned

    def add_alias(self, alias: str, name: str) -> None:
        """A second name of an input, unless two inputs share it."""
        if alias and self.aliases.setdefault(alias, name) != name:
            self.aliases[alias] = None

    def cell_reader(self, block: Block) -> CellReader:
        numerals = Numerals(self.options, block.grid.file, block.grid.separator)
        return CellReader(numerals, self.as_word)

    def choice_for(self, row: Row) -> str | None:
        """What the option `rows` says of a row, by its line or by one of its first cells."""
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
        elif callable(value) and not isinstance(value, type) and hasattr(value, "func"):
            yield value()
