"""Which column of a table holds the observations, and which of its values may not be any."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.grid import fold, shown, split_unit
from fuzzyfw.files.tables.stream import Chunk, Rows

_FAR = 3  # in spans of a column's other values
_FEWEST_LEVELS = 10  # fewer distinct values may be spaced in any way
_FEWEST_TO_JUDGE = 5  # fewer rows may all match, or all miss, by chance
_MOST_SUMMARY_ROWS = 5
_ROUNDING = 0.02  # of a summary row, in standard deviations of its column
# Each summary has a name, its possible values, and the distinct values that a column needs to show
# it. On a short rating scale, an ordinary row often equals the median.
_SUMMARIES: tuple[tuple[str, Callable[[Array], list[float]], int], ...] = (
    ("the sum or the mean", lambda x: [x.sum(), x.mean()], 2),
    ("the median", lambda x: [float(np.median(x))], _FEWEST_LEVELS),
    ("the standard deviation", lambda x: [x.std(), x.std(ddof=1)], _FEWEST_LEVELS),
)
# A cell that holds only the name of a statistic, among lines of plain CSV.
_STATISTIC = re.compile(
    r"(?:^|,)((?:\w+ )?(?:(?:sub-?)?totals?|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?"
    r"|st(?:d|andard)?\.? ?dev(?:iation)?|std|variance|quartile|percentile))[.:]?(?=,|$)",
    re.IGNORECASE | re.MULTILINE,
)
_LETTERS = re.compile("[A-Za-z]{3}")  # spares the lines of numbers alone the slower search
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


def checked_for_labels(rows: Rows) -> Iterator[Chunk]:
    """Yield the table's chunks, and then warn of the rows that are labelled as a statistic.

    A minimum or a subtotal cannot be told from an observation by its values.
    """
    labelled = []
    for chunk in rows:
        words = {word for column in chunk.words.values() for word in column}
        for line, text in zip(chunk.lines, chunk.echo, strict=True):
            if (
                _LETTERS.search(text)
                and (found := _STATISTIC.search(text))
                and found[1] not in words
            ):
                labelled.append(f"{shown(found[1])} in line {line}")
        yield chunk
    if labelled:
        warn(
            f"{rows.place()}: rows that are labelled as a summary count as observations: "
            f"{listing(labelled)}. Remove them if they are summaries"
        )


def warn_of_summary_row(columns: Iterable[Array], complete: NDArray[np.bool_]) -> None:
    """Warn of a row near either end that is a summary, such as the mean, of the rows beyond it.

    Only a row marked in `complete` counts as an observation, so only such a row is named.
    It stays in, because an observation at the centre of a designed experiment can look the same.
    """
    table, count = list(columns), complete.size
    # A summary is of the greater part of the table, and further summaries may lie beside it.
    for skipped in range(min(_MOST_SUMMARY_ROWS, (count + 1) // 2)):
        for beside in range(skipped + 1):
            for row, data, side in (
                (count - 1 - beside, slice(count - 1 - skipped), "above"),
                (beside, slice(skipped + 1, None), "below"),
            ):
                if complete[row] and (summary := _matching_summary(table, row, data)):
                    which = {0: "the first row", count - 1: "the last row"}.get(row)
                    warn(
                        f"{which or f'row {row + 1:,}'} equals {summary} of the rows "
                        f"{side} it, and counts as an observation. If it is a summary, remove it "
                        "and any others beside it"
                    )
                    return


def _matching_summary(columns: Sequence[Array], row: int, data: slice) -> str | None:
    """Return the name of the summary of the `data` rows that a row equals, if there is one.

    Every column whose data vary must agree, and at least two must have enough distinct values.
    """
    with np.errstate(all="ignore"):
        for name, statistics, fewest_levels in _SUMMARIES:
            agreeing = 0
            for column in columns:
                values = column[data][np.isfinite(column[data])]
                if values.size > 2 and (spread := values.std()) > 0:
                    misses = np.abs(column[row] - np.array(statistics(values)))
                    if not misses.min() <= _ROUNDING * spread:
                        break
                    agreeing += np.unique(values).size >= fewest_levels
            else:
                if agreeing > 1:
                    return name
    return None


def warn_of_implausible_fit(name: str, observed: Array, answers: Array) -> None:
    """Warn if an output's observations are the model's own answers, or lie wholly apart from them.

    The values are tested, because no header can be trusted to tell either.
    """
    both = np.isfinite(observed) & np.isfinite(answers)
    observed, answers = observed[both], answers[both]
    if np.unique(observed).size < 2 or observed.size < _FEWEST_TO_JUDGE:
        return
    if np.allclose(observed, answers, rtol=1e-12, atol=0):
        warn(
            f"the observed {name} equals the model's answer in every answered row. If that column "
            "holds answers that `infer` printed, name the column of observations with --column"
        )
    elif np.ptp(answers) > 0 and (observed.min() > answers.max() or observed.max() < answers.min()):
        warn(
            f"the observed {name} runs from {observed.min():g} to {observed.max():g}, and the "
            "model's answers all lie outside that range. Check that both have the same unit"
        )
