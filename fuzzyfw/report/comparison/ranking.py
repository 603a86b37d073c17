"""Whether the ranking of the events, or of the outputs, depends on the method."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

from fuzzyfw.core.arrays import round_for_ties
from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Importance
from fuzzyfw.report.comparison.naming import choices_by_key, which
from fuzzyfw.report.lettering import counted
from fuzzyfw.report.wording import without_empty_columns
from fuzzyfw.results.record import Record

_MOST_RANKS = 10
_MEASURES: Mapping[str, Callable[[Importance], float | None]] = {
    "criticality": lambda event: event.criticality,
    "upper criticality": lambda event: event.ranges["criticality"][1] if event.ranges else None,
    "Birnbaum": lambda event: event.birnbaum,
    "uncertainty": lambda event: event.uncertainty,
}


def ranking_table(record: Record) -> Table:
    """Return a table of the leading events by each measure, and whether the methods agree."""
    runs = [(index, run.importance) for index, run in enumerate(record.runs) if run.importance]
    columns = choices_by_key(record) if runs else {}
    rows: list[list[Cell]] = []
    for title, measure in _MEASURES.items():
        orders: dict[str, list[int]] = {}
        known: dict[int, str] = {}  # runs that differ only in the defuzzifier share the records
        for index, events in runs:
            if id(events) not in known:
                known[id(events)] = _order_text(events, measure)
            orders.setdefault(known[id(events)], []).append(index)
        orders.pop("", None)
        for order, group in sorted(orders.items(), key=lambda item: -len(item[1])):
            rows.append([title, "all" if len(group) == len(runs) else which(group, columns), order])
    measures = Counter(row[0] for row in rows)
    changing = listing(title for title, count in measures.items() if count > 1)
    verdict = f"depends on the method, by {changing}" if changing else "is the same throughout"
    is_cut_short = any(len(events) > _MOST_RANKS for _, events in runs)
    ranked = f"the first {_MOST_RANKS} events" if is_cut_short else "the events"
    first = record.runs[runs[0][0]] if runs else None
    if first and first.of and len({output.name for output in first.outputs}) > 1:
        ranked += f" (for {first.of})"
    title = f"The ranking of {ranked} {verdict}"
    return Table(title, ("by", "combinations", "events, the most important first"), rows)


def ranks_table(record: Record) -> Table:
    """Return a table of the ranked outputs, with the places that each takes in different runs."""
    runs = record.runs if record.command == "compare" else ()
    places: dict[str, dict[int, list[int]]] = {}
    for index, run in enumerate(runs):
        for name, rank in run.ranks().items():
            places.setdefault(name, {}).setdefault(rank, []).append(index)
    noun = next((run.ranking.noun for run in runs if run.ranking), "")
    columns = choices_by_key(record) if places else {}
    rows: list[list[Cell]] = []
    for name, groups in places.items():
        usual, *others = sorted(groups, key=lambda rank: -len(groups[rank]))
        exceptions = [f"{rank} {which(groups[rank], columns)}" for rank in sorted(others)]
        rows.append([usual, name, "; ".join(exceptions)])
    rows.sort(key=lambda row: row[0] or 0)
    changing = sum(bool(row[2]) for row in rows)
    title = f"The method changes the rank of {changing} of the {counted(len(rows), noun)}"
    title = title if changing else f"Every {noun} has the same rank throughout"
    return without_empty_columns(Table(title, ("usual rank", noun, "other ranks"), rows))


def _order_text(events: Sequence[Importance], measure: Callable[[Importance], float | None]) -> str:
    """Return the leading events by a measure as text such as `a > b = c`. Round-off is a tie."""
    scores = [(measure(event), event.name) for event in events]
    known = [(-round_for_ties(x), name) for x, name in scores if x is not None and x == x]
    ties = groupby(sorted(known)[:_MOST_RANKS], lambda pair: pair[0])
    return " > ".join(" = ".join(name for _, name in tie) for _, tie in ties)
