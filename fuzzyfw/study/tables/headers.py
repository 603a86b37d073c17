"""Reading a header into one record: the quantity, the statistic, the unit, whose, and which round.

Every word of a header is accounted for. What stands in brackets and is not understood is kept as
`unknown_unit`, for `scaling` to refuse or to report.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from fuzzyfw.core.errors import unknown
from fuzzyfw.files.tables.grid import Row, fold, shown
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.study.tables.vocabulary import (
    QUANTITIES,
    SAMPLE_KEYS,
    SHAPES,
    STATISTICS,
    Dimension,
    Vocabulary,
    dimension_of,
    expert_number,
    key_of,
    vocabulary,
)
from fuzzyfw.study.units import NO_UNIT, is_unit, parse_unit

AsWord: TypeAlias = Callable[[str], str | None]
"""Returns the word of the scale of opinions that a cell holds, if any."""
Header: TypeAlias = tuple[str, ...]
"""A column's header, with one part for each row that it stands on."""

CHOSEN = -1
"""The rank of a column whose key the user gave with the option `columns`."""

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[（]((?:[^()\[\]（）]|\([^()\[\]（）]*\))*)[)\]）]")  # noqa: RUF001
_PLURAL = re.compile(r"(?<=[a-z]{3})(?<!ime)\(s\)")
_UNIT_START = re.compile(r"[,\n/%×*_ ]")
_UNIT_FIRST = re.compile(r"(annual(?:i[sz]ed)?|yearly|hourly|FIT|AFR) (.+)", re.IGNORECASE)
_ROUND = re.compile(
    r"\b(?:(?:delphi )?round|iteration) ?(\d)\b|(?<=\w[ _])r(\d)$"
    r"|\b(1st|2nd|3rd|first|second|third|final) round\b",
    re.IGNORECASE,
)
_ROUND_NUMBERS = {"1st": 1, "first": 1, "2nd": 2, "second": 2, "3rd": 3, "third": 3, "final": 99}
# These change no number: a symbol, a range, a confidence level, a footnote's mark.
_HARMLESS_ASIDE = re.compile(
    r"[λθτη]\w{0,3}|[μTtrRQF]|0 ?(?:[-–]|to|\.\.|,) ?1|\*+|[Nn]ote \d"
    r"|\d[\d.]* ?% ?(?i:ci|cl|ucl|conf\.?|confidence(?: level| interval)?|interval)"
)
_PERCENTAGE = re.compile(r"\d[\d.,]* ?%")


@dataclass(eq=False)
class Column:
    """What one column holds. Its `key` is None while it is unknown, and `ignore` if left out."""

    index: int
    header: str
    key: str | None = None
    owner: str | None = None
    """The quantity that a statistic belongs to, such as the rate in `λ max`."""
    unit: str = ""
    unknown_unit: str = ""
    """What stands in brackets and is not understood."""
    expert: str | None = None
    """Whose view the column holds."""
    round: int | None = None
    """The round of the panel in which the view was given."""
    words: str = ""
    """The header's last part, without its unit."""
    group: str = ""
    """An unknown header above this one."""
    asides: list[str] = field(default_factory=list)
    """All that stands in brackets."""
    rank: int = 10**6
    """The place of its words among the usual ones, or `CHOSEN`. The lower of two columns wins."""
    is_guessed: bool = False
    """Whether only its words of the scale show that the header is an expert's name."""
    unit_by_cell: dict[str, str] = field(default_factory=dict)
    """In a column of units, the unit that a word such as Hourly or Demand stands for."""
    reason: str = ""
    """Why the column is not read, where more can be said than that it is unknown."""

    @property
    def quantity(self) -> str | None:
        """What is measured, such as `rate`; None where the column gives the input as it is."""
        return self.key if self.key in QUANTITIES else self.owner

    @property
    def statistic(self) -> str:
        """Which figure of the quantity it holds, such as `value`, `mean` or `upper`."""
        return "value" if self.key in QUANTITIES else str(self.key)

    @property
    def dimension(self) -> Dimension | None:
        """What kind of number the cells hold, which decides the units that they may have."""
        own = "input" if self.key == "opinion" else dimension_of(self.key)
        if own != "input":
            return own
        if self.owner:
            return dimension_of(self.owner)
        return "probability" if re.search(r"(?i)\bprob", self.header) else own

    @property
    def is_certain(self) -> bool:
        """Whether the user chose the key, or the header is the key's own name."""
        return self.rank in (CHOSEN, vocabulary().rank_of(self.key or ""))

    @property
    def title(self) -> str:
        """The column's name in a message."""
        return shown(self.header) if self.header else f"column {self.index + 1}"


