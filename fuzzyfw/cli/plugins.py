"""`fuzzyfw plugins`"""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import open_registry, plugins_option
from fuzzyfw.core.errors import unknown
from fuzzyfw.core.notes import Table
from fuzzyfw.host.discovery import Entry
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import BUILT_IN
from fuzzyfw.report.catalogue import facts, listed, options_table

if TYPE_CHECKING:
    from rich.console import RenderableType


@click.command()
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the table.")
@plugins_option
def plugins(name: str | None, as_json: bool, plugins: Sequence[Path]) -> None:
    """List the installed methods, or describe one. NAME may also be a kind or a package."""
    registry = open_registry(plugins)
    every = [entry for kind in KINDS for entry in registry.of_kind(kind)]
    named = [entry for entry in every if name in (entry.name, f"{entry.package}:{entry.name}")]
    entries = named or [e for e in every if name in (None, e.kind, f"{e.kind}s", e.package)]
    try:
        if not entries:
            raise unknown("method", name, dict.fromkeys([*(e.name for e in every), *KINDS]))
        if as_json:
            console.write(json.dumps([*map(_full_entry if named else listed, entries)]) + "\n")
        else:
            _show(_descriptions(entries) if named else _tables_by_kind(entries))
    finally:
        console.warn([*registry.faults, *registry.clashes()])


def _full_entry(entry: Entry) -> dict[str, object]:
    """Return all that is known of a method, with its options, as data for JSON."""
    table = options_table(entry)
    options = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    return {**listed(entry), **facts(entry), "options": options}


def _show(blocks: Iterator["RenderableType"]) -> None:
    """Print the blocks with an empty line after each."""
    from rich.console import Group

    console.show(Group(*(part for block in blocks for part in (block, ""))))


def _tables_by_kind(entries: Sequence[Entry]) -> Iterator["RenderableType"]:
    """Yield a table of the methods' names and summaries for each kind, and then a hint."""
    from fuzzyfw.report.terminal_text import drawn, text

    for kind in KINDS:
        rows = [listed(entry) for entry in entries if entry.kind == kind]
        strangers = any(row["package"] != BUILT_IN for row in rows)
        keys = ("package", "summary") if strangers else ("summary",)
        if rows:
            cells = [[row[key] for key in ("name", *keys)] for row in rows]
            yield drawn(Table("", (kind, *keys), cells), stressed=kind)
    yield text("`fuzzyfw plugins NAME` gives a method's formula, assumptions and options.", "dim")


def _descriptions(entries: Sequence[Entry]) -> Iterator["RenderableType"]:
    """Yield each method's name, summary, formula, assumptions and options, ready to print."""
    from fuzzyfw.report.terminal_text import drawn, pairs, text

    for entry in entries:
        yield text(entry.name, "bold") + text(f" ({entry.kind}, from {entry.package})")
        yield text(listed(entry)["summary"] or "It has no docstring.")
        if said := facts(entry):
            yield pairs(said)
        table = options_table(entry)
        if table.rows:
            yield drawn(table, stressed="option")
