"""Telling which columns hold experts' views, and which only look as if they did."""

import re
from collections import Counter

from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.files.tables.grid import fold
from fuzzyfw.study.tables.columns import ColumnResolver
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import CHOSEN, Column
from fuzzyfw.study.tables.ledger import Ledger
from fuzzyfw.study.tables.vocabulary import TEXT_KEYS, expert_number, key_of

_OTHER_RATING = re.compile(
    r"severity|criticality|priority|consequence|impact|detect|risk|cost|price|urgency|importance"
    r"|class|categor|status|effort|complexity|difficulty|rank|voltage|pressure|temperature|size"
    r"|^sil$|^effects?$|^grade$"
)
_CONCLUSION = re.compile(
    r"consensus|aggregat|overall|combined|result|average|agreed|conclusion|majority|verdict|adopted"
    r"|pooled|outcome|workshop|reconcil|summary|resolution"
    r"|^(?:mean|final|decision|selected|chosen|assigned|group|team|panel)"
    r"(?:rating|value|view|opinion|judge?ment|estimate)?$"
)
_DOUBTFUL_EXPERT = re.compile(
    r"(?<!reli)ability$|ivity$|"
    r"confiden|certain|credib|expertise|familiar|knowledge|weight|dataquality|exposure|level"
)
_RATING_WORD = re.compile(
    r"\b(?:low|high|medium|moderate|(?:un)?likely|rare|remote|(?:in)?frequent|occasional"
    r"|(?:im)?probable|possible|negligible|v?[lh]|[mfev]{1,2}[lhm])\b",
    re.IGNORECASE,
)


def is_conclusion(name: str) -> bool:
    """Return whether a name is that of a panel's joint conclusion, and not of one expert."""
    return bool(_CONCLUSION.search(fold(name)))


def is_no_opinion(header: str) -> bool:
    """Return whether words such as High under this header are no expert's view of a likelihood."""
    return bool(_OTHER_RATING.search(fold(header))) or is_conclusion(header)


class ExpertColumns:
    """Gives each column of opinions its expert, or else takes its key away."""

    def __init__(self, table: ColumnResolver, reading: Reading, ledger: Ledger) -> None:
        self._table, self._reading, self._ledger = table, reading, ledger

    def resolve(self) -> None:
        """Settle the rounds first, so that an expert of two rounds is not found twice."""
        self._resolve_rounds()
        self._resolve_experts()

    def _resolve_rounds(self) -> None:
        """A later round of a panel replaces the earlier ones."""
        rounds = [x for x in self._table.columns if x.round is not None and x.key != "ignore"]
        last = max((x.round or 0 for x in rounds), default=0)
        for column in rounds:
            if column.round != last and column.rank != CHOSEN:
                column.key, column.reason = None, "is of an earlier round"

    def _resolve_experts(self) -> None:
        """Words of the scale make a column an expert's, unless its header says otherwise."""
        is_listed = self._reading.panel.known_as
        for column in self._table.under("opinion"):
            if column.rank == CHOSEN or is_listed(column.words):
                column.expert = column.expert or column.words
            elif is_conclusion(column.words):
                column.key, column.reason = None, "seems to be the panel's own conclusion"
            elif is_no_opinion(column.group if column.expert else column.header):
                column.key = None
        self._name_experts()
        self._refuse_repeated_experts()
        at = [column.index for column in self._table.under("opinion")]
        for column in self._table.under(None) if at else ():
            if column.reason or is_no_opinion(column.header) or not column.header:
                continue
            cells = self._table.cells[column.index]
            if is_listed(column.words) or all(
                len(x) < 25 and _RATING_WORD.search(x) for x in cells
            ):
                column.key, column.expert = "opinion", column.words
            elif self._table.has_numbers(column) and (
                at[0] < column.index < at[-1] or column.group
            ):
                self._refuse(column, "holds numbers among the experts", "opinion")

    def _name_experts(self) -> None:
        """Take the header of each further column of opinions for an expert's name."""
        opinions = self._table.under("opinion")
        numbered = [x for x in opinions if expert_number(x.expert or "")]
        for column in (x for x in opinions if not x.expert):
            key = key_of(column.words)
            if len(opinions) == 1 and not key and self._every_row_has_a_number(column):
                column.key = None
                continue
            is_result = (
                len(opinions) > 1 and key in ("value", "frequency") and len(column.words) > 2
            )
            if len(numbered) > 1 or is_result or _DOUBTFUL_EXPERT.search(fold(column.header)):
                self._refuse(column, "holds words of the scale, but may be no expert", "opinion")
            if column.group and any(x[-1:] == "%" for x in column.asides):
                column.group = ""  # "Ann (50%)" is Ann with a weight, and not a median
            column.expert = column.words or f"column {column.index + 1}"
            column.is_guessed = len(opinions) > 1

    def _refuse_repeated_experts(self) -> None:
        """One expert in two columns, as before and after a change, must not count as two."""
        named = [x for x in self._table.under("opinion") if fold(x.expert or "") != "opinion"]
        counts = Counter(fold(x.expert or "") for x in named)
        # In "Ann before, Ann after, Bob before, Bob after", both halves of each header recur.
        halves = [str(x.expert).replace("_", " ").rpartition(" ")[::2] for x in named]
        firsts, lasts = Counter(a for a, _ in halves), Counter(b for _, b in halves)
        for column, (first, last) in zip(named, halves, strict=True):
            is_twice = counts[fold(column.expert or "")] > 1 and key_of(column.words) != "opinion"
            is_twice = is_twice or (counts[fold(column.expert or "")] > 1 and bool(column.group))
            is_grid = firsts[first] > 1 < lasts[last] and len(last) > 2 and len(firsts) > 1
            if (is_twice or is_grid) and column.rank != CHOSEN and column.header:
                if any(
                    x.header == column.header and abs(x.index - column.index) == 1 for x in named
                ):
                    continue  # one header merged over the points of a fuzzy number
                remedy = "Keep the views that count, or head the two sets Round 1 and Round 2."
                self._ledger.unread_column(column.index, "is one of two for its expert", remedy)

    def _every_row_has_a_number(self, rated: Column) -> bool:
        not_numeric = (None, "ignore", "weight", *TEXT_KEYS)
        numeric = [x.index for x in self._table.columns if x.key not in not_numeric]
        rows = (row.cells for row in self._table.rows if not is_missing(row.cells[rated.index]))
        return all(any(not is_missing(cells[at]) for at in numeric) for cells in rows)

    def _refuse(self, column: Column, reason: str, key: str) -> None:
        """Raise InputError for the column, with advice on how to have it read as `key`."""
        remedy = f"Have it read with {self._table.advice(column, key)}."
        self._ledger.unread_column(column.index, reason, remedy)
