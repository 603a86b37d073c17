"""Sorting the columns that were not read into descriptive ones, doubtful ones and the rest.

A column is descriptive only on positive evidence. One that is recognised as bearing on the answer
is entered with a remedy, so the ledger refuses it. Any other gets a warning: small numbers alone
prove nothing, since a crew or a line's number looks just like a count of parts.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice, permutations

from fuzzyfw.files.tables.cells import spelt
from fuzzyfw.files.tables.details import details_of
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import Row, fold, shown
from fuzzyfw.study.tables.annotations import annotation_headed
from fuzzyfw.study.tables.block import text_of
from fuzzyfw.study.tables.columns import ColumnResolver
from fuzzyfw.study.tables.contradictions import check_against_unread, may_lengthen_repair
from fuzzyfw.study.tables.expert_columns import is_no_opinion
from fuzzyfw.study.tables.free_text import FreeText, heads_free_text
from fuzzyfw.study.tables.headers import Column
from fuzzyfw.study.tables.ledger import Ledger
from fuzzyfw.study.tables.vocabulary import QUANTITIES
from fuzzyfw.study.units import NO_UNIT, parse_unit

_DESCRIPTIVE = re.compile(
    r"\b(?:remarks?|comments?|notes?|sources?|references?|refs?|descriptions?|functions?|authors?"
    r"|owners?|responsible|by|dates?|rev|revision|version|manufacturer|maker|make|vendor|supplier"
    r"|serial|drawing|document|page|clause|location|area|room|building|site|department"
    r"|costs?|prices?|mass|colou?r|stock|installed|designators?|url|link|justification|rationale"
    r"|lead time|warranty|floor|zone|shelf|bin"
    r"|severity|criticality|priority|rank|sil|temperature|pressure|voltage|diameter"
    r"|(?:part|model|order|catalogue|asset|line|row) (?:no|number)|id|index"
    r"|fussell|birnbaum|importance|contribution|spares)\b"
    r"|^(?:#|s/?n|year|level|train|loop|model|parent|gate|fv|raw|rrw|rpn)$"
)
_FOREIGN_UNIT = re.compile(r"[€$£¥]|\b(?:eur|usd|gbp|k?g|lbs?|[km]?[vw]|bar|psi|[km]pa|mm)\b|°")
# A header with one of these words seems to bear on the answer, whatever else it says.
_BEARING = re.compile(
    r"probabilit|failure rate|percentile|quantile|unavailab|\bpf[dh]|\bmt[bt][fr]\b|±|\+/-|λ|π"
    r"|\b(?:lambda|factors?|multiplier|exponent|duty|coverage|qty|quantity|utili[sz]ation|derat\w+"
    r"|(?:test|inspection) (?:interval|frequency)|proof test|mission time|common cause|ccf"
    r"|(?:lower|upper) bound|downtime|mdt|censor\w*|suspen\w+)\b"
)
# So does one that is made of these words alone.
_TERMS = re.compile(
    r"lower|upper|low|high|min|max|minimum|maximum|bounds?|limits?|range|from|to|ci|interval|mean"
    r"|median|uncertainty|error|tolerance|deviation|se|cv|spread|power|scaling|rate|value|estimate"
    r"|best|worst|optimistic|pessimistic|likely|μ|mu|[pqwx]|core|support|alpha|param|parameter"
    r"|weight|weighting|plus|minus|sd"
)
_FILLERS = re.compile(
    r"of|the|in|at|and|case|end|failure|repair|standard|relative|absolute|new|old|revised|updated"
    r"|adjusted|corrected|correction|modified|final|base|generic|prior|posterior|expert|confidence"
    r"|level|fuzzy|dangerous|undetected|detected|safe|diagnostic|beta|ten|\d+|th|%|d[ud]"
)
# These words confirm the key that a column's cells look like.
_HEADERS_OF = {
    "quantity": re.compile(
        r"^(?:n|count|number|amount|units|pcs|pieces|multiplicity|stück(?:zahl)?|anzahl|menge)$"
        r"|\b(?:(?:no\.?|number|#) (?:off|installed|fitted|of (?:parts|units|items|components)))\b"
        r"|\bparts? count\b"
    ),
    "test_interval": re.compile(r"interval|\b(?:test|inspect|repair|restor)"),
    "location": re.compile(r"\b(?:threshold|offset|shift|failure.free|minimum life|t ?0)\b"),
}
_SETTING = re.compile(
    r"\b(?:factor|multiplier|scale(?= ?[:=]? ?(?:1e|10\^|0\.0))|duty(?: cycle)?"
    r"|coverage|quantity|(?:test|inspection) interval"
    r"|proof test(?:ed)?|mttr|repair time)\b[^.;\d]{0,20}\d"
)
_REMARK = re.compile(
    r"\b(?:obsolete|superseded|deleted|withdrawn|(?:do not|don't|not) used?|censored|suspended"
    r"|(?:still|not) (?:running|failed)|\d+ (?:off|pcs|pieces|identical)|qty|multiply|divide"
    r"|should (?:be|read) \d|proof.test\w*|tested (?:every|monthly|annually|yearly))"
    r"|(?<![\w.])(?<!\d )[x×] ?\d\d?(?![\w^-])|\d ?% (?:duty|of the time)"
)
# Excel begins a comment with its author's name, on a line of its own.
_ATTRIBUTION = re.compile(
    r"(?i)(?:[^\n:]{1,60}:\n)?(?:source|ref|reference|from|see|\w+ed by)\b[^\n;]{0,100}"
)
_SWITCH = re.compile(
    r"\b(?:includ\w+|exclud\w+|active|enabled|used?|valid|applicable|scope|repairable|negat\w+)\b"
)
_INSTALLED = re.compile(r"(?:number|no|units)?\W*installed(?: units| number)?")
_COUNT_OF_SURVIVORS = re.compile(r"(?:(?:number|no\.?) of |# ?)?(?:suspen|censor)\w+")
_GOODNESS_OF_FIT = re.compile(
    r"r ?\^?2|r.?sq\w*|rho|ρ|correlation(?: coefficient)?|log.?likelihood|[ab]ic|p.value"
)
_B_LIFE = re.compile(r"[bl] ?(\d\d?(?:\.\d+)?)(?: life)?")
_IN_ALL = re.compile(r"(?i)total|cumul|aggregat|\w-(?:year|hour)")
_SWITCHED_OFF = {"n", "no", "false", "0", "off"}
_SWITCHED_ON = {"y", "yes", "true", "1", "on", "x"}
_SURVIVOR = re.compile(r"s|c|susp\w*|(?:right)?censored|surviv\w+|(?:still)?running|working|ok")
_ROWS_COMPARED, _COLUMNS_COMPARED = 50, 12
_MOST_LIKE_PARTS, _MOST_REMARKS = 200, 500


def is_descriptive(header: str) -> bool:
    """Return whether a header plainly names something that cannot change the answer."""
    text = _plain(header)
    if re.match(r"(?:cost|price|stock|spares?|order) ", text):
        return True  # even as "Stock qty"
    return bool(_DESCRIPTIVE.search(text)) and not _BEARING.search(text)


def bears_on_answer(text: str) -> bool:
    """Return whether a header or a note speaks of a bound, a factor or a second estimate."""
    text = _plain(text)
    if _BEARING.search(text):
        return True
    words = re.findall(r"[^\W\d]+|\d+|%", re.sub(r"\([^()]*\)", "", text))
    if len(text) < 2 or _FOREIGN_UNIT.search(text) or not any(map(_TERMS.fullmatch, words)):
        return False
    return all(_TERMS.fullmatch(word) or _FILLERS.fullmatch(word) for word in words)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:300]).lower().replace("_", " ")


def enter_unread_columns(
    table: ColumnResolver, ledger: Ledger, text: FreeText, has_comments: bool
) -> None:
    """Enter every column that has no key in the ledger, which refuses those that may matter."""
    for column in table.under("ignore"):
        if column.header:
            ledger.descriptive_column(column.index, column.reason or "ignored, as asked")
    _check_groups(table, ledger)
    table.resolve_duplicates()
    if has_comments:
        _report_comments(table, ledger)
    check_against_unread(table, ledger)
    unknown = [x for x in table.under(None) if not ledger.has_column(x.index)]
    reasons = {column: _why_descriptive(column, table) for column in unknown}
    _check_for_bounds(table, [x for x in unknown if not (reasons[x] or x.reason)], ledger)
    _enter_each(table, reasons, ledger, text)


def _enter_each(
    table: ColumnResolver, reasons: dict[Column, str | None], ledger: Ledger, text: FreeText
) -> None:
    """Enter the unknown columns. `reasons` says why each is descriptive, if it is."""
    for column in reasons:
        is_free_text = heads_free_text(column.header) and not annotation_headed(column.header)
        is_free_text = is_free_text and not table.has_numbers(column)
        if column.reason:
            ledger.unread_column(column.index, column.reason)
        elif reasons[column] and (remark := _bearing_remark(table.cells[column.index])):
            ledger.unread_column(
                column.index, f"says {shown(remark)}, which may bear on the answer"
            )
        elif reasons[column] and may_lengthen_repair(column, table):
            ledger.unread_column(column.index, "holds times that may add to the repair time")
        elif _lists_parts(column, table):
            ledger.unread_column(column.index, "lists several parts, though no quantity is given")
        elif is_free_text and (reasons[column] or not _why_in_doubt(column, table)):
            text.add_column(column.index, table.rows)
            ledger.descriptive_column(column.index, "free text, which is not interpreted")
        elif reason := reasons[column]:
            ledger.descriptive_column(column.index, reason)
        elif doubt := _why_in_doubt(column, table):
            ledger.unread_column(column.index, *doubt)
        elif _holds_figures(column, table) and (key := _likeliest_key(column, table)):
            ledger.doubtful_column(column.index, _way_to_read(column, table, key))
        else:
            ledger.unread_column(column.index)


def enter_unread_notes(notes: list[Row], ledger: Ledger) -> None:
    """Report each title or note that seems to give a figure for the table, such as a factor."""
    for row in notes:
        label, *others = [cell for cell in row.cells if cell] or [""]
        found = _SETTING.search(_plain(text_of(row)))
        has_figure = any(map(spelt, others)) and len(others) < 3 and not is_about_document(label)
        if found or (has_figure and label[:1] != "#"):
            ledger.unread_row(row, "seems to give a figure for the whole table")


def is_about_document(label: str) -> bool:
    """Return whether a label is that of a title block, such as Revision, Date or Page."""
    return is_descriptive(label) or bool(
        re.search(r"(?i)\b(?:project|issue|sheet|table|no)\b", label)
    )


def _bearing_remark(cells: Iterable[str]) -> str | None:
    """Return the first remark that seems to withdraw its row, to multiply it or to qualify it."""
    remarks = (cell for cell in islice(cells, _MOST_REMARKS) if len(cell) > 1)
    return next(
        (x for x in remarks if _REMARK.search(_plain(x)) or _SETTING.search(_plain(x))), None
    )


def _lists_parts(column: Column, table: ColumnResolver) -> bool:
    """Return whether a parts list gives designators such as `R1, R2, R3`, but no quantity."""
    if table.under("quantity") or not re.search(r"(?i)designator|ref\.? ?des", column.header):
        return False
    return any(re.search(r"\d ?[-,; ] ?[A-Z]", cell) for cell in table.cells[column.index])


def _report_comments(table: ColumnResolver, ledger: Ledger) -> None:
    """Report each comment on a number, unless it plainly gives a source or the like."""
    for column in table.columns:
        if column.dimension not in (None, "text"):
            report_comments_under(column.title, [x.cells[column.index] for x in table.rows], ledger)


def report_comments_under(title: str, cells: list[str], ledger: Ledger) -> None:
    """Report each comment on a column's cells, unless it plainly gives a source or the like."""
    comments = (details_of(cell).comment for cell in cells)
    for comment in islice(filter(None, comments), _MOST_REMARKS):
        if _bearing_remark([comment]) or not _ATTRIBUTION.fullmatch(comment.strip()):
            ledger.warn_about(shown(comment), f"a comment under {title} was not read")


