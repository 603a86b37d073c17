"""`fuzzyfw compare`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    files_argument,
    key_values,
    open_study,
    plugins_option,
    settings_option,
    spread_option,
)
from fuzzyfw.cli.output import csv_option, hand_over, json_option, report_option
from fuzzyfw.study.documents import parse_value

vary_option = click.option(
    "--vary",
    metavar="KEY=A,B",
    multiple=True,
    help="Try these, instead of the study's `compare` key.",
)


@click.command()
@files_argument
@vary_option
@settings_option
@spread_option
@json_option
@csv_option
@report_option
@plugins_option
def compare(
    files: Sequence[Path],
    vary: Sequence[str],
    settings: Sequence[str],
    spread: str | None,
    json: bool,
    csv: bool,
    report: Path | None,
    plugins: Sequence[Path],
) -> None:
    """Run a study under several combinations of methods, and tell which choice matters."""
    with console.showing_progress():
        study = open_study(files, settings, spread, plugins)
        result = study.compare(**axes(vary))
    hand_over(result, json, csv, report)


def axes(vary: Sequence[str] | None) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {}
    for key, text in key_values("--vary", vary):
        found.setdefault(key, []).extend(parse_value(f"[{text}]"))
    return found
