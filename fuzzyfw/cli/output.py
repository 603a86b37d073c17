"""How `run`, `compare` and `calibrate` hand over a result."""

from pathlib import Path
from typing import Annotated

import typer

from fuzzyfw.api.result import Result
from fuzzyfw.cli import console

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of the table.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV instead of the table.")]
Report = Annotated[
    Path | None, typer.Option(metavar="OUT.html", help="Also write a report as one HTML file.")
]


def hand_over(
    result: Result, json: bool, csv: bool, report: Path | None, *, explain: bool = False
) -> None:
    if json:
        console.write(result.to_json() + "\n")
    else:
        from fuzzyfw.report.terminal import rendered

        console.show(rendered(result._findings, explain=explain))
    console.warn(result.warnings)