def _check_groups(table: ColumnResolver, ledger: Ledger) -> None:
    """Bounds under an unknown group may be the value's, or those of something else."""
    for column in table.statistics_of_unknown_groups():
        if is_no_opinion(column.group) or is_descriptive(column.group):
            column.key = None
            ledger.descriptive_column(column.index)
        elif not bears_on_answer(column.group + " range"):
            remedy = f"Have it read with {table.advice(column, str(column.key))}."
            ledger.unread_column(column.index, "may belong to something else", remedy)


def _check_for_bounds(table: ColumnResolver, unknown: list[Column], ledger: Ledger) -> None:
    """Two columns that enclose a value closely in every row are bounds, whatever their headers."""
    numeric = [column for column in unknown if table.has_numbers(column)][:_COLUMNS_COMPARED]
    for low, high in permutations(numeric, 2):
        for value in table.under("value", *QUANTITIES)[:_COLUMNS_COMPARED]:
            triples = _numbers_by_row(table, low, value, high)
            if _HEADERS_OF["quantity"].search(_plain(low.header)) and all(
                math.isclose(a * b, c, rel_tol=0.01) for a, b, c in triples
            ):
                continue  # a count, and the value times that count
            if triples and all(
                0 <= a <= b <= c <= min(100 * b, 1 if b <= 1 else 4 * b) and a < c
                for a, b, c in triples
            ):
                remedy = (
                    f"Have it read with {table.advice(low, 'lower')}, and the other as `upper`."
                )
                ledger.unread_column(low.index, f"and {high.title} seem to hold bounds", remedy)


