"""`fuzzyfw run`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    files_argument,
    of_option,
    open_study,
    plugins_option,
    settings_option,
    spread_option,
    strict_option,
)
from fuzzyfw.cli.output import (
    csv_option,
    exit_unless_targets_are_met,
    hand_over,
    json_option,
    paper_options,
    report_option,
    require_targets_option,
    xlsx_option,
)


@click.command()
@files_argument
@settings_option
@spread_option
@click.option("--importance", is_flag=True, help="Rank the events.")
@click.option(
    "--cut-sets",
    metavar="N",
    type=click.IntRange(0),
    help="Count the minimal cut sets, and list the top N.",
)
@of_option
@click.option("--explain", is_flag=True, help="Show the inputs and every intermediate.")
@require_targets_option
@json_option
@csv_option
@report_option
@xlsx_option
@paper_options
@strict_option
@plugins_option
def run(
    files: Sequence[Path],
    settings: Sequence[str],
    spread: str | None,
    importance: bool,
    cut_sets: int | None,
    of: str | None,
    explain: bool,
    require_targets: bool,
    json: bool,
    csv: bool,
    report: Path | None,
    xlsx: Path | None,
    strict: bool,
    plugins: Sequence[Path],
    **paper: Any,
) -> None:
    """Give a study's fuzzy results and their values."""
    with console.showing_progress():
        study = open_study(files, settings, spread, plugins, strict)
        result = study.run(importance=importance, cut_sets=cut_sets, of=of)
    hand_over(result, json, csv, report, xlsx, explain=explain, **paper)
    if require_targets:
        exit_unless_targets_are_met(result)
