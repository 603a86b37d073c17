"""The grammar of a cell that holds numbers. It consumes the whole text, or else fails.

    cell      = [bound | about] body [unit]  |  duration  |  odds
    body      = number  |  ± number  |  number ± number  |  number - number
              | number (number - number)  |  list  |  (body) [power of ten]

It finds where the numbers are, but leaves them as text, since only the whole table tells whether
`1,234` has a decimal comma. It does not judge the unit either. No pattern here backtracks into a
number, so the time grows in step with the length of the cell.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.tables.details import Stored, details_of

Form: TypeAlias = Literal[
    "number",
    "spread",  # a value and a half-width
    "relative spread",  # a value and a percentage
    "width",  # a half-width alone, as in ±0.1
    "range",
    "best and range",  # the low end, the best value and the high end
    "list",
    "odds",  # the N of "1 in N"
    "at most",
    "at least",
    "about",
    "unclear power",  # two numbers, of which the second has a power that both may share
]

IN_DOUBT = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])(\d{3})")
"""A number such as 1,234, whose mark may be a decimal one or may group thousands."""
OTHER_MARK = {".": ",", ",": "."}

# The usual cells take a quick way, since a table may have many thousands of them.
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]++)?(?:[eE][-+]?[0-9]{1,2})?")
_PLAIN_POINTS = re.compile(rf"\({_PLAIN.pattern}(?:, {_PLAIN.pattern}){{2,4}}\)")
_DIGIT_NEAR_START = re.compile(r"\s*+[^\w(\[]?[.,]?\d")
_GROUPED = re.compile(  # groups of two are India's
    r"([-+−]?)([1-9]\d{0,2}([.,'\u2019 \xa0\u202f\u2009])(?:\d{2}\3|\d{3}\3)*\d{3})(?!\d|\3)(.*)"
)
# Copied from a PDF, 10⁻³ loses its raised position. Alone, 10-12 might be a range.
_PASTED_POWER = re.compile(r"(?:(?<=\d) ?[×xX*·⋅∙] ?10 ?\^? ?|^10(?=.\d$))\(?[-−–] ?(\d\d?)\)?$")
_SPACED_EXPONENT = re.compile(r"(?<=[\d.]) ?[eE] ?([-+−–]?) ?(\d{1,3})$")

_RAISED = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DASHES = str.maketrans("−–‐‑", "----")  # noqa: RUF001
_EXPONENT = r"(?:\^ ?(?:\( ?[-+]?\d{1,3} ?\)|[-+]? ?\d{1,3})|- ?\d\d?)"
_POWER = (
    rf"(?> ?[eE] ?[-+]? ?\d{{1,4}}| 10(?=\^){_EXPONENT}"
    rf"| ?[×xX*·⋅∙] ?(?:10 ?{_EXPONENT}|1[eE][-+]?\d{{1,3}}))"
)
_DIGITS = r"\.?\d(?:\d|[.,'\u2019_](?=\d)| (?=\d{3}(?!\d)))*+(?:\.(?!\.))?"
_NUMBER = rf"(?>(?:10(?=\^){_EXPONENT}|10-\d(?![\d.,eE])|[-+]?{_DIGITS}{_POWER}?)(?: ?%)?)"
_PLUS_MINUS = r"(?:±|\+ ?/? ?-)"
_TO = r"(?:[-—~]|to|bis|à|\.\.\.?)"
_PREFIXES: dict[Form, re.Pattern[str]] = {
    "at most": re.compile(r"(?:<=?|[≤⩽]|less than|below|up to|at most|max\.?) ?", re.I),
    "at least": re.compile(r"(?:>=?|[≥⩾]|more than|above|over|at least|min\.?) ?", re.I),
    "about": re.compile(r"(?:[~≈∼]|about|approx\.?|approximately|ca\.?|circa) ?", re.I),  # noqa: RUF001
    "width": re.compile(rf"{_PLUS_MINUS} ?"),
}
_ONE_NUMBER = re.compile(rf"({_NUMBER})(.*)")
# The first of two numbers may have a unit of its own, as in `5 h - 10 h`.
_PAIR = re.compile(
    rf"({_NUMBER}) ?((?:[^\W\d]|/){{0,12}}?) ?(?:({_PLUS_MINUS})|{_TO}) ?({_NUMBER})(.*)"
)
_BEST_AND_RANGE = re.compile(rf"({_NUMBER}) ?[(\[] ?({_NUMBER}) ?{_TO} ?({_NUMBER}) ?[)\]](.*)")
_BRACKETED = re.compile(rf"[(\[{{<⟨]([^][(){{}}<>⟨⟩]++)[)\]}}>⟩]({_POWER}| ?%)?(.*)")
_LIST_AND_UNIT = re.compile(r"(.*[\d%]) ([^\W\d]{1,12}|/[^\W\d]{1,12})")
_ODDS = re.compile(rf"1 ?(?:/|in|:(?= ?\d[\d,. ]{{2}})) ?(?=[1-9])({_NUMBER})")
_CLOCK = re.compile(
    r"(?:(\d{1,5}) days?,? )?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?: ?h)?"
)
_DAYS_HOURS_MINUTES = re.compile(
    r"(?:(\d{1,5}) ?d(?:ays?)? ?)?"
    r"(\d{1,7}) ?h(?:ours?|rs?)?(?: ?([0-5]?\d) ?(?:m|mins?|minutes?)?)?"
)
_UNIT = re.compile(r"[(\[]?(?:[^\W\d_]|[/°‰%]|1/(?![2-9]))[^±~<>=;|]{0,79}")
_HAS_POWER = re.compile(rf"([-+]?{_DIGITS})({_POWER})")


class ParsedCell(NamedTuple):
    """A cell's numbers as text, how they belong together, and the text that follows them.

    A power of ten or a percent sign that the numbers share has been added to each.
    """

    form: Form
    numbers: tuple[str, ...]
    unit: str = ""
    text: str = ""


def parse_cell(text: str) -> ParsedCell | None:
    """Return the parts of a cell such as `0.3 ± 10%` or `5-10 years`, or None if it is no such.

    The caller must understand the `unit`, or refuse the cell.
    """
    if _PLAIN_POINTS.fullmatch(text):
        return ParsedCell("list", tuple(text[1:-1].split(", ")), "", text)
    if spelt(text):
        return _with_unit_of_format(text)
    if not re.search(r"\d", text):
        return None
    plain = _normalised(text)
    found = _list(text) if "\n" in text else None  # A line end groups no thousands.
    found = found or _duration(plain) or _odds(plain) or _prefixed(plain) or _body(plain)
    if found is None:
        return None
    numbers = tuple(map(Stored, found.numbers)) if isinstance(text, Stored) else found.numbers
    return found._replace(numbers=numbers, text=text)


def _with_unit_of_format(number: str) -> ParsedCell:
    """Return a lone number with the unit that its format shows, and at the scale that is shown."""
    details, shown = details_of(number), number
    if details.format_unit and details.format_divisor != 1 and not number.endswith("%"):
        shown = Stored(float(number) / details.format_divisor)
    return ParsedCell("number", (shown,), details.format_unit, number)


def _normalised(text: str) -> str:
    """Return text with single spaces, plain dashes, and ^ before raised digits."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _RAISED.sub(r"^\g<0>", text)).translate(_DASHES)
    return " ".join(text.split())


