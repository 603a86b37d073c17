"""The one grammar of units, such as `%`, `FIT`, `per 10⁶ h` or `failures per pump-year`.

    unit        = numerator, { "per", denominator }, [ "⁻¹" ]
    numerator   = denominator = { power of ten | noun that is counted | time or demand }

A unit holds at most one time, distance or demand. The whole text must fit the grammar: a word or a
sign that is not known makes the text no unit, since it may stand for a factor.
"""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from fuzzyfw.core.errors import unknown

SECONDS_IN = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86_400,
    "weeks": 604_800,
    "months": 2_628_000,
    "years": 31_536_000,
}
"""The units of time. A year has 8,760 hours, and a month is a twelfth of that."""

_LONGEST_UNIT = 120
_MEASURES = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours fh",
    "days": "d day days",
    "weeks": "wk wks week weeks",
    "months": "mo mth mths month months",
    "years": "a y yr yrs year years annum ry",
    # Wear may be measured by distance, which cannot be converted to a time.
    "kilometres": "km kilometre kilometres kilometer kilometers",
    "miles": "mi mile miles",
    "revolutions": "rev revs revolution revolutions",
    "demands": "dem demand demands start starts cycle cycles operation operations op ops "
    "actuation actuations opportunity opportunities probability prob fraction",
}
_MEASURE_OF = {word: name for name, words in _MEASURES.items() for word in words.split()}
_POWER_OF = {
    "%": -2,
    "percent": -2,
    "percentage": -2,
    "pct": -2,
    "‰": -3,
    "permille": -3,
    "ppm": -6,
    "ppb": -9,
    "hundred": 2,
    "hundreds": 2,
    **dict.fromkeys(("thousand", "thousands", "k", "kilo", "tsd"), 3),
    **dict.fromkeys(("million", "millions", "mio", "mln", "mega"), 6),
    **dict.fromkeys(("billion", "billions", "bn", "mrd", "giga"), 9),
}
_ABBREVIATIONS = {
    **dict.fromkeys(("fit", "fits"), "/ 1e9 h"),
    **dict.fromkeys(("fpmh", "pmh"), "/ 1e6 h"),
    **dict.fromkeys(("annual", "annually", "yearly", "afr"), "/ year"),
    **dict.fromkeys(("kh", "khr", "khrs"), "k h"),
    **dict.fromkeys(("mh", "mhr", "mhrs"), "mega h"),
    "hourly": "/ h",
    "per": "/",
    "on": "/",
}
_NEUTRAL_WORDS = frozenset(
    re.split(
        " ",
        "x in of f failure failures fault faults event events occurrence occurrences incident "
        "incidents operating operational calendar running service flight unit units component "
        "item device part machine system plant reactor equipment",
    )
)
_LENGTHS = re.compile(r"(?:kilo)?met(?:re|er)s?|feet|foot|inch(?:es)?|tonnes?|tons?|lakhs?|crores?")
_SPELLINGS = [
    (re.compile(pattern), usual)
    for pattern, usual in {
        r"(?<=\d)[, '](?=000)": "",
        r"^\(([^()]+)\) ?\^?-1$": r"/ \1",
        r"(?<=[a-z]) ?(?:\^?-1|\^\(-1\))$": " inverse",
        r"(?<![\d.])10 ?(?:(?:\^|\*\*) ?(?:\(([-+]?\d+)\)|([-+]?\d+))|(-\d+))": r" 1e\1\2\3 ",
        r"(?<![a-z\d.])e([-+]?\d+)": r"1e\1",
        r"\b1 ?[×x*·] *(?=1e)": "",
        r"\bper ?(cent(?:age)?|mille)\b": r"per\1",
        r"\bper mil$": "permille",
        r"\bp\. ?a\b\.?": "/ year",
        r"\bm (?=h(?:ou)?r?s?\b)": "mega ",
        r"\bof operation\b": "",
    }.items()
]
_TOKEN = re.compile(
    r"(?P<number>\d[\d.]*(?:e[-+]?\d+)?)|(?P<word>[^\W\d_]+|[%‰/])(?P<hyphen>[-·](?=[^\W\d]))?\.?"
    r"|(?P<gap>[\s()\[\]×*·_]+)|."
)
_POWER_OF_TEN = re.compile(r"(?:1(0*)(?:\.0*)?|0\.(0*)1)(?:e([-+]?\d{1,2}))?")


