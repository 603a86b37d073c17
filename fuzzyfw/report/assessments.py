"""What the assessments of a study found, in words and tables, whatever their subject."""

from collections.abc import Mapping, Sequence

from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import Table
from fuzzyfw.report.comparison.designs import contrast_sentences
from fuzzyfw.report.comparison.naming import choices_by_key, which
from fuzzyfw.report.errors import ranked_by_error
from fuzzyfw.results import tables
from fuzzyfw.results.errors import ERRORS
from fuzzyfw.results.record import Record

_MOST_HEADLINES = 12


def headlines(record: Record) -> list[str]:
    """Return each headline once, after the combinations that gave it unless all of them did.

    The sentences of a comparison against a baseline follow.
    """
    groups: dict[tuple[str, str], list[int]] = {}
    for index, run in enumerate(record.runs):
        for name, found in run.assessments.items():
            for line in dict.fromkeys(found.headline.splitlines()):
                groups.setdefault((name, line), []).append(index)
    columns = choices_by_key(record) if groups else {}
    lines = []
    for (_, headline), group in list(groups.items())[:_MOST_HEADLINES]:
        lines.append(_whose(record, group, columns) + headline)
    if len(groups) > _MOST_HEADLINES:
        lines.append(f"The JSON result and the workbook have {len(groups) - len(lines):,} more.")
    return lines + contrast_sentences(record)


def _whose(record: Record, group: list[int], columns: Mapping[str, Sequence[str]]) -> str:
    """Return the words that open a headline which only these runs gave: their names or choices."""
    if len(group) == len(record.runs):
        return ""
    names = dict.fromkeys(record.runs[index].name for index in group)
    if all(names) and sum(run.name in names for run in record.runs) == len(group):
        return f"{listing(names)}: "
    words = which(group, columns)
    return f"{words[:1].upper()}{words[1:]}: "


def assessed_tables(record: Record, most_rows: int | None = None) -> list[Table]:
    """Return the assessments' tables, each with the rows of all the runs, numbered under `#`.

    A table of more than `most_rows` rows is cut short, and its title says so.
    """
    found = []
    for name in tables.assessment_table_names(record):
        if name == ERRORS:
            found += ranked_by_error(record, most_rows)
            continue
        layout = tables.layout_named(record, name)
        table = tables.stacked([layout(run) for run in record.runs], tables.numbered(record, "#"))
        title, shown = table.title or name, table.head(most_rows)
        if len(shown) < len(table):
            title += f": the first {len(shown):,} of {len(table):,} rows (--json has them all)"
        found.append(shown.as_table(title))
    return [table for table in found if table.rows]