def _checked(form: Form, numbers: Iterable[str], rest: str) -> ParsedCell | None:
    """Return the parts if each number is one, and if the rest of the text could be a unit."""
    plain = tuple(map(_with_plain_power, numbers))
    # In `1 in 10 years` and `3 out of 100 demands` the words divide.
    unit = re.sub(r"^(?:in|out of|every) (?=\d)", "per ", rest.strip())
    if unit and not _could_be_unit(unit):
        return None
    return ParsedCell(form, plain, unit) if all(map(spelt, plain)) else None


def _could_be_unit(text: str) -> bool:
    """Return whether text has the shape of a unit. A number in it divides, or is an exponent."""
    if not _UNIT.fullmatch(text):
        return False
    before_division = re.split(r"1?/|\bper\b", text)[0]
    return not re.search(r"\d", re.sub(r"(?<=[^\W\d]) ?(?:\^\(?-?\d|-1)", "", before_division))


def _with_plain_power(number: str) -> str:
    """Return a number with any power of ten written as in 2.5e-3."""
    found = _HAS_POWER.fullmatch(number)
    return f"{found[1]}e{_exponent(found[2])}" if found else number


def _exponent(power: str) -> int:
    return int(re.findall(r"[-+]?\d+", power.replace(" ", ""))[-1])


