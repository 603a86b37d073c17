"""Splitting a line of text into tokens, for the parsers."""

import re
from typing import NamedTuple


class Token(NamedTuple):
    """One token: the name of the pattern that matched, its text, and its index in the line."""

    kind: str
    text: str
    start: int


class Tokenizer:
    """Splits text by a regular expression for each kind of token, tried in the order given.

    Spaces separate tokens. Any other character that nothing matches is of the kind `sign`.
    """

    def __init__(self, **patterns: str) -> None:
        kinds = (f"(?P<{kind}>{pattern})" for kind, pattern in patterns.items())
        self._pattern = re.compile("|".join([*kinds, r"\S"]), re.DOTALL)

    def __call__(self, text: str) -> list[Token]:
        """Return the tokens of the text, from left to right."""
        return [Token(x.lastgroup or "sign", x[0], x.start()) for x in self._pattern.finditer(text)]

    def texts(self, text: str) -> list[str]:
        """Return the text of each token, without its kind or position."""
        return [match[0] for match in self._pattern.finditer(text)]
