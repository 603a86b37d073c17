"""`fuzzyfw convert`"""

from pathlib import Path
from typing import Annotated

import typer

from fuzzyfw.cli import console
from fuzzyfw.cli.options import Plugins, Settings, key_values, open_study
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.study.documents import parse_value


def convert(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="FROM...", help="A study, or the model files of another tool."),
    ],
    target: Annotated[
        Path, typer.Argument(metavar="TO", help="The file to write. Its suffix tells the format.")
    ],
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--option",
            metavar="KEY=VALUE",
            help="An option of the format to write, such as dialect=jfuzzylogic for .fcl.",
        ),
    ] = None,
    settings: Settings = None,
    plugins: Plugins = None,
) -> None:
    """Write a study or a model as .yaml, .toml, .json or another tool's file."""
    from fuzzyfw.study.convert import convert as write

    chosen = {key: parse_value(text) for key, text in key_values("--option", options)}
    with console.showing_progress(), taking_notes() as notes:
        write(open_study(sources, settings, None, plugins)._analysis, target, chosen)
    console.warn(notes.warnings)
