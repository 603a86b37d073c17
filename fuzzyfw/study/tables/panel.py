"""Tables of experts, with their weights or their profiles, and tables of scores for profiles."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.cells import is_missing, spelt
from fuzzyfw.files.tables.grid import fold, shown
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.study.experts import BANDED, criterion_of
from fuzzyfw.study.tables.headers import split_header
from fuzzyfw.study.tables.merging import given_twice
from fuzzyfw.study.tables.vocabulary import WEIGHTS_ROW, expert_number, key_of

_TOTAL = re.compile(r"(?:total|sum|overall|expert)?(?:score|points)|total|sum")


class Panel:
    """The study's experts, and the names that they go by."""

    def __init__(self, written: object) -> None:
        self.written: dict[str, Any] = {}
        self._names: dict[str, str] = {}
        self.add_written(written)

    def add_written(self, written: object) -> None:
        """Take in a study's `experts`."""
        for name, weight in written.items() if isinstance(written, Mapping) else ():
            self.written.setdefault(name, weight)
            self.add_name(name, name)

    @property
    def has_weights(self) -> bool:
        return bool(self.written)

    def add_name(self, alias: str, name: str) -> None:
        self._names[fold(alias)] = name
        if number := expert_number(alias):
            self._names.setdefault(f"#{number}", name)

    def known_as(self, alias: str) -> str | None:
        """Return the listed expert who goes by this name, or None."""
        return self._names.get(fold(alias)) or self._names.get(f"#{expert_number(alias)}")

    def find(self, alias: str, place: Place) -> str:
        """Return the listed expert who goes by this name, or refuse the name."""
        if (name := self.known_as(alias)) not in self.written:
            cause = f"{shown(alias)} has no weight: the experts are {listing(self.written)}"
            hint = "Use the same names in both places, or ignore a column that is no expert's."
            raise InputError(cause, hint, place=place)
        return str(name)

    def check_agrees(
        self, experts: Sequence[str | None], weights: list[float], place: Place
    ) -> None:
        """Weights that stand both beside the views and among the experts must be alike."""
        listed: list[Any] = [self.written.get(self.known_as(x or "") or "") for x in experts]
        if all(isinstance(x, int | float) for x in listed) and sum(listed) and sum(weights):
            pairs = zip(listed, weights, strict=True)
            if not all(
                math.isclose(a / sum(listed), b / sum(weights), abs_tol=0.01) for a, b in pairs
            ):
                cause = "these weights differ from those in the list of experts"
                raise InputError(cause, "Keep them in one place.", place=place)


def role_of(header: str, criteria: Sequence[str] = ()) -> str | None:
    """Return what a column of a table of experts holds: expert, weight, total, or a criterion."""
    words = split_header(header.rpartition(" / ")[2])[0]
    if key_of(words) == "expert" or fold(words) in ("name", "id", "no", "code", "fullname"):
        return "expert"
    if WEIGHTS_ROW.fullmatch(fold(words)):
        return "weight"
    if " / " not in header and _TOTAL.fullmatch(fold(words)):
        return "total"
    is_score = re.search(r"(?i)\b(?:scores?|points)\b", header)
    bare = split_header(re.sub(r"(?i)\b(?:scores?|points)\b|/", "", header))[0]
    own = next((name for name in criteria if fold(name) == fold(bare)), None)
    criterion = own or criterion_of(bare)
    return f"{criterion} score" if is_score and fold(bare) else criterion


