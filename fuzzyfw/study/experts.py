"""Experts' weights: given outright, or as the sum of scores for each one's profile."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from msgspec import Meta

from fuzzyfw.core.errors import InputError, inside, listing, unknown
from fuzzyfw.core.notes import show
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.tables.grid import fold
from fuzzyfw.files.validation import validated

_Score = Annotated[float, Meta(ge=0, le=1e300)]
Experts = dict[str, _Score | dict[str, _Score | str]]
Scores = dict[str, dict[str, _Score]]

DEFAULT_SCORES: Mapping[str, Mapping[str, float]] = {
    "position": {
        "senior academic": 5,
        "professor": 5,
        "chief engineer": 5,
        "director": 5,
        "junior academic": 4,
        "senior engineer": 4,
        "manager": 4,
        "engineer": 3,
        "supervisor": 3,
        "inspector": 3,
        "technician": 2,
        "foreman": 2,
        "operator": 1,
        "worker": 1,
    },
    "experience": {"0": 1, "6": 2, "10": 3, "20": 4, "30": 5},
    "education": {
        "phd": 5,
        "doctorate": 5,
        "master": 4,
        "msc": 4,
        "meng": 4,
        "bachelor": 3,
        "bsc": 3,
        "beng": 3,
        "diploma": 2,
        "hnd": 2,
        "school": 1,
        "high school": 1,
        "school level": 1,
    },
    "age": {"0": 1, "30": 2, "40": 3, "50": 4},
}
BANDED = ("experience", "age")
"""Criteria whose classes are years. A class is named by the year in which it starts."""

_CRITERIA = {
    "position": r"(?:professional|job|current)?(?:position|title|role)|job|designation|occupation",
    "experience": r"(?:(?:years?|yrs)(?:of|in)?)?(?:job|work|working|professional)?"
    r"(?:experience|service|seniority)(?:time|years|inyears)?|years|yrs",
    "education": r"(?:levelof|highest|academic)?"
    r"(?:education(?:al)?|degree|qualification)(?:level)?",
    "age": r"age",
}
_YEARS = re.compile(
    r"(<|≤|under|less than|below|up to)?\D*(\d+(?:\.\d+)?)"
    r"(?:\s*(?:[-–—~]|to)\s*(\d+(?:\.\d+)?))?\D*"
)


def criterion_of(words: str) -> str | None:
    """Return the criterion that a heading names, such as "experience", or None."""
    return next((key for key, usual in _CRITERIA.items() if re.fullmatch(usual, fold(words))), None)


class Weights:
    """The weight of each of the study's `experts`."""

    def __init__(self, study: Mapping[str, Any]) -> None:
        with inside("scores"):
            own = validated(study.get("scores", {}), Scores)
        self._scores = {**DEFAULT_SCORES, **{criterion_of(x) or x: own[x] for x in own}}
        self.by_name: dict[str, float] = {}
        scored: dict[str, dict[str, float]] = {}
        with inside("experts"):
            experts = validated(study.get("experts", {}), Experts)
            for name, written in experts.items():
                if isinstance(written, dict):
                    with inside(name):
                        scored[name] = self._scores_of_profile(written)
                self.by_name[name] = sum(scored[name].values()) if name in scored else written
            if scored:
                self._show_weights(scored)

    def of(self, members: Sequence[Any] | Mapping[str, Any], key: str) -> list[float] | None:
        """Return the weights of a pool's members, or None if they count equally.

        The members are named by their experts, or else stand in the experts' order.
        """
        if isinstance(members, Mapping) and self.by_name:
            for name in members:
                if name not in self.by_name:
                    raise unknown("expert", name, self.by_name, at=(key, name))
            return [self.by_name[name] for name in members]
        if key == "estimates" or len(members) == 1 or not self.by_name:
            return None
        if len(members) != len(self.by_name):
            cause = f"there are {len(members)} opinions for {len(self.by_name)} experts"
            hint = (
                f"Name who gave each, as in {{{next(iter(self.by_name))}: {next(iter(members))}}}."
            )
            raise InputError(cause, hint, at=(key,))
        return list(self.by_name.values())

    def _scores_of_profile(self, profile: Mapping[str, float | str]) -> dict[str, float]:
        """Return the score of an expert's profile on each criterion."""
        scores = {}
        for key, written in profile.items():
            with inside(key):
                name = key.removesuffix("score").strip(" _")
                criterion = criterion_of(name) or name or key
                if key.endswith("score") or key == "weight":
                    scores[criterion] = validated(written, _Score)
                elif criterion in self._scores:
                    scores[criterion] = self._score(criterion, written)
                else:
                    hint = f"Give its classes under `scores`, or call it '{key} score'."
                    raise InputError(f"'{key}' is none of {listing(self._scores)}", hint)
        return scores

    def _score(self, criterion: str, written: float | str) -> float:
        """Return the score of the class of one criterion that the written value falls in."""
        classes = self._scores[criterion]
        if isinstance(written, str) and (number := parse_number(written)) is not None:
            written = number
        bands = [(_span_of_years(name), score) for name, score in classes.items()]
        if bands and all(years for years, _ in bands):
            starts = sorted((years[0], score) for years, score in bands if years)
            ends = _span_of_years(str(written)) or (-1, -1)
            found = {next((x for start, x in starts[::-1] if start <= end), None) for end in ends}
            if len(found) > 1 or None in found:
                hint = (
                    f"Give a number. Its classes start at {listing(f'{x:g}' for x, _ in starts)}."
                )
                raise InputError(f"'{written}' fits no one class of {criterion}", hint)
            return float(found.pop() or 0)
        if not isinstance(written, str):
            return written
        by_fold: dict[str, float] = {fold(name): score for name, score in classes.items()}
        for word in (fold(written), re.sub("s?(?:degree)?$", "", fold(written))):
            if word in by_fold:
                return float(by_fold[word])
        hint = f"Use one of {listing(classes)}; or a number; or list the classes under `scores`."
        raise InputError(f"there is no score for the {criterion} '{written}'", hint)

    def _show_weights(self, scored: Mapping[str, Mapping[str, float]]) -> None:
        """Show the table of scores and weights, after checking that the criteria agree."""
        criteria = list(next(iter(scored.values())))
        for name in self.by_name:
            if scored.get(name, {}).keys() != set(criteria):
                cause = f"the first profile is scored by {listing(criteria)}, and this one is not"
                raise InputError(cause, "Score every expert by the same criteria.", at=(name,))
        total = sum(self.by_name.values()) or math.nan
        rows = [
            [name, *map(scored[name].get, criteria), score, score / total]
            for name, score in self.by_name.items()
        ]
        show("Experts' weights", ("expert", *criteria, "score", "weight"), rows)


def _span_of_years(text: str) -> tuple[float, float] | None:
    """Return the first and last year of a class such as `12`, `10–19` or `< 5`, or None."""
    found = _YEARS.fullmatch(text.strip().lower())
    if found is None:
        return None
    first = float(found[2])
    if found[1]:
        return 0.0, first if found[1] in ("≤", "up to") else math.nextafter(first, 0)
    return first, float(found[3] or first)
