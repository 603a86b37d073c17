"""`fuzzyfw compare`"""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from fuzzyfw.cli import console
from fuzzyfw.cli.options import Files, Plugins, Settings, Spread, key_values, open_study
from fuzzyfw.cli.output import Csv, Json, Report, hand_over
from fuzzyfw.study.documents import parse_value

Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=A,B", help="Try these, instead of the study's `compare` key."),
]


def compare(
    files: Files,
    vary: Vary = None,
    settings: Settings = None,
    spread: Spread = None,
    json: Json = False,
    csv: Csv = False,
    report: Report = None,
    plugins: Plugins = None,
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
