"""`fuzzyfw infer`"""

from pathlib import Path
from typing import Annotated

import typer

from fuzzyfw.cli import console
from fuzzyfw.cli.options import Plugins, Settings, key_values, open_study
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes


def infer(
    file: Annotated[Path, typer.Argument(help="A study of rules, or a rule file.")],
    data: Annotated[
        Path | None,
        typer.Option(metavar="ROWS", help="A table with a column for each input; - reads a pipe."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="NAME=VALUE", help="One input of a single row."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add each input's grades and each rule's strength.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The table's decimal mark.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table's encoding.")
    ] = None,
    settings: Settings = None,
    plugins: Plugins = None,
) -> None:
    """Apply a rule base to one row or to a table, and print CSV."""
    from fuzzyfw.study.infer import Inferrer
    from fuzzyfw.study.infer_csv import file_as_csv, row_as_csv, typed_row

    with taking_notes() as notes, console.showing_progress():
        inferrer = Inferrer(open_study([file], settings, None, plugins)._analysis, {})
        if data and not inputs:
            options = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
            for text in file_as_csv(inferrer, data, explain=explain, **options):
                console.write(text)
        elif inputs and not data:
            row = typed_row(inferrer, key_values("--input", inputs))
            console.write(row_as_csv(inferrer, row))
            if explain:
                inferrer.show_workings(row)
        else:
            row_form = " ".join(f"--input {name}=..." for name in inferrer.names[:5])
            raise InputError("give either --data or --input", f"For one row: {row_form}")
    for table in notes.tables if explain else ():
        from fuzzyfw.report.terminal import drawn

        console.write("\n")
        console.show(drawn(table, stressed=""))
    console.warn(notes.warnings)
