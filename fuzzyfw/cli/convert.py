"""`fuzzyfw convert`"""

from collections.abc import Sequence
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    PATH,
    expand_wildcards,
    key_values,
    open_study,
    plugins_option,
    settings_option,
    strict_option,
)
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.documents import parse_value


@click.command(short_help="Write a study or a model in another format.")
@click.argument(
    "sources", metavar="FROM...", nargs=-1, required=True, type=PATH, callback=expand_wildcards
)
@click.argument("target", metavar="TO", type=PATH)
@click.option(
    "--option",
    "options",
    metavar="KEY=VALUE",
    multiple=True,
    help="An option of the format to write, such as dialect=jfuzzylogic for .fcl.",
)
@settings_option
@strict_option
@plugins_option
def convert(
    sources: Sequence[Path],
    target: Path,
    options: Sequence[str],
    settings: Sequence[str],
    strict: bool,
    plugins: Sequence[Path],
) -> None:
    """Write a study or a model as .yaml, .toml, .json or another tool's file."""
    from fuzzyfw.study.convert import convert as write

    chosen = {key: parse_value(text) for key, text in key_values("--option", options)}
    with console.showing_progress(), taking_notes() as notes:
        write(open_study(sources, settings, None, plugins, strict)._analysis, target, chosen)
    console.warn(notes.warnings)
