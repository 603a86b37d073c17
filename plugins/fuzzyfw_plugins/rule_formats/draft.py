"""A rule base while a reader collects it, with the line of each part."""

import math
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from fuzzyfw.plugin import InputError, Place, warn
from fuzzyfw.rules import Rule
from fuzzyfw_plugins.rule_formats.terms import TermKeys, is_sugeno, read_number
from fuzzyfw_plugins.rule_formats.tools import Tool


@dataclass
class Draft:
    """A rule base that is being read, up to `line`.

    `fuzzylite` tells whether the file is to be understood as that tool understands it.
    """

    file: str
    fuzzylite: bool = False
    tool: Tool | None = None  # from `answers_as`
    line: int = 1
    title: str = ""
    variables: dict[str, "DraftVariable"] = field(default_factory=dict)
    blocks: list["Block"] = field(default_factory=list)
    _warned: set[str] = field(default_factory=set)

    @property
    def inputs(self) -> list[str]:
        return [name for name, variable in self.variables.items() if not variable.is_output]

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.place = error.place or Place(self.file, self.line)
            raise

    def warn(self, message: str) -> None:
        """Give a warning once, with the first line to which it applies."""
        if message not in self._warned:
            self._warned.add(message)
            warn(f"{Place(self.file, self.line)}: {message}")

    def unique(self, name: str, taken: Container[str]) -> str:
        """Return the name, with the line's number added and a warning if it is taken."""
        if name not in taken:
            return name
        self.warn(f"'{name}' is taken, so a later one gets the number of its line added.")
        return f"{name}_{self.line}"

    def add_variable(self, name: str, is_output: bool) -> "DraftVariable":
        if not name:
            raise InputError("this variable has no name")
        if name in self.variables:
            cause = f"'{name}' is declared twice, first at line {self.variables[name].line}"
            raise InputError(cause, "Rename one.")
        self.variables[name] = DraftVariable(self, self.line, name=name, is_output=is_output)
        return self.variables[name]

    def add_block(self) -> "Block":
        self.blocks.append(Block(self, self.line))
        return self.blocks[-1]


@dataclass
class _Part:
    draft: Draft
    line: int
    keys: dict[str, Any] = field(default_factory=dict)
    key_lines: dict[str, int] = field(default_factory=dict)

    def set(self, key: str, value: object) -> None:
        """Set a key, and refuse a second value that differs. None leaves the study's default."""
        if key in self.key_lines and self.keys.get(key) != value:
            cause = f"this {key} differs from the one at line {self.key_lines[key]}"
            raise InputError(cause, "Keep one.")
        self.key_lines.setdefault(key, self.draft.line)
        if value is not None:
            self.keys[key] = value


@dataclass(kw_only=True)
class Block(_Part):
    """Rules, first as `sentences`, with their lines. Its keys are their operators."""

    enabled: bool = True
    sentences: list[tuple[str, int]] = field(default_factory=list)
    rules: list[tuple[Rule, int]] = field(default_factory=list)


@dataclass(kw_only=True)
class DraftVariable(_Part):
    """A variable that is being read.

    Until assembly, its `defuzzifier` may also be `average` or `sum`, which a study calls
    `weighted`.
    """

    name: str
    is_output: bool
    wants_sugeno: bool = False
    terms: dict[str, TermKeys] = field(default_factory=dict)
    term_lines: dict[str, int] = field(default_factory=dict)

    @property
    def is_sugeno(self) -> bool:
        return self.is_output and any(map(is_sugeno, self.terms.values()))

    def add_term(self, name: str, term: TermKeys) -> None:
        if name in self.terms:
            cause = f"'{self.name}' has a term '{name}' already, at line {self.term_lines[name]}"
            raise InputError(cause, "Rename one.")
        self.terms[name], self.term_lines[name] = term, self.draft.line

    def set_range(self, ends: Sequence[str]) -> None:
        numbers = [read_number(end) for end in ends]
        if len(numbers) != 2:
            raise InputError(f"a range takes two numbers, not {len(numbers)}")
        if numbers != [-math.inf, math.inf]:
            self.set("range", numbers)

    def set_default(self, value: str) -> None:
        self.set("default", None if value.lower() in ("nan", "-nan") else read_number(value))

    def set_enabled(self, enabled: bool) -> None:
        if not enabled:
            cause = f"a disabled variable ('{self.name}') is not supported"
            raise InputError(cause, "Enable it, or remove it and its rules.")


def refuse_memory(construct: str, hint: str) -> InputError:
    """Return the error for a construct that makes an answer depend on an earlier one."""
    return InputError(f"'{construct}' is not supported, since rows never affect one another", hint)
