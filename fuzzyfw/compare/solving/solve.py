"""Running a study at the values that the search asks for, and saying what was found."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from fuzzyfw.compare.solving.key import SolvedKey
from fuzzyfw.compare.solving.search import Crossing, Search, Trial
from fuzzyfw.compare.sweep import Reload
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import progress, taking_notes
from fuzzyfw.core.results import Limit
from fuzzyfw.study.analysis import Analysis

Outcome: TypeAlias = Literal["found", "none", "all", "not-monotone"]


class Solved(NamedTuple):
    """What the search found. `settings` give the study the value, if there is one."""

    value: float | None
    outcome: Outcome
    side: Literal["at_most", "at_least"] | None
    present: float | None
    searched: tuple[float, float]
    runs: int
    sentence: str
    settings: Mapping[str, Any]


def solve(
    analysis: Analysis,
    reload: Reload,
    path: str,
    between: Sequence[float] | None,
    methods: Mapping[str, Any],
) -> Solved:
    """Return the key's value at which the targets are just met, or why there is none."""
    no_targets = InputError("the study has no target to solve for", "Add `targets` to it.")
    if not analysis.assessments:
        raise no_targets
    ends = None if between is None else _checked_range(between)
    key = SolvedKey(path, analysis, reload, ends is not None)
    refusals: list[InputError] = []

    def test(value: float) -> Trial | None:
        """Return how the targets fare at a value, or None if the study refuses that value."""
        progress("runs", len(search.trials) + 1)
        try:
            with taking_notes():
                variant = reload(key.settings(value))
                limits = variant.pipeline(variant.choose(methods)).limits()
        except InputError as error:
            if value == key.present:
                raise
            refusals.append(error)
            return None
        if not limits:
            raise no_targets
        return _trial_of(limits)

    whole = key.is_whole(key.present if key.present is not None else sum(ends or ()) / 2)
    search = Search(test, whole)
    if ends is None:
        search.scan_around(key.present or 0.0)
    elif not whole:
        search.scan_between(*ends)
    elif math.ceil(ends[0]) <= ends[1]:
        search.scan_between(math.ceil(ends[0]), math.floor(ends[1]))
    else:
        raise InputError(f"{path} is a whole number, and the range holds none", "Widen it.")
    if not search.allowed:
        raise refusals[0]
    return _described(key, search, search.crossings(), whole)


def _checked_range(between: Sequence[float]) -> tuple[float, float]:
    """Return the two ends in rising order, or raise InputError if they are no range."""
    try:
        low, high = sorted(map(float, between))
    except (TypeError, ValueError):
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        hint = "Write two, such as --between 100,20000."
        raise InputError("the range to search needs two different, finite numbers", hint)
    return low, high


def _trial_of(limits: Sequence[Limit]) -> Trial:
    """Return whether all the limits are met, with the least of their margins."""
    margins = []
    for limit in limits:
        sign = 1 if limit.side == "at_most" else -1
        margin = sign * _distance(limit.bound + sign * limit.allowance, limit.value)
        noise = abs(sign * _distance(limit.bound, limit.value) - margin) if limit.allowance else 0.0
        margins.append((-math.inf, 0.0) if math.isnan(margin) else (margin, noise))
    margin, noise = min(margins)
    met = all(limit.verdict == "met" for limit in limits)
    return Trial(met, margin, noise if math.isfinite(noise) else 0.0)


def _distance(bound: float, limit: float) -> float:
    """Return how far the limit lies above the bound, on a scale that suits rare failures."""
    if limit <= 0:
        return limit - bound
    if bound <= 0 or bound == math.inf:
        return -math.copysign(math.inf, bound or -1)
    if 0.5 < limit < 1:  # a reliability is judged by its distance from 1
        return -math.inf if bound >= 1 else math.log((1 - bound) / (1 - limit))
    return math.log(limit) - math.log(bound)


def _described(
    key: SolvedKey, search: Search, crossings: Sequence[Crossing], whole: bool
) -> Solved:
    """Return the outcome of a search, with the sentences that state it."""
    tried, path = search.allowed, key.path
    searched = (tried[0][0], tried[-1][0])
    span = f"from {_figure(searched[0])} to {_figure(searched[1])}"
    is_monotone = search.is_monotone() and len(crossings) < 2
    value: float | None = None
    side: Literal["at_most", "at_least"] | None = None
    outcome: Outcome = "all" if tried[0][1].met else "none"
    if crossings:
        chosen = min(crossings, key=lambda x: abs(x.met - (key.present or 0.0)))
        value = int(chosen.met) if whole else chosen.met
        side = "at_most" if chosen.met < chosen.unmet else "at_least"
        outcome = "found" if is_monotone else "not-monotone"
    if value is not None and side and is_monotone:
        words = f"The targets are met if {path} is {side.replace('_', ' ')} {_figure(value)}."
    elif crossings:
        words = f"The result is not monotone in {path}. Of the values {span}, the targets are met "
        words += f"{_stretches(search)}. A narrower stretch may have gone unseen."
    else:
        amount = "Every" if outcome == "all" else "No"
        words = f"{amount} value of {path} that was tried, {span}, meets the targets."
        if len({trial.margin for _, trial in tried}) == 1 < len(tried):
            words += " The deciding bound was the same at all of them."
        elif not is_monotone:
            words += " The result is not monotone in it, so a value between those may differ."
    if key.present is not None:
        words += f" The study has {_figure(key.present)}."
    words = f"{words} {key.remark}".strip()
    settings = {} if value is None else key.settings(value)
    return Solved(value, outcome, side, key.present, searched, len(tried), words, settings)


def _stretches(search: Search) -> str:
    """Return in words the stretches of the values tried that meet the targets."""
    stretches: list[list[float]] = [[]]
    for value, trial in search.allowed:
        if trial.met:
            stretches[-1].append(value)
        elif stretches[-1]:
            stretches.append([])
    return " and ".join(f"from {_figure(x[0])} to {_figure(x[-1])}" for x in stretches if x)


def _figure(value: float) -> str:
    """Return a value with all its digits, since rounding could move it to the failing side."""
    return f"{value:,.15g}"
