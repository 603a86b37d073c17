"""The rows of an FMEA sheet: one for each failure mode, or for each mode and expert."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fuzzyfw.plugin import Document, InputError, Sheet, Table, listing, parse_number, warn
from fuzzyfw_plugins.fmea.columns import NAMING_ROLES, FmeaColumns, without_label
from fuzzyfw_plugins.fmea.headers import RATINGS, point
from fuzzyfw_plugins.fmea.row_kinds import (
    is_example,
    is_retired,
    is_version_or_extract,
    names_a_statistic,
    stage_column,
)

_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|average|mean|max(imum)?)( rpn)?:?", re.I)
_WEIGHTS = re.compile(r"weight(s|ings?)?( factors?)?:?", re.I)
_USUAL_SCALE = (1, 10)


class _Identity(NamedTuple):
    """The cells that tell one failure mode from the others."""

    id: str = ""
    mode: str = ""
    item: str = ""
    cause: str = ""
    effect: str = ""
    function: str = ""

    def continued_by(self, own: "_Identity") -> "_Identity":
        """Return the next row's identity. Its empty cells repeat these until a mode begins."""
        if own.id or own.mode:
            return own._replace(item=own.item or self.item)
        return _Identity(*(new or old for new, old in zip(own, self, strict=True)))


class FmeaSheetReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._columns = FmeaColumns(sheet)
        self._has_warned_of_scale = False
        self._plain_ratings: dict[tuple[str, str], Any] = {}
        self._items: set[str] = set()
        self._rows_after_action: dict[int, Any] = {}  # by the line of the row before action

    def document(self) -> Document:
        """Return the keys of the study that the sheet gives."""
        modes: dict[str, Any] = {}
        document = Document({"model": {"kind": "fmea", "modes": modes}})
        groups = self._rows_by_mode()
        earlier = self._sheet.earlier.get("model", {}).get("modes", {})
        names = _names([*groups])
        self._warn_of_repeated_modes(names, earlier)
        if earlier and is_retired(self._sheet.title):
            warn(
                f"{self._sheet.place()}: by the sheet's name its rows no longer count, but they "
                "were ranked with the others. To leave them out, put '(ignore)' in its name."
            )
        self._warn_of_milder_effects(groups)
        for (name, label), rows in zip(names, groups.values(), strict=True):
            while name in modes or name in earlier:
                name = f"{name} ({self._sheet.title})"
            ratings = {x: self._rating(x, name, rows) for x in self._columns.ratings}
            self._check_rpn(ratings, rows[0])
            modes[name] = ratings | self._after_action(rows[0])
            document.places["model", "modes", name] = self._sheet.place(rows[0])
            if label:
                document.data.setdefault("labels", {})[name] = label
        if modes:
            self._sheet.summarise(_in_words(*next(iter(modes.items()))))
        self._warn_of_two_sets()
        return document

    def _cell(self, row: Any, role: str) -> str:
        column = self._columns.roles.get(role)
        return "" if column is None else " ".join(row.cells[column].split())

    def _rows_by_mode(self) -> dict[_Identity, list[Any]]:
        """Return the rows of each mode. There are several only if each is one expert's."""
        groups: dict[_Identity, list[Any]] = {}
        identity, rows_of_this_mode = _Identity(), list[Any]()
        is_by_expert = "expert" in self._columns.roles
        for row in self._sheet.rows:
            own = _Identity(*(self._cell(row, role) for role in NAMING_ROLES))
            if self._is_summary(row, own):
                continue
            previous, identity = identity, identity.continued_by(own)
            if (identity.id, identity.mode) != (previous.id, previous.mode):
                rows_of_this_mode = []
            if not self._is_rated(row, own):
                self._sheet.leave_unread(row, "has no ratings")
                self._items.add(own.mode or own.id)  # It may head a section that has a total.
                continue
            if self._is_guidance(row):
                self._sheet.leave_unread(row, "explains the columns")
                continue
            if not is_by_expert and self._take_as_after_action(row, own, groups):
                continue
            if is_example((own.id, own.mode, own.item)):
                warn(
                    f"{self._sheet.place(row)}: this row seems to be a template's example, but was "
                    "ranked with the others. Delete it, or strike it through."
                )
            if rows_of_this_mode and not is_by_expert:
                row = self._with_ratings_from_above(row, own, rows_of_this_mode)
            rows_of_this_mode.append(row)
            key = identity._replace(effect="", function="") if is_by_expert else identity
            rows = groups.setdefault(key, [])
            expert = self._cell(row, "expert")
            if not any(identity) or any(self._cell(x, "expert") == expert for x in rows):
                hint = "Give each row a name, an ID, a cause or an effect of its own."
                place = self._sheet.place(row)
                raise InputError("this row cannot be told from the others", hint, place=place)
            rows.append(row)
        return groups

    def _is_summary(self, row: Any, own: _Identity) -> bool:
        """Return whether a row holds totals, and refuse one that holds weights."""
        names = (own.id, own.mode, own.item, own.cause)
        if any(map(_WEIGHTS.fullmatch, names)):
            hint = "Give experts' weights on their own sheet, and ratings' under model.weights."
            place = self._sheet.place(row)
            raise InputError("it is not clear what this row weighs", hint, place=place)
        label = own.mode or own.item or own.id
        has_details = not {own.cause, own.effect} <= {"", label}
        is_summary = any(map(_SUMMARY.fullmatch, names)) or (
            not has_details and names_a_statistic(label, self._items)
        )
        if is_summary:
            self._sheet.leave_unread(row, "sums the others up")
        else:
            self._items.add(own.item)
        return is_summary

    def _is_guidance(self, row: Any) -> bool:
        """Return whether a row has a template's questions, such as "How often?", as its ratings."""
        cells = (row.cells[at] for x in self._columns.ratings.values() for at in x.values())
        return all("?" in cell and " " in cell and not cell[0].isdecimal() for cell in cells)

    def _take_as_after_action(
        self, row: Any, own: _Identity, groups: dict[_Identity, list[Any]]
    ) -> bool:
        """Return whether a row rates the mode above it again after action, and keep it if so."""
        if not groups or self._columns.after_action:
            return False
        identity, [before] = next(reversed(groups.items()))
        if any(new and new != old for new, old in zip(own, identity, strict=True)):
            return False
        column = stage_column(before.cells, row.cells)
        is_pooled = any(len(columns) > 1 for columns in self._columns.ratings.values())
        if column is None or is_pooled or before.line in self._rows_after_action:
            return False
        self._sheet.use(column, "whether a row is before or after action")
        self._rows_after_action[before.line] = row
        return True

    def _is_rated(self, row: Any, own: _Identity) -> bool:
        """Return whether a row has a rating. A heading that is merged across the sheet has none."""
        cells = {row.cells[at] for x in self._columns.ratings.values() for at in x.values()}
        return any(cell and (cell not in own or parse_number(cell) is not None) for cell in cells)

    def _with_ratings_from_above(self, row: Any, own: _Identity, above: Sequence[Any]) -> Any:
        """Return a row of a further cause or effect, with the ratings that it leaves to its mode.

        The severity belongs to the effect, and the other ratings to the cause. A rating is taken
        over only if the rows above agree on it.
        """
        if bool(own.cause) == bool(own.effect):
            return row
        cells = list(row.cells)
        for rating, columns in self._columns.ratings.items():
            for at in columns.values():
                is_left_open = not cells[at] and (rating == "severity") == bool(own.cause)
                if is_left_open and len({earlier.cells[at] for earlier in above}) == 1:
                    cells[at] = above[0].cells[at]
                    warn(
                        f"{self._sheet.place()}: where a further cause or effect of a mode has no "
                        f"{rating}, that of the rows above it was taken."
                    )
        return row._replace(cells=cells)

    def _rating(self, rating: str, mode: str, rows: Sequence[Any]) -> Any:
        """Return one rating of a mode as an input, pooled over its experts."""
        columns = self._columns.ratings[rating]
        text = rows[0].cells[columns[""]] if "" in columns and len(rows) == 1 else ""
        if not (text.isdecimal() and len(text) < 3):
            return self._read_rating(rating, mode, rows)
        # A long sheet repeats the same few whole numbers, so each is read once.
        if (rating, text) not in self._plain_ratings:
            self._plain_ratings[rating, text] = self._read_rating(rating, mode, rows)
        return self._plain_ratings[rating, text]

    def _read_rating(self, rating: str, mode: str, rows: Sequence[Any]) -> Any:
        columns, place = self._columns.ratings[rating], self._sheet.place(rows[0])
        points = {point(qualifier): at for qualifier, at in columns.items()}
        is_triangle = len(columns) == 3 and set(points) == {1, 2, 3}
        if not is_triangle and any(point(x) and len(x) > 1 for x in columns):
            cause = f"the {rating} needs a lowest, a likeliest and a highest column"
            raise InputError(cause, "Add what is missing.", place=self._sheet.place())
        cells = {}
        for row in rows:
            texts = {qualifier: without_label(row.cells[at]) for qualifier, at in columns.items()}
            for at in columns.values():
                self._check_cell(rating, row, at)
            if is_triangle:
                texts = {"": f"({', '.join(row.cells[points[n]] for n in (1, 2, 3))})"}
            for qualifier, text in texts.items():
                cells[f"{self._cell(row, 'expert')} {qualifier}".strip()] = text
        found = self._input(cells[""] if list(cells) == [""] else cells, rows[0])
        if found is None:
            hint = "Fill it in, or merge its cell with the one above."
            raise InputError(f"'{mode}' has no {rating}", hint, place=place)
        return found

    def _input(self, cells: str | Mapping[str, str], row: Any) -> Any:
        try:
            return self._sheet.input(cells)
        except InputError as error:
            error.place = error.place or self._sheet.place(row)
            raise

    def _check_cell(self, rating: str, row: Any, column: int) -> None:
        """Refuse a rating outside the scale that its header states, and warn of an unusual one."""
        text, stated = without_label(row.cells[column]), self._columns.headers[column].scale
        lowest, highest = stated or _USUAL_SCALE
        if re.fullmatch(r"\d+(?: *\n\s*\d+)+", text):
            cause = f"the {rating} has several lines, perhaps one for each effect or cause"
            hint = "Give each a row of its own. A fuzzy number is written as (5, 6, 8)."
            raise InputError(cause, hint, place=self._sheet.place(row))
        if re.fullmatch(
            r"1 ?/ ?(?:\d|10)|10 ?[-–] ?\d", text
        ):  # not a fraction, nor a power of ten
            hint = "Write one rating, or a range from low to high, such as 7-9."
            raise InputError(
                f"the {rating} '{text}' is not clear", hint, place=self._sheet.place(row)
            )
        numbers = _points_of(self._input(text, row))
        if stated is None:  # Scores between 0 and 1 are usual too.
            numbers = [x for x in numbers if x > 1 or (x == 0 and len(numbers) == 1)]
        if all(lowest <= number <= highest for number in numbers):
            return
        cause = f"the {rating} {text[:40]} is outside the scale of {lowest} to {highest}"
        if stated:
            hint = "Correct the rating, or the scale in its header."
            raise InputError(cause, hint, place=self._sheet.place(row))
        if not self._has_warned_of_scale:
            self._has_warned_of_scale = True
            warn(
                f"{self._sheet.place(row)}: {cause}. If the sheet has another scale, state it in "
                f"the header, as in '{rating.title()} (0-100)'."
            )

    def _after_action(self, row: Any) -> dict[str, Any]:
        """Return the key `after` of a mode that was rated again, or else no key."""
        after, columns = {}, self._columns.after_action
        if row.line in self._rows_after_action:
            row = self._rows_after_action[row.line]
            columns = {x: at for x, own in self._columns.ratings.items() for at in own.values()}
        for rating, column in columns.items():
            if (found := self._input(without_label(row.cells[column]), row)) is not None:
                self._check_cell(rating, row, column)
                after[rating] = found
        if not all(isinstance(found, int | float) for found in after.values()):
            place = self._sheet.place(row)
            warn(f"{place}: the ratings after action are not shown, as they are no plain numbers.")
            return {}
        return {"after": after} if after else {}

    def _check_rpn(self, ratings: Mapping[str, Any], row: Any) -> None:
        given = parse_number(self._cell(row, "rpn"))
        if given is not None and all(isinstance(x, int | float) for x in ratings.values()):
            product, formula = (
                math.prod(ratings.values()),
                " × ".join(x[0].upper() for x in ratings),
            )
            if abs(product - given) > 0.5:
                place = self._sheet.place(row)
                warn(f"{place}: the RPN is {given:g}, but {formula} is {product:g}")

    def _warn_of_repeated_modes(
        self, names: Sequence[tuple[str, str]], earlier: Mapping[str, Any]
    ) -> None:
        """Warn if this sheet seems to be a version or an extract of an earlier one.

        The sheets of two machines may well share some modes, so one repeated name does not tell.
        """
        labels = self._sheet.earlier.get("labels", {})
        repeated = [x for x, label in names if x in earlier and labels.get(x, "") == label]
        if repeated and (
            len(repeated) == len(names) > 1 or is_version_or_extract(self._sheet.title)
        ):
            warn(
                f"{self._sheet.place()}: modes of an earlier sheet stand here again, and were "
                f"ranked twice: {listing(repeated)}. If a sheet is a version or an extract, put "
                "'(ignore)' in its name. If they are different modes, give them different IDs."
            )

    def _warn_of_milder_effects(self, groups: Mapping[_Identity, list[Any]]) -> None:
        """Warn if a cause was ranked by less than the highest severity of its mode.

        Where the effects stand to the left of the mode, as in the AIAG-VDA form, effects and causes
        are two lists, and sharing a row does not pair them. An RPN shows what the author meant.
        """
        roles, column = self._columns.roles, self._columns.ratings["severity"].get("")
        if column is None or "rpn" in roles or not roles.keys() >= {"effect", "mode", "cause"}:
            return
        if roles["effect"] > roles["mode"]:
            return
        highest: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for identity, rows in groups.items():
            if severity := parse_number(without_label(rows[0].cells[column])):
                by_cause = highest[identity.item, identity.mode]
                by_cause[identity.cause] = max(severity, by_cause.get(identity.cause, 0))
        if modes := [mode for (_, mode), x in highest.items() if len({*x.values()}) > 1]:
            warn(
                f"{self._sheet.place()}: each cause of {listing(modes)} was ranked by the severity "
                "in its own row. If any cause can have the worst effect, give each that severity."
            )

    def _warn_of_two_sets(self) -> None:
        """Warn if two pooled sets of ratings may be those before and after action.

        They may be if they are only numbered, or if the second is an improvement on the first: it
        has the same severities, and no higher rating.
        """
        ratings = self._columns.ratings
        pairs = [list(own.values()) for own in ratings.values()]
        if {*map(len, pairs)} != {2} or max(x for x, _ in pairs) > min(x for _, x in pairs):
            return
        qualifiers = list(ratings["severity"])
        severities, *others = (
            [[parse_number(row.cells[at]) or 0 for at in pair] for row in self._sheet.rows]
            for pair in pairs
        )
        changes = {(second > first) - (second < first) for x in others for first, second in x}
        is_improvement = changes - {0} == {-1} and all(x == y for x, y in severities)
        are_experts = all(re.fullmatch(r"(?:expert|e|dm) ?\d+", x, re.I) for x in qualifiers)
        if all(map(str.isdecimal, qualifiers)) or (is_improvement and not are_experts):
            warn(
                f"{self._sheet.place()}: the two sets of ratings were pooled as two experts'. Head "
                "them 'S Expert 1' and so on, or head the second 'Revised S' if it follows action."
            )


