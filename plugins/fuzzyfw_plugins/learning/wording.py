"""Readable names, numbers and rules for a learnt rule base."""

import math
from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw.rules import Clause, Junction, Rule

_FIVE_WORDS = ("very_low", "low", "medium", "high", "very_high")
_WORDS_BY_COUNT = {
    2: ("low", "high"),
    3: ("low", "medium", "high"),
    4: ("very_low", "low", "high", "very_high"),
    5: _FIVE_WORDS,
    6: ("very_low", "low", "fairly_low", "fairly_high", "high", "very_high"),
    7: ("very_low", "low", "fairly_low", "medium", "fairly_high", "high", "very_high"),
}


def words_for_places(places: Array) -> list[str]:
    """Return a different word for each place, where 0 and 1 are the ends of the variable's range.

    Places in the same fifth of the range share a word, and are numbered from the lowest.
    """
    fifths = np.clip(np.floor(places * 5), 0, 4).astype(int)
    words = [_FIVE_WORDS[fifth] for fifth in fifths]
    for fifth in range(5):
        members = np.flatnonzero(fifths == fifth)
        if members.size > 1:
            for number, member in enumerate(members[np.argsort(places[members])], 1):
                words[member] += f"_{number}"
    return words


def words_for_even_terms(count: int) -> list[str]:
    """Return the words for this many evenly spaced terms, from the lowest to the highest."""
    return list(_WORDS_BY_COUNT.get(count) or words_for_places((np.arange(count) + 0.5) / count))


def rounded(value: float, scale: float, digits: int = 5) -> float:
    """Return the value with as many decimals as show `scale` to this many digits."""
    return round(float(value), digits - 1 - math.floor(math.log10(scale))) + 0.0


def gaussian_term(mean: float, sigma: float, span: float) -> dict[str, dict[str, float]]:
    """Return the keys of a Gaussian term, rounded to suit a variable whose range is `span` wide."""
    return {"gaussmf": {"mean": rounded(mean, span, 6), "sigma": rounded(sigma, span, 6)}}


def rule_text(condition: Mapping[str, str], target: str, conclusion: str) -> str:
    """Return the rule that joins each input's word by `and`, with names quoted where needed."""
    clauses = tuple(Clause(name, word) for name, word in condition.items())
    joined = Junction("and", clauses) if len(clauses) > 1 else clauses[0]
    return str(Rule(joined, (Clause(target, conclusion),)))
