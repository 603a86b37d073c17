"""How `run`, `compare` and `calibrate` hand over a result."""

import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fuzzyfw.api.result import Result
from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.text import write_atomically
from fuzzyfw.report.comparison import skipped_table


def _one_format(context: click.Context, parameter: click.Parameter, asked: bool) -> bool:
    """Return the flag's value, or raise InputError if both --json and --csv are given."""
    if asked and context.params.get("csv" if parameter.name == "json" else "json"):
        raise InputError("--json and --csv exclude each other", "Keep one.")
    return asked


json_option = click.option(
    "--json", is_flag=True, callback=_one_format, help="Print JSON instead of the table."
)
csv_option = click.option(
    "--csv", is_flag=True, callback=_one_format, help="Print CSV instead of the table."
)
report_option = click.option(
    "--report", metavar="OUT.html", type=PATH, help="Also write a report as one HTML file."
)
xlsx_option = click.option(
    "--xlsx", metavar="OUT.xlsx", type=PATH, help="Also write the results as a workbook."
)
require_targets_option = click.option(
    "--require-targets", is_flag=True, help="Exit with status 3 unless every target is met."
)


def exit_unless_targets_are_met(result: Result) -> None:
    """Exit with status 3 unless every run meets every target. A skipped run meets none."""
    if not any(run.limits for run in result.runs):
        hint = "Add `targets` to the study, and give every input a value."
        raise InputError("--require-targets found no target to test", hint)
    verdicts = [[limit.verdict for limit in run.limits] for run in result.runs]
    if result.skipped or any(set(own) != {"met"} for own in verdicts):
        raise SystemExit(3)


def _ending_in(*suffixes: str) -> Callable[[click.Context, click.Parameter, Path | None], Any]:
    """Return a callback that refuses a file name with another suffix, before any work is done."""

    def checked(_: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
        """Return the path if it has one of the suffixes."""
        if path is not None and path.suffix.lower() not in suffixes:
            cause = f"--{parameter.name} cannot write {path}"
            raise InputError(cause, f"End the name in {' or '.join(suffixes)}.")
        return path

    return checked


def paper_options(command: Any) -> Any:
    """Return the command with the options that write a table and a figure for a paper."""
    latex = click.option(
        "--latex",
        metavar="OUT.tex",
        type=PATH,
        callback=_ending_in(".tex"),
        help="Also write the outputs as a LaTeX table.",
    )
    digits = click.option(
        "--digits",
        metavar="N",
        type=click.IntRange(1, 17),
        help="The significant digits in the LaTeX table (6).",
    )
    figure = click.option(
        "--figure",
        metavar="OUT.pdf",
        type=PATH,
        callback=_ending_in(".pdf", ".svg", ".png"),
        help="Also write the main plot, as PDF, SVG or PNG.",
    )
    return latex(digits(figure(command)))


def hand_over(
    result: Result,
    json: bool,
    csv: bool,
    report: Path | None,
    xlsx: Path | None = None,
    *,
    explain: bool = False,
    latex: Path | None = None,
    figure: Path | None = None,
    digits: int | None = None,
) -> None:
    """Print the result and its warnings, and then write any files that were asked for."""
    typed = shlex.join(["fuzzyfw", *map(str, click.get_current_context().obj or ())])
    if result._record.stored is None:
        result = Result(replace(result._record, command_line=typed))
    if digits is not None and latex is None:
        console.warn(["--digits changes only the table that --latex writes"])
    if json:
        console.write(result.to_json() + "\n")
    elif csv:
        console.write(result.to_csv())
        if not xlsx and (others := _tables_beside_the_outputs(result)):
            advice = f"for {others}, use --xlsx OUT.xlsx or --json"
            console.warn([f"CSV holds the outputs alone; {advice}"])
    else:
        from fuzzyfw.report.terminal import rendered

        console.show(rendered(result._record, explain=explain))
    if json or csv:
        console.warn(f"skipped {x[0]}: {x[1]}" for x in skipped_table(result._record).rows)
    console.warn(result.warnings)
    if xlsx is not None:
        from fuzzyfw.report.workbook import write_workbook

        with taking_notes() as notes:
            write_workbook(result._record, xlsx)
        console.warn(notes.warnings)
    with taking_notes() as notes:
        if latex is not None:
            _write_beside_study(result, latex, result.to_latex(digits=digits))
        if figure is not None:
            from fuzzyfw.report.plots.canvas import as_file

            _write_beside_study(result, figure, as_file(result.plot(), figure.suffix))
    console.warn(notes.warnings)
    if report is not None:  # last, so that a bad path does not cost the result
        from fuzzyfw.report.html import write_page

        write_page(result._record, report, typed)


def _write_beside_study(result: Result, path: Path, content: str | bytes) -> None:
    """Write a file, but never over one of the study's. One that the user edited is backed up."""
    from fuzzyfw.report.workbook import refuse_own_file

    refuse_own_file(result._record, path)
    write_atomically(path, content, backup=True)


def _tables_beside_the_outputs(result: Result) -> str:
    """Return words for what the user asked for that --csv leaves out, or an empty text."""
    runs = [run for run in result.runs if run.outputs]
    ranked = any(run.importance or run.cut_sets for run in runs)
    assessed = dict.fromkeys(f"'{name}'" for run in runs for name in run.assessments)
    return ", ".join([*assessed, *(["the importance ranking and the cut sets"] if ranked else [])])
