"""The arguments and options that commands share, and the study that they describe."""

import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from glob import glob
from pathlib import Path
from typing import Any

import click

from fuzzyfw.api.study import Study, load
from fuzzyfw.cli import console
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.documents import parse_value
from fuzzyfw.host.registry import Registry

PATH = click.Path(path_type=Path, readable=False, allow_dash=True)  # the readers say what is wrong


def expand_wildcards(_: click.Context, __: click.Parameter, paths: Sequence[Path]) -> list[Path]:
    """Return the paths with patterns such as `*.xml` expanded, which Windows shells do not do."""
    found = ([] if os.path.lexists(x) else sorted(glob(str(x))) for x in paths)  # noqa: PTH207
    return [
        Path(x) for path, matches in zip(paths, found, strict=True) for x in matches or [str(path)]
    ]


files_argument = click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=PATH, callback=expand_wildcards
)
settings_option = click.option(
    "--set", "settings", metavar="KEY.PATH=YAML", multiple=True, help="Change a key of the study."
)
spread_option = click.option(
    "--spread", metavar="SHARE", help="Make each exactly known input fuzzy by this share."
)
strict_option = click.option(
    "--strict",
    is_flag=True,
    help="Refuse every guess about a table, and every column or row that was not read.",
)
of_option = click.option(
    "--of",
    metavar="OUTPUT",
    help="The output to lead with, and to give importance and cut sets for; by default the first.",
)
plugins_option = click.option(
    "--plugin",
    "plugins",
    metavar="FILE.py",
    multiple=True,
    type=PATH,
    help="Also use the methods in this file.",
)


def open_registry(plugins: Sequence[Path] = ()) -> Registry:
    """Return the registry of the installed methods and those in these plugin files."""
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil JSON output
        return Registry(plugins)


def open_study(
    files: Sequence[Path | Mapping[str, Any]],
    settings: Sequence[str] | None = None,
    spread: str | None = None,
    plugins: Sequence[Path] | None = None,
    strict: bool = False,
) -> Study:
    """Return the study that a command's files and options describe."""
    share = None if spread is None else parse_number(spread)
    if spread is not None and share is None:
        raise InputError(f"--spread takes a number, not '{spread}'", "Write 0.2 or 20%.")
    changes = {key: parse_value(text) for key, text in key_values("--set", settings)}
    with taking_notes() as notes, redirect_stdout(sys.stderr):
        try:
            return load(
                *files, spread=share, settings=changes, plugins=plugins or (), strict=strict
            )
        finally:
            console.warn(notes.warnings)  # of broken plugins, which may be why the study fails


def key_values(flag: str, written: Sequence[str] | None) -> list[tuple[str, str]]:
    """Return each `KEY=VALUE` text of an option as a pair. Raise InputError if one has no `=`."""
    for item in written or ():
        if "=" not in item:
            raise InputError(f"{flag} {item} has no '='", f"Write {flag} KEY=VALUE.")
    return [(key.strip(), text) for key, _, text in (item.partition("=") for item in written or ())]