def _duration(text: str) -> ParsedCell | None:
    """Parse `8:30`, `1 day, 12:00:00` or `8 h 30 min` as hours."""
    found = _CLOCK.fullmatch(text) or _DAYS_HOURS_MINUTES.fullmatch(text)
    if found is None or sum(part is not None for part in found.groups()) < 2:
        return None
    parts = zip(found.groups("0"), (86_400, 3600, 60, 1), strict=False)
    hours = sum(float(count) * seconds for count, seconds in parts) / 3600
    return ParsedCell("number", (Stored(hours),), "h")


def _odds(text: str) -> ParsedCell | None:
    found = _ODDS.fullmatch(text)
    return _checked("odds", [found[1]], "") if found and "%" not in text else None


def _prefixed(text: str) -> ParsedCell | None:
    """Parse one number after a sign or a word, such as `<1e-6` or `ca. 5 h`."""
    for form, prefix in _PREFIXES.items():
        if (start := prefix.match(text)) and (found := _ONE_NUMBER.fullmatch(text, start.end())):
            return _checked(form, [found[1]], found[2])
    return None


def _body(text: str) -> ParsedCell | None:
    if found := _BRACKETED.fullmatch(text):
        return _bracketed(found[1].strip(), found[2] or "", found[3], is_square=text[0] == "[")
    if found := _BEST_AND_RANGE.fullmatch(text):
        ends = _range(found[2], found[3], found[4])
        return ends and _around(found[1], ends)
    if (found := _ONE_NUMBER.fullmatch(text)) and (
        alone := _checked("number", [found[1]], found[2])
    ):
        return _pair(text) or alone
    return _pair(text) or _list(text)


def _bracketed(inner: str, shared: str, rest: str, is_square: bool) -> ParsedCell | None:
    """Parse what stands in brackets. `shared` is a power of ten or a percent sign after them."""
    found = _pair(inner) or _list(inner)
    if found is None or (found.unit and (shared or rest)):
        return None
    is_interval = found.form == "list" and len(found.numbers) == 2 and is_square
    scaled = 1 if found.form == "relative spread" else len(found.numbers)
    numbers = [*(number + shared for number in found.numbers[:scaled]), *found.numbers[scaled:]]
    return _checked("range" if is_interval else found.form, numbers, found.unit or rest)


def _pair(text: str) -> ParsedCell | None:
    """Parse a spread or a range."""
    found = _PAIR.fullmatch(text)
    if found is None:
        return None
    first, first_unit, plus_minus, second, unit = found.groups()
    unit = unit.strip()
    if plus_minus and second.endswith("%") and not first.endswith("%"):
        if first_unit and unit:
            return None
        return _checked("relative spread", [first, second], first_unit or unit)
    if first_unit not in ("", unit):
        return None
    return _spread(first, second, unit) if plus_minus else _range(first, second, unit)


def _spread(value: str, width: str, unit: str) -> ParsedCell | None:
    """Parse the halves of `2.0 ± 0.5e-6`, in which the power may belong to both."""
    found = _checked("spread", [value, width], unit)
    if found is None:
        return None
    middle, half = (abs(_size(number)) for number in found.numbers)
    if value.endswith("%") and not width.endswith("%") and half > middle:
        return _checked("spread", [value, f"{width}%"], unit)
    power = _lone_power(value, width)
    if power is None or not middle / 100 <= _size(power[1]) <= middle:
        return found
    if not middle / 10_000 <= half <= middle:  # As it stands, the width would be absurd.
        return _checked("spread", [value + power[2], width], unit)
    return found._replace(form="unclear power") if _exponent(power[2]) < 0 else found