def _names(identities: Sequence[_Identity]) -> list[tuple[str, str]]:
    """Return the shortest names that tell the modes apart, each with a label."""
    ids = {x.id for x in identities}
    if "" not in ids and len(ids) == len(identities):
        return [(x.id, ": ".join(filter(None, (x.item, x.mode)))) for x in identities]
    names = [x.mode or x.item or x.cause or x.id or x.effect for x in identities]
    for role in ("item", "cause", "id", "effect", "function"):
        details = [getattr(identity, role) for identity in identities]
        variants = defaultdict(set)
        for name, detail in zip(names, details, strict=True):
            variants[name].add(detail)
        names = [
            f"{name} ({detail})" if len(variants[name]) > 1 and detail else name
            for name, detail in zip(names, details, strict=True)
        ]
    return [(name, "") for name in names]


def _points_of(written: Any) -> list[float]:
    """Return the numbers of a plain or fuzzy rating. A word has none."""
    if isinstance(written, dict):
        return list(written.get("triangular") or written.get("trapezoidal") or ())
    return [written] if isinstance(written, int | float) else []


def _in_words(name: str, mode: Mapping[str, Any]) -> str:
    """Return a sentence on how one mode was read."""

    def said(written: Any) -> str:
        if points := _points_of(written):
            return f"{points[0]:g}" + (f" to {points[-1]:g}" if len(points) > 1 else "")
        views = written.get("opinions") or written.get("estimates")
        if views and len(views) > 1:
            return f"pooled from {len(views)} views"
        return str(views[0]) if isinstance(views, list) else "as a fuzzy number"

    ratings = [f"{rating} {said(mode[rating])}" for rating in RATINGS if rating in mode]
    sentence = f"'{name}' has {', '.join(ratings[:-1])} and {ratings[-1]}."
    if "detection" not in mode:
        sentence += " There is no detection, so the risk follows from these two ratings."
    return sentence


def as_sheet(modes: Mapping[Any, Mapping[str, Any]]) -> Sequence[Table]:
    """Return the modes as a sheet, or no sheet unless every rating is a number or a word."""
    ratings = [x for x in RATINGS if any(x in mode for mode in modes.values())]
    revised = [x for x in ratings if any(x in (own.get("after") or ()) for own in modes.values())]
    cells = [mode.get(rating) for mode in modes.values() for rating in ratings]
    if not all(isinstance(cell, str | int | float) for cell in cells):
        return ()
    rows = [
        [str(name), *(mode[x] for x in ratings), *map((mode.get("after") or {}).get, revised)]
        for name, mode in modes.items()
    ]
    # A scale in the header keeps ratings outside 1 to 10 from being warned of.
    numbers = [cell for row in rows for cell in row if isinstance(cell, int | float)]
    is_usual = all(0 < number <= _USUAL_SCALE[1] for number in numbers)
    scale = "" if is_usual else f" (0-{math.ceil(max(1, *numbers))})"
    headers = [*map(str.title, ratings), *(f"Revised {rating}" for rating in revised)]
    return [Table("FMEA", ("Failure mode", *(header + scale for header in headers)), rows)]