class Unit(NamedTuple):
    """What to multiply a number by, and the time that it is in or is per.

    `time` is a key of `SECONDS_IN`, or a measure of wear such as "kilometres".
    """

    factor: Decimal = Decimal(1)
    time: str | None = None
    is_per: bool = False
    is_per_demand: bool = False
    is_percent: bool = False

    def factor_to(self, time: str) -> Decimal | None:
        """Return what turns a number of this unit into `time`, or None if nothing can."""
        if self.time in (None, time):
            return self.factor
        if self.time not in SECONDS_IN or time not in SECONDS_IN:
            return None
        ratio = Decimal(SECONDS_IN[self.time]) / SECONDS_IN[time]
        return self.factor / ratio if self.is_per else self.factor * ratio


NO_UNIT = Unit()


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that the whole text spells, or None. Empty text, `-` and `1` are no factor.

    Examples
    --------
    >>> unit = parse_unit("failures per 10⁶ pump-hours")
    >>> float(unit.factor), unit.time, unit.is_per
    (1e-06, 'hours', True)
    >>> parse_unit("± 10%") is None
    True
    """
    if len(text) > _LONGEST_UNIT:
        return None
    plain = _normalised(text)
    if plain in ("", "-", "--", "dimensionless", "unitless"):
        return NO_UNIT
    tokens = _tokens(plain)
    return None if tokens is None else _unit_of(tokens)


def _normalised(text: str) -> str:
    """Return a unit's text in lower case and the usual spellings, without outer brackets."""
    plain = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text)
    plain = re.sub("[−–—\u2010]", "-", unicodedata.normalize("NFKC", plain)).lower()
    plain = " ".join(plain.split())
    if plain[:1] + plain[-1:] in ("()", "[]") and not re.search(r"[(\[]", plain[1:]):
        plain = plain[1:-1].strip()
    for pattern, usual in _SPELLINGS:
        plain = pattern.sub(usual, plain)
    return plain


def _tokens(plain: str) -> list[str] | None:
    """Return the numbers and words that matter, or None at a sign that belongs in no unit."""
    found = [x for x in _TOKEN.finditer(plain) if not x["gap"]]
    tokens: list[str] = []
    for index, token in enumerate(found):
        word = token["word"] or token["number"]
        if word is None:
            return None
        # An unknown word is the noun counted only if a hyphen joins it to a time: pump-years.
        is_noun = (
            token["hyphen"]
            and len(word) > 2
            and _MEASURE_OF.get(found[index + 1]["word"] if index + 1 < len(found) else "")
            and not (word in _POWER_OF or word in _MEASURE_OF or _LENGTHS.fullmatch(word))
        )
        if not is_noun and word not in _NEUTRAL_WORDS:
            tokens += _ABBREVIATIONS.get(word, word).split()
    return tokens or None


def _unit_of(tokens: list[str]) -> Unit | None:
    """Return the unit that the tokens spell, or None if they spell none."""
    is_inverse = tokens[-1] == "inverse"
    exponent, measure, is_per = 0, None, False
    is_denominator = has_number = False
    for token in tokens[: len(tokens) - is_inverse]:
        if token == "/":
            is_denominator, has_number = True, False
        elif token in _MEASURE_OF:
            if measure not in (None, _MEASURE_OF[token]) or (measure and is_per != is_denominator):
                return None
            measure, is_per = _MEASURE_OF[token], is_denominator
        else:
            power = _POWER_OF.get(token)
            if power is None and not has_number:
                power, has_number = _power_of_ten(token), True
            if power is None:
                return None
            # A percentage is of the count, wherever it stands: "AFR %" is % per year.
            exponent += -power if is_denominator and _POWER_OF.get(token, 1) > 0 else power
    if is_inverse and (is_per or not measure):
        return None
    if is_denominator and not measure and not exponent:
        return None
    is_percent = any(_POWER_OF.get(token) == -2 for token in tokens)
    factor = Decimal(1).scaleb(exponent)
    if measure == "demands":
        return Unit(factor, None, False, True, is_percent)
    return Unit(factor, measure, is_per or is_inverse, False, is_percent)


def _power_of_ten(token: str) -> int | None:
    """Return the exponent of a token that is a power of ten, such as 3 for 1000, or None."""
    found = _POWER_OF_TEN.fullmatch(token)
    if found is None:
        return None
    return (-len(found[2]) - 1 if found[1] is None else len(found[1])) + int(found[3] or 0)


def is_unit(text: str) -> bool:
    """Return whether text is surely a unit. A bare number is none, nor is a capital such as H."""
    if len(text) > 60 or re.fullmatch(r"[A-Z]|[-+\d.,eE ]*\d ?%?", text):
        return False
    return parse_unit(text) not in (None, NO_UNIT)


def time_named(text: str) -> str:
    """Return the usual name of a unit of time, such as "hours" for `h`, or refuse the text."""
    unit = parse_unit(text)
    if unit is None or unit.time is None or unit.is_per or unit.factor != 1:
        raise unknown("unit of time", text, SECONDS_IN)
    return unit.time
