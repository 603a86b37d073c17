"""`fuzzyfw infer`"""

from collections.abc import Sequence
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    PATH,
    key_values,
    open_study,
    plugins_option,
    settings_option,
    strict_option,
)
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes


@click.command(short_help="Apply a rule base, or any model, to rows of inputs.")
@click.argument("file", type=PATH)
@click.option(
    "--data",
    metavar="ROWS",
    type=PATH,
    help="A table with a column for each input; - reads a pipe.",
)
@click.option(
    "--input", "inputs", metavar="NAME=VALUE", multiple=True, help="One input of a single row."
)
@click.option(
    "--column", "columns", metavar="NAME=HEADER", multiple=True, help="The column of an input."
)
@click.option("--explain", is_flag=True, help="Add each input's grades and each rule's strength.")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option("--decimal", metavar="point|comma", help="The table's decimal mark.")
@click.option("--encoding", metavar="NAME", help="The table's encoding.")
@settings_option
@strict_option
@plugins_option
def infer(
    file: Path,
    data: Path | None,
    inputs: Sequence[str],
    columns: Sequence[str],
    explain: bool,
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    settings: Sequence[str],
    strict: bool,
    plugins: Sequence[Path],
) -> None:
    """Apply a rule base, or any model, to one row or to a table, and print CSV."""
    from fuzzyfw.study.infer import Inferrer
    from fuzzyfw.study.infer_csv import file_as_csv, row_as_csv, typed_row

    with taking_notes() as notes, console.showing_progress():
        analysis = open_study([file], settings, None, plugins, strict)._analysis
        inferrer = Inferrer(analysis, analysis.choose())
        if data and not inputs:
            options = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
            headers = dict(key_values("--column", columns))
            for text in file_as_csv(inferrer, data, explain=explain, headers=headers, **options):
                console.write(text)
        elif inputs and not data:
            typed = key_values("--input", inputs)
            row = typed_row(inferrer, typed)
            console.write(row_as_csv(inferrer, row, dict(typed)))
            if explain:
                inferrer.show_workings(row)
        else:
            row_form = " ".join(f"--input {name}=..." for name in inferrer.names[:5])
            raise InputError("give either --data or --input", f"For one row: {row_form}")
    for table in notes.tables if explain else ():
        from fuzzyfw.report.terminal_text import drawn

        console.write("\n")
        console.show(drawn(table, stressed=""))
    console.warn(notes.warnings)
