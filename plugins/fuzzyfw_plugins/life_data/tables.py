"""Reading life data from a table, in any of its usual layouts."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, DataTable, InputError, floats, listing
from fuzzyfw_plugins.life_data.data import LifeData, checked
from fuzzyfw_plugins.life_data.headers import ROLES, roles_of

_SURVIVED, _FAILED, _FOUND_FAILED = 0, 1, 2
_STATUS_WORDS = {
    word: status
    for status, words in {
        _FAILED: "f, fail, failed, failure, dead, died, broken, event, exact, uncensored, nok",
        _SURVIVED: "s, c, rc, susp, suspended, suspension, survived, survivor, censored, "
        "right censored, running, working, operating, in service, ok, alive, not failed, unfailed",
        _FOUND_FAILED: "lc, left censored, found failed",
    }.items()
    for word in words.split(", ")
}
_FLAGS = dict.fromkeys(("1", "1.0", "yes", "y", "true"), True)
_FLAGS |= dict.fromkeys(("0", "0.0", "no", "n", "false"), False)
_LEGEND = re.compile(r"\b([01]) ?[=:] ?([a-z]+(?: [a-z]+)?)")
_NO_END = frozenset(("inf", "+inf", "infinity", "∞"))
_MOST_STATES = 3
_FEWEST_SUMMED = 3  # One age is often the sum of two others by chance.
_SUMMARY = re.compile(
    r"(?:(?:grand|sub|fleet) ?)?(?:totals?|sum|average|avg|mean|median|mt[bt]f)"
    r"(?: (?:hours|time|age|life))? ?:?"
)
_SURVIVAL = re.compile(
    r"\b(?:susp(?:ended|ension)?|censored|surviv\w+|still|running|working|operating|in service"
    r"|alive|unfailed|no(?:t| longer)? fail\w*|without fail\w*)\b|^(?:s|ok)$"
)


def read_table(table: DataTable) -> LifeData:
    """Return the life data in a table, and say how it was read."""
    reader = _Reader(table)
    reader.refuse_summary_rows()
    rows, lower, upper, count = reader.units()
    entry = np.nan_to_num(reader.ages("entry"))[rows] if reader.has("entry") else 0.0 * count
    lower = np.where(np.isnan(lower), entry, lower)
    data = checked(
        LifeData(lower, upper, count, entry),
        lambda row, cause, hint: InputError(cause, hint, place=table.place(int(rows[row]))),
    )
    reader.account_for_columns()
    table.summarise(f"{data.describe()}. Columns: {', '.join(reader.used.values())}.")
    return data


class _Reader:
    """Reads the columns of one table, and remembers which of them it has `used`, and for what."""

    def __init__(self, table: DataTable) -> None:
        self._table, self._roles = table, roles_of(table)
        self._rows = np.arange(len(table))
        self.used: dict[int, str] = {}
        self._has_signs = False
        for role in ROLES[:-1]:
            rivals = [x for x, own in zip(table.headers, self._roles, strict=True) if own == role]
            if len(rivals) > 1:
                cause = f"the columns {listing(map(repr, rivals))} could each be '{role}'"
                raise self._error(
                    cause,
                    f"Leave one out with {table.advice('HEADER', 'ignore')}, or give it another of "
                    f"the roles {', '.join(ROLES[:-1])}.",
                )

    def has(self, role: str) -> bool:
        """Return whether a column has this role."""
        return role in self._roles

    def units(self) -> tuple[NDArray[np.intp], Array, Array, Array]:
        """Return for each group of units its row, its lower and upper age, and its count.

        A lower age is NaN for a unit that was found failed when it was first looked at.
        """
        if self.has("lower") and self.has("upper"):
            return self._rows, *self._intervals(), self._counts("count")
        if not self.has("age"):
            return self._lists_of_ages()
        if self.has("failed") and self.has("survived") and not self.has("count"):
            ages = np.tile(self._required(self.ages("age"), "age"), 2)
            self._refuse_unlabelled_total("age", ages[: self._rows.size])
            counts = np.concatenate([self._counts(x, blank=0) for x in ("failed", "survived")])
            self._refuse_running_survivors(ages[: self._rows.size], *np.split(counts, 2))
            upper = np.where(np.arange(ages.size) < self._rows.size, ages, np.inf)
            return np.tile(self._rows, 2), ages, upper, counts
        ages, status = self._ages_with_status()
        lower = np.where(status == _FOUND_FAILED, np.nan, ages)
        return self._rows, lower, np.where(status == _SURVIVED, np.inf, ages), self._counts("count")

    def ages(self, role: str, texts: Sequence[str] | None = None) -> Array:
        """Return a column's ages in the study's unit of time, with NaN for an empty cell."""
        return self._table.times(self._use(role, role), texts)

    def refuse_summary_rows(self) -> None:
        """Refuse a row that is labelled as a total or an average, which would count as a unit."""
        for at, role in enumerate(self._roles):
            if role not in (None, "ignore"):
                continue
            cells = self._table.cells(at)
            labels = [x for x in dict.fromkeys(cells) if _SUMMARY.fullmatch(x.lower())]
            # A word that many rows share, such as a duty of "average", describes units.
            labels = [x for x in labels if "total" in x.lower() or cells.count(x) == 1]
            if label := next(iter(labels), None):
                raise InputError(
                    f"the row '{label}' seems to sum up other rows, and would count as a unit",
                    "Remove the row, or reword that cell if it is a unit.",
                    place=self._table.place(cells.index(label)),
                )

    def _refuse_unlabelled_total(self, role: str, ages: Array) -> None:
        """Refuse an age that is the sum of the others in its column. NaN is left out."""
        table, at = self._table, self._roles.index(role)
        if table.chosen[at] or np.count_nonzero(ages > 0) <= _FEWEST_SUMMED:
            return
        row = int(np.nanargmax(ages))
        # The tolerance allows for ages that were rounded after they were summed.
        if np.isclose(np.nansum(ages) - ages[row], ages[row], rtol=1e-4, atol=0):
            header = table.headers[at]
            raise InputError(
                f"{table.cells(at)[row]} under '{header}' is the sum of other ages, so this row "
                "seems to be a total",
                f"Remove the row. If it is a unit, write {table.advice(header, role)}.",
                place=table.place(row),
            )

    def _refuse_running_survivors(self, ages: Array, failed: Array, survived: Array) -> None:
        """Refuse survivors that fall by each age's failures, since they are the same units."""
        table, at = self._table, self._roles.index("survived")
        order = np.argsort(ages, kind="stable")
        falls, failed = -np.diff(survived[order]), failed[order]
        # A row may count the units that are left after its failures, or before them.
        for lost in (failed[1:], failed[:-1]):
            matches = np.count_nonzero((falls == lost) & (lost > 0))
            is_running = (falls >= lost).all() and matches > max(1, np.count_nonzero(lost) / 2)
            if is_running and not table.chosen[at]:
                header = table.headers[at]
                raise self._error(
                    f"'{header}' falls by the failures from row to row, so it seems to count the "
                    "same units again",
                    "Give each survivor once, at the age when it was last seen. If the table does "
                    f"so already, write {table.advice(header, 'survived')}.",
                )

    def _refuse_status_in_notes(self, at: int) -> None:
        """Refuse a column of notes that tells of survivors, in a table with no other status."""
        table = self._table
        header, cells = table.headers[at], table.cells(at)
        if told := next((x for x in dict.fromkeys(cells) if _SURVIVAL.search(_plain(x))), None):
            self._refuse_missing_header(at)
            raise InputError(
                f"'{told}' under '{header}' suggests a survivor, but no column is read as a status",
                f"Add a column Status of F and S, or write {table.advice(header, 'status')}. If "
                f"the column says nothing of failures, write {table.advice(header, 'ignore')}.",
                place=table.place(cells.index(told)),
            )

    def _refuse_missing_header(self, at: int) -> None:
        """Refuse a column with no header, which a header of two rows often leaves."""
        if not self._table.headers[at]:
            raise self._error(
                f"column {at + 1} has no header in this row, and may bear on the fit",
                "Name every column in one row, with any unit in brackets, as in `Age (days)`. "
                f"To leave the column out, write {self._table.advice('', 'ignore')}.",
            )

    def account_for_columns(self) -> None:
        """Refuse an unread column that may bear on the fit, and warn of any other."""
        table = self._table
        has_status = any(self._roles[at] not in ("age", "count", "entry") for at in self.used)
        for at, (header, role) in enumerate(zip(table.headers, self._roles, strict=True)):
            if not (has_status or at in self.used or table.chosen[at] or self._has_signs):
                self._refuse_status_in_notes(at)
            if at in self.used or role == "ignore" or not any(table.cells(at)):
                continue
            values = {_plain(x) for x in set(table.cells(at))}
            are_numbers = all(re.fullmatch(r"[\d.,e +]*", x) for x in values)
            if role or are_numbers or (not has_status and 1 < len(values) <= _MOST_STATES):
                self._refuse_missing_header(at)
                is_all_failed = not (has_status or self._has_signs or are_numbers)
                caution = " Without a status column of F and S, every unit counts as failed."
                raise self._error(
                    f"the column '{header}' is not understood beside the others, and may bear on "
                    "the fit",
                    f"Leave it out with {table.advice(header, 'ignore')}, or give it one of the "
                    f"roles {', '.join(ROLES[:-1])}.{caution if is_all_failed else ''}",
                )
            table.leave_unread(at, "so all rows count as one population")

    def _intervals(self) -> tuple[Array, Array]:
        """Return the two ends of each row. An empty upper end is a survivor."""
        cells = self._table.cells(self._roles.index("upper"))
        upper = self.ages("upper", ["" if x.lower() in _NO_END else x for x in cells])
        lower = self.ages("lower")
        self._required(np.fmin(lower, upper), "lower")
        return lower, np.where(np.isnan(upper), np.inf, upper)

    def _lists_of_ages(self) -> tuple[NDArray[np.intp], Array, Array, Array]:
        """Return the units of a table with a column of ages for failures, and one for survivors."""
        roles = [x for x in ("failed", "survived") if self.has(x)]
        if not roles:
            hint = f"Name it, as in {self._table.advice(self._table.headers[0], 'age')}."
            raise self._error("no column holds the units' ages", hint)
        rows, lower, upper = [], [], []
        for role in roles:
            at = self._use(role, f"ages of units that {role}")
            if {_plain(x) for x in set(self._table.cells(at))} <= {"", *_FLAGS}:
                hint = f"Name the column of ages with {self._table.advice('HEADER', 'age')}."
                raise self._error(f"the column '{self._table.headers[at]}' holds no ages", hint)
            ages = self._table.times(at)
            self._refuse_unlabelled_total(role, ages)
            rows.append(np.flatnonzero(~np.isnan(ages)))
            lower.append(ages[rows[-1]])
            upper.append(lower[-1] if role == "failed" else np.full(rows[-1].size, np.inf))
        every = np.concatenate(rows)
        # With two ages in a row, a count could belong to either, so it is left unread and refused.
        is_clear = np.bincount(every).max(initial=0) <= 1
        counts = self._counts("count")[every] if is_clear else np.ones(every.size)
        return every, np.concatenate(lower), np.concatenate(upper), counts

    def _ages_with_status(self) -> tuple[Array, Array]:
        """Return each row's age and its status, which a sign beside the age or a column gives."""
        cells = self._table.cells(self._roles.index("age"))
        signs, texts = np.full(len(cells), _FAILED), list(cells)
        joined = "".join(cells)
        for row, cell in enumerate(cells if any(sign in joined for sign in "+<>") else ()):
            if cell.endswith("+") or cell.startswith(">"):
                signs[row], texts[row] = _SURVIVED, cell.removesuffix("+").lstrip(">").strip()
            elif cell.startswith("<"):
                signs[row], texts[row] = _FOUND_FAILED, cell[1:].strip()
        self._has_signs = bool((signs == _SURVIVED).any())
        ages = self._required(self.ages("age", texts), "age")
        role = next((x for x in ("status", "failed", "survived") if self.has(x)), None)
        # A row that states its own status is a unit, whatever its age.
        if role is None or not self._table.cells(self._roles.index(role))[int(ages.argmax())]:
            self._refuse_unlabelled_total("age", ages)
            # A spreadsheet's sum skips cells with a sign, since they are text.
            self._refuse_unlabelled_total("age", np.where(signs == _FAILED, ages, np.nan))
        if role is None:
            return ages, floats(signs)
        status = self._status(role)
        if (clashes := (signs != _FAILED) & (signs != status)).any():
            place = self._table.place(int(clashes.argmax()))
            raise InputError("the sign beside this age contradicts its status", place=place)
        return ages, status

    def _status(self, role: str) -> Array:
        """Return each row's status, from words, or from yes and no where their sense is clear."""
        at = self._roles.index(role)
        header, cells = self._table.headers[at], self._table.cells(at)
        plain = {cell: _plain(cell) for cell in dict.fromkeys(cells)}
        flags = _flags_for(role, set(plain.values()))
        if not flags.keys().isdisjoint(plain.values()):
            yes = self._meaning_of_yes(role, header, cells)
            meanings = {word: yes if flag else 1 - yes for word, flag in flags.items()}
            self._use(role, f"yes or 1 is a {'failure' if yes == _FAILED else 'survivor'}")
        else:
            meanings = _STATUS_WORDS
            self._use(role, "status")
        for cell, word in plain.items():
            if word not in meanings:
                raise InputError(
                    f"'{cell}' under '{header}' does not say whether the unit failed",
                    "Write F for a failure and S for a survivor, all through the column.",
                    place=self._table.place(cells.index(cell)),
                )
        statuses = {cell: meanings[word] for cell, word in plain.items()}
        return np.fromiter(map(statuses.get, cells), float)

    def _meaning_of_yes(self, role: str, header: str, cells: Sequence[str]) -> int:
        """Return the status that yes or 1 stands for, or refuse a column that does not say."""
        is_chosen = self._table.chosen[self._roles.index(role)]
        entries = [] if is_chosen else _LEGEND.findall(header.lower())
        meanings = dict(_STATUS_WORDS)
        if role != "status":
            yes = _FAILED if role == "failed" else _SURVIVED
            if not entries:
                return yes
            meanings |= {word: yes if flag else 1 - yes for word, flag in _FLAGS.items()}
        legend = {
            meanings[word] if digit == "1" else 1 - meanings[word]
            for digit, word in entries
            if meanings.get(word) in (_FAILED, _SURVIVED)
        }
        if len(legend) == 1:
            return legend.pop()
        flags = [_FLAGS.get(_plain(cell)) for cell in cells]
        ones, zeros, advice = flags.count(True), flags.count(False), self._table.advice
        raise self._error(
            f"the column '{header}' can be read either way: if 1 or yes is a failure, {ones:,} "
            f"rows failed and {zeros:,} survived; if it is a survivor (censored), {zeros:,} failed "
            f"and {ones:,} survived",
            f"Choose the first with {advice(header, 'failed')}, or the second with "
            f"{advice(header, 'survived')}.",
        )

    def _counts(self, role: str, blank: float | None = None) -> Array:
        """Return a column's counts, or ones if there is none. An empty cell counts as `blank`."""
        if not self.has(role):
            return np.ones(self._rows.size)
        counts = self._table.counts(
            self._use(role, role if role == "count" else f"how many {role}")
        )
        return self._required(counts, role) if blank is None else np.nan_to_num(counts, nan=blank)

    def _required(self, values: Array, role: str) -> Array:
        """Return the values, or raise InputError at the first row that has none."""
        if (missing := np.isnan(values)).any():
            header = self._table.headers[self._roles.index(role)]
            place = self._table.place(int(missing.argmax()))
            hint = "Fill it in, or remove the row if it is not a unit."
            if role == "age":
                hint += (
                    " If failures and survivors have their ages in separate columns, name both, "
                    f"with {self._table.advice('HEADER', 'failed')} and likewise `survived`."
                )
            raise InputError(f"this row has no value under '{header}'", hint, place=place)
        return values

    def _use(self, role: str, meaning: str) -> int:
        """Return the column that has this role, and note what it is read as."""
        at = self._roles.index(role)
        self.used[at] = f"'{self._table.headers[at]}' ({meaning})"
        return at

    def _error(self, cause: str, hint: str) -> InputError:
        """Return an error that points to the table's header."""
        return InputError(cause, hint, place=self._table.place())


def _flags_for(role: str, words: set[str]) -> dict[str, bool]:
    """Return the words that mean yes or no in a column with this role and these words.

    Under a header such as "Failed", T and F are true and false, and a tick among blanks is yes.
    """
    if role != "status" and words == {"t", "f"}:
        return {"t": True, "f": False}
    if role != "status" and words in ({"x", ""}, {"✓", ""}):
        return {word: bool(word) for word in words}
    return _FLAGS


def _plain(cell: str) -> str:
    """Return a cell in lower case, with spaces for its hyphens and underscores."""
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", cell.lower())