def _numbers_by_row(table: ColumnResolver, *columns: Column) -> list[list[float]]:
    """Return the numbers in these columns, for each of the first rows that fills them all."""
    rows = ([spelt(row.cells[x.index]) for x in columns] for row in table.rows[:_ROWS_COMPARED])
    return [[x[0] for x in found if x] for found in rows if all(found)]


def _why_descriptive(column: Column, table: ColumnResolver) -> str | None:
    """Return why the column cannot change the answer, or None if that is not known."""
    numbers = [row[0] for row in _numbers_by_row(table, column)]
    if is_descriptive(column.header):
        # "Installed" is a date in one table, and the number of parts in another.
        may_count = _INSTALLED.fullmatch(_plain(column.header)) and not table.under(
            "quantity", "exposure"
        )
        are_counts = 1 < max(numbers, default=0) <= _MOST_LIKE_PARTS
        return None if may_count and are_counts else "descriptive"
    is_fitted = table.under("scale") and table.under("shape")
    if is_fitted and _COUNT_OF_SURVIVORS.fullmatch(_plain(column.header)):
        return "the data behind the fitted Weibull life"
    if is_fitted and _GOODNESS_OF_FIT.fullmatch(_plain(column.words)):
        return "how well the Weibull life fits its data"
    if is_fitted and _b_life_fits(column, table):
        return "worked out from other columns"
    is_first = all(x.key in (None, "ignore") for x in islice(table.columns, column.index))
    if is_first and len(numbers) > 1 and numbers == [numbers[0] + n for n in range(len(numbers))]:
        return None if bears_on_answer(column.header) else "the rows' numbers"
    return "worked out from other columns" if _is_derived(column, table) else None


