"""Which column of a table holds the observations, and which of its values may not be any."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.grid import fold, shown, split_unit

_FAR = 3  # in spans of a column's other values
_FEWEST_LEVELS = 10  # fewer distinct values may be spaced in any way
_ROUNDING = 0.02  # of a summary row, in standard deviations of its column
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")


def _plain(header: str) -> str:
    """Return a header without its unit, letter case, spaces and punctuation."""
    return fold(split_unit(header)[0])


def _words(header: str) -> set[str]:
    """Return the words of a header, without its unit and letter case."""
    return set(map(fold, _BETWEEN_WORDS.split(split_unit(header)[0]))) - {""}


def marked_as_observed(header: Sequence[str], outputs: Sequence[str]) -> dict[str, str]:
    """Return the header such as `observed risk` or `Risk (observed)` of each output that has one.

    `infer` writes it beside `risk`, which then holds the model's own answers.
    """
    return {
        name: title
        for name in outputs
        for mark in (f"{name} observed", f"observed {name}")
        for title in reversed(header)
        if title not in outputs
        and _plain(title) != "observed"
        and fold(mark) in (fold(title), _plain(title))
    }


def namesakes(name: str, header: Iterable[str]) -> list[str]:
    """Return the headers that have every word of the name, as `Actual risk` has of `risk`."""
    words, alike = _words(name), {fold(name), fold(f"observed {name}")}
    return [x for x in header if words and (words <= _words(x) or _plain(x) in alike)]


def warn_of_rivals(header: Sequence[str], titles: Mapping[str, str], advice: str) -> None:
    """Say which column holds each output's observations, where another might have been meant."""
    unread = [x for x in header if x not in titles and x not in titles.values()]
    for name, title in titles.items():
        rivals = namesakes(name, unread)
        if title in header and (rivals or title != name):
            others = f", and not from {listing(map(shown, rivals))}" if rivals else ""
            warn(f"the observed {name} is read from the column {shown(title)}{others}. {advice}")


def warn_of_far_values(columns: Mapping[str, Array], distorted: str) -> None:
    """Warn of a column's highest or lowest value if it lies far from all its other values."""
    far = []
    for name, column in columns.items():
        values = np.unique(column[np.isfinite(column)])
        if values.size < _FEWEST_LEVELS:
            continue
        reach = _FAR * (values[-2] - values[1])
        ends = ((values[0], values[1]), (values[-1], values[-2]))
        far += [f"{end:g} in {name}" for end, nearest in ends if abs(end - nearest) > reach]
    if far:
        warn(
            f"these values lie far from the rest of their columns, and may distort {distorted}: "
            f"{listing(far)}. Remove any row of totals, and any code for a missing value"
        )


def warn_of_summary_row(columns: Iterable[Array]) -> None:
    """Warn if the last row is the sum or the mean of the rows above it, in every column.

    It stays in, because an observation at the centre of a designed experiment can look the same.
    """
    summaries = []
    with np.errstate(all="ignore"):
        for column in columns:
            above = column[:-1][np.isfinite(column[:-1])]
            if above.size > 2 and (spread := above.std()) > 0:
                misses = np.abs(column[-1] - np.array([above.sum(), above.mean()]))
                summaries.append(misses.min() <= _ROUNDING * spread)
    if len(summaries) > 1 and all(summaries):
        warn(
            "the last row equals the sum or the mean of the rows above it, and counts as an "
            "observation. If it is a summary, remove it"
        )
