"""The arguments and options that commands share, and the study that they describe."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from fuzzyfw.api.study import Study, load
from fuzzyfw.cli import console
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.study.documents import parse_value

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="A study, or the model files of another tool."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY.PATH=YAML", help="Change a key of the study."),
]
Spread = Annotated[
    str | None,
    typer.Option(metavar="SHARE", help="Make each exactly known input fuzzy by this share."),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Also use the methods in this file."),
]


def open_study(
    files: Sequence[Path],
    settings: Sequence[str] | None = None,
    spread: str | None = None,
    plugins: Sequence[Path] | None = None,
) -> Study:
    share = None if spread is None else parse_number(spread)
    if spread is not None and share is None:
        raise InputError(f"--spread takes a number, not '{spread}'", "Write 0.2 or 20%.")
    changes = {key: parse_value(text) for key, text in key_values("--set", settings)}
    study = load(*files, spread=share, settings=changes, plugins=plugins or ())
    console.warn(study._analysis.definition.registry.faults)
    return study


def key_values(flag: str, written: Sequence[str] | None) -> list[tuple[str, str]]:
    for item in written or ():
        if "=" not in item:
            raise InputError(f"{flag} {item} has no '='", f"Write {flag} KEY=VALUE.")
    return [(key.strip(), text) for key, _, text in (item.partition("=") for item in written or ())]
