"""Which columns of an FMEA sheet hold the ratings. Their headers and their cells both tell."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from fuzzyfw.plugin import InputError, Sheet, listing, warn
from fuzzyfw_plugins.fmea.criticality import (
    ROMAN_CLASS,
    SEVERITY_CLASS,
    criticality_refusal,
    has_criticality_factors,
    is_criticality_sheet,
)
from fuzzyfw_plugins.fmea.headers import RATINGS, parse_header, point
from fuzzyfw_plugins.fmea.legends import higher_is_worse, labels_of, legend_of

_NUMBERED_EXPERT = re.compile(
    r"(?:(?:team )?(?:expert|member|rater|assessor|judge|e|ex|dm|tm) ?)?\d+", re.IGNORECASE
)
_NO_EXPERT = re.compile(
    r"\b(?:mean|average|avg|median|agreed|consensus|overall|combined|total|round|phase|option"
    r"|design|version|revision|year|old|previous|(?:19|20)\d\d|today|planned|proposed|actual"
    r"|as is|to be|supplier|vendor|plant|site|line|variant|scenario|concept|case)\b",
    re.IGNORECASE,
)
_STARTS_WITH_NUMBER = re.compile(r"[(\[<⟨ ]*\.?\d(?![\d.]*[.)]? ?[^\W\d]{3})")
_LABELLED_RATING = re.compile(
    r"(\d\d?) ?[-–:=(] ?[^\W\d][^\d()]{2,30}\)?|[^\W\d][^\d()]{2,30}\((\d\d?)\)"
)
_REMARKS = re.compile(r"\b(?:remarks?|comments?|notes?|history)\b", re.IGNORECASE)
_DATE = re.compile(r"\bdates?\b", re.IGNORECASE)
# Only these dates are known to leave a row in force. Any other may be the day on which it ended.
_ROUTINE_DATE = re.compile(
    r"\b(?:due|target|planned|completion|raised|opened|identified|review\w*|updated)\b",
    re.IGNORECASE,
)
NAMING_ROLES = ("id", "mode", "item", "cause", "effect", "function")


def without_label(cell: str) -> str:
    """Return the number of a rating such as `4 - Likely` or `Likely (4)`, or else the cell."""
    found = _LABELLED_RATING.fullmatch(cell)
    return (found[1] or found[2]) if found else cell


class FmeaColumns:
    """The columns of one sheet. Each is entered in the sheet's ledger, or the sheet is refused.

    Attributes
    ----------
    ratings
        Each rating's columns, by a qualifier such as an expert's name. A lone column has "".
    after_action
        The column of each rating after corrective action.
    roles
        The column of each other role, such as "mode" or "rpn".
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.headers = [parse_header(text) for text in sheet.headers]
        self._accounted: set[int] = set()
        self._texts: dict[int, Counter[str]] = {}
        self.roles = self._find_roles()
        self.ratings: dict[str, dict[str, int]] = {}
        self.after_action: dict[str, int] = {}
        before, after = self._split_at_action(self._rating_columns())
        self._take_ratings(before)
        self._take_ratings_after_action(after)
        self._refuse_criticality_sheet()
        self._require_ratings_and_a_name()
        for rating, columns in self.ratings.items():
            for column in columns.values():
                self._check_direction(rating, column)
        self._account_for_the_rest()

    def _use(self, column: int, meaning: str) -> None:
        self._accounted.add(column)
        self._sheet.use(column, meaning)

    def _leave(self, column: int, reason: str, remedy: str = "") -> None:
        self._accounted.add(column)
        self._sheet.leave_unread(column, reason, remedy)

    def _filled(self, column: int) -> Counter[str]:
        """Return how often each text stands in a column, without empty cells and dashes."""
        if column not in self._texts:
            cells = (row.cells[column] for row in self._sheet.rows)
            self._texts[column] = Counter(cell for cell in cells if cell.strip("-–— "))
        return self._texts[column]

    def _holds_numbers(self, column: int) -> bool:
        cells = self._filled(column)
        numbers = (n for text, n in cells.items() if _STARTS_WITH_NUMBER.match(without_label(text)))
        return 2 * sum(numbers) > cells.total()

    def _holds_text(self, column: int) -> bool:
        return bool(self._filled(column)) and not self._holds_numbers(column)

    def _titles(self, columns: Iterable[int]) -> str:
        return listing(f"'{self._sheet.headers[at][:60]}'" for at in columns)

    def _find_roles(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for at, header in enumerate(self.headers):
            role = "rpn" if header.role == "foreign rpn" else header.role
            if role == "risk" and found and self._holds_numbers(at):
                role = "rpn"
            if role == "rpn" and (header.is_after_action or not self._holds_numbers(at)):
                continue
            if role == "item" and role in found:
                role = "function"
            if role and not header.rating:
                found.setdefault(role, at)
        if "weight" in found:
            cause = f"it is not clear what {self._titles([found['weight']])} weighs"
            hint = "Give experts' weights on their own sheet, and ratings' under model.weights."
            raise InputError(cause, hint, place=self._sheet.place())
        for role, stand_in in (("mode", "risk"), ("item", "other item")):
            if role not in found and stand_in in found:
                found[role] = found[stand_in]
        if "description" in found and found.keys().isdisjoint(("mode", "item", "cause")):
            found["mode"] = found["description"]
        roles = {x: at for x, at in found.items() if x in (*NAMING_ROLES, "expert", "rpn")}
        for role, at in roles.items():
            self._use(at, "a check on the product of the ratings" if role == "rpn" else role)
        return roles

    def _rating_columns(self) -> list[int]:
        """Return the columns that may hold ratings, without those that describe one in words."""
        columns = []
        for rating in RATINGS:
            own = [at for at, header in enumerate(self.headers) if header.rating == rating]
            sure = [x for x in own if not (self.headers[x].is_loose or self._describes(x))]
            for at in own:
                header = self.headers[at]
                is_outranked = header.is_loose and sure and not header.is_after_action
                if not (is_outranked or self._describes(at)):
                    columns.append(at)
        return sorted(columns)

    def _describes(self, column: int) -> bool:
        """Return whether a column is one such as "Detection method" or "Detection action"."""
        header = self.headers[column]
        if not header.is_descriptive or self._holds_numbers(column):
            return False
        # A rating may be a word, or not yet be filled in. Other ratings then have a like header.
        twins = {
            other.rating
            for other in self.headers
            if other._replace(rating=header.rating, scale=header.scale) == header and other.rating
        }
        return len(twins) < 2

    def _split_at_action(self, columns: list[int]) -> tuple[list[int], list[int]]:
        """Return the columns of the ratings before corrective action, and of those after it."""
        marked = [at for at in columns if self.headers[at].is_after_action]
        others = [at for at in columns if at not in marked]
        if not others:
            return marked, []
        named = {self.headers[at].rating for at in others}
        dividers = [
            at
            for at, header in enumerate(self.headers)
            if header.is_action
            and at not in columns
            and {self.headers[x].rating for x in others if x < at} == named
        ]
        # If the sets are numbered, the first is that with the lower number, wherever it stands.
        first, last = (self.headers[at].qualifier for at in (others[0], others[-1]))
        if dividers and first.isdecimal() and (not last or (last.isdecimal() and last < first)):
            before = [at for at in others if at > dividers[0]]
            return before, sorted({*columns} - {*before})
        end = min(dividers, default=len(self.headers))
        before = self._without_text_beside_numbers([at for at in others if at < end])
        before, repeated = self._without_a_repeated_set(before)
        return before, sorted([*marked, *repeated, *(at for at in others if at > end)])

    def _without_text_beside_numbers(self, columns: list[int]) -> list[int]:
        """Drop a column of text, such as Detection, that has a column of numbers, such as Det."""
        numeric = {self._key(at) for at in columns if self._holds_numbers(at)}
        return [at for at in columns if not (self._key(at) in numeric and self._holds_text(at))]

    def _key(self, column: int) -> tuple[str | None, str]:
        return self.headers[column].rating, self.headers[column].qualifier

    def _without_a_repeated_set(self, columns: list[int]) -> tuple[list[int], list[int]]:
        """Return the first set of ratings, and a second that repeats it, as S2, O2 and D2 do."""
        first: dict[tuple[str | None, str], int] = {}
        repeated = []
        unnumbered = {rating for rating, qualifier in map(self._key, columns) if not qualifier}
        for at in columns:
            rating, qualifier = self._key(at)
            if (rating, qualifier) in first or (qualifier in ("1", "2") and rating in unnumbered):
                repeated.append(at)
            else:
                first[rating, qualifier] = at
        if sum(self.headers[at].qualifier in ("1", "2") for at in repeated) > len(unnumbered):
            return columns, []  # S1 and S2 beside S are experts beside their conclusion.
        if len(repeated) == 1 and repeated[0] < self.roles.get("rpn", len(self.headers)):
            rating = self.headers[repeated[0]].rating
            rivals = self._titles(at for at in columns if self.headers[at].rating == rating)
            cause = f"two columns may give the {rating}: {rivals}"
            hint = "Put 'Revised' before the one after action, or ignore one with `columns`."
            raise InputError(cause, hint, place=self._sheet.place())
        return list(first.values()), repeated

    def _take_ratings(self, columns: list[int]) -> None:
        found: dict[str, dict[str, int]] = {}
        for at in columns:
            found.setdefault(str(self.headers[at].rating), {})[self.headers[at].qualifier] = at
        # An expert's name qualifies every rating. A word such as "time" qualifies one alone.
        qualifiers = [qualifier for own in found.values() for qualifier in own]
        shared = {x for x in qualifiers if qualifiers.count(x) == len(found) > 1}
        for rating in RATINGS:
            own = {
                qualifier: at
                for qualifier, at in found.get(rating, {}).items()
                if qualifier in ("", *shared)
                or _NUMBERED_EXPERT.fullmatch(qualifier)
                or point(qualifier)
            }
            if len(own) > 1:
                self._refuse_what_is_no_expert(rating, own)
            for qualifier, at in own.items():
                is_pooled = len(own) > 1 and not point(qualifier)
                whose = qualifier if not qualifier.isdecimal() else f"expert {qualifier}"
                self._use(at, f"the {rating} by {whose}" if is_pooled else rating)
            if own:
                self.ratings[rating] = own

    def _refuse_what_is_no_expert(self, rating: str, own: dict[str, int]) -> None:
        """Several columns of one rating are pooled, so each must be one expert's."""
        if "" in own:
            cause = f"there is a {rating} column beside those of {listing(filter(None, own))}"
            raise InputError(cause, "Ignore one kind with `columns`.", place=self._sheet.place())
        if odd := [at for qualifier, at in own.items() if _NO_EXPERT.search(qualifier)]:
            cause = f"{self._titles(odd)} would be pooled as if each were one expert's {rating}"
            hint = "Choose the ratings to rank by, and ignore the others with `columns`."
            raise InputError(cause, hint, place=self._sheet.place())

    def _take_ratings_after_action(self, columns: list[int]) -> None:
        """Take them if each is one column of numbers, and the sheet has one row for each mode."""
        columns = self._without_text_beside_numbers([at for at in columns if self._filled(at)])
        ratings = [str(self.headers[at].rating) for at in columns]
        is_plain = len(set(ratings)) == len(ratings) and "expert" not in self.roles
        for rating, at in zip(ratings, columns, strict=True):
            if rating not in self.ratings:
                continue
            if is_plain and self._holds_numbers(at):
                self.after_action[rating] = at
                self._use(at, f"the {rating} after action")
            else:
                self._leave(at, "belongs to a further set of ratings")

    def _refuse_criticality_sheet(self) -> None:
        """Refuse a worksheet of MIL-STD-1629, unless it has usual ratings too."""
        headers, severities = self._sheet.headers, self.ratings.get("severity", {}).values()
        has_only_classes = not severities and any(map(SEVERITY_CLASS.search, headers))
        is_unrated = (
            not self.ratings.keys() >= {"severity", "occurrence"}
            or any(ROMAN_CLASS.match(cell) for at in severities for cell in self._filled(at))
            or (has_criticality_factors(headers) and "detection" not in self.ratings)
        )
        is_like_standard = has_only_classes and "detection" not in self.ratings
        if is_like_standard or (is_unrated and is_criticality_sheet(headers)):
            raise criticality_refusal(self._sheet.place())

    def _require_ratings_and_a_name(self) -> None:
        """A sheet without a detection is a risk register, unless some column may be one."""
        unknown = [
            at
            for at, header in enumerate(self.headers)
            if at not in self._accounted and self._sheet.headers[at]
            if header.rating
            or not (header.role or header.is_descriptive)
            or self._rates_controls(at)
        ]
        lacking = [rating for rating in RATINGS if rating not in self.ratings]
        for rating in lacking:
            self._refuse_a_rating_in_parts(rating, unknown)
        suspects = [at for at in unknown if self._looks_like_ratings(at)]
        # A register needs no detection, so it lacks one only if a column is left over for it.
        if "detection" in lacking and len(suspects) < len(lacking):
            lacking.remove("detection")
        if self.roles.keys().isdisjoint(("id", "mode", "item", "cause")):
            lacking.append("failure mode")
        if lacking:
            cause = f"no column is headed {listing(lacking)}"
            if unknown:
                cause += f", and these headers were not recognised: {self._titles(unknown)}"
            candidates = unknown if lacking[0] == "failure mode" else suspects
            example = self._sheet.headers[candidates[0]][:60] if candidates else "HEADER"
            hint = (
                "Headers are known in English only. Rename them, or map each in a study, as in "
                f"`data: {{file: FILE, columns: {{{example}: {lacking[0]}}}}}`."
            )
            if lacking == ["detection"]:
                hint += " If there is no such rating, map the header to `ignore`."
            raise InputError(cause, hint, place=self._sheet.place())

    def _check_direction(self, rating: str, column: int) -> None:
        """Refuse a rating whose legend or labels show that a higher number is the better one."""
        legend = legend_of(self._sheet.headers[column])
        labels = labels_of(cell for cell in self._filled(column) if without_label(cell) != cell)
        labels += self._labels_beside(rating, column)
        by_legend = higher_is_worse(rating, legend, ends=True)
        title, place = self._titles([column]), self._sheet.place()
        if False in (by_legend, higher_is_worse(rating, labels, ends=False)):
            cause = f"the scale of {title} is reversed: a higher {rating} must be the worse one"
            hint = (
                "Turn the ratings and their words round: on a scale of 1 to 10, x becomes 11 - x."
            )
            raise InputError(cause, hint, place=place)
        if "%" in self._sheet.headers[column].partition("=")[0] and self._holds_numbers(column):
            warn(f"{place}: a bare number under {title} is a rating: 20 is read as 20, not as 0.2.")
        if legend and by_legend is None:
            warn(
                f"{place}: the legend of {title} does not tell which end is worse, so a higher "
                f"{rating} was taken as worse. If that is right, write 'worst' at that end."
            )

    def _labels_beside(self, rating: str, column: int) -> list[tuple[int, str]]:
        """Return a rating's numbers with their words from a column such as "Severity class"."""
        found: list[tuple[int, str]] = []
        for at, header in enumerate(self.headers):
            if header.rating == rating and at not in self._accounted and self._holds_text(at):
                pairs = {(row.cells[column], row.cells[at]) for row in self._sheet.rows}
                pairs = {(x, words) for x, words in pairs if x.isdecimal() and len(x) < 3}
                # A grade is a word or two. Longer text describes a control or an effect.
                if all(len(words.split()) < 3 for _, words in pairs) and not header.is_action:
                    grades = [(int(x), words) for x, words in pairs]
                    if len({higher_is_worse(rating, [(1, x)], ends=True) for _, x in grades}) > 1:
                        found += grades
        return found

    def _refuse_a_rating_in_parts(self, rating: str, unknown: list[int]) -> None:
        """Refuse columns such as "Impact on cost" and "Impact on safety" with no overall one."""
        parts = [x for x in unknown if self.headers[x].rating == rating and self._holds_numbers(x)]
        if len(parts) > 1:
            cause = f"several columns give a part of the {rating}: {self._titles(parts)}"
            hint = f"Add a column '{rating.title()}' with the one to rank by, such as the highest."
            raise InputError(cause, hint, place=self._sheet.place())

    def _rates_controls(self, column: int) -> bool:
        """Return whether a column such as "Control effectiveness" holds numbers."""
        header = self._sheet.headers[column]
        return bool(re.search("control|safeguard", header, re.I)) and self._holds_numbers(column)

    def _looks_like_ratings(self, column: int) -> bool:
        cells = self._filled(column)
        if self.headers[column].rating not in (None, *self.ratings):
            return self._holds_numbers(column)
        return bool(cells) and all(re.fullmatch(r"10|\d(?:[.,]\d+)?", cell) for cell in cells)

    def _is_free_text(self, column: int) -> bool:
        """Return whether a column holds remarks, or a status other than that of an action."""
        title = self._sheet.headers[column]
        is_status = "status" in title.lower() and not self.headers[column].is_action
        return is_status or bool(_REMARKS.search(title))

    def _dates_some_rows(self, column: int) -> bool:
        """Return whether a date of unknown meaning sets some rated rows apart from the others."""
        title = self._sheet.headers[column]
        if not _DATE.search(title) or _ROUTINE_DATE.search(title) or self.headers[column].is_action:
            return False
        if any(header.is_action for header in self.headers[max(column - 2, 0) : column]):
            return False  # It follows an action, or an action and its owner.
        rated = [at for own in self.ratings.values() for at in own.values()]
        rows = (row for row in self._sheet.rows if any(row.cells[at] for at in rated))
        return len({any(map(str.isdecimal, row.cells[column])) for row in rows}) > 1

    def _adds_ratings(self, column: int) -> bool:
        """Return whether a column holds the sum of the ratings, where that is not their product."""
        rated = [at for own in self.ratings.values() for at in own.values()]
        differs = False
        for row in self._sheet.rows if self._holds_numbers(column) else ():
            cells = [without_label(row.cells[at]) for at in (column, *rated)]
            if all(cell.isdecimal() and len(cell) < 4 for cell in cells):
                total, *ratings = map(int, cells)
                if total != sum(ratings):
                    return False
                differs = differs or total != math.prod(ratings)
        return differs

    def _account_for_the_rest(self) -> None:
        """The sheet itself warns of any column that is not mentioned here."""
        for at, header in enumerate(self.headers):
            if at in self._accounted:
                continue
            if header.rating and self._holds_numbers(at):
                self._leave(at, f"is not the {header.rating} that the modes are ranked by")
            elif self._is_free_text(at):
                continue  # The sheet quotes it.
            elif self._rates_controls(at) and "detection" not in self.ratings:
                self._leave(at, "rates the controls, for which the risks were not reduced")
            elif self._dates_some_rows(at):
                self._leave(at, "may close the rows that have a date in it")
            elif self._adds_ratings(at):
                self._leave(at, "adds the ratings, but the modes are ranked by their product")
            elif header.rating or header.role or header.is_descriptive:
                self._sheet.describe(at)
