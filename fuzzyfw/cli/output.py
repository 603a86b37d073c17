"""How `run`, `compare` and `calibrate` hand over a result."""

import shlex
from pathlib import Path

import click

from fuzzyfw.api.result import Result
from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes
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


def hand_over(
    result: Result,
    json: bool,
    csv: bool,
    report: Path | None,
    xlsx: Path | None = None,
    *,
    explain: bool = False,
) -> None:
    """Print the result and its warnings, and then write any workbook and report."""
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
    if report is not None:  # last, so that a bad path does not cost the result
        from fuzzyfw.report.html import write_page

        typed = click.get_current_context().obj
        write_page(result._record, report, shlex.join(["fuzzyfw", *typed]))


def _tables_beside_the_outputs(result: Result) -> str:
    """Return words for what the user asked for that --csv leaves out, or an empty text."""
    runs = [run for run in result.runs if run.outputs]
    ranked = any(run.importance or run.cut_sets for run in runs)
    assessed = dict.fromkeys(f"'{name}'" for run in runs for name in run.assessments)
    return ", ".join([*assessed, *(["the importance ranking and the cut sets"] if ranked else [])])