def joined(header: Header) -> str:
    """Return a header of several rows as one text."""
    return " / ".join(part for part in header if part)


def check_choices(options: TableFile) -> None:
    """Refuse a value of the option `columns` that is no key."""
    for header, choice in options.columns.items():
        if vocabulary().key_chosen_by(choice) is None:
            raise unknown("kind of column", choice, vocabulary().keys, at=("columns", header))


def chosen_for(header: Header, index: int, choices: dict[str, str]) -> str | None:
    """Return the user's choice for a column, named by its header, a part of that, or its number."""
    if not choices:
        return "ignore" if "(ignore" in joined(header).lower() else None
    by_fold = {fold(text) or text: choice for text, choice in choices.items()}
    bare = [split_header(part)[0] for part in header]
    names = [joined(header), joined(tuple(bare)), *header[::-1], *bare[::-1], f"column {index + 1}"]
    found = (by_fold[key] for name in names if name and (key := fold(name) or name) in by_fold)
    return next(found, None) or chosen_for(header, index, {})


def split_header(text: str) -> tuple[str, tuple[str, ...]]:
    """Return the words of a header, and apart from them what stands in brackets or is a unit.

    `Rate (min), per 10^6 h` gives `Rate`, with `min` and `per 10^6 h`.
    """
    if len(text) > _LONGEST:  # so that its end, which may hold a unit, is not taken for understood
        return text[:_LONGEST] + " and so on", ()
    return _split_header(str(text), vocabulary())


@lru_cache(maxsize=4096)
def _split_header(text: str, _: Vocabulary) -> tuple[str, tuple[str, ...]]:
    text = _PLURAL.sub("s", text)
    asides = tuple(aside.strip() for aside in _BRACKETS.findall(text))
    words = _BRACKETS.sub(" ", text).strip()
    if key_of(words) and not words.endswith("%"):
        return words, asides
    if (found := _UNIT_FIRST.fullmatch(words)) and key_of(found[2]) in ("rate", "frequency"):
        return found[2], (*asides, "annual" if found[1].lower().startswith("annual") else found[1])
    splits = [
        (head, (*asides, tail.removeprefix("in ")))
        for start in _UNIT_START.finditer(words)
        if (head := words[: start.start()].strip())
        and is_unit(tail := words[start.start() :].strip(",_ \n"))
        and not head[-1].isdigit()
        and key_of(tail) not in ("lower", "value")  # as in "λ min" and "Failure probability"
    ]
    # "Failure rate per hour" could also be split after "Failure rate per", which means nothing.
    known = [x for x in splits if key_of(_split_compound(x[0])[-1])]
    marked = [x for x in splits if (parse_unit(x[1][-1]) or NO_UNIT)._replace(time=None) != NO_UNIT]
    return next(iter(known or marked), (words, asides))


def _split_compound(words: str) -> list[str]:
    """Return `Failure rate lower` as its quantity and its statistic; other words as they are."""
    pieces = re.split(r"(?:[\s_/:]|(?<!\d)[.-])+|(?<=λ)(?=[a-zA-Z])", words.strip())
    if len(pieces) > 8 or key_of(words) not in (None, "mean"):
        return [words]
    for cut in range(1, len(pieces)):
        halves = [" ".join(pieces[:cut]), " ".join(pieces[cut:])]
        for owner, statistic in (halves, halves[::-1]):
            has, says = key_of(owner), key_of(statistic)
            if has in QUANTITIES and says == has:
                return [owner]  # a name and its symbol, as in "Failure rate λ"
            if has == "opinion" and says in (*STATISTICS, *QUANTITIES, "weight", "opinion"):
                return [owner, statistic]
            is_quantity = has in QUANTITIES or fold(owner) in ("p", "prob", "probability", "value")
            if is_quantity and says in STATISTICS:
                return [owner, statistic]
    return [words]