def _b_life_fits(column: Column, table: ColumnResolver) -> bool | None:
    """Return whether a life such as B10 agrees with each row's Weibull; None if it is no such."""
    found = _B_LIFE.fullmatch(_plain(column.words))
    given = [*table.under("scale")[:1], *table.under("shape")[:1]]
    if not found or len(given) < 2:
        return None
    if column.unit and parse_unit(column.unit) != parse_unit(given[0].unit):
        return None
    hazard = -math.log1p(-float(found[1]) / 100)
    rows = _numbers_by_row(table, column, *given, *table.under("location"))
    fits = [
        shape > 0.05
        and math.isclose(life, sum(shift) + scale * hazard ** (1 / shape), rel_tol=0.05)
        for life, scale, shape, *shift in rows
    ]
    return all(fits) if fits else None


def _may_be_location(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column could hold the time before which a Weibull life has no failure."""
    if _HEADERS_OF["location"].search(_plain(column.header)):
        return True
    if table.under("location") or _B_LIFE.fullmatch(_plain(column.words)):
        return False
    rows = _numbers_by_row(table, column, table.under("scale")[0])
    return all(x < scale for x, scale in rows) and not all(0 < x <= 1 for x, _ in rows)


def _is_derived(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column is the rate times the quantity, or that as a share of the total."""
    factors = [*table.under("rate")[:1], *table.under("quantity")]
    rows = _numbers_by_row(table, column, *factors) if table.under("rate") else []
    rows = [row for row in rows if all(row) or any(row[:1])]
    if not rows or not all(math.prod(row[1:]) > 0 < row[0] for row in rows):
        return False
    ratios = [own / math.prod(others) for own, *others in rows]
    if max(ratios) > 1.02 * min(ratios):
        return False
    if len(factors) == 2 and math.isclose(ratios[0], 1, rel_tol=0.01):
        return True
    total = sum(row[0] for row in rows)
    is_share = any(math.isclose(total, whole, rel_tol=0.01) for whole in (1, 100))
    return is_share and len({row[0] for row in rows}) > 2


def _why_in_doubt(column: Column, table: ColumnResolver) -> tuple[str] | tuple[str, str] | None:
    """Return why the column may bear on the answer and, if it is refused, the remedy; or None."""
    if _b_life_fits(column, table) is False:
        return ("does not agree with the Weibull scale and shape",)
    header, cells = _plain(column.header), table.cells[column.index]
    words = {fold(cell) for cell in cells}
    has_sample = bool(table.under("sample", "samples", "exposure"))
    is_flag = words <= _SWITCHED_ON | _SWITCHED_OFF
    if has_sample and (re.search("censor|suspen", header) or _holds_survivors(words, table)):
        remedy = "Give the number of failures and the total running time, as Failures and Exposure."
        return "seems to tell failures from survivors, which a sample cannot hold", remedy
    if is_flag and _SWITCH.search(header) and (words & _SWITCHED_OFF or "negat" in header):
        return "seems to switch rows on or off", "Make each row say what holds, and remove it."
    is_timing = re.search(r"(?:test|inspection) (?:interval|frequency)|proof test", header)
    if is_timing and table.under("rate", "mttf"):
        return "seems to give a test interval", (
            f"Write times such as 6 months in it, and use {table.advice(column, 'test_interval')}."
        )
    if not _holds_figures(column, table):
        return None
    key = _likeliest_key(column, table)
    is_weight = "weight" in header and table.under("opinion", "expert")
    is_named = key is not None and key in _HEADERS_OF and _HEADERS_OF[key].search(header)
    if not (is_named or is_weight or bears_on_answer(header) or _is_among_read(column, table)):
        return None
    return "seems to bear on the answer, but is not understood", _way_to_read(column, table, key)


def _holds_figures(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column holds numbers, other than those in a unit such as kg or EUR."""
    header = _plain(column.header)
    is_foreign = _FOREIGN_UNIT.search(header) and not _BEARING.search(header)
    return table.has_numbers(column) and not is_foreign


def _way_to_read(column: Column, table: ColumnResolver, key: str | None) -> str:
    """Return the sentence that says how to have a column read, with `key` as the first choice."""
    return f"Say what it holds with {table.advice(column, key or 'KEY')}{_EXPLAINED[key]}"


_EXPLAINED = {
    None: ", where KEY is such as `lower`, `upper`, `quantity` or `factor`.",
    "quantity": " if it counts like parts, or `factor` if it multiplies the rate.",
    "factor": " if it multiplies the rate, or with another key such as `rate` or `upper`.",
    "upper": ", or with another key such as `lower` or `value`.",
    "test_interval": ", or with another key such as `repair_time` or `exposure`.",
    "location": " if it is the time before which nothing fails.",
}


def _holds_survivors(words: set[str], table: ColumnResolver) -> bool:
    if not table.under("sample", "samples"):
        return False
    is_flag = len(words) == 2 and words <= _SWITCHED_ON | _SWITCHED_OFF
    return is_flag or (len(words) > 1 and any(map(_SURVIVOR.fullmatch, words - {"c"})))


def _likeliest_key(column: Column, table: ColumnResolver) -> str | None:
    """Return the key that the cells look like, or None if they look like nothing that matters."""
    cells = table.cells[column.index][:_ROWS_COMPARED]
    numbers = [found[0] for cell in cells if (found := spelt(cell))]
    has_rates = bool(table.under("rate", "mttf", "frequency", "exposure"))
    unit = parse_unit(column.unit) or NO_UNIT
    own_units = (parse_unit(parsed.unit) for cell in cells if (parsed := parse_cell(cell)))
    has_time = any(each and each.time for each in (unit, *own_units))
    if any(_IN_ALL.search(x.header) for x in table.under("exposure")) and not unit.time:
        return None  # the size of a fleet, whose total running time is given
    if table.under("scale") and not bears_on_answer(column.header):
        return "location" if _may_be_location(column, table) else None
    if has_rates and not unit.is_per:
        are_hours = numbers and all(
            x > 0 and (x % 168 == 0 or x % 730 == 0 or x % 720 == 0) for x in numbers
        )
        if has_time or are_hours:
            return "test_interval"
    if not numbers:
        return "quantity" if has_rates and all(len(cell) < 8 for cell in cells) else None
    if all(x.is_integer() and 0 <= x <= _MOST_LIKE_PARTS for x in numbers) and unit == NO_UNIT:
        counts_parts = has_rates or table.under("failure_probability", "reliability")
        return "quantity" if counts_parts else None
    if has_rates:
        is_modifier = unit != NO_UNIT or max(numbers) <= _MOST_LIKE_PARTS
        return "factor" if is_modifier else None
    are_shares = max(numbers) <= 1 or unit.factor != 1
    return "upper" if are_shares and table.under("value", *QUANTITIES) else None


def _is_among_read(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column has no header and follows one that is read, or parts two bounds."""
    if not column.header:
        return column.index > 0 and table.columns[column.index - 1].key not in (
            None,
            "ignore",
            "label",
        )
    lowers, uppers = table.under("lower"), table.under("upper")
    return len(lowers) == len(uppers) == 1 and lowers[0].index < column.index < uppers[0].index