def _range(low: str, high: str, unit: str) -> ParsedCell | None:
    """Parse the ends of `1-5%` or `1-5e-6`, in which the sign or the power may belong to both."""
    if high.endswith("%") and not low.endswith("%"):
        low += "%"
    found = _checked("range", [low, high], unit)
    power = _lone_power(low, high)
    if found is None or power is None or not 0 < _size(low) <= _size(power[1]):
        return found
    if _size(low) > _size(found.numbers[1]):  # As it stands, the range would run backwards.
        return _checked("range", [low + power[2], high], unit)
    is_unclear = _size(power[1]) / 100 <= _size(low) < _size(power[1])
    return found._replace(form="unclear power") if is_unclear else found


def _around(best: str, ends: ParsedCell) -> ParsedCell | None:
    """Return a range with its best value, as in `2 (1-4)`."""
    low, high = ends.numbers
    if ends.form != "range":
        return ends
    if best.endswith("%") and not high.endswith("%") and _size(low) > _size(best):
        low, high = f"{low}%", f"{high}%"
    return _checked("best and range", [low, best, high], ends.unit)


def _lone_power(first: str, second: str) -> re.Match[str] | None:
    """Return the digits and the power of the second number, if the first is digits alone."""
    return _HAS_POWER.fullmatch(second) if re.fullmatch(rf"[-+]?{_DIGITS}", first) else None


def _size(number: str) -> float:
    return (spelt(_with_plain_power(number)) or (0.0,))[0]


def _list(text: str) -> ParsedCell | None:
    found = _LIST_AND_UNIT.fullmatch(text)
    items = _split_items(found[1] if found else text)
    return _checked("list", items, found[2] if found else "") if len(items) > 1 else None


def split_list(text: str) -> list[str]:
    """Return the items of a cell such as `(0.1, 0.2, 0.3)` or `0,1; 0,2`, or the cell alone."""
    if spelt(text) and (len(re.findall("[ ,]", text)) < 2 or not re.fullmatch(r"[\d., ]+", text)):
        return [text]
    items = _split_items(text)
    return items if len(items) > 1 else [text]


def _split_items(text: str) -> list[str]:
    inner = text.strip("()[]{}<>⟨⟩ ")
    for between in (r"[;|\n]", r",\s", r"\s(?!%)", ","):
        if len(items := [item.strip() for item in re.split(between, inner) if item.strip()]) > 1:
            break
    return items


def spelt(text: str) -> tuple[float, str | None] | None:
    """Return the one number that a cell spells, and the decimal mark that its spelling shows.

    A number whose mark is in doubt is taken for a decimal here: `1,234` gives 1.234.
    """
    if _PLAIN.fullmatch(text):
        return float(text), "." if "." in text else None
    if not _DIGIT_NEAR_START.match(text):
        return None
    grouped = None if IN_DOUBT.fullmatch(text) else _GROUPED.fullmatch(text)
    mark = None
    if grouped and not (grouped[3] in OTHER_MARK and _is_lone_group(grouped)):
        sign, digits, between, rest = grouped.groups()
        text, mark = sign + digits.replace(between, "") + rest, OTHER_MARK.get(between)
    plain = text.replace(",", ".")
    number = parse_number(plain)
    if number is None and (power := _PASTED_POWER.search(plain)):
        number = parse_number(f"{plain[: power.start()] or 1}e-{power[1]}")
    if number is None and (power := _SPACED_EXPONENT.search(plain)):
        number = parse_number(f"{plain[: power.start()]}e{power[1]}{power[2]}")
    if number is None:
        return None
    return number, "," if "," in text else "." if "." in text else mark


def _is_lone_group(grouped: re.Match[str]) -> bool:
    """Return whether the one mark is a decimal one, as it is in `1.234e-5` and `12,345%`."""
    is_only_mark = grouped[2].count(grouped[3]) == 1
    return is_only_mark and not grouped[4].startswith(OTHER_MARK[grouped[3]])
