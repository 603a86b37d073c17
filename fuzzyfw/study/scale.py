"""Opinions in words: the scale that they are given on."""

import re
from collections.abc import Mapping
from typing import Any

from fuzzyfw.core.errors import InputError, inside, suggest
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.files.validation import validated
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.shapes import written_number

DEFAULT_SCALE = {
    ("VL", "very low"): (0.0, 0.0, 0.1, 0.2),
    ("L", "low"): (0.1, 0.2, 0.2, 0.3),
    ("FL", "fairly low"): (0.2, 0.3, 0.4, 0.5),
    ("M", "medium"): (0.4, 0.5, 0.5, 0.6),
    ("FH", "fairly high"): (0.5, 0.6, 0.7, 0.8),
    ("H", "high"): (0.7, 0.8, 0.8, 0.9),
    ("VH", "very high"): (0.8, 0.9, 1.0, 1.0),
}
_SHAPE_BY_POINTS = {3: "triangular", 4: "trapezoidal", 5: "pentagon"}


class Scale:
    """Words and their fuzzy numbers. Letter case, spaces and hyphens do not count."""

    def __init__(self, written: object, registry: Registry) -> None:
        if written is None:
            self._numbers = {
                word: FuzzyNumber(AlphaCuts.polygon((0.0, 1.0), (a, b), (d, c)))
                for words, (a, b, c, d) in DEFAULT_SCALE.items()
                for word in words
            }
        else:
            with inside("scale"):
                self._numbers = _own_scale(written, registry)
        self._words = {_normalize_word(word): word for word in self._numbers}

    def __contains__(self, word: str) -> bool:
        return _normalize_word(word) in self._words

    def __getitem__(self, word: str) -> FuzzyNumber:
        if word not in self:
            raise InputError(f"the word '{word}' is not on the scale", suggest(word, self._numbers))
        return self._numbers.get(word) or self._numbers[self._words[_normalize_word(word)]]


def _normalize_word(word: str) -> str:
    """Return the word in lower case, without spaces, hyphens or underscores."""
    return re.sub(r"[\s_-]+", "", word).casefold()


def _own_scale(written: object, registry: Registry) -> dict[str, FuzzyNumber]:
    """Return the fuzzy number of each word on a scale that the study writes."""
    numbers = {}
    for word, meaning in validated(written, dict[str, Any]).items():
        with inside(word):
            if not isinstance(meaning, FuzzyNumber):
                checked = validated(meaning, float | list[float] | dict[str, Any])
                numbers[word] = _number_of_word(checked, registry)
            else:
                numbers[word] = meaning
    return numbers


def _number_of_word(
    written: float | list[float] | Mapping[str, Any], registry: Registry
) -> FuzzyNumber:
    """Return the fuzzy number that one word of a scale is written as."""
    if isinstance(written, float | int):
        if not abs(written) <= 1e300:
            raise InputError(f"{written} is not a finite number")
        return FuzzyNumber.crisp(written)
    if isinstance(written, list):
        if len(written) not in _SHAPE_BY_POINTS:
            raise InputError(f"a word takes 3, 4 or 5 points, not {len(written)}")
        written = {f"fuzzyfw:{_SHAPE_BY_POINTS[len(written)]}": written}
    return written_number(written, registry)[0]
