"""Which choices give identical results."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from fuzzyfw.core.notes import Table
from fuzzyfw.report.comparison.naming import choices_by_key, labels, numbers
from fuzzyfw.results.record import Record

_MOST_GROUPS_LISTED = 6

_Setting: TypeAlias = Mapping[str, int]
"""Runs that differ in one key alone, by their choice for it."""


def identical_table(record: Record) -> Table:
    """Return a table of the choices that give equal results when all others are the same.

    Those that always do come first. Other groups of equal runs follow, by their numbers.
    """
    groups = record.summary.identical
    leader = list(range(len(record.runs)))
    for group in groups:
        for index in group:
            leader[index] = group[0]
    columns = choices_by_key(record) if groups else {}
    found = [
        (cases != comparable, -len(cases), f"{key} {' = '.join(words)}", cases, comparable)
        for key in columns
        for words, cases, comparable in _coinciding(_runs_differing_in(columns, key), leader)
    ]
    rows = [[text, _when_text(cases, comparable)] for *_, text, cases, comparable in sorted(found)]
    explained = {leader[case[0]] for *_, cases, _ in found for case in cases}
    names = labels(record)
    rows += [
        [" = ".join(dict.fromkeys(names[index] for index in group)), numbers(group, "=")]
        for group in groups
        if group[0] not in explained
    ]
    return Table("Identical results", ("choices", "combinations"), rows)


def _runs_differing_in(columns: Mapping[str, Sequence[str]], key: str) -> list[_Setting]:
    """Return the sets of runs that differ in this key alone, each as its indices by choice."""
    settings: dict[tuple[str, ...], dict[str, int]] = {}
    for index, word in enumerate(columns[key]):
        others = tuple(column[index] for other, column in columns.items() if other != key)
        settings.setdefault(others, {})[word] = index
    return list(settings.values())


def _coinciding(
    settings: Sequence[_Setting], leader: Sequence[int]
) -> Iterator[tuple[tuple[str, ...], list[list[int]], list[list[int]]]]:
    """Yield each set of choices that ever agree, the runs where they do, and all that have them."""
    sets: dict[tuple[str, ...], None] = {}
    for setting in settings:
        alike: dict[int, list[str]] = {}
        for word, index in setting.items():
            alike.setdefault(leader[index], []).append(word)
        sets.update({tuple(words): None for words in alike.values() if len(words) > 1})
    for words in sets:
        comparable = [[x[word] for word in words] for x in settings if x.keys() >= {*words}]
        yield (
            words,
            [runs for runs in comparable if len({leader[i] for i in runs}) == 1],
            comparable,
        )


def _when_text(cases: Sequence[Sequence[int]], comparable: Sequence[Sequence[int]]) -> str:
    """Return words for the cases in which choices agree: their numbers, "always", or a count."""
    if sum(map(len, cases)) <= 2 * _MOST_GROUPS_LISTED or len(cases) == 1:
        return ", ".join(numbers(case, "=") for case in cases)
    return "always" if cases == comparable else f"in {len(cases):,} of {len(comparable):,} cases"
