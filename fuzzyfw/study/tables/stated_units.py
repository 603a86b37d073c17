"""Units that are stated in prose: in a title, a note, a comment, a remark or on another sheet."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from fuzzyfw.core.errors import Place
from fuzzyfw.files.tables.details import details_of
from fuzzyfw.files.tables.grid import Row, fold, shown
from fuzzyfw.study.tables.block import Block, text_of
from fuzzyfw.study.tables.columns import ColumnResolver
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import Column
from fuzzyfw.study.tables.ledger import Ledger, report_unread
from fuzzyfw.study.tables.scaling import SCALED, fits, targets_of
from fuzzyfw.study.units import NO_UNIT, Unit, is_unit, parse_unit

_LONGEST_PROSE, _MOST_WORDS_IN_UNIT, _MOST_REMARKS = 1000, 7, 300
_CLAUSE_END = re.compile(
    r"(?<!Mio)[.;,]\s+(?![%×]|FIT|per\b|in\b)|\n| and (?=\w+ (?:\w+ )?(?:in|are|per) )"
)
_UNIT_START = re.compile(
    r"(?:\b(?:in|as|are|is)\s+|[(\[,:=]\s*)(?=\S)|(?=\bper\s|(?<![a-z\d])/|(?<=failures)/|\b1/)"
    r"|(?<![\d.])(?<![\d.] )(?=[×*]|\bx ?1)|\b(?:multipl\w+(?: \w+){0,2} by|units of)\s+",
    re.IGNORECASE,
)
_RESERVATION = re.compile(
    r"(?i)\b(?:convert\w*|original\w*|former\w*|previous\w*|were|was|not|only"
    r"|except(?! where| as))\b"
)
_COUNTED = re.compile(r"(?i)\b(?:once|twice|times|\d{1,3}(?: ?[^\W\d]+)?) ?$")
_SUBJECTS = {  # what a sentence may speak of, and the quantities or dimensions that it then means
    r"repair rates?": {"repair_rate"},
    r"(?:failure )?rates?|frequenc\w+|λ\w*|lambdas?": {"rate", "frequency"},
    r"mt[bt]fs?|li(?:fe|ves|fetimes?)": {"mttf", "scale", "location"},
    r"mttrs?|repair(?: times?)?|downtimes?": {"repair_time"},
    r"(?:test )?intervals?": {"test_interval"},
    r"probabilit\w+|pfds?|reliabilit\w+": {"probability"},
    r"times|durations?|exposures?": {"time"},
}
_ANY_SUBJECT = "|".join([*_SUBJECTS, "units?|values?|figures|data|numbers|estimates"])
_SWEEPING = re.compile(
    rf"\W*(?:(?:notes?|nb)\W+)?(?:\d\W+)?(?:all |the )*(?:{_ANY_SUBJECT})"
    r"(?:\W+(?:values?|units?|here|below|above|are|is|all|given|expressed|stated|quoted|shown"
    r"|listed|in|as|of|this|the|table|sheet|workbook|to|be|multiplied|by|failures))*\W*",
    re.IGNORECASE,
)


class Statement(NamedTuple):
    """A unit that a sentence names, with the words before it, which say what is in that unit."""

    text: str
    unit: Unit | None
    """None if it looks like a unit, but is not understood."""
    subject: str
    is_firm: bool = True
    """False where the unit is only mentioned, or the sentence goes on to make an exception."""

    @property
    def is_sweeping(self) -> bool:
        """Whether the sentence says no more than that its subject is in the unit."""
        return self.is_firm and bool(_SWEEPING.fullmatch(self.subject))


@lru_cache(maxsize=1024)
def statements_in(prose: str) -> tuple[Statement, ...]:
    """Return the units that some prose names, as in `Rates are in FIT, and times in hours`."""
    clauses = _CLAUSE_END.split(prose[:_LONGEST_PROSE])
    found = tuple(filter(None, map(_statement_in, clauses)))
    if any(clause.startswith(("except", "but ", "converted")) for clause in clauses):
        return tuple(statement._replace(is_firm=False) for statement in found)
    return found


def _statement_in(clause: str) -> Statement | None:
    unclear = None
    for start in _UNIT_START.finditer(clause):
        subject, rest = clause[: start.start()], clause[start.end() :]
        words = re.split(r"[)\]](?!\^)", rest)[0].split()[:_MOST_WORDS_IN_UNIT]
        is_factor = start[0].lower().startswith(("multipl", "units of"))
        for count in range(len(words), 0, -1):
            text = ("x " if is_factor else "") + " ".join(words[:count]).rstrip(".,;:")
            is_cut_short = words[count : count + 1] == ["of"] and text.endswith(("%", "cent"))
            if _is_unit_in_prose(text) and not is_cut_short:
                is_firm = not _RESERVATION.search(clause)
                return Statement(text.removeprefix("in "), parse_unit(text), subject, is_firm)
        is_like_unit = re.match(r"(?:per |/ ?|[×*x] ?)(?:\d|[mb]illion|thousand)", rest)
        has_unit_word = any(
            x == "h" or _is_unit_in_prose(x) for x in re.findall(r"[^\W\d]+", rest[:30])
        )
        is_about_all = not subject.strip() or _SWEEPING.fullmatch(subject)
        if is_like_unit or (
            is_about_all and start[0][:1] != "," and (has_unit_word or rest.startswith("per "))
        ):
            unclear = unclear or Statement(" ".join(words[:4]).rstrip("."), None, subject)
    if not unclear and (found := re.search(r"\b(?:FITs?|FPMH|fpmh|ppm)\b", clause)):
        return Statement(found[0], parse_unit(found[0]), clause, is_firm=False)
    return unclear


def _is_unit_in_prose(text: str) -> bool:
    """Return whether text is a unit, and not everyday words such as "in a" or "in operation"."""
    if not is_unit(text) or re.search(r"(?:^|\s)(?:[adsy]|in|of|on|x|second|min)$", text):
        return False
    unit = parse_unit(text) or NO_UNIT
    if unit.is_per_demand:
        return bool(re.search(r"(?i)per |/", text))
    return unit.is_per or not (unit.time and text[0].isdigit() and unit.factor < 1000)


class StatedUnits:
    """Gives a table's columns the units that prose states, or reports that it cannot."""

    def __init__(
        self, block: Block, table: ColumnResolver, reading: Reading, ledger: Ledger
    ) -> None:
        self._block, self._table, self._reading, self._ledger = block, table, reading, ledger
        self._scaled = [x for x in table.columns if x.dimension in SCALED]
        self.used_lines: set[int] = set()

    def apply(self, notes: list[Row]) -> None:
        """Go from the nearest prose to the farthest, so that the nearest wins."""
        block = self._block
        for column in self._scaled:
            self._apply_comments(column)
        for row in notes:
            is_title = row.line < block.line and not block.lines
            for statement in statements_in(text_of(row)):
                if self._apply_note(statement, text_of(row), row.line, is_title):
                    self.used_lines.add(row.line)
                    self._ledger.read_note(row.line, f"the unit: {statement.text}")
        if not block.grid.separator:
            title = re.sub(r"\bFITs?$", r"(\g<0>)", block.grid.title)
            for statement in statements_in(title):
                self._apply_note(statement, block.grid.title, None, is_title=True)
        for cells, place in self._reading.legend:
            self._apply_legend(cells, place)
        for prose, place, is_about_workbook in self._reading.prose_away_from(block):
            for statement in statements_in(prose):
                self._apply_distant(statement, place, is_about_workbook)
        self._check_remarks()

    def _columns_meant(self, statement: Statement) -> list[Column]:
        """Return the columns that a statement may be about."""
        fitting = [x for x in self._scaled if fits(statement.unit or NO_UNIT, x.dimension)]
        if statement.unit and statement.unit.time and statement.unit.factor == 1:
            fitting = [x for x in fitting if x.dimension != "probability"]
        for pattern, meant in _SUBJECTS.items():
            if re.search(rf"(?i)(?<!\w)(?:{pattern})(?!\w)", statement.subject):
                is_general = meant <= {"time", "probability"}
                named = [x for x in fitting if (x.dimension if is_general else x.quantity) in meant]
                plain = [x for x in fitting if x.dimension == "input"]
                return named + plain if named or "time" not in meant else []
        is_timed = statement.unit and statement.unit.time
        return [x for x in fitting if is_timed and x.dimension != "input"] or fitting

    def _without_unit(self, columns: list[Column]) -> list[Column]:
        """Return those of the columns to which the table itself gives no unit."""
        rows = self._table.rows[:50]
        having = {
            x.quantity or x.dimension
            for x in columns
            if x.unit
            or self._has_units_beside(x)
            or any(row.cells[x.index].endswith("%") for row in rows)
        }
        if having:  # loose bounds follow their value
            having.add("input")
        return [x for x in columns if (x.quantity or x.dimension) not in having]

    def _has_units_beside(self, column: Column) -> bool:
        """Return whether a column of units holds for this column."""
        table = self._table
        return any(
            unit is None or fits(unit, column.dimension)
            for units in table.under("unit")
            if column.index in targets_of(units, table.columns)
            for unit in map(parse_unit, table.cells[units.index][:50])
        )

    def _apply_note(
        self, statement: Statement, prose: str, line: int | None, is_title: bool
    ) -> bool:
        """Apply a title or a note of the table itself, and return whether it gave a unit."""
        meant, unit = self._columns_meant(statement), statement.unit
        lacking = self._without_unit(meant)
        if not lacking:
            self._warn_of_contradiction(statement, meant, prose)
            return False
        is_plain_time = unit and unit.factor == 1 and not unit.is_per
        is_clear = statement.is_sweeping or (is_title and statement.is_firm and not is_plain_time)
        if unit and is_clear and _are_alike(lacking, unit):
            for column in lacking:
                column.unit = statement.text
            return True
        if self._changes_nothing(unit, lacking):
            return False
        advice = self._reading.options.advice_for("units", lacking[0].header, f'"{statement.text}"')
        remedy = f"Put it in their headers, or use {advice}; the unit 1 is none."
        cause = f"{shown(prose)} names a unit, but not the columns that are in it"
        may_matter = statement.is_firm and (unit is None or unit.factor != 1)
        report_unread(cause, self._block.place(line), remedy if may_matter else "")
        return False

    def _apply_legend(self, cells: list[str], place: Place) -> None:
        """Apply a row that repeats a column's header and explains it, as `MTTR | days` does."""
        term, *texts = cells
        for column in self._scaled:
            if fold(term) not in (fold(column.header), fold(column.words)):
                continue
            stated = [Statement(x, parse_unit(x), "values") for x in texts if is_unit(x)]
            for statement in stated or [x for text in texts for x in statements_in_comment(text)]:
                unit = statement.unit
                if not self._without_unit([column]):
                    self._warn_of_contradiction(statement, [column], " ".join(cells))
                elif not self._changes_nothing(unit, [column]):
                    is_usable = unit and statement.is_firm and fits(unit, column.dimension)
                    column.unit = statement.text if is_usable else ""
                    outcome = "was given" if is_usable else "was not given"
                    cause = f"{outcome} the unit {shown(statement.text)}, which {place} states"
                    report_unread(f"{column.title} {cause}", self._block.place())

    def _apply_distant(self, statement: Statement, place: Place, is_about_workbook: bool) -> None:
        """Apply what a sheet without a table says of all rates or times. That is a guess."""
        lacking, unit = self._without_unit(self._columns_meant(statement)), statement.unit
        if (
            not lacking
            or (unit is None and not statement.subject.strip())
            or (unit and unit.factor == 1 and not statement.is_sweeping)
        ):
            return
        is_harmless = self._changes_nothing(unit, lacking)
        if unit and is_about_workbook and statement.is_sweeping and _are_alike(lacking, unit):
            for column in lacking:
                column.unit = statement.text
            outcome = f"was given the unit {shown(statement.text)}, which {place} states"
        else:
            outcome = f"has no unit, though {place} mentions {shown(statement.text)}"
        if not is_harmless:
            report_unread(f"{lacking[0].title} {outcome}", self._block.place())

    def _apply_comments(self, column: Column) -> None:
        """Apply the comment on a header cell."""
        for part in self._block.headers[column.index]:
            for statement in statements_in_comment(details_of(part).comment):
                if not self._without_unit([column]):
                    self._warn_of_contradiction(statement, [column], details_of(part).comment)
                    continue
                is_usable = statement.unit and fits(statement.unit, column.dimension)
                column.unit = statement.text if is_usable else ""
                outcome = "was given" if is_usable else "was not given"
                cause = f"{column.title} {outcome} the unit {shown(statement.text)} of its comment"
                report_unread(cause, self._block.place())

    def _warn_of_contradiction(self, stated: Statement, columns: list[Column], prose: str) -> None:
        units = [parse_unit(x.unit) for x in columns if x.unit]
        if not units or stated.unit is None or stated.unit in units:
            return
        # "Quoted per year" may be said of the rate, but "cleaned twice per year" is not.
        may_be_of_rate = (
            (stated.unit.is_per or stated.unit.is_per_demand)
            and any(column.dimension == "rate" for column in columns)
            and all(unit and unit.time != stated.unit.time for unit in units)
            and not _COUNTED.search(stated.subject)
        )
        if stated.is_sweeping or (stated.is_firm and (stated.unit.factor != 1 or may_be_of_rate)):
            title = next(x.title for x in columns if x.unit)
            cause = f"{title} was read in its own unit, though {shown(prose)} names another"
            report_unread(cause, self._block.place())

    def _check_remarks(self) -> None:
        """A unit in a row's remark or comment may be the unit of that row's numbers."""
        for column, prose in self._remarks():
            for statement in statements_in_comment(prose):
                meant, unit = self._columns_meant(statement), statement.unit
                if unit is None or not meant:
                    continue
                if not self._without_unit(meant):
                    if column.key != "label" and is_unit(prose):
                        statement = statement._replace(subject="values")
                    self._warn_of_contradiction(statement, meant, prose)
                elif unit.factor != 1 and column.key is None and statement.is_firm:
                    advice = self._reading.options.advice_for("units", meant[0].header, "UNIT")
                    remedy = f"Give the numbers' unit in a column Unit, or with {advice}."
                    reason = f"mentions the unit {shown(statement.text)}"
                    self._ledger.unread_column(column.index, reason, remedy)
                elif not self._changes_nothing(unit, meant):
                    warning = f"{meant[0].title} has no unit, though remarks mention one"
                    self._ledger.warn_about(shown(prose), warning)

    def _changes_nothing(self, unit: Unit | None, columns: list[Column]) -> bool:
        """Return whether these columns would be read alike with the unit and without it."""
        if unit is None or unit.factor != 1:
            return False
        if unit.is_per_demand:
            return all(column.dimension != "rate" for column in columns)
        return unit.time == (self._reading.time_unit or "hours")

    def _remarks(self) -> Iterator[tuple[Column, str]]:
        table = self._table
        for column in table.under(None, "label"):
            for cell in table.cells[column.index][:_MOST_REMARKS]:
                yield column, cell
        for column in self._scaled if not self._block.grid.separator else ():
            for row in table.rows:
                if comment := details_of(row.cells[column.index]).comment:
                    yield column, comment


def statements_in_comment(comment: str) -> tuple[Statement, ...]:
    """Return the units in a comment or a remark, which may also be a unit and nothing else."""
    last_line = comment.strip().rpartition("\n")[2].rstrip(".")
    if len(last_line) > 1 and not last_line.endswith("ly") and _is_unit_in_prose(last_line):
        return (Statement(last_line.removeprefix("in "), parse_unit(last_line), ""),)
    return statements_in(str(comment)) if comment else ()


def _are_alike(columns: list[Column], unit: Unit) -> bool:
    """Return whether one unit can hold for all these columns, as it can for several times."""
    kinds = {x.quantity for x in columns if x.statistic in ("value", "mean")}
    return len(kinds) < 2 or (bool(unit.time) and not unit.is_per)
