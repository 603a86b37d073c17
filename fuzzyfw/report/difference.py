"""The difference between two revisions, as people read it in a terminal and on a page."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report.lettering import counted
from fuzzyfw.report.wording import without_empty_columns
from fuzzyfw.results.annotations import short_text
from fuzzyfw.results.difference import Change, Difference, Figures, Revision
from fuzzyfw.results.text import figure, interval

if TYPE_CHECKING:
    from rich.console import RenderableType

_ALONE = (
    "“Alone” is the first study's crisp result, at the best estimates, with only that change made. "
    "Changes can strengthen or mask each other, so their effects need not add up."
)


def rendered(difference: Difference) -> "RenderableType":
    """Return the difference for rich to print."""
    from rich.console import Group

    from fuzzyfw.report.terminal_text import drawn, pairs, text

    blocks = [pairs(_sides(difference)), text(_headline(difference), "bold")]
    blocks += [drawn(table, "alone") for table in _tables(difference) if table.rows]
    blocks += [text(_ALONE)] if any(x.alone is not None for x in difference.changes) else []
    return Group(*(part for block in blocks for part in (block, text(""))))


def write_report(difference: Difference, path: Path, inputs: Sequence[Path]) -> None:
    """Write the difference as one HTML page, which must not replace any of the `inputs`."""
    from fuzzyfw.report.html import write_sections
    from fuzzyfw.report.html.blocks import Block, Facts, Prose, Section, Warnings

    outputs, *changes = _tables(difference)
    summary: list[Block] = [Prose(_headline(difference), lead=True), Facts(_sides(difference))]
    summary += [Warnings(difference.warnings)] if difference.warnings else []
    sections = [Section("Summary", summary)]
    if tables := [table for table in changes if table.rows]:
        sections.append(Section("Changes", [*tables, Prose(_ALONE, quiet=True)]))
    sections += [Section("Results", [outputs])] if outputs.rows else []
    about = "What changed between two revisions"
    write_sections(difference.after.title, about, sections, path, inputs)


def _sides(difference: Difference) -> dict[str, str]:
    """Return a line that identifies each revision."""

    def line(revision: Revision) -> str:
        """Return the revision's files, title, and any id and revision."""
        marks = [f"{k} {x}" for k, x in revision.document.items() if k in ("id", "revision")]
        return f"{listing(revision.files)}: {', '.join([revision.title, *marks])}"

    return {"before": line(difference.before), "after": line(difference.after)}


def _headline(difference: Difference) -> str:
    """Return sentences on how many changes there are, and how the leading output moved."""
    lead, changes = difference.of, difference.changes
    words = f"{counted(len(changes), 'change')}." if changes else "No change was found."
    if not lead:
        return words
    name = lead.name + ("" if lead.time is None else f" at time {figure(lead.time)}")
    if not (lead.before and lead.after):
        words += f" Only the {'first' if lead.before else 'second'} revision gives {name}."
    else:
        old, new = lead.before.crisp, lead.after.crisp
        moved = _moved(old, new)
        words += f" At the best estimates, {name} "
        words += f"goes from {figure(old)} to " if moved else "stays at "
        words += f"{figure(new)} ({moved})." if moved else f"{figure(new)}."
    return words


def _moved(old: float, new: float | None) -> str:
    """Return how far a figure moved, such as "+12%" or "× 40", or an empty text if it did not."""
    if (
        new is None
        or math.isclose(old, new, rel_tol=1e-12)
        or figure(old) == figure(new) == "no answer"
    ):
        return ""
    if old == 0 or not math.isfinite(old) or not math.isfinite(new):
        return "changed"
    return f"× {new / old:.3g}" if new / old >= 10 else f"{100 * (new - old) / abs(old):+.3g}%"


def _tables(difference: Difference) -> list[Table]:
    """Return the tables of the outputs, of the changes, and of remarks on single changes."""
    lead = difference.of.before if difference.of else None
    rows = [_change_row(change, lead) for change in difference.changes]
    headings = ("key", "before", "after", "alone", "effect")
    telling = [row for row in rows if row[-1] != "none"]
    changes = without_empty_columns(Table("Changes, the largest effect first", headings, telling))
    idle = [row[:3] for row in rows if row[-1] == "none"]
    is_any_tried = any(change.alone is not None for change in difference.changes)
    remarks = [
        [x.key, x.reason or f"tried together with {listing(x.together_with)}"]
        for x in difference.changes
        if (x.reason and is_any_tried) or x.together_with or "alone" in x.reason
    ]
    return [
        _outputs_table(difference),
        changes,
        Table("Changes that alone leave this output as it is", headings[:3], idle),
        Table("", ("key", "remark"), remarks),
    ]


def _change_row(change: Change, lead: Figures | None) -> Sequence[Cell]:
    """Return a change's cells. If it leaves `crisp` alone, its effect is that on the value."""
    effect = ""
    if lead and change.alone is not None:
        effect = _moved(lead.crisp, change.alone)
        if not effect and (moved := _moved(lead.value, change.alone_value)):
            effect = f"value {moved}"
        if not effect and any(map(_moved, lead.support, change.alone_support or ())):
            effect = "support only"
    before, after = _differing_items(change.before, change.after)
    tried = change.alone is not None
    return [
        change.key,
        _text(before),
        _text(after),
        change.alone,
        effect or ("none" if tried else ""),
    ]


def _differing_items(before: Any, after: Any) -> tuple[Any, Any]:
    """Return two lists, such as rules or assumptions, with … in place of the items that both have.

    Lists of numbers or of single words, whose positions matter, are returned whole.
    """
    if not (isinstance(before, list) and isinstance(after, list)):
        return before, after
    if not all(isinstance(x, dict | list) or " " in str(x) for x in (*before, *after)):
        return before, after
    shared = set(map(repr, before)) & set(map(repr, after))
    old, new = ([_text(x) for x in each if repr(x) not in shared] for each in (before, after))
    if not (shared and (old or new)):
        return before, after
    return "; ".join(["…", *old]), "; ".join(["…", *new])


def _text(value: Any) -> str:
    """Return a key's value as text."""
    return "(none)" if value is None else short_text(value)


def _outputs_table(difference: Difference) -> Table:
    """Return a row for each figure of each output, before and after."""
    rows: list[list[Cell]] = []
    for pair in difference.outputs:
        place: list[Cell] = [pair.combination, pair.name, pair.time]
        old, new = pair.before, pair.after
        for name in ("crisp", "value"):
            first, second = (getattr(side, name) if side else None for side in (old, new))
            moved = "" if first is None else _moved(first, second)
            rows.append([*place, name, figure(first), figure(second), moved])
        rows.append(
            [*place, "support", *(interval(x.support) if x else "" for x in (old, new)), ""]
        )
    headings = ("combination", "output", "time", "figure", "before", "after", "change")
    return without_empty_columns(Table("Outputs", headings, rows))
