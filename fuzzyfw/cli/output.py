"""How `run`, `compare` and `calibrate` hand over a result."""

import shlex
from pathlib import Path

import click

from fuzzyfw.api.result import Result
from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH

json_option = click.option("--json", is_flag=True, help="Print JSON instead of the table.")
csv_option = click.option("--csv", is_flag=True, help="Print CSV instead of the table.")
report_option = click.option(
    "--report", metavar="OUT.html", type=PATH, help="Also write a report as one HTML file."
)


def hand_over(
    result: Result, json: bool, csv: bool, report: Path | None, *, explain: bool = False
) -> None:
    if json:
        console.write(result.to_json() + "\n")
    else:
        from fuzzyfw.report.terminal import rendered

        console.show(rendered(result._findings, explain=explain))
    console.warn(result.warnings)
    if report is not None:  # last, so that a bad path does not cost the result
        from fuzzyfw.report.html import write_page

        typed = click.get_current_context().obj
        write_page(result._findings, report, shlex.join(["fuzzyfw", *typed]))
