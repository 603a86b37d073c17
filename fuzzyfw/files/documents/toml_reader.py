"""TOML. The standard library gives the values, and a scan of the tokens gives the lines."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from fuzzyfw.core.errors import KeyPath
from fuzzyfw.files.documents.outline import Outline, plain_data

_TOKEN = re.compile(
    r"""
    \#.*
    | "{3} (?: [^"\\]++ | \\[\s\S] | "(?!"") )*+ "{0,5}  |  '{3} (?: [^']++ | '(?!'') )*+ '{0,5}
    | "    (?: [^"\\\n]++ | \\. )*+ "?                   |  ' [^'\n]*+ '?
    | [][{}=,\n] | [^][{}=,.\s\#"']+
    """,
    re.VERBOSE,
)
_PUNCTUATION = frozenset("[]{}=,\n")


def parse(text: str, outline: Outline) -> Any:
    """Return the data of a TOML text, or None if it is empty, and add its lines to `outline`."""
    # The scan goes first: it guards the nesting, and names both lines of a repeated key.
    with suppress(_NotToml):
        _Scan(text, outline).document()
    try:
        return plain_data(tomllib.loads(text)) or None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), (column \d+)\)", str(error))
        cause = str(error).replace(found[0], f" at {found[2]}") if found else str(error)
        line = int(found[1]) if found else text.rstrip().count("\n") + 1
        hint = 'Text and percentages go in quotes, as in "5%", and decimals take a point.'
        cause = f"this is not valid TOML: {cause[0].lower()}{cause[1:]}"
        raise outline.error(cause, hint, line) from None


class _NotToml(Exception):
    """The text is not TOML. The real parser says why."""


class _Scan:
    """A pass over the tokens that adds the line of each key and list item to an outline."""

    def __init__(self, text: str, outline: Outline) -> None:
        self.outline = outline
        self.line = 1
        self.tokens = self._tokens(text)
        self.token = next(self.tokens)
        self.lengths: dict[KeyPath, int] = {}  # of the lists that [[headers]] make

    def _tokens(self, text: str) -> Iterator[str]:
        for token in map(re.Match.group, _TOKEN.finditer(text + "\n")):
            if token[0] != "#":
                yield token
                self.line += token.count("\n")

    def take(self, token: str | None = None) -> bool:
        """Move past the current token unless it differs from `token`. Return whether it moved."""
        if token not in (None, self.token):
            return False
        self.token = next(self.tokens, "")
        return True

    def words(self) -> list[str]:
        """Return the parts of a dotted key or of a scalar, and move past them."""
        words = []
        while self.token and self.token not in _PUNCTUATION:
            words.append(self.token)
            self.take()
        if not words:
            raise _NotToml
        return words

    def dotted_key(self, keys: KeyPath) -> KeyPath:
        """Return `keys` followed by the parts of the dotted key that comes next."""
        for position, word in enumerate(self.words()):
            if position and keys not in self.outline.places:
                self.outline.add(keys, self.line)
            if position and keys in self.lengths:
                keys = (*keys, self.lengths[keys] - 1)
            keys = (*keys, _unquoted(word))
        return keys

    def document(self) -> None:
        table: KeyPath = ()
        headed: set[KeyPath] = set()
        while self.token:
            if self.take("["):
                table = self.header(headed)
            elif self.token != "\n":
                self.pair(table)
            if not self.take("\n"):
                raise _NotToml

    def header(self, headed: set[KeyPath]) -> KeyPath:
        """Return the keys of the table that a header opens. `headed` holds the earlier ones."""
        is_item = self.take("[")
        keys = self.dotted_key(())
        if keys in headed or keys not in self.outline.places:  # [a] may follow [a.b], once
            self.outline.add(keys, self.line)
        if is_item:
            self.lengths[keys] = self.lengths.get(keys, 0) + 1
            keys = (*keys, self.lengths[keys] - 1)
            self.outline.add(keys, self.line)
        headed.add(keys)
        while self.take("]"):
            pass
        return keys

    def pair(self, table: KeyPath) -> None:
        keys = self.dotted_key(table)
        if self.token != "=":
            raise _NotToml
        self.outline.add(keys, self.line)
        self.take()
        self.value(keys)

    def value(self, keys: KeyPath) -> None:
        if self.take("{"):
            for _ in self.items("}"):
                self.pair(keys)
        elif self.take("["):
            for index in self.items("]"):
                self.outline.add((*keys, index), self.line)
                self.value((*keys, index))
        else:
            self.words()

    def items(self, closer: str) -> Iterator[int]:
        """Yield the index of each item before the closing bracket, for the caller to read it."""
        index = 0
        while not self.take(closer):
            if not (self.take(",") or self.take("\n")):
                yield index
                index += 1


def _unquoted(word: str) -> str:
    if "\\" in word:
        with suppress(tomllib.TOMLDecodeError):
            return str(tomllib.loads(f"key = {word}")["key"])
    return word[1:-1] if word[0] in "\"'" else word