def read_headers(headers: Sequence[Header], options: TableFile) -> list[Column]:
    """Return what each column holds, as far as its header and the user's options tell."""
    has_max = any("(max" in part.lower() for header in headers for part in header)
    units = {header: str(unit) for header, unit in options.units.items()}
    columns: list[Column] = []
    for index, header in enumerate(headers):
        reader = _HeaderReader(index, header, min_is_bound=has_max)
        column = reader.column(chosen_for(header, index, options.columns))
        if (unit := chosen_for(header, index, units)) and unit != "ignore":
            column.unit, column.unknown_unit = unit, ""
        if not column.header and not column.key and columns and columns[-1].key in SHAPES:
            column.key, column.unit = columns[-1].key, columns[-1].unit  # merged over the points
        columns.append(column)
    numbered = [x for x in columns if x.rank != CHOSEN and re.fullmatch(r"[pxm]\d", fold(x.words))]
    if [x.words[-1] for x in numbered[:3]] == ["1", "2", "3"]:
        for column in numbered:
            column.key = "points"
    if columns and not columns[0].header and all(column.key != "name" for column in columns):
        columns[0].key = columns[0].key or "name"  # pandas and R leave the corner empty
    return columns


class _HeaderReader:
    """Sorts the parts of one header into pieces of words, units, and what is unknown."""

    def __init__(self, index: int, header: Header, min_is_bound: bool) -> None:
        self._column = Column(index, joined(header))
        self._min_is_bound = min_is_bound
        self._pieces: list[str] = []
        self._units: list[list[str]] = []  # for each part of the header that has words
        self._unknown: list[list[str]] = []
        for part in filter(None, header):
            self._read_part(part)

    def _read_part(self, part: str) -> None:
        if (found := _ROUND.search(part[:_LONGEST])) and not expert_number(part):
            name = (found[1] or found[2] or found[3]).lower()
            self._column.round = _ROUND_NUMBERS.get(name) or int(name)
            part = (part[: found.start()] + part[found.end() :]).strip(" _-,:")
        words, asides = split_header(part)
        if not key_of(words) and is_unit(bare := _BRACKETS.sub(" ", part[:_LONGEST]).strip()):
            words, asides = "", (bare, *(x for x in asides if not bare.endswith(x)))
        if words or not self._units:
            self._units.append([])
            self._unknown.append([])
        if words:
            self._column.words = words
            self._pieces += _split_compound(words)
        for aside in filter(None, asides):
            self._column.asides.append(aside)
            is_whole = parse_unit(aside) or _HARMLESS_ASIDE.fullmatch(aside)
            for text in [aside] if is_whole else re.split(r"; *|, +", aside):
                self._read_aside(text, key_of(words))

    def _read_aside(self, aside: str, key: str | None) -> None:
        said, pieces = key_of(aside), self._pieces
        is_repeated = said and aside != "min" and said in map(key_of, pieces[-2:])
        # "Hours" is a name for an exposure, but in "Exposure (hours)" it states the unit.
        is_own_unit = dimension_of(said) in ("rate", "time") and is_unit(aside)
        if (is_repeated and not is_own_unit) or _HARMLESS_ASIDE.fullmatch(aside):
            return  # as in "Sample size (n)"
        is_minutes = aside == "min" and not self._min_is_bound and dimension_of(key) != "rate"
        is_weight = key == "opinion" and _PERCENTAGE.fullmatch(aside)
        if said in ("lower", "upper", "value", "mean") and len(aside) > 1 and not is_minutes:
            if key not in ("lower", "upper") and not is_weight:
                pieces.append(aside)
        elif said in QUANTITIES and len(aside) > 1 and key in (*STATISTICS, "opinion"):
            pieces.insert(-1, aside)  # as in "Value (MTBF)"
        elif parse_unit(aside) is not None:
            self._units[-1].append(aside)
        else:
            self._unknown[-1].append(aside)

    def column(self, choice: str | None) -> Column:
        """Return the record. `choice` is the key that the user gave, if any."""
        column = self._column
        if self._pieces:
            self._take_keys()
        if choice:
            column.key, column.rank = vocabulary().key_chosen_by(choice), CHOSEN
            column.group = ""
            if column.key not in (*STATISTICS, *SAMPLE_KEYS, "opinion"):
                column.owner = None
            if column.key == "opinion":
                column.expert = column.expert or column.words
        self._take_unit()
        unit = parse_unit(column.unit) or NO_UNIT
        if not self._pieces and not choice:  # a unit alone, as in "FIT" or "Years"
            column.words = column.header
            if unit.is_per:
                column.key = "rate"
            elif unit.time and re.search(r"(?i)s\b", column.header) and len(column.header) > 3:
                column.key = "exposure"
        if column.key == "failures" and (unit.is_per or unit.is_per_demand):
            # A plural with no "per", as in "Failed starts", names what was counted.
            if re.fullmatch(r"(?i)[a-z]+s", column.unit) and not unit.is_per:
                column.unit = ""
            else:
                column.key = "rate"
        return column

    def _take_keys(self) -> None:
        """The last piece says what the column holds, and those before it say whose it is."""
        column = self._column
        *owners, last = self._pieces
        is_figure = key_of(last) in (*STATISTICS, "shape", "scale", None)
        whole = (*QUANTITIES, *(vocabulary().evidence_keys if is_figure else ()))
        if owners and not key_of(owners[-1]) and key_of(f"{owners[-1]} {last}") in whole:
            last = f"{owners.pop()} {last}"  # "Repair" above "Rate", or "Prior" above "Mean"
        column.key, column.rank = key_of(last), vocabulary().rank_of(last)
        if column.key == "opinion":
            column.expert = last
        for owner in reversed(owners):
            has = key_of(owner)
            if has in ("opinion", "expert") and not expert_number(owner):
                if column.key in (None, "points"):  # "Experts" over their names or letters
                    column.key, column.expert = "opinion", last
            elif has == "opinion":
                column.expert, column.key = owner, column.key or "opinion"
            elif has in QUANTITIES and column.key in (*STATISTICS, *SAMPLE_KEYS, "opinion", None):
                column.owner = has
            elif has in ("sample", "samples") and column.key is None:
                column.key = "sample"
            elif has in (*SHAPES, "points") and column.key is None:
                column.key = has
            elif has is None:
                column.group = owner

    def _take_unit(self) -> None:
        """Join the units of the header's parts. A group's unit yields to the column's own."""
        column = self._column
        levels = list(zip(self._units, self._unknown, strict=True))[::-1]
        if column.dimension in ("count", "ratio"):
            levels = levels[:1]
        for depth, (units, strangers) in enumerate(levels):
            has_own = bool(depth and column.unit)
            for text in units:
                if (both := joined_unit(column.unit, text)) is not None:
                    column.unit = both
                elif not has_own:
                    strangers = [*strangers, text]
            if not has_own:
                column.unknown_unit = column.unknown_unit or ", ".join(strangers)
        last_word = column.words.rpartition(" ")[2].rpartition("_")[2]
        if column.dimension == "time" and len(last_word) > 3 and is_unit(last_word):
            column.unit = joined_unit(column.unit, last_word) or column.unit  # "Operating hours"


