"""`fuzzyfw compare`"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from fuzzyfw.api.study import Study
from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    PATH,
    files_argument,
    key_values,
    of_option,
    open_registry,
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
from fuzzyfw.compare import MOST_COMBINATIONS
from fuzzyfw.compare.grid import checked_key
from fuzzyfw.core.errors import InputError
from fuzzyfw.files.documents import parse_value
from fuzzyfw.study.definition import format_of

Command = TypeVar("Command", bound=Callable[..., None])

_SHARED = (
    files_argument,
    click.option(
        "--vary",
        metavar="KEY=A,B",
        multiple=True,
        help="Try these, instead of the study's `compare`. KEY is a method, an option such as "
        "shape.shoulder, or any key of the study, such as inputs.pump.mean.",
    ),
    click.option("--all", is_flag=True, help="Try every installed method that applies."),
    click.option(
        "--max-combinations",
        metavar="N",
        type=click.IntRange(1),
        default=MOST_COMBINATIONS,
        help=f"Refuse more combinations than this ({MOST_COMBINATIONS:,}).",
    ),
    click.option("--jobs", metavar="N", type=int, default=1, help="Work in N local processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
    settings_option,
    spread_option,
    json_option,
    csv_option,
    report_option,
    xlsx_option,
    paper_options,
    strict_option,
    plugins_option,
)


def with_shared_options(command: Command) -> Command:
    """Return the command with the options that `compare` and `calibrate` share."""
    for option in reversed(_SHARED):
        command = option(command)
    return command


@click.command()
@click.option("--importance", is_flag=True, help="Tell whether the events' ranking changes.")
@of_option
@click.option(
    "--against",
    metavar="NAME",
    help="Set each other combination against this one, with each shared input at one value.",
)
@click.option(
    "--observations",
    metavar="TABLE",
    type=PATH,
    help="Rank the combinations by their error on these rows of inputs and observed outputs.",
)
@click.option(
    "--column",
    "columns",
    metavar="NAME=HEADER",
    multiple=True,
    help="The observations' column for an input or an output.",
)
@click.option("--sheet", metavar="NAME", help="The observations' sheet.")
@click.option("--decimal", metavar="point|comma", help="The observations' decimal mark.")
@click.option("--encoding", metavar="NAME", help="The observations' encoding.")
@require_targets_option
@with_shared_options
def compare(**options: Any) -> None:
    """Run a study under several combinations of methods.

    Tells how far the result ranges, which choice causes that, and which combinations are identical.
    Several study files are compared as designs.
    """
    carry_out("compare", **with_observation_file(options))


def with_observation_file(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options, with those that say how to read the observations joined to their path."""
    others = dict(options)
    headers = dict(key_values("--column", others.pop("columns", ())))
    reading = {key: others.pop(key, None) for key in ("sheet", "decimal", "encoding")}
    if others.get("observations") is not None:
        from fuzzyfw.study.observations import ObservationFile

        others["observations"] = ObservationFile(others["observations"], headers, reading)
    elif headers or any(reading.values()):
        cause = "--column, --sheet, --decimal and --encoding are for a table of observations"
        raise InputError(cause, "Add --observations TABLE.")
    return others


def carry_out(
    command: str,
    files: Sequence[Path],
    vary: Sequence[str],
    settings: Sequence[str],
    spread: str | None,
    json: bool,
    csv: bool,
    report: Path | None,
    xlsx: Path | None,
    latex: Path | None,
    figure: Path | None,
    digits: int | None,
    strict: bool,
    plugins: Sequence[Path],
    require_targets: bool = False,
    **options: Any,
) -> None:
    """Open the study, call its method `command`, and print or write the result."""
    with console.showing_progress():
        groups = files_by_design(files, plugins) if command == "compare" else [files]
        study, *others = (open_study(x, settings, spread, plugins, strict) for x in groups)
        options |= {"designs": others} if others else {}
        result = getattr(study, command)(**options, **values_to_try(vary, study))
    hand_over(result, json, csv, report, xlsx, latex=latex, figure=figure, digits=digits)
    if result.interrupted:
        raise SystemExit(1)
    if require_targets:
        exit_unless_targets_are_met(result)


def files_by_design(files: Sequence[Path], plugins: Sequence[Path]) -> list[Sequence[Path]]:
    """Return the files of each design: one study file, with any model files that were given."""
    if len(files) < 2:
        return [files]
    registry = open_registry(plugins)
    models = [file for file in files if format_of(file, registry)]
    studies = [file for file in files if file not in models]
    return [[study, *models] for study in studies] if len(studies) > 1 else [files]


def values_to_try(vary: Sequence[str], study: Study) -> dict[str, list[Any]]:
    """Return the values to try for each key, from the texts given to `--vary`."""
    assessments = study._analysis.definition.registry.names("assessment")
    found: dict[str, list[Any]] = {}
    for path, text in key_values("--vary", vary):
        key = checked_key(path, assessments)
        values = parse_value(f"[{text}]")
        bracketed = len(values) == 1 and isinstance(values[0], list)
        holds_lists = key == "tails" or "." in key
        found.setdefault(key, []).extend(values[0] if bracketed and not holds_lists else values)
    return found
