"""`fuzzyfw run`"""

from typing import Annotated

import typer

from fuzzyfw.cli import console
from fuzzyfw.cli.options import Files, Plugins, Settings, Spread, open_study
from fuzzyfw.cli.output import Csv, Json, Report, hand_over


def run(
    files: Files,
    settings: Settings = None,
    spread: Spread = None,
    importance: Annotated[bool, typer.Option("--importance", help="Rank the events.")] = False,
    cut_sets: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Count the minimal cut sets, and list the top N."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show the inputs and every intermediate.")
    ] = False,
    json: Json = False,
    csv: Csv = False,
    report: Report = None,
    plugins: Plugins = None,
) -> None:
    """Give a study's fuzzy results and their values."""
    with console.showing_progress():
        study = open_study(files, settings, spread, plugins)
        result = study.run(importance=importance, cut_sets=cut_sets)
    hand_over(result, json, csv, report, explain=explain)