def read_experts(sheet: Sheet, panel: Panel, criteria: Sequence[str]) -> Document:
    """Return the study's `experts`. A weight outranks a total score, and that the profile."""
    roles = {at: role for at, x in enumerate(sheet.headers) if (role := role_of(x, criteria))}
    names = [at for at, role in roles.items() if role == "expert"] or [_first_column(sheet)]
    names.sort(key=lambda at: key_of(sheet.headers[at]) != "expert")
    rows = [row for row in sheet.rows if fold(row.cells[names[0]]) not in ("", "total", "sum")]
    filled = {
        at: x for at, x in roles.items() if at not in names and any(r.cells[at] for r in rows)
    }
    outright = [at for role in ("total", "weight") for at, x in filled.items() if x == role]
    profile = {at: x for at, x in filled.items() if f"{x} score" not in filled.values()}
    used = {outright[-1]: "weight"} if outright else profile
    for at, header in enumerate(sheet.headers if not outright else ()):
        if header and at not in (*roles, *names) and rows and all(spelt(x.cells[at]) for x in rows):
            cause = f"the column {shown(header)} may hold the experts' weights"
            hint = f"Call it Weight, or '{header} score' to have it added, or '{header} (ignore)'."
            raise InputError(cause, hint, place=sheet.place())
    for at in {*names, *filled}:
        sheet.use(at, "the expert's name" if at in names else used.get(at, "not needed"))
    document = Document({"experts": {}} if used else {})
    for row in rows:
        name = str(row.cells[names[0]])
        for at in reversed(names):
            panel.add_name(row.cells[at] or name, name)
        if empty := [sheet.headers[at] for at in used if is_missing(row.cells[at])]:
            cause = f"{shown(name)} has nothing under {shown(empty[0])}"
            raise InputError(cause, "Fill it in.", place=sheet.place(row))
        if name in document.data.get("experts", ()):
            raise given_twice(name, document.places["experts", name], sheet.place(row))
        if used:
            cells = {role: _value(sheet, row.cells[at], role) for at, role in used.items()}
            document.data["experts"][name] = cells.get("weight", cells)
            document.places["experts", name] = sheet.place(row)
    _refuse_years_in_doubt(sheet, used)
    panel.written = document.data.get("experts", {}) | panel.written
    return document


def _first_column(sheet: Sheet) -> int:
    return next(at for at, header in enumerate(sheet.headers) if header)


def _value(sheet: Sheet, text: str, role: str) -> Any:
    return sheet.input(text) if spelt(text) or role == "weight" else str(text)


def _refuse_years_in_doubt(sheet: Sheet, used: Mapping[int, str]) -> None:
    """Among scores from 1 to 5, an experience of 4 may be a score too."""
    numbers = {at: [spelt(row.cells[at]) for row in sheet.rows] for at in used}
    are_scores = all(x and x[0] <= 10 for column in numbers.values() for x in column)
    for at, role in used.items():
        header = sheet.headers[at]
        if (
            role in BANDED
            and are_scores
            and len(used) > 1
            and not re.search(r"(?i)year|\byr", header)
        ):
            hint = f"Call the column '{header} (years)' or '{header} score'."
            raise InputError(f"{shown(header)} may hold years or scores", hint, place=sheet.place())


def is_table_of_scores(headers: Sequence[str]) -> bool:
    """Return whether the headers are those of a criterion, a class and a score."""
    words = [fold(header) for header in headers if header]
    starts = ("criterion", "criteria", "constitution", "factor", "attribute", "category", "item")
    return len(words) == 3 and words[0] in starts and words[2] in ("score", "scores", "points")


def read_scores(sheet: Sheet) -> Document:
    """Return the study's `scores`, from rows of a criterion, a class and its score."""
    columns = [at for at, header in enumerate(sheet.headers) if header]
    for at, meaning in zip(columns, ("criterion", "class", "score"), strict=True):
        sheet.use(at, meaning)
    document, criterion = Document({"scores": {}}), ""
    for row in sheet.rows:
        written, level, score = (row.cells[at] for at in columns)
        words = split_header(written)[0]
        criterion = criterion_of(words) or str(words) or criterion
        if level or score:
            document.data["scores"].setdefault(criterion, {})[str(level)] = sheet.input(score)
            document.places["scores", criterion, level] = sheet.place(row)
    return document
