"""`fuzzyfw solve`"""

import json as json_text
from collections.abc import Sequence
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    files_argument,
    open_study,
    plugins_option,
    settings_option,
    spread_option,
    strict_option,
)
from fuzzyfw.cli.output import json_option
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.numerals import parse_number


@click.command(short_help="Find the value of a key at which the targets are just met.")
@files_argument
@click.option(
    "--for",
    "key",
    metavar="KEY.PATH",
    required=True,
    help="The key to solve for, such as inputs.valve.trials.",
)
@click.option("--between", metavar="A,B", help="Search only this range.")
@settings_option
@spread_option
@json_option
@strict_option
@plugins_option
def solve(
    files: Sequence[Path],
    key: str,
    between: str | None,
    settings: Sequence[str],
    spread: str | None,
    json: bool,
    strict: bool,
    plugins: Sequence[Path],
) -> None:
    """Find the value of a key at which the study's targets are just met.

    The answer is rounded to the side that meets them. Without one, the exit status is 3.
    """
    with console.showing_progress():
        study = open_study(files, settings, spread, plugins, strict)
        solution = study.solve(key, between=None if between is None else _numbers_in(between))
        result = solution.result
    if json:
        console.write(json_text.dumps(solution.to_dict(), allow_nan=False) + "\n")
    else:
        from rich.console import Group

        from fuzzyfw.report.assessments import headlines
        from fuzzyfw.report.terminal_text import text

        where = "As the study stands:" if solution.value is None else f"At {solution.value:,.15g}:"
        lines = [solution.sentence, "", where, *headlines(result._record)]
        console.show(Group(text(study.title, "bold"), text(""), *map(text, lines)))
    console.warn(result.warnings)
    if solution.value is None:
        raise SystemExit(3)


def _numbers_in(text: str) -> list[float]:
    """Return the numbers that commas divide in the text of --between."""
    numbers = [parse_number(part) for part in text.split(",")]
    if None in numbers:
        hint = "Write plain numbers in the study's units, such as 100,20000."
        raise InputError(f"--between takes two numbers, not '{text}'", hint)
    return [number for number in numbers if number is not None]
