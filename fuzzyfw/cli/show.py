"""`fuzzyfw show`"""

from pathlib import Path
from typing import Any

import click

from fuzzyfw.api.result import open_result
from fuzzyfw.cli.options import PATH
from fuzzyfw.cli.output import (
    csv_option,
    hand_over,
    json_option,
    paper_options,
    report_option,
    xlsx_option,
)
from fuzzyfw.results.opening import reporting_damage


@click.command()
@click.argument("file", metavar="RESULT.json", type=PATH)
@click.option("--explain", is_flag=True, help="Show the inputs and every intermediate.")
@json_option
@csv_option
@report_option
@xlsx_option
@paper_options
def show(file: Path, **exports: Any) -> None:
    """Show or export a stored result, without running its study."""
    result = open_result(file)
    with reporting_damage(file):
        hand_over(result, **exports)