def joined_unit(first: str, second: str) -> str | None:
    """Return the text of the unit that two texts give together, or None if they disagree.

    They agree if they are alike, or if one is a bare factor and the other has none of its own.
    """
    one, other = parse_unit(first), parse_unit(second)
    if one is None or other is None:
        return None
    if other in (NO_UNIT, one) or one == NO_UNIT:
        return second if one == NO_UNIT else first
    for factor, rest, texts in ((one, other, (first, second)), (other, one, (second, first))):
        if factor.time is None and not factor.is_per_demand:
            if factor.factor == rest.factor:
                return texts[1]
            if rest.factor == 1:
                return " ".join((texts[0], re.sub(r"^1 ?/", "/", texts[1])))
    return None


def is_header(columns: list[Column], below: Sequence[Row], as_word: AsWord) -> bool:
    """Return whether the columns are one of names and some of data."""
    keys = {column.key for column in columns}
    if "name" not in keys:
        return False
    data = [column for column in columns if column.key not in (None, "ignore", "name", "label")]
    for column in data:
        cell = below[0].cells[column.index] if below and column.index < len(below[0].cells) else ""
        if column.header != column.unit or not key_of(split_header(cell)[0]):
            return True  # "Unit, FIT" above the true header is only a title
    titled = [column.index for column in columns if column.header and column.key is None]
    return any(at < len(row.cells) and as_word(row.cells[at]) for row in below[:2] for at in titled)
